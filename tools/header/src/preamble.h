/* bdq: queueing models with no heap, no operating system and a bounded cost for every call.
 *
 * - Arguments come in one order: the model, other inputs, buffers, the result.
 * - A function that can fail returns a bdq_status. On failure it leaves its outputs as they
 *   were, and bdq_status_message says which rule was broken.
 * - An optional field's zero is its default, so name the fields you need and zero the rest.
 * - Rates and times may be in any unit, as long as they share it.
 * - The caller owns all storage, and the library keeps no pointer to it. Lengths count elements,
 *   not bytes. A work buffer needs no initial value and no special alignment.
 * - Calls that write to different objects may run at once, on any thread.
 * - Floating-point traps must be masked, as they are when a program starts. A call may raise any
 *   exception flag; it clears none, and changes no mode.
 * - The error bounds need rounding to nearest and gradual underflow. In another rounding mode, or
 *   with subnormal numbers flushed to zero and none among the inputs, every call still returns, and
 *   BDQ_OK comes with no NaN or infinity.
 * - Each function's comment ends with its cost. A constant one is safe in a request path. A linear
 *   one is safe there if you bound the size that it names. A long-running one can take seconds.
 *   The times are the slowest that a search found on one x86-64 core, up to the largest sizes.
 *   They are not limits: another input, or a busier processor, can take longer.
 * - Each type and function that holds a double has an _f32 twin, which holds and computes in float.
 *
 * Generated from the Rust source by `make header`; do not edit.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */
