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

#ifndef BDQ_H
#define BDQ_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** The version of this header, as a string and in parts. */
#define BDQ_VERSION "0.1.0"
#define BDQ_VERSION_MAJOR 0
#define BDQ_VERSION_MINOR 1
#define BDQ_VERSION_PATCH 0

/** The `work_len` that the `bdq_bursty_` functions need, whatever the servers and the capacity. */
#define BDQ_BURSTY_WORK_LEN(levels) (26 * (size_t)(levels))

/**
 * The `work_len` that the Erlang service functions need, in either precision and whatever the
 * capacity. A constant expression if `phases` is one.
 */
#define BDQ_ERLANG_SERVICE_WORK_LEN(phases) ((size_t)(phases))

/** The `work_len` that `bdq_retrial_steady` needs, in either precision and for any orbit. */
#define BDQ_RETRIAL_WORK_LEN(phases) (((size_t)(phases) + 1) * (2 * (size_t)(phases) + 7))

/** The `work_len` that `bdq_queue_forecast` needs for capacity + 1 `states`, and that many `periods`. */
#define BDQ_FORECAST_WORK_LEN(states, periods) (7 * (size_t)(states) + 9 * (size_t)(periods))

/** The `work_len` that `bdq_queue_fills_within` needs for capacity + 1 `states`. */
#define BDQ_FILL_WORK_LEN(states) (7 * (size_t)(states))

/**
 * The `work_len` that the RK4 and transient functions need, in either precision, for a chain
 * of `states` states. A queue has capacity + 1. A constant expression if `states` is one.
 */
#define BDQ_TRANSIENT_WORK_LEN(states) (6 * (size_t)(states))

/** The capacity of a queue that turns nobody away. */
#define BDQ_UNBOUNDED UINT32_MAX

/** The most servers that a model may have: 2^24. */
#define BDQ_MAX_SERVERS 16777216

/** The largest bounded capacity, and the highest state of a chain: 2^25. */
#define BDQ_MAX_CAPACITY 33554432

/** The most phases that an Erlang service time may have. */
#define BDQ_MAX_PHASES 1024

/** The most priority classes that a model or a gate may have. */
#define BDQ_MAX_CLASSES 256

/** The most levels that the rate of bursty arrivals may have. */
#define BDQ_MAX_LEVELS 8

/** The largest variance over squared mean that gaps or services may have. */
#define BDQ_MAX_SCV 1000

/** The most bounds that one sizing may be given. */
#define BDQ_MAX_BOUNDS 64

/** The most periods that one forecast may run through. */
#define BDQ_MAX_PERIODS 65536

/** The most backends that requests may be dispatched among. */
#define BDQ_MAX_BACKENDS 65536

/** The most servers of a split-merge system, when their rates are all equal. */
#define BDQ_MAX_SPLIT_MERGE_SERVERS 65536

/** The most servers of a split-merge system, when their rates differ. */
#define BDQ_MAX_SPLIT_MERGE_UNEQUAL_SERVERS 64

/** The elements of work that a split-merge system of any size needs, in either precision. */
#define BDQ_SPLIT_MERGE_WORK_LEN 1024

/** The elements of work that are enough for a split-merge system in single precision. */
#define BDQ_SPLIT_MERGE_WORK_LEN_F32 256

/** The dispatch policy that takes each backend in turn. */
#define BDQ_POLICY_ROUND_ROBIN 0

/** The dispatch policy that takes the first backend with a free place. */
#define BDQ_POLICY_THROTTLED 1

/** The dispatch policy that takes the backend with the fewest requests per server. */
#define BDQ_POLICY_EQUALLY_SPREAD 2

/** The dispatch policy that takes the backend most likely to meet the deadline. */
#define BDQ_POLICY_DEADLINE 3

/** Finds the fewest servers, keeping the waiting room capacity - servers. `servers` may be 0. */
#define BDQ_VARY_SERVERS 1

/** Finds the least capacity. The model's own is not read. */
#define BDQ_VARY_CAPACITY 2

/** Finds the highest arrival rate that meets the bounds, as every lower rate does. */
#define BDQ_VARY_ARRIVAL_RATE 3

/** The share of the arrivals that is turned away. */
#define BDQ_MEASURE_P_BLOCK 1

/** The share of the arrivals that leaves unserved. */
#define BDQ_MEASURE_P_ABANDON 2

/** The mean wait of the admitted tasks. */
#define BDQ_MEASURE_MEAN_WAIT 3

/** The mean wait of the tasks that reach a server. */
#define BDQ_MEASURE_MEAN_WAIT_SERVED 4

/** The mean time in the system of the admitted tasks. */
#define BDQ_MEASURE_MEAN_RESPONSE 5

/** The share of the time for which the servers are busy. */
#define BDQ_MEASURE_UTILIZATION 6

/** The share of the admitted tasks that would wait longer than `t`. */
#define BDQ_MEASURE_WAIT_OVER 7

/** The share of the tasks that reach a server, and take longer than `t` in all. */
#define BDQ_MEASURE_RESPONSE_OVER 8

/** The share of all arrivals that start service within `t`. Its limit is the least, not the most. */
#define BDQ_MEASURE_SERVICE_LEVEL 9

/** The call succeeded. */
#define BDQ_OK 0

/** a pointer argument is NULL */
#define BDQ_ERR_NULL_POINTER 1

/** a pointer argument is not aligned for its type */
#define BDQ_ERR_MISALIGNED 2

/** a buffer that the call writes overlaps another buffer */
#define BDQ_ERR_OVERLAP 3

/** len is too small: the buffer needs one element for each state or result */
#define BDQ_ERR_SHORT_BUFFER 4

/** work_len is less than the call's WORK_LEN */
#define BDQ_ERR_SHORT_WORK 5

/** a length is larger than any buffer can be */
#define BDQ_ERR_LONG_BUFFER 6

/** a rate or a result is beyond the range of the floating-point type; change the unit of time */
#define BDQ_ERR_OVERFLOW 7

/** single precision cannot answer this accurately; use double precision */
#define BDQ_ERR_NEEDS_DOUBLE 8

/** arrival_rate must be finite and not negative */
#define BDQ_ERR_ARRIVAL_RATE 10

/** service_rate must be finite and positive */
#define BDQ_ERR_SERVICE_RATE 11

/** renege_rate must be finite and not negative */
#define BDQ_ERR_RENEGE_RATE 12

/** feedback must be at least 0 and less than 1 */
#define BDQ_ERR_FEEDBACK 13

/** resubmit must be from 0 to 1 */
#define BDQ_ERR_RESUBMIT 14

/** servers must be at least 1 */
#define BDQ_ERR_NO_SERVERS 15

/** servers may be at most 2^24, and fewer in some models */
#define BDQ_ERR_TOO_MANY_SERVERS 16

/** capacity counts the tasks in service, so it must be at least servers; for no limit use UNBOUNDED (in C, BDQ_UNBOUNDED) */
#define BDQ_ERR_CAPACITY_BELOW_SERVERS 17

/** a bounded capacity may be at most 2^25 */
#define BDQ_ERR_CAPACITY_TOO_LARGE 18

/** capacity must be bounded for this call */
#define BDQ_ERR_UNBOUNDED 19

/** the queue is unbounded and never settles: tasks arrive at least as fast as they can leave */
#define BDQ_ERR_UNSTABLE 20

/** the unbounded queue settles too far out for this precision; bound its capacity or lower its load */
#define BDQ_ERR_QUEUE_TOO_LONG 21

/** load must be finite and not negative */
#define BDQ_ERR_LOAD 22

/** in_system is too large: a task that finds capacity tasks is turned away, and the limit is 2^25 */
#define BDQ_ERR_STATE 23

/** every birth rate must be finite and not negative */
#define BDQ_ERR_BIRTH_RATE 30

/** every death rate must be finite and not negative */
#define BDQ_ERR_DEATH_RATE 31

/** a chain needs at least 1 state */
#define BDQ_ERR_NO_STATES 32

/** a chain may have at most 2^25 + 1 states */
#define BDQ_ERR_TOO_MANY_STATES 33

/** a chain needs one birth rate and one death rate for each state */
#define BDQ_ERR_RATE_COUNT 34

/** zero rates split the chain into closed parts, so its steady state depends on its start */
#define BDQ_ERR_NO_STEADY_STATE 35

/** t must be finite and not negative */
#define BDQ_ERR_TIME 40

/** p must hold probabilities that are not negative and sum to 1 */
#define BDQ_ERR_NOT_A_DISTRIBUTION 41

/** tolerance must be finite and positive */
#define BDQ_ERR_TOLERANCE 42

/** tolerance is smaller than this precision can guarantee; loosen it, or use double precision */
#define BDQ_ERR_TOLERANCE_TOO_TIGHT 43

/** steps is too small for RK4 to be stable; pass more, or 0 to have them chosen */
#define BDQ_ERR_UNSTABLE_STEP 44

/** t, steps or the number of states asks for more work than one call may do */
#define BDQ_ERR_TOO_MUCH_WORK 45

/** steps must be at least 1 when the rates vary with time */
#define BDQ_ERR_NO_STEPS 46

/** probability must be at least 0 and less than 1 */
#define BDQ_ERR_PROBABILITY 50

/** wait tails need a line that stays under 2^25 tasks; bound the capacity */
#define BDQ_ERR_LINE_TOO_LONG 51

/** the target's p_block must be from 0 to 1 */
#define BDQ_ERR_TARGET_BLOCK 52

/** the target's p_abandon must be from 0 to 1 */
#define BDQ_ERR_TARGET_ABANDON 53

/** the target's mean_wait must be finite and not negative */
#define BDQ_ERR_TARGET_MEAN_WAIT 54

/** the target's wait must be finite and not negative */
#define BDQ_ERR_TARGET_WAIT 55

/** the target's p_wait_over must be from 0 to 1 */
#define BDQ_ERR_TARGET_WAIT_OVER 56

/** the target sets none of p_block, p_abandon, mean_wait and p_wait_over */
#define BDQ_ERR_EMPTY_TARGET 57

/** no value within the limits meets the target */
#define BDQ_ERR_UNREACHABLE_TARGET 58

/** the target holds at every arrival rate, so none is the highest */
#define BDQ_ERR_NO_RATE_TOO_HIGH 59

/** phases must be from 1 to 1024 */
#define BDQ_ERR_PHASES 70

/** the count of classes must be from 1 to 256 */
#define BDQ_ERR_CLASS_COUNT 71

/** index must be less than the count of classes */
#define BDQ_ERR_CLASS_INDEX 72

/** ageing_rate must be finite and not negative */
#define BDQ_ERR_AGEING_RATE 73

/** classes run from the highest priority down, so no ageing_rate may exceed the one before it */
#define BDQ_ERR_AGEING_ORDER 74

/** retry_rate must be finite and positive */
#define BDQ_ERR_RETRY_RATE 85

/** negative_rate must be finite and not negative */
#define BDQ_ERR_NEGATIVE_RATE 86

/** orbit_capacity must be bounded, and at most 2^25 */
#define BDQ_ERR_ORBIT_CAPACITY 87

/** orbit_capacity times the cube of phases asks for more work than one call may do */
#define BDQ_ERR_ORBIT_TOO_LARGE 88

/** service_rate or retry_rate is too far below the fastest rate for this precision */
#define BDQ_ERR_RATE_SPREAD 89

/** every one of service_rates must be finite and positive */
#define BDQ_ERR_SERVICE_RATES 90

/** capacity counts the task in service, so it must be at least 1; for no limit use UNBOUNDED (in C, BDQ_UNBOUNDED) */
#define BDQ_ERR_NO_ROOM_FOR_TASK 91

/** service_rates differ, so servers must be at most 64 */
#define BDQ_ERR_TOO_MANY_UNEQUAL_SERVERS 92

/** the joint distribution needs service_rates that are all equal */
#define BDQ_ERR_UNEQUAL_SERVERS 93

/** s must be finite and not negative */
#define BDQ_ERR_TRANSFORM_POINT 94

/** groups must be from 1 to 2^24, and at most capacity */
#define BDQ_ERR_GROUPS 95

/** timeout must be 0 or more; for no timeout use infinity */
#define BDQ_ERR_TIMEOUT 110

/** timeout lets the unbounded line grow beyond the range of the floating-point type; shorten it or bound the capacity */
#define BDQ_ERR_TIMEOUT_TOO_LONG 111

/** the total arrival rate may be at most 1e290 (f32: 1e30) times service_rate */
#define BDQ_ERR_LOAD_TOO_HIGH 112

/** sources must be at least 1 */
#define BDQ_ERR_NO_SOURCES 113

/** sources may be at most 2^25 */
#define BDQ_ERR_TOO_MANY_SOURCES 114

/** servers must be finite and above 0 */
#define BDQ_ERR_FRACTIONAL_SERVERS 115

/** balancer_rate must be finite and positive */
#define BDQ_ERR_BALANCER_RATE 130

/** the balancer never settles: arrival_rate must be less than balancer_rate */
#define BDQ_ERR_BALANCER_UNSTABLE 131

/** the pool never settles: arrival_rate must be less than servers times service_rate */
#define BDQ_ERR_POOL_UNSTABLE 132

/** deadline must be above 0, and at least 1 tick of the clock */
#define BDQ_ERR_NO_DEADLINE 140

/** deadline must be under a quarter of the clock's range, and at most 2^56 ticks (about 2 years of nanoseconds) */
#define BDQ_ERR_DEADLINE_TOO_LONG 141

/** on_time must be above 0 and less than 1, or 0 for 0.99 */
#define BDQ_ERR_ON_TIME 142

/** classes may be at most 256 */
#define BDQ_ERR_GATE_CLASSES 143

/** clock_bits must be from 8 to 64, or 0 for 64 */
#define BDQ_ERR_CLOCK_BITS 144

/** reserved must be all zeros */
#define BDQ_ERR_RESERVED 145

/** the gate has not been set up by bdq_gate_init */
#define BDQ_ERR_NO_GATE 146

/** refreshed must be a copy of the gate */
#define BDQ_ERR_NOT_A_COPY 147

/** no backend can take the request: all are full or disabled, or there are none */
#define BDQ_ERR_NO_BACKEND 150

/** index names no backend */
#define BDQ_ERR_BACKEND_INDEX 151

/** every slot holds a backend already */
#define BDQ_ERR_NO_FREE_SLOT 152

/** the count of slots may be at most 65536 */
#define BDQ_ERR_TOO_MANY_BACKENDS 153

/** the backend has no request in flight to release */
#define BDQ_ERR_NOTHING_IN_FLIGHT 154

/** the backend has requests in flight; disable it, and remove it once they are released */
#define BDQ_ERR_BACKEND_BUSY 155

/** in_flight must be less than both capacity and 2^25 */
#define BDQ_ERR_BACKEND_FULL 156

/** policy must be one of the BDQ_POLICY_ constants */
#define BDQ_ERR_POLICY 157

/** deadline must be finite and positive */
#define BDQ_ERR_DISPATCH_DEADLINE 158

/** a distribution's mean and deviation must be finite and not negative, with at least 1 phase; a lognormal's mean, and both of a gamma's, must be above 0 */
#define BDQ_ERR_DISTRIBUTION 160

/** class_shares must not be negative, and their sum must be finite and above 0 */
#define BDQ_ERR_CLASS_SHARES 161

/** each task's arrival must be finite, not negative, and no earlier than the one before it */
#define BDQ_ERR_TASK_ARRIVAL 162

/** each task's work must be finite and not negative */
#define BDQ_ERR_TASK_WORK 163

/** speeds and their times must be finite and not negative, in order of time, and the last speed above 0 */
#define BDQ_ERR_SPEEDS 164

/** refresh_every must be 0, or long enough to reach the next event in at most 2^30 refreshes */
#define BDQ_ERR_REFRESH_PERIOD 165

/** there are more servers or classes than the simulator's type has room for */
#define BDQ_ERR_SIMULATOR_TOO_SMALL 166

/** more tasks wait than the simulator's type has room for; enlarge it, bound the capacity or lower the load */
#define BDQ_ERR_SIMULATOR_FULL 167

/** a measurement needs a finite window that is not empty, at least 2 replications, and finite results */
#define BDQ_ERR_MEASUREMENT 168

/** tasks would come round practically without end; lower feedback, resubmit or renege_rate */
#define BDQ_ERR_ENDLESS_RETURNS 169

/** arrival_scv must be from 0 to 1000 */
#define BDQ_ERR_ARRIVAL_SCV 170

/** service_scv must be from 0 to 1000 */
#define BDQ_ERR_SERVICE_SCV 171

/** the rates of this model must be within a factor of 1e30 (f32: 1e9) of its service rate, and arrivals and changes of level must not be too rare for this precision */
#define BDQ_ERR_RATE_RANGE 172

/** levels must be from 1 to 8 */
#define BDQ_ERR_LEVEL_COUNT 173

/** every one of arrival_rates must be finite and not negative */
#define BDQ_ERR_ARRIVAL_RATES 174

/** every one of switch_rates off the diagonal must be finite and not negative */
#define BDQ_ERR_SWITCH_RATES 175

/** switch_rates must have levels times levels entries */
#define BDQ_ERR_SWITCH_COUNT 176

/** switch_rates must let every level be reached from every other */
#define BDQ_ERR_LEVELS_APART 177

/** the count of periods must be from 1 to 65536 */
#define BDQ_ERR_PERIOD_COUNT 178

/** a period's duration must be finite and not negative */
#define BDQ_ERR_PERIOD_DURATION 179

/** vary must name something that this model can vary */
#define BDQ_ERR_VARY 180

/** the count of bounds must be from 1 to 64 */
#define BDQ_ERR_BOUND_COUNT 181

/** a bound's measure must be one of the BDQ_MEASURE_ constants */
#define BDQ_ERR_BOUND_MEASURE 182

/** a bound's limit must be finite and above 0; for a share at most 1, and for a service level under 1 */
#define BDQ_ERR_BOUND_LIMIT 183

/** this model cannot be sized for that measure: a response tail needs exponential service at one rate, and mean_response needs patience no shorter than a service */
#define BDQ_ERR_MEASURE_OF_MODEL 184

/** `BDQ_OK`, or the `BDQ_ERR_` code of the cause. A call that fails leaves its outputs as they were. */
typedef int32_t bdq_status;

/**
 * An admission gate: 512 opaque bytes with no pointer in them, so it may be copied, or live in
 * shared memory. It takes no lock: callers that share one must take turns.
 */
typedef struct bdq_gate {
  /** Not for the caller to read or write. */
  uint64_t opaque[64];
} bdq_gate;

/** The promise that a gate keeps, and what is known of its backend. Time is in the caller's ticks. */
typedef struct bdq_gate_config {
  /** The longest time from admission to completion that counts as on time. */
  uint64_t deadline;
  /** The share of admitted requests that must be on time. 0 means 0.99. */
  float on_time;
  /** A hint of how many requests the backend serves at once, which speeds up the start. 0 means unknown. */
  uint32_t servers;
  /** The most requests ever in flight; at least `servers`. 0 or `BDQ_UNBOUNDED` means no ceiling. */
  uint32_t capacity;
  /** The number of priority classes. 0 means 4. */
  uint32_t classes;
  /** The width of the tick counter, if it wraps: 8 to 64. 0 means 64. */
  uint32_t clock_bits;
  /** Room for later fields. Leave it zero, and do not name it. */
  uint32_t reserved[9];
} bdq_gate_config;

/** A gate's state. Counts are up to the moment; estimates are those of the last refresh. */
typedef struct bdq_gate_metrics {
  /** Requests let in. */
  uint64_t admitted;
  /** Requests turned away. */
  uint64_t rejected;
  /** Requests that the backend served. */
  uint64_t completed;
  /** Requests that ended unserved. */
  uint64_t abandoned;
  /** Requests that ended after the deadline, served or not. */
  uint64_t late;
  /**
   * When a rejected client might try again: the ticks that the requests now in flight will take.
   * At least 1 tick, and at most 8 deadlines.
   */
  uint64_t retry_after;
  /** The most requests that may be in flight, besides the lost ones. */
  uint32_t limit;
  /** Requests admitted and not yet ended. */
  uint32_t in_flight;
  /** Those of them that are so old that they no longer count against `limit`. */
  uint32_t lost;
  /** Requests offered per tick. */
  float arrival_rate;
  /** Requests that one busy server completes per tick. */
  float service_rate;
  /** The share of requests that the queue model expects the gate to turn away. */
  float p_block;
  /** The mean ticks that the queue model expects an admitted request to wait for a server. */
  float mean_wait;
  /** The share of recent requests that were late, or timed out. */
  float p_late;
  /** Calls to complete or abandon that matched no request in flight, such as a second one for a request. */
  uint32_t unmatched;
  /** Calls whose `now` was over an eighth of a deadline behind an earlier call's. */
  uint32_t stale;
  /** 1 if more requests miss the deadline than `on_time` allows, and a lower limit would not cure that. */
  uint32_t out_of_reach;
  /** How many requests the queue model takes the backend to work on at once. */
  uint32_t servers;
  /** Room for later fields. */
  uint32_t reserved[8];
} bdq_gate_metrics;

/**
 * Poisson arrivals pass through one balancer, then share one line for a pool of identical servers.
 * Both stages are exponential and have unbounded room. All rates share one unit of time.
 */
typedef struct bdq_balancer {
  /** Tasks offered per unit of time (lambda). */
  double arrival_rate;
  /** Tasks that the balancer, while busy, passes on per unit of time (S). */
  double balancer_rate;
  /** Services that one busy server of the pool completes per unit of time (mu). */
  double service_rate;
  /** The number of servers in the pool (m). */
  uint32_t servers;
} bdq_balancer;

/** The steady-state measures of a balancer and its pool. */
typedef struct bdq_balancer_metrics {
  /** The mean time that a task spends at the balancer, waiting included. */
  double balancer_response;
  /** The mean time that a task spends at the pool, waiting included. */
  double pool_response;
  /** The mean time that a task spends at both stages. */
  double mean_response;
  /** The mean time that a task spends waiting, at both stages. */
  double mean_wait;
  /** The mean number of tasks at both stages. */
  double mean_in_system;
  /** The chance that a task has to queue for a server of the pool: Erlang C. */
  double pool_p_wait;
  /** The share of the time that the balancer is busy. */
  double balancer_utilization;
  /** The mean number of busy servers over `servers`. */
  double pool_utilization;
} bdq_balancer_metrics;

/**
 * Poisson arrivals whose rate switches between levels, identical exponential servers and one
 * first-come, first-served line. Each `work` holds `BDQ_BURSTY_WORK_LEN(levels)` elements of any value.
 */
typedef struct bdq_bursty {
  /** For each level, the tasks offered per unit of time while it lasts. Any may be 0. */
  const double *arrival_rates;
  /** The rate of switching from level i to level j, at `i * levels + j`. The diagonal is not read. */
  const double *switch_rates;
  /** Services that one busy server completes per unit of time. */
  double service_rate;
  /** The rate at which each waiting task gives up: 1 over its mean patience. */
  double renege_rate;
  /** The number of levels: 1 to `BDQ_MAX_LEVELS`. */
  uint32_t levels;
  /** The number of servers. */
  uint32_t servers;
  /** The most tasks in the system, those in service included; or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
} bdq_bursty;

/** The measures of a queue. `p_block`, `p_wait` and `p_immediate` sum to 1. */
typedef struct bdq_metrics {
  /** The chance that an arrival is turned away. */
  double p_block;
  /** The chance that an arrival is admitted and has to queue. */
  double p_wait;
  /** The chance that an arrival starts service at once. */
  double p_immediate;
  /** The chance that the system holds no task. */
  double p_empty;
  /** The share of all arrivals that are admitted and leave unserved. */
  double p_abandon;
  /** The mean number of tasks in the system, L. */
  double mean_in_system;
  /** The mean number of tasks that wait, Lq. */
  double mean_in_queue;
  /** The mean time that an admitted task spends waiting: Lq over the admitted rate. */
  double mean_wait;
  /** The mean time that an admitted task spends in the system: L over the admitted rate. */
  double mean_response;
  /** Tasks served for good, per unit of time. */
  double throughput;
  /** The mean number of busy servers over `servers`. */
  double utilization;
} bdq_metrics;

/** A bound that a sizing must meet. */
typedef struct bdq_bound {
  /** The most that the measure may be; for a service level, the least. */
  double limit;
  /** The time that a tail or a service level speaks of. The other measures do not read it. */
  double t;
  /** One of the `BDQ_MEASURE_` constants. */
  uint32_t measure;
  /** Room for later fields. Leave it zero, and do not name it. */
  uint32_t reserved[5];
} bdq_bound;

/** A system that meets the bounds: one of these fields was found, and the others are the model's. */
typedef struct bdq_size {
  /** Tasks offered per unit of time. For bursty arrivals it is the mean, with every level in proportion. */
  double arrival_rate;
  /** The number of servers. */
  uint32_t servers;
  /** The most tasks in the system, those in service included; or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
  /** Room for later fields. */
  uint32_t reserved[8];
} bdq_size;

/** A birth-death chain on the states 0 to `states` - 1. Each array has one entry for each state. */
typedef struct bdq_chain {
  /** Entry n is the rate of moving from state n to n + 1. The last is ignored. */
  const double *birth_rates;
  /** Entry n is the rate of moving from state n to n - 1. The first is ignored. */
  const double *death_rates;
  /** The number of states. */
  size_t states;
} bdq_chain;

/**
 * Opaque storage for one backend, with no pointer in it. Start an array of them as all zeros,
 * which is free. Calls take no lock: callers that share an array must take turns.
 */
typedef struct bdq_backend_slot {
  /** Not for the caller to read or write. */
  double opaque_reals[4];
  /** Not for the caller to read or write. */
  uint32_t opaque_words[8];
} bdq_backend_slot;

/** A backend that requests are dispatched to: equal servers behind one first-come line. */
typedef struct bdq_backend {
  /**
   * The requests that one busy server finishes per unit of time. Only the deadline policy uses
   * it; under the others any positive number will do.
   */
  double service_rate;
  /** How many requests the backend serves at once. */
  uint32_t servers;
  /** It is not picked with this many in flight; at least `servers`, or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
  /** Room for later fields. Leave it zero, and do not name it. */
  uint32_t reserved[8];
} bdq_backend;

/** How `bdq_dispatch_pick` chooses. Any field may be changed between picks. */
typedef struct bdq_dispatch {
  /** For `BDQ_POLICY_DEADLINE`: the time that a request may take, in the unit of `service_rate`. */
  double deadline;
  /** One of the `BDQ_POLICY_` constants. 0 is round robin. */
  uint32_t policy;
  /** The index that the rotation goes on from. Each pick moves it; it may start anywhere. */
  uint32_t turn;
  /** Room for later fields. Leave it zero, and do not name it. */
  uint32_t reserved[8];
} bdq_dispatch;

/** Poisson arrivals at one first-come, first-served server with Erlang service times. */
typedef struct bdq_erlang_service {
  /** Tasks offered per unit of time (lambda). */
  double arrival_rate;
  /** Whole services that the busy server completes per unit of time (mu). */
  double service_rate;
  /** The phases of one service (k): its squared mean over its variance. 1 is exponential. */
  uint32_t phases;
  /** The most tasks in the system, the one in service included (N); or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
} bdq_erlang_service;

/** The steady state of a server with Erlang service. */
typedef struct bdq_erlang_service_metrics {
  /** The share of arrivals turned away. */
  double p_block;
  /** The share of arrivals that are admitted and queue. */
  double p_wait;
  /** The chance that the system holds no task, and so the share of arrivals that start at once. */
  double p_empty;
  /** The mean number of tasks in the system (L). */
  double mean_in_system;
  /** The mean number of tasks waiting (L_q). */
  double mean_in_queue;
  /** An admitted task's mean time before its service starts (W_q). */
  double mean_wait;
  /** An admitted task's mean time in the system (W). */
  double mean_response;
  /** Tasks served per unit of time. */
  double throughput;
  /** The share of time that the server is busy. */
  double utilization;
} bdq_erlang_service_metrics;

/**
 * Sources that each have at most one task out, identical exponential servers, and one line.
 * A source is idle again once its task is served or turned away. Both rates share one unit of time.
 */
typedef struct bdq_finite_source {
  /** The rate at which ONE idle source sends a task: 1 over its mean think time. */
  double arrival_rate;
  /** Services that one busy server completes per unit of time (mu). */
  double service_rate;
  /** The number of sources, at most `BDQ_MAX_CAPACITY`. */
  uint32_t sources;
  /** The number of servers (c). */
  uint32_t servers;
  /**
   * The most tasks in the system, those in service included: `servers` for Engset's loss
   * system, `BDQ_UNBOUNDED` for machine repair.
   */
  uint32_t capacity;
} bdq_finite_source;

/**
 * The steady state of a queue with finite sources. Arrivals slow as the system fills, so shares of
 * arrivals differ from shares of time. `p_block`, `p_wait` and `p_immediate` sum to 1.
 */
typedef struct bdq_finite_source_metrics {
  /** The share of arrivals that are turned away: call congestion. */
  double p_block;
  /** The share of arrivals that are admitted and have to queue. */
  double p_wait;
  /** The share of arrivals that start service at once. */
  double p_immediate;
  /** The share of time with `capacity` tasks in the system: time congestion. */
  double p_full;
  /** The share of time with every server busy. */
  double p_all_busy;
  /** The share of time with no task in the system. */
  double p_empty;
  /** The mean number of tasks in the system, L. */
  double mean_in_system;
  /** The mean number of tasks that wait, Lq. */
  double mean_in_queue;
  /** The mean number of sources with no task out: the machines that are running. */
  double mean_idle_sources;
  /** The mean time that an admitted task spends waiting. */
  double mean_wait;
  /** The mean time that an admitted task spends in the system. */
  double mean_response;
  /** Tasks served per unit of time. */
  double throughput;
  /** The mean number of busy servers over `servers`. */
  double utilization;
} bdq_finite_source_metrics;

/**
 * Poisson arrivals, identical exponential servers, and one first-come, first-served line that
 * drops a task once it has waited `timeout`. Rates and the timeout share one unit of time.
 */
typedef struct bdq_fixed_timeout {
  /** Tasks offered per unit of time (lambda). */
  double arrival_rate;
  /** Services that one busy server completes per unit of time (mu). */
  double service_rate;
  /** The number of servers (c). */
  uint32_t servers;
  /** The most tasks in the system, those in service included (N); or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
  /**
   * The longest wait for a server; service itself is never cut short.
   * With 0, a task that cannot start at once leaves. For no timeout, use infinity.
   */
  double timeout;
} bdq_fixed_timeout;

/** The steady state of a queue with a fixed timeout. `p_block`, `p_wait` and `p_immediate` sum to 1. */
typedef struct bdq_fixed_timeout_metrics {
  /** The chance that an arrival is turned away because the system is full. */
  double p_block;
  /** The chance that an arrival is admitted and finds every server busy. */
  double p_wait;
  /** The chance that an arrival starts service at once. */
  double p_immediate;
  /** The chance that the system holds no task. */
  double p_empty;
  /** The share of all arrivals that are admitted and time out. */
  double p_abandon;
  /** The mean number of tasks in the system, L. */
  double mean_in_system;
  /** The mean number of tasks that wait, Lq. */
  double mean_in_queue;
  /** The mean time that an admitted task spends waiting, whether it is served or times out. */
  double mean_wait;
  /** The mean time that an admitted task spends in the system, whether it is served or times out. */
  double mean_response;
  /** Tasks served per unit of time. */
  double throughput;
  /** The mean number of busy servers over `servers`. */
  double utilization;
} bdq_fixed_timeout_metrics;

/**
 * Gaps between arrivals and services of any variability, identical servers and one first-come,
 * first-served line. An scv is a variance over a squared mean: 0 is constant, and 1 is exponential.
 */
typedef struct bdq_general {
  /** Tasks offered per unit of time. */
  double arrival_rate;
  /** Services that one busy server completes per unit of time. */
  double service_rate;
  /** The scv of the gaps between arrivals: 0 to `BDQ_MAX_SCV`. */
  double arrival_scv;
  /** The scv of the services: 0 to `BDQ_MAX_SCV`. */
  double service_scv;
  /** The number of servers. */
  uint32_t servers;
  /** The most tasks in the system, those in service included; or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
} bdq_general;

/**
 * Poisson arrivals, identical exponential servers and one first-come, first-served line.
 * All rates share one unit of time. Zero turns off `renege_rate`, `feedback` and `resubmit`.
 */
typedef struct bdq_queue {
  /** Tasks offered per unit of time (lambda). */
  double arrival_rate;
  /** Services that one busy server completes per unit of time (mu). */
  double service_rate;
  /** The rate at which each waiting task gives up: 1 over its mean patience (xi). */
  double renege_rate;
  /** The chance that a served task rejoins the tail; less than 1. */
  double feedback;
  /** The chance that a task that gave up rejoins the tail. */
  double resubmit;
  /** The number of servers (c). */
  uint32_t servers;
  /** The most tasks in the system, those in service included (N); or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
} bdq_queue;

/**
 * Poisson arrivals to a server that works on several tasks at once, and is slower for each as they
 * grow in number: a batching inference server, or a processor that thrashes.
 */
typedef struct bdq_load_dependent {
  /** Entry n - 1 is 1 over a task's mean service time while n are in service. */
  const double *service_rates;
  /** Tasks offered per unit of time. */
  double arrival_rate;
  /** The rate at which each waiting task gives up: 1 over its mean patience. */
  double renege_rate;
  /** The most tasks in service at once, and the number of `service_rates`. */
  uint32_t servers;
  /** The most tasks in the system, those in service included; or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
  /** Room for later fields. Leave it zero, and do not name it. */
  uint32_t reserved[8];
} bdq_load_dependent;

/** One class of tasks, with Poisson arrivals and Erlang service. All rates share one unit of time. */
typedef struct bdq_priority_class {
  /** Tasks of this class offered per unit of time (lambda). */
  double arrival_rate;
  /** Whole services of this class that the busy server completes per unit of time (mu). */
  double service_rate;
  /**
   * A task's priority is this times its wait so far; at most the previous class's.
   * At 0 the class yields to every class before it, so all zeros are strict priority.
   */
  double ageing_rate;
  /** The phases of one service (k). 1 is exponential. */
  uint32_t phases;
} bdq_priority_class;

/** Classes of tasks that share one server, or for the `pool` functions several. No service is interrupted. */
typedef struct bdq_priority {
  /** The classes, from the highest priority to the lowest. */
  const bdq_priority_class *classes;
  /** The number of classes: 1 to `BDQ_MAX_CLASSES`. */
  uint32_t count;
} bdq_priority;

/** The steady state of one priority class. */
typedef struct bdq_priority_metrics {
  /** The mean number of its tasks in the system (L). */
  double mean_in_system;
  /** The mean number of its tasks waiting (L_q). */
  double mean_in_queue;
  /** A task's mean time before its service starts (W_q). */
  double mean_wait;
  /** A task's mean time in the system (W). */
  double mean_response;
  /** The share of time that the server spends on this class. */
  double utilization;
} bdq_priority_metrics;

/** The measures of a queue at one moment. `p_block`, `p_wait` and `p_immediate` sum to 1. */
typedef struct bdq_transient_metrics {
  /** The chance that an arrival at this moment is turned away: the system is full. */
  double p_block;
  /** The chance that an arrival at this moment is admitted and has to queue. */
  double p_wait;
  /** The chance that an arrival at this moment starts service at once. */
  double p_immediate;
  /** The chance that the system holds no task. */
  double p_empty;
  /** The mean number of tasks in the system, L(t). */
  double mean_in_system;
  /** The mean number of tasks that wait, Lq(t). */
  double mean_in_queue;
  /**
   * The mean length of the line when there is one, over `servers` times `service_rate`; 0 if
   * `p` gives a line no chance. This is the Wq(t) of Kuaban et al., and not a mean wait by Little's law.
   * It has correct digits only if a line is far likelier than the forecast's tolerance.
   */
  double backlog_time;
  /** The rate at which tasks are served for good. */
  double throughput;
  /** The mean number of busy servers over `servers`. */
  double utilization;
} bdq_transient_metrics;

/**
 * One server with Erlang service and no line. A task that finds it busy joins an orbit, and
 * tries again from there. All rates share one unit of time.
 */
typedef struct bdq_retrial {
  /** New tasks per unit of time (lambda). */
  double arrival_rate;
  /** Whole services, not phases, that the busy server completes per unit of time (mu). */
  double service_rate;
  /** The rate at which each task in the orbit tries again (sigma). */
  double retry_rate;
  /** The rate of negative arrivals, each of which removes one task from the orbit (nu). */
  double negative_rate;
  /** The exponential phases of one service (k); 1 makes it exponential. */
  uint32_t phases;
  /** The most tasks in the orbit. The one in service is not counted, so 0 is valid. */
  uint32_t orbit_capacity;
} bdq_retrial;

/** The steady state of a retrial queue. */
typedef struct bdq_retrial_metrics {
  /** The share of time that the server is busy, and of new tasks that find it so. */
  double p_busy;
  /** The share of new tasks that find the server busy and the orbit full. */
  double p_block;
  /** The share of new tasks that a negative arrival later removes. */
  double p_removed;
  /** The chance that the server is idle and the orbit empty. */
  double p_empty;
  /** The mean number of tasks in the orbit. */
  double mean_in_orbit;
  /** The mean number in the orbit or in service. */
  double mean_in_system;
  /** The mean time in the orbit, over all tasks that are not blocked. */
  double mean_wait;
  /** Tasks served per unit of time. */
  double throughput;
} bdq_retrial_metrics;

/** Upper bounds on a queue's steady state, all to be met. Zero leaves one out. */
typedef struct bdq_target {
  /** The most `p_block`. */
  double p_block;
  /** The most `p_abandon`. */
  double p_abandon;
  /** The most `mean_wait`. */
  double mean_wait;
  /** The time that `p_wait_over` speaks of; 0 means any wait at all. */
  double wait;
  /** The most chance that an admitted task waits longer than `wait`. */
  double p_wait_over;
} bdq_target;

/**
 * Poisson arrivals to one first-come, first-served line. The task at its head splits over all the
 * servers, and holds them until the slowest of its exponential parts ends.
 * Each `work` holds `BDQ_SPLIT_MERGE_WORK_LEN` elements of any value; in single precision
 * `BDQ_SPLIT_MERGE_WORK_LEN_F32` are enough.
 */
typedef struct bdq_split_merge {
  /** Tasks offered per unit of time (lambda). */
  double arrival_rate;
  /** For each server, the parts that it completes per unit of time while it runs one (mu). */
  const double *service_rates;
  /** The number of servers, and of `service_rates`. */
  uint32_t servers;
  /** The most tasks in the system, the one in service included; or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
} bdq_split_merge;

/** The steady state of a split-merge system. */
typedef struct bdq_split_merge_metrics {
  /** The share of arrivals that are turned away. */
  double p_block;
  /** The share of arrivals that queue. */
  double p_wait;
  /** The chance that the system holds no task (P_0). With one group of servers, an arrival then splits at once. */
  double p_empty;
  /** The mean number of tasks in the system (L). */
  double mean_in_system;
  /** The mean number of tasks that wait (L_q). */
  double mean_in_queue;
  /** An admitted task's mean time from its arrival to its split. */
  double mean_wait;
  /** An admitted task's mean time from its arrival to its merge. */
  double mean_response;
  /** The mean time from a split to its merge: that of the slowest part. */
  double mean_service;
  /** Tasks served per unit of time. */
  double throughput;
  /** The mean share of the servers that run a part. One that waits for the merge does not count. */
  double utilization;
} bdq_split_merge_metrics;

/** A stretch of time in which the arrival rate and the servers stay the same. */
typedef struct bdq_period {
  /** How long it lasts. */
  double duration;
  /** Tasks offered per unit of time. */
  double arrival_rate;
  /** The number of servers; at most the queue's capacity. */
  uint32_t servers;
  /** Room for later fields. Leave it zero, and do not name it. */
  uint32_t reserved[7];
} bdq_period;

/** `bdq_balancer` in single precision. */
typedef struct bdq_balancer_f32 {
  /** Tasks offered per unit of time (lambda). */
  float arrival_rate;
  /** Tasks that the balancer, while busy, passes on per unit of time (S). */
  float balancer_rate;
  /** Services that one busy server of the pool completes per unit of time (mu). */
  float service_rate;
  /** The number of servers in the pool (m). */
  uint32_t servers;
} bdq_balancer_f32;

/** `bdq_balancer_metrics` in single precision. */
typedef struct bdq_balancer_metrics_f32 {
  /** The mean time that a task spends at the balancer, waiting included. */
  float balancer_response;
  /** The mean time that a task spends at the pool, waiting included. */
  float pool_response;
  /** The mean time that a task spends at both stages. */
  float mean_response;
  /** The mean time that a task spends waiting, at both stages. */
  float mean_wait;
  /** The mean number of tasks at both stages. */
  float mean_in_system;
  /** The chance that a task has to queue for a server of the pool: Erlang C. */
  float pool_p_wait;
  /** The share of the time that the balancer is busy. */
  float balancer_utilization;
  /** The mean number of busy servers over `servers`. */
  float pool_utilization;
} bdq_balancer_metrics_f32;

/** `bdq_bursty` in single precision. */
typedef struct bdq_bursty_f32 {
  /** For each level, the tasks offered per unit of time while it lasts. Any may be 0. */
  const float *arrival_rates;
  /** The rate of switching from level i to level j, at `i * levels + j`. The diagonal is not read. */
  const float *switch_rates;
  /** Services that one busy server completes per unit of time. */
  float service_rate;
  /** The rate at which each waiting task gives up: 1 over its mean patience. */
  float renege_rate;
  /** The number of levels: 1 to `BDQ_MAX_LEVELS`. */
  uint32_t levels;
  /** The number of servers. */
  uint32_t servers;
  /** The most tasks in the system, those in service included; or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
} bdq_bursty_f32;

/** `bdq_metrics` in single precision. */
typedef struct bdq_metrics_f32 {
  /** The chance that an arrival is turned away. */
  float p_block;
  /** The chance that an arrival is admitted and has to queue. */
  float p_wait;
  /** The chance that an arrival starts service at once. */
  float p_immediate;
  /** The chance that the system holds no task. */
  float p_empty;
  /** The share of all arrivals that are admitted and leave unserved. */
  float p_abandon;
  /** The mean number of tasks in the system, L. */
  float mean_in_system;
  /** The mean number of tasks that wait, Lq. */
  float mean_in_queue;
  /** The mean time that an admitted task spends waiting: Lq over the admitted rate. */
  float mean_wait;
  /** The mean time that an admitted task spends in the system: L over the admitted rate. */
  float mean_response;
  /** Tasks served for good, per unit of time. */
  float throughput;
  /** The mean number of busy servers over `servers`. */
  float utilization;
} bdq_metrics_f32;

/** `bdq_bound` in single precision. */
typedef struct bdq_bound_f32 {
  /** The most that the measure may be; for a service level, the least. */
  float limit;
  /** The time that a tail or a service level speaks of. The other measures do not read it. */
  float t;
  /** One of the `BDQ_MEASURE_` constants. */
  uint32_t measure;
  /** Room for later fields. Leave it zero, and do not name it. */
  uint32_t reserved[5];
} bdq_bound_f32;

/** `bdq_size` in single precision. */
typedef struct bdq_size_f32 {
  /** Tasks offered per unit of time. For bursty arrivals it is the mean, with every level in proportion. */
  float arrival_rate;
  /** The number of servers. */
  uint32_t servers;
  /** The most tasks in the system, those in service included; or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
  /** Room for later fields. */
  uint32_t reserved[8];
} bdq_size_f32;

/** `bdq_chain` in single precision. */
typedef struct bdq_chain_f32 {
  /** Entry n is the rate of moving from state n to n + 1. The last is ignored. */
  const float *birth_rates;
  /** Entry n is the rate of moving from state n to n - 1. The first is ignored. */
  const float *death_rates;
  /** The number of states. */
  size_t states;
} bdq_chain_f32;

/** `bdq_backend_slot` in single precision. */
typedef struct bdq_backend_slot_f32 {
  /** Not for the caller to read or write. */
  float opaque_reals[4];
  /** Not for the caller to read or write. */
  uint32_t opaque_words[8];
} bdq_backend_slot_f32;

/** `bdq_backend` in single precision. */
typedef struct bdq_backend_f32 {
  /**
   * The requests that one busy server finishes per unit of time. Only the deadline policy uses
   * it; under the others any positive number will do.
   */
  float service_rate;
  /** How many requests the backend serves at once. */
  uint32_t servers;
  /** It is not picked with this many in flight; at least `servers`, or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
  /** Room for later fields. Leave it zero, and do not name it. */
  uint32_t reserved[8];
} bdq_backend_f32;

/** `bdq_dispatch` in single precision. */
typedef struct bdq_dispatch_f32 {
  /** For `BDQ_POLICY_DEADLINE`: the time that a request may take, in the unit of `service_rate`. */
  float deadline;
  /** One of the `BDQ_POLICY_` constants. 0 is round robin. */
  uint32_t policy;
  /** The index that the rotation goes on from. Each pick moves it; it may start anywhere. */
  uint32_t turn;
  /** Room for later fields. Leave it zero, and do not name it. */
  uint32_t reserved[8];
} bdq_dispatch_f32;

/** `bdq_erlang_service` in single precision. */
typedef struct bdq_erlang_service_f32 {
  /** Tasks offered per unit of time (lambda). */
  float arrival_rate;
  /** Whole services that the busy server completes per unit of time (mu). */
  float service_rate;
  /** The phases of one service (k): its squared mean over its variance. 1 is exponential. */
  uint32_t phases;
  /** The most tasks in the system, the one in service included (N); or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
} bdq_erlang_service_f32;

/** `bdq_erlang_service_metrics` in single precision. */
typedef struct bdq_erlang_service_metrics_f32 {
  /** The share of arrivals turned away. */
  float p_block;
  /** The share of arrivals that are admitted and queue. */
  float p_wait;
  /** The chance that the system holds no task, and so the share of arrivals that start at once. */
  float p_empty;
  /** The mean number of tasks in the system (L). */
  float mean_in_system;
  /** The mean number of tasks waiting (L_q). */
  float mean_in_queue;
  /** An admitted task's mean time before its service starts (W_q). */
  float mean_wait;
  /** An admitted task's mean time in the system (W). */
  float mean_response;
  /** Tasks served per unit of time. */
  float throughput;
  /** The share of time that the server is busy. */
  float utilization;
} bdq_erlang_service_metrics_f32;

/** `bdq_finite_source` in single precision. */
typedef struct bdq_finite_source_f32 {
  /** The rate at which ONE idle source sends a task: 1 over its mean think time. */
  float arrival_rate;
  /** Services that one busy server completes per unit of time (mu). */
  float service_rate;
  /** The number of sources, at most `BDQ_MAX_CAPACITY`. */
  uint32_t sources;
  /** The number of servers (c). */
  uint32_t servers;
  /**
   * The most tasks in the system, those in service included: `servers` for Engset's loss
   * system, `BDQ_UNBOUNDED` for machine repair.
   */
  uint32_t capacity;
} bdq_finite_source_f32;

/** `bdq_finite_source_metrics` in single precision. */
typedef struct bdq_finite_source_metrics_f32 {
  /** The share of arrivals that are turned away: call congestion. */
  float p_block;
  /** The share of arrivals that are admitted and have to queue. */
  float p_wait;
  /** The share of arrivals that start service at once. */
  float p_immediate;
  /** The share of time with `capacity` tasks in the system: time congestion. */
  float p_full;
  /** The share of time with every server busy. */
  float p_all_busy;
  /** The share of time with no task in the system. */
  float p_empty;
  /** The mean number of tasks in the system, L. */
  float mean_in_system;
  /** The mean number of tasks that wait, Lq. */
  float mean_in_queue;
  /** The mean number of sources with no task out: the machines that are running. */
  float mean_idle_sources;
  /** The mean time that an admitted task spends waiting. */
  float mean_wait;
  /** The mean time that an admitted task spends in the system. */
  float mean_response;
  /** Tasks served per unit of time. */
  float throughput;
  /** The mean number of busy servers over `servers`. */
  float utilization;
} bdq_finite_source_metrics_f32;

/** `bdq_fixed_timeout` in single precision. */
typedef struct bdq_fixed_timeout_f32 {
  /** Tasks offered per unit of time (lambda). */
  float arrival_rate;
  /** Services that one busy server completes per unit of time (mu). */
  float service_rate;
  /** The number of servers (c). */
  uint32_t servers;
  /** The most tasks in the system, those in service included (N); or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
  /**
   * The longest wait for a server; service itself is never cut short.
   * With 0, a task that cannot start at once leaves. For no timeout, use infinity.
   */
  float timeout;
} bdq_fixed_timeout_f32;

/** `bdq_fixed_timeout_metrics` in single precision. */
typedef struct bdq_fixed_timeout_metrics_f32 {
  /** The chance that an arrival is turned away because the system is full. */
  float p_block;
  /** The chance that an arrival is admitted and finds every server busy. */
  float p_wait;
  /** The chance that an arrival starts service at once. */
  float p_immediate;
  /** The chance that the system holds no task. */
  float p_empty;
  /** The share of all arrivals that are admitted and time out. */
  float p_abandon;
  /** The mean number of tasks in the system, L. */
  float mean_in_system;
  /** The mean number of tasks that wait, Lq. */
  float mean_in_queue;
  /** The mean time that an admitted task spends waiting, whether it is served or times out. */
  float mean_wait;
  /** The mean time that an admitted task spends in the system, whether it is served or times out. */
  float mean_response;
  /** Tasks served per unit of time. */
  float throughput;
  /** The mean number of busy servers over `servers`. */
  float utilization;
} bdq_fixed_timeout_metrics_f32;

/** `bdq_general` in single precision. */
typedef struct bdq_general_f32 {
  /** Tasks offered per unit of time. */
  float arrival_rate;
  /** Services that one busy server completes per unit of time. */
  float service_rate;
  /** The scv of the gaps between arrivals: 0 to `BDQ_MAX_SCV`. */
  float arrival_scv;
  /** The scv of the services: 0 to `BDQ_MAX_SCV`. */
  float service_scv;
  /** The number of servers. */
  uint32_t servers;
  /** The most tasks in the system, those in service included; or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
} bdq_general_f32;

/** `bdq_queue` in single precision. */
typedef struct bdq_queue_f32 {
  /** Tasks offered per unit of time (lambda). */
  float arrival_rate;
  /** Services that one busy server completes per unit of time (mu). */
  float service_rate;
  /** The rate at which each waiting task gives up: 1 over its mean patience (xi). */
  float renege_rate;
  /** The chance that a served task rejoins the tail; less than 1. */
  float feedback;
  /** The chance that a task that gave up rejoins the tail. */
  float resubmit;
  /** The number of servers (c). */
  uint32_t servers;
  /** The most tasks in the system, those in service included (N); or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
} bdq_queue_f32;

/** `bdq_load_dependent` in single precision. */
typedef struct bdq_load_dependent_f32 {
  /** Entry n - 1 is 1 over a task's mean service time while n are in service. */
  const float *service_rates;
  /** Tasks offered per unit of time. */
  float arrival_rate;
  /** The rate at which each waiting task gives up: 1 over its mean patience. */
  float renege_rate;
  /** The most tasks in service at once, and the number of `service_rates`. */
  uint32_t servers;
  /** The most tasks in the system, those in service included; or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
  /** Room for later fields. Leave it zero, and do not name it. */
  uint32_t reserved[8];
} bdq_load_dependent_f32;

/** `bdq_priority_class` in single precision. */
typedef struct bdq_priority_class_f32 {
  /** Tasks of this class offered per unit of time (lambda). */
  float arrival_rate;
  /** Whole services of this class that the busy server completes per unit of time (mu). */
  float service_rate;
  /**
   * A task's priority is this times its wait so far; at most the previous class's.
   * At 0 the class yields to every class before it, so all zeros are strict priority.
   */
  float ageing_rate;
  /** The phases of one service (k). 1 is exponential. */
  uint32_t phases;
} bdq_priority_class_f32;

/** `bdq_priority` in single precision. */
typedef struct bdq_priority_f32 {
  /** The classes, from the highest priority to the lowest. */
  const bdq_priority_class_f32 *classes;
  /** The number of classes: 1 to `BDQ_MAX_CLASSES`. */
  uint32_t count;
} bdq_priority_f32;

/** `bdq_priority_metrics` in single precision. */
typedef struct bdq_priority_metrics_f32 {
  /** The mean number of its tasks in the system (L). */
  float mean_in_system;
  /** The mean number of its tasks waiting (L_q). */
  float mean_in_queue;
  /** A task's mean time before its service starts (W_q). */
  float mean_wait;
  /** A task's mean time in the system (W). */
  float mean_response;
  /** The share of time that the server spends on this class. */
  float utilization;
} bdq_priority_metrics_f32;

/** `bdq_transient_metrics` in single precision. */
typedef struct bdq_transient_metrics_f32 {
  /** The chance that an arrival at this moment is turned away: the system is full. */
  float p_block;
  /** The chance that an arrival at this moment is admitted and has to queue. */
  float p_wait;
  /** The chance that an arrival at this moment starts service at once. */
  float p_immediate;
  /** The chance that the system holds no task. */
  float p_empty;
  /** The mean number of tasks in the system, L(t). */
  float mean_in_system;
  /** The mean number of tasks that wait, Lq(t). */
  float mean_in_queue;
  /**
   * The mean length of the line when there is one, over `servers` times `service_rate`; 0 if
   * `p` gives a line no chance. This is the Wq(t) of Kuaban et al., and not a mean wait by Little's law.
   * It has correct digits only if a line is far likelier than the forecast's tolerance.
   */
  float backlog_time;
  /** The rate at which tasks are served for good. */
  float throughput;
  /** The mean number of busy servers over `servers`. */
  float utilization;
} bdq_transient_metrics_f32;

/** `bdq_retrial` in single precision. */
typedef struct bdq_retrial_f32 {
  /** New tasks per unit of time (lambda). */
  float arrival_rate;
  /** Whole services, not phases, that the busy server completes per unit of time (mu). */
  float service_rate;
  /** The rate at which each task in the orbit tries again (sigma). */
  float retry_rate;
  /** The rate of negative arrivals, each of which removes one task from the orbit (nu). */
  float negative_rate;
  /** The exponential phases of one service (k); 1 makes it exponential. */
  uint32_t phases;
  /** The most tasks in the orbit. The one in service is not counted, so 0 is valid. */
  uint32_t orbit_capacity;
} bdq_retrial_f32;

/** `bdq_retrial_metrics` in single precision. */
typedef struct bdq_retrial_metrics_f32 {
  /** The share of time that the server is busy, and of new tasks that find it so. */
  float p_busy;
  /** The share of new tasks that find the server busy and the orbit full. */
  float p_block;
  /** The share of new tasks that a negative arrival later removes. */
  float p_removed;
  /** The chance that the server is idle and the orbit empty. */
  float p_empty;
  /** The mean number of tasks in the orbit. */
  float mean_in_orbit;
  /** The mean number in the orbit or in service. */
  float mean_in_system;
  /** The mean time in the orbit, over all tasks that are not blocked. */
  float mean_wait;
  /** Tasks served per unit of time. */
  float throughput;
} bdq_retrial_metrics_f32;

/** `bdq_target` in single precision. */
typedef struct bdq_target_f32 {
  /** The most `p_block`. */
  float p_block;
  /** The most `p_abandon`. */
  float p_abandon;
  /** The most `mean_wait`. */
  float mean_wait;
  /** The time that `p_wait_over` speaks of; 0 means any wait at all. */
  float wait;
  /** The most chance that an admitted task waits longer than `wait`. */
  float p_wait_over;
} bdq_target_f32;

/** `bdq_split_merge` in single precision. */
typedef struct bdq_split_merge_f32 {
  /** Tasks offered per unit of time (lambda). */
  float arrival_rate;
  /** For each server, the parts that it completes per unit of time while it runs one (mu). */
  const float *service_rates;
  /** The number of servers, and of `service_rates`. */
  uint32_t servers;
  /** The most tasks in the system, the one in service included; or `BDQ_UNBOUNDED`. */
  uint32_t capacity;
} bdq_split_merge_f32;

/** `bdq_split_merge_metrics` in single precision. */
typedef struct bdq_split_merge_metrics_f32 {
  /** The share of arrivals that are turned away. */
  float p_block;
  /** The share of arrivals that queue. */
  float p_wait;
  /** The chance that the system holds no task (P_0). With one group of servers, an arrival then splits at once. */
  float p_empty;
  /** The mean number of tasks in the system (L). */
  float mean_in_system;
  /** The mean number of tasks that wait (L_q). */
  float mean_in_queue;
  /** An admitted task's mean time from its arrival to its split. */
  float mean_wait;
  /** An admitted task's mean time from its arrival to its merge. */
  float mean_response;
  /** The mean time from a split to its merge: that of the slowest part. */
  float mean_service;
  /** Tasks served per unit of time. */
  float throughput;
  /** The mean share of the servers that run a part. One that waits for the merge does not count. */
  float utilization;
} bdq_split_merge_metrics_f32;

/** `bdq_period` in single precision. */
typedef struct bdq_period_f32 {
  /** How long it lasts. */
  float duration;
  /** Tasks offered per unit of time. */
  float arrival_rate;
  /** The number of servers; at most the queue's capacity. */
  uint32_t servers;
  /** Room for later fields. Leave it zero, and do not name it. */
  uint32_t reserved[7];
} bdq_period_f32;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Sets up `gate`. Only `deadline` is required. Until it has evidence, the gate lets in twice
 * `servers` and 6 more.
 * Cost: constant. Slowest known call: 140 ns.
 */
bdq_status bdq_gate_init(bdq_gate *gate, const bdq_gate_config *config);

/**
 * Whether to let in a request of the highest class. If so, end it with one call to
 * `bdq_gate_complete` or `bdq_gate_abandon`. Constant time, integers only.
 * A gate that is NULL or not set up admits nothing.
 * Cost: constant. Slowest known call: 60.0 ns.
 */
bool bdq_gate_admit(bdq_gate *gate, uint64_t now);

/**
 * `bdq_gate_admit` for a request of class `priority`. Class 0 is the highest and is shed last;
 * any number past the last class means the last.
 * Cost: constant. Slowest known call: 51.0 ns.
 */
bool bdq_gate_admit_class(bdq_gate *gate, uint32_t priority, uint64_t now);

/**
 * Ends a request that the backend served. Constant time, integers only.
 * A call that matches no request in flight is counted as `unmatched`.
 * Cost: constant. Slowest known call: 60.0 ns.
 */
void bdq_gate_complete(bdq_gate *gate, uint64_t admitted_at, uint64_t now);

/**
 * Ends a request that was not served: the client left, or the backend failed. It counts as late
 * if the deadline had passed. If it waited longer than served requests do, the gate takes it for a timeout.
 * Cost: constant. Slowest known call: 71.0 ns.
 */
void bdq_gate_abandon(bdq_gate *gate,
                      uint64_t admitted_at,
                      uint64_t now);

/**
 * Learns from the events so far, and sets the limit. Call it about every quarter of a deadline.
 * Within an eighth of a deadline of the last one, it returns at once.
 * Cost: constant. Slowest known call: 461 ns.
 */
bdq_status bdq_gate_refresh(bdq_gate *gate, uint64_t now);

/**
 * Takes over what `refreshed`, a copy of `gate`, learned in a refresh, and keeps every event since
 * the copy was made. So a lock, or a mask on interrupts, need cover only the copying and this
 * call. Constant time, integers only.
 * Cost: constant. Slowest known call: 70.0 ns.
 */
bdq_status bdq_gate_adopt(bdq_gate *gate, const bdq_gate *refreshed);

/**
 * The gate's state and estimates, for monitoring. If its bytes were overwritten, so that an
 * estimate is out of range, the status is `BDQ_ERR_NO_GATE`.
 * Cost: linear in the limit. Slowest known call: 196 ms.
 */
bdq_status bdq_gate_snapshot(const bdq_gate *gate, bdq_gate_metrics *metrics);

/**
 * Every steady-state measure of a balancer (M/M/1) and the pool behind it (M/M/m).
 * Cost: constant. Slowest known call: 3.55 us.
 */
bdq_status bdq_balancer_steady(const bdq_balancer *balancer,
                               bdq_balancer_metrics *metrics);

/**
 * Every steady-state measure. `p_block`, `p_wait` and `p_immediate` are as arrivals see them.
 * Cost: linear in the states (timed on 65,536). Slowest known call: 94.2 ms.
 */
bdq_status bdq_bursty_steady(const bdq_bursty *model,
                             double *work,
                             size_t work_len,
                             bdq_metrics *metrics);

/**
 * The chance that an admitted task waits longer than `t`, were it never to give up.
 * Cost: linear in the states (timed on 65,536). Slowest known call: 94.1 ms.
 */
bdq_status bdq_bursty_wait_over(const bdq_bursty *model,
                                double t,
                                double *work,
                                size_t work_len,
                                double *p);

/**
 * The share of all arrivals that start service within `t`.
 * Cost: linear in the states (timed on 65,536). Slowest known call: 125 ms.
 */
bdq_status bdq_bursty_service_level(const bdq_bursty *model,
                                    double t,
                                    double *work,
                                    size_t work_len,
                                    double *p);

/**
 * The chance that the wait and one service take longer than `t`, among the tasks that reach a server.
 * Cost: linear in the states (timed on 65,536). Slowest known call: 96.9 ms.
 */
bdq_status bdq_bursty_response_over(const bdq_bursty *model,
                                    double t,
                                    double *work,
                                    size_t work_len,
                                    double *p);

/**
 * As `bdq_queue_size`. The arrival rate that it varies is the mean, with every level in proportion.
 * Cost: long-running. A call can take 150008 ms or more.
 */
bdq_status bdq_bursty_size(const bdq_bursty *model,
                           uint32_t vary,
                           const bdq_bound *bounds,
                           size_t count,
                           double *work,
                           size_t work_len,
                           bdq_size *size);

/**
 * Writes to `p[n]` the steady-state probability of state n, and leaves the rest of `p` alone.
 * Zero rates are allowed while the steady state does not depend on the start.
 * Cost: linear in the states. Slowest known call: 584 ms.
 */
bdq_status bdq_chain_distribution(const bdq_chain *chain, double *p, size_t len);

/**
 * Advances `p`, the probability of each state, by `t`, in `steps` steps of classical RK4.
 * Zero `steps` picks a count whose summed absolute error is under 1e-6 (float: 1e-3); an unstable
 * count is refused. `work` holds `BDQ_TRANSIENT_WORK_LEN(states)` elements, of any value.
 * Cost: long-running. A call can take 1217 ms or more.
 */
bdq_status bdq_chain_rk4(const bdq_chain *chain,
                         double t,
                         uint32_t steps,
                         double *p,
                         size_t len,
                         double *work,
                         size_t work_len);

/**
 * Advances `p`, the probability of each state, by `t`, with a summed absolute error of at most
 * `tolerance`; one that the precision cannot meet is refused.
 * `work` holds `BDQ_TRANSIENT_WORK_LEN(states)` elements, of any value.
 * Cost: long-running. A call can take 1233 ms or more.
 */
bdq_status bdq_chain_transient(const bdq_chain *chain,
                               double t,
                               double tolerance,
                               double *p,
                               size_t len,
                               double *work,
                               size_t work_len);

/**
 * Adds `backend` in the first free one of `count` slots, and gives its index.
 * Cost: linear in the slots. Slowest known call: 97.7 us.
 */
bdq_status bdq_dispatch_add(bdq_backend_slot *slots,
                            size_t count,
                            const bdq_backend *backend,
                            size_t *index);

/**
 * Changes a backend. Its requests stay in flight, even above a lowered capacity.
 * Cost: constant. Slowest known call: 50.0 ns.
 */
bdq_status bdq_dispatch_set(bdq_backend_slot *slots,
                            size_t count,
                            size_t index,
                            const bdq_backend *backend);

/**
 * Takes a backend out of service. Its requests stay in flight until they are released.
 * Cost: constant. Slowest known call: 50.0 ns.
 */
bdq_status bdq_dispatch_disable(bdq_backend_slot *slots, size_t count, size_t index);

/**
 * Puts a backend back in service.
 * Cost: constant. Slowest known call: 81.0 ns.
 */
bdq_status bdq_dispatch_enable(bdq_backend_slot *slots, size_t count, size_t index);

/**
 * Frees the slot of a backend that has nothing in flight. No other index changes.
 * Cost: constant. Slowest known call: 60.0 ns.
 */
bdq_status bdq_dispatch_remove(bdq_backend_slot *slots, size_t count, size_t index);

/**
 * Chooses a backend, and counts a request as in flight there until `bdq_dispatch_release`.
 * If all are full or disabled, the status is `BDQ_ERR_NO_BACKEND`.
 * Cost: linear in the slots. Slowest known call: 3.18 ms.
 */
bdq_status bdq_dispatch_pick(bdq_backend_slot *slots,
                             size_t count,
                             bdq_dispatch *dispatch,
                             size_t *index);

/**
 * Ends a request. With none in flight there, the status is `BDQ_ERR_NOTHING_IN_FLIGHT`.
 * Cost: constant. Slowest known call: 40.0 ns.
 */
bdq_status bdq_dispatch_release(bdq_backend_slot *slots, size_t count, size_t index);

/**
 * The backend as it was last set.
 * Cost: constant. Slowest known call: 140 ns.
 */
bdq_status bdq_dispatch_backend(const bdq_backend_slot *slots,
                                size_t count,
                                size_t index,
                                bdq_backend *backend);

/**
 * The backend's requests that are picked and not yet released.
 * Cost: constant. Slowest known call: 71.0 ns.
 */
bdq_status bdq_dispatch_in_flight(const bdq_backend_slot *slots,
                                  size_t count,
                                  size_t index,
                                  uint32_t *in_flight);

/**
 * ln(on time / late), of the chances that a request that finds `in_flight` others at `backend`
 * does and does not finish within `deadline`. `BDQ_POLICY_DEADLINE` picks the highest.
 * Cost: linear in the requests in flight. Slowest known call: 198 us.
 */
bdq_status bdq_backend_log_odds(const bdq_backend *backend,
                                uint32_t in_flight,
                                double deadline,
                                double *log_odds);

/**
 * Every steady-state measure of a server with Erlang service.
 * `work_len` is at least `BDQ_ERLANG_SERVICE_WORK_LEN(phases)`.
 * Cost: linear in the phases. Slowest known call: 2.23 ms.
 */
bdq_status bdq_erlang_service_steady(const bdq_erlang_service *model,
                                     double *work,
                                     size_t work_len,
                                     bdq_erlang_service_metrics *metrics);

/**
 * Writes to `p[n]` the steady-state probability of n tasks in the system.
 * A bounded queue needs `len` of at least capacity + 1, and leaves the rest of `p` alone.
 * An unbounded one gives its first `len` probabilities.
 * `work_len` is at least `BDQ_ERLANG_SERVICE_WORK_LEN(phases)`.
 * Cost: linear in the states. Slowest known call: 246 ms.
 */
bdq_status bdq_erlang_service_distribution(const bdq_erlang_service *model,
                                           double *p,
                                           size_t len,
                                           double *work,
                                           size_t work_len);

/**
 * Every steady-state measure of a queue with finite sources: machine repair, or Engset.
 * Cost: linear in the sources. Slowest known call: 3.48 ms.
 */
bdq_status bdq_finite_source_steady(const bdq_finite_source *model,
                                    bdq_finite_source_metrics *metrics);

/**
 * Every steady-state measure of a queue whose tasks leave after waiting exactly `timeout`.
 * Cost: constant. Slowest known call: 156 us.
 */
bdq_status bdq_fixed_timeout_steady(const bdq_fixed_timeout *model,
                                    bdq_fixed_timeout_metrics *metrics);

/**
 * Erlang B, continued to any number of `servers` above 0.
 * Cost: constant. Slowest known call: 1.58 us.
 */
bdq_status bdq_erlang_b_fractional(double load, double servers, double *p_block);

/**
 * Erlang C, continued to any number of `servers` above `load`.
 * Cost: constant. Slowest known call: 1.37 us.
 */
bdq_status bdq_erlang_c_fractional(double load, double servers, double *p_wait);

/**
 * An approximation of every steady-state measure. It is exact for M/M/c/N, M/G/1, M/G/c/c, and gamma
 * gaps before exponential servers with no line or an unbounded one.
 * Cost: linear in the servers and places. Slowest known call: 38.2 ms.
 */
bdq_status bdq_general_steady(const bdq_general *model,
                              bdq_metrics *metrics);

/**
 * An approximation of the chance that an admitted task waits longer than `t`. It is exact for
 * M/M/c/N, and for gamma gaps before exponential servers with an unbounded line.
 * Cost: linear in the servers and places. Slowest known call: 38.2 ms.
 */
bdq_status bdq_general_wait_over(const bdq_general *model, double t, double *p);

/**
 * As `bdq_queue_size`, and as approximate as `bdq_general_steady` is.
 * Cost: long-running. A call can take 6241 ms or more.
 */
bdq_status bdq_general_size(const bdq_general *model,
                            uint32_t vary,
                            const bdq_bound *bounds,
                            size_t count,
                            bdq_size *size);

/**
 * The share of all arrivals that start service within `t`. A task that is turned away, or that
 * gives up first, is a miss.
 * Cost: linear in the places in line. Slowest known call: 354 ms.
 */
bdq_status bdq_queue_service_level(const bdq_queue *queue, double t, double *p);

/**
 * The chance that the wait and one service take longer than `t`, among the tasks that reach a
 * server without giving up.
 * Cost: linear in the places in line. Slowest known call: 417 ms.
 */
bdq_status bdq_queue_response_over(const bdq_queue *queue, double t, double *p);

/**
 * The least time within which that share of the tasks that reach a server end: 0.99 gives the p99
 * response. `probability` is at least 0 and less than 1.
 * Cost: long-running. A call can take 4472 ms or more.
 */
bdq_status bdq_queue_response_quantile(const bdq_queue *queue,
                                       double probability,
                                       double *t);

/**
 * The mean wait of the tasks that reach a server without giving up.
 * Cost: linear in the places in line. Slowest known call: 381 ms.
 */
bdq_status bdq_queue_mean_wait_served(const bdq_queue *queue, double *t);

/**
 * Every steady-state measure. `utilization` is the mean number in service over `servers`.
 * Cost: linear in the states. Slowest known call: 420 ms.
 */
bdq_status bdq_load_dependent_steady(const bdq_load_dependent *model,
                                     bdq_metrics *metrics);

/**
 * The chance that an admitted task waits longer than `t` to start, were it never to give up.
 * Cost: linear in the states. Slowest known call: 326 ms.
 */
bdq_status bdq_load_dependent_wait_over(const bdq_load_dependent *model,
                                        double t,
                                        double *p);

/**
 * As `bdq_queue_size`, for the capacity or the arrival rate.
 * Cost: long-running. A call can take 4700 ms or more.
 */
bdq_status bdq_load_dependent_size(const bdq_load_dependent *model,
                                   uint32_t vary,
                                   const bdq_bound *bounds,
                                   size_t count,
                                   bdq_size *size);

/**
 * Writes to `metrics[i]` the steady-state measures of class i. `len` is at least `count`.
 * The total load must be under 1; past that, see `bdq_priority_class_steady`.
 * Cost: linear in the classes. Slowest known call: 1.77 ms.
 */
bdq_status bdq_priority_steady(const bdq_priority *model,
                               bdq_priority_metrics *metrics,
                               size_t len);

/**
 * The steady-state measures of the class at `index`.
 * Lower classes may be saturated, if their `ageing_rate` is 0.
 * Cost: linear in the classes. Slowest known call: 18.4 us.
 */
bdq_status bdq_priority_class_steady(const bdq_priority *model,
                                     uint32_t index,
                                     bdq_priority_metrics *metrics);

/**
 * `bdq_priority_steady` for several servers. It is exact if all classes have one exponential
 * service, and otherwise an approximation. `utilization` is a share of all the servers' time.
 * Cost: linear in the classes and servers. Slowest known call: 3.08 ms.
 */
bdq_status bdq_priority_pool_steady(const bdq_priority *model,
                                    uint32_t servers,
                                    bdq_priority_metrics *metrics,
                                    size_t len);

/**
 * `bdq_priority_class_steady` for several servers, as exact as `bdq_priority_pool_steady` is.
 * Cost: linear in the classes and servers. Slowest known call: 8.14 ms.
 */
bdq_status bdq_priority_pool_class_steady(const bdq_priority *model,
                                          uint32_t servers,
                                          uint32_t index,
                                          bdq_priority_metrics *metrics);

/**
 * Erlang B: the share of arrivals turned away by `servers` servers with no waiting room.
 * `load` is the arrival rate over the service rate.
 * Cost: constant. Slowest known call: 1.53 us.
 */
bdq_status bdq_erlang_b(double load, uint32_t servers, double *p_block);

/**
 * Erlang C: the share of arrivals that wait for one of `servers` servers, with unbounded room.
 * `load` is the arrival rate over the service rate, and must be less than `servers`.
 * Cost: constant. Slowest known call: 1.16 us.
 */
bdq_status bdq_erlang_c(double load, uint32_t servers, double *p_wait);

/**
 * The share of arrivals that the queue turns away in the steady state.
 * Cost: constant. Slowest known call: 1.64 us.
 */
bdq_status bdq_queue_blocking(const bdq_queue *queue, double *p_block);

/**
 * `bdq_queue_blocking` for each of `count` queues, several at a time. They may differ in every
 * field. If one is invalid, the call gives the status of the first such, and writes no result.
 * Cost: linear in the queues (timed on 4,096). Slowest known call: 4.04 ms.
 */
bdq_status bdq_queue_blocking_batch(const bdq_queue *queues, size_t count, double *p_block);

/**
 * Every steady-state measure of the queue.
 * Cost: constant. Slowest known call: 3.45 us.
 */
bdq_status bdq_queue_steady(const bdq_queue *queue, bdq_metrics *metrics);

/**
 * Writes to `p[n]` the steady-state probability of n tasks in the system.
 * A bounded queue needs `len` of at least capacity + 1, and leaves the rest of `p` alone.
 * An unbounded one gives its first `len` probabilities.
 * Cost: linear in the states. Slowest known call: 163 ms.
 */
bdq_status bdq_queue_distribution(const bdq_queue *queue, double *p, size_t len);

/**
 * The measures of the queue at a moment when `p[n]` is the probability of n tasks in the system,
 * as `bdq_queue_transient` leaves it. `len` is at least capacity + 1.
 * Cost: linear in the states. Slowest known call: 167 ms.
 */
bdq_status bdq_queue_transient_metrics(const bdq_queue *queue,
                                       const double *p,
                                       size_t len,
                                       bdq_transient_metrics *metrics);

/**
 * Every steady-state measure of the retrial queue, in time linear in `orbit_capacity`.
 * Cost: long-running. A call can take 1158 ms or more.
 */
bdq_status bdq_retrial_steady(const bdq_retrial *queue,
                              double *work,
                              size_t work_len,
                              bdq_retrial_metrics *metrics);

/**
 * Varies the servers, the capacity or the arrival rate, as the `BDQ_VARY_` constant says, until
 * all `count` of `bounds` are just met.
 * Cost: long-running. A call can take 8492 ms or more.
 */
bdq_status bdq_queue_size(const bdq_queue *queue,
                          uint32_t vary,
                          const bdq_bound *bounds,
                          size_t count,
                          bdq_size *size);

/**
 * The fewest servers that meet `target`, keeping the waiting room capacity - servers.
 * The queue's `servers` may be 0. With reneging or blocking, the answer may be less than the load.
 * Cost: linear in the places in line. Slowest known call: 41.5 ms.
 */
bdq_status bdq_queue_min_servers(const bdq_queue *queue,
                                 const bdq_target *target,
                                 uint32_t *servers);

/**
 * The least capacity that meets `target`. The queue's `capacity` is not read.
 * Cost: linear in the places in line. Slowest known call: 3.26 ms.
 */
bdq_status bdq_queue_min_capacity(const bdq_queue *queue,
                                  const bdq_target *target,
                                  uint32_t *capacity);

/**
 * The highest arrival rate that meets `target`, as every lower rate does.
 * The queue's `arrival_rate` is not read.
 * Cost: linear in the places in line. Slowest known call: 67.8 ms.
 */
bdq_status bdq_queue_max_arrival_rate(const bdq_queue *queue,
                                      const bdq_target *target,
                                      double *rate);

/**
 * Every steady-state measure of the split-merge system.
 * Cost: long-running. A call can take 72.3 ms or more.
 */
bdq_status bdq_split_merge_steady(const bdq_split_merge *model,
                                  double *work,
                                  size_t work_len,
                                  bdq_split_merge_metrics *metrics);

/**
 * Writes to `p[n]` the probability of n tasks in the system, of which n - 1 wait.
 * A bounded system needs `len` of at least capacity + 1, and leaves the rest of `p` alone.
 * An unbounded one gives its first `len` probabilities.
 * Cost: long-running. A call can take 688 ms or more.
 */
bdq_status bdq_split_merge_distribution(const bdq_split_merge *model,
                                        double *p,
                                        size_t len,
                                        double *work,
                                        size_t work_len);

/**
 * Writes to `p[j]` the probability that just j servers are running a part.
 * It needs `len` of at least servers + 1, and leaves the rest of `p` alone.
 * Cost: long-running. A call can take 132 ms or more.
 */
bdq_status bdq_split_merge_busy_distribution(const bdq_split_merge *model,
                                             double *p,
                                             size_t len,
                                             double *work,
                                             size_t work_len);

/**
 * For equal servers, writes to `p[i * servers + j - 1]` the probability that i tasks wait and
 * j servers are running a part, for j from 1. The one state left out is the empty system.
 * A bounded system needs `len` of at least capacity times servers, and leaves the rest of `p`
 * alone. An unbounded one writes the whole rows that fit.
 * Cost: long-running. A call can take 406 ms or more.
 */
bdq_status bdq_split_merge_joint_distribution(const bdq_split_merge *model,
                                              double *p,
                                              size_t len,
                                              double *work,
                                              size_t work_len);

/**
 * The chance that a task's service, from its split to its merge, takes at most `t`.
 * Cost: linear in the servers. Slowest known call: 560 us.
 */
bdq_status bdq_split_merge_service_within(const bdq_split_merge *model, double t, double *p);

/**
 * The chance that a task's service takes more than `t`, to full precision however small.
 * Cost: linear in the servers. Slowest known call: 594 us.
 */
bdq_status bdq_split_merge_service_over(const bdq_split_merge *model, double t, double *p);

/**
 * The mean of e^(-sS), where S is a task's service time.
 * Cost: linear in the servers. Slowest known call: 1.12 ms.
 */
bdq_status bdq_split_merge_service_transform(const bdq_split_merge *model,
                                             double s,
                                             double *mean);

/**
 * The mean of e^(-sW), where W is an admitted task's wait for its split.
 * Cost: long-running. A call can take 370 ms or more.
 */
bdq_status bdq_split_merge_wait_transform(const bdq_split_merge *model,
                                          double s,
                                          double *work,
                                          size_t work_len,
                                          double *mean);

/**
 * An approximation of the steady state of `groups` copies of the servers behind one line, where a
 * task holds one group until its merge. It is exact for one group, for one server in each, and with
 * no line. `capacity` counts the tasks in service, so it is at least `groups`.
 * Cost: long-running. A call can take 6.62 ms or more.
 */
bdq_status bdq_split_merge_groups_steady(const bdq_split_merge *model,
                                         uint32_t groups,
                                         double *work,
                                         size_t work_len,
                                         bdq_split_merge_metrics *metrics);

/**
 * Advances `p`, the probabilities of 0 to capacity tasks, by `t`, in `steps` steps of classical RK4.
 * Zero `steps` picks a count whose summed absolute error is under 1e-6 (float: 1e-3); an unstable
 * count is refused. `work` holds `BDQ_TRANSIENT_WORK_LEN(capacity + 1)` elements, of any value.
 * Cost: long-running. A call can take 1484 ms or more.
 */
bdq_status bdq_queue_rk4(const bdq_queue *queue,
                         double t,
                         uint32_t steps,
                         double *p,
                         size_t len,
                         double *work,
                         size_t work_len);

/**
 * Advances `p`, the probabilities of 0 to capacity tasks, by `t`, with a summed absolute error of
 * at most `tolerance`; one that the precision cannot meet is refused.
 * `work` holds `BDQ_TRANSIENT_WORK_LEN(capacity + 1)` elements, of any value.
 * Cost: long-running. A call can take 1548 ms or more.
 */
bdq_status bdq_queue_transient(const bdq_queue *queue,
                               double t,
                               double tolerance,
                               double *p,
                               size_t len,
                               double *work,
                               size_t work_len);

/**
 * Advances `p`, the probabilities of 0 to capacity tasks, through `count` periods, and writes to
 * `metrics[i]` the measures at the end of period i. The summed absolute error stays within `tolerance`.
 * The queue's own `arrival_rate` and `servers` are not read. Each period may take the time below.
 * Cost: long-running. A call can take 1631 ms or more.
 */
bdq_status bdq_queue_forecast(const bdq_queue *queue,
                              const bdq_period *periods,
                              size_t count,
                              double tolerance,
                              double *p,
                              size_t len,
                              double *work,
                              size_t work_len,
                              bdq_transient_metrics *metrics);

/**
 * The steady-state chance that an admitted task waits longer than `t` for its first service,
 * were it never to give up.
 * Cost: linear in the places in line. Slowest known call: 8.90 ms.
 */
bdq_status bdq_queue_wait_over(const bdq_queue *queue, double t, double *p);

/**
 * The least time within which that share of admitted tasks start: 0.99 gives the p99 wait.
 * `probability` is at least 0 and less than 1.
 * Cost: linear in the places in line. Slowest known call: 57.4 ms.
 */
bdq_status bdq_queue_wait_quantile(const bdq_queue *queue, double probability, double *t);

/**
 * The chance that a task that finds `in_system` others waits longer than `t` for its first
 * service, were it never to give up. `in_system` is less than capacity. The queue may be in overload.
 * Cost: linear in the places in line. Slowest known call: 789 us.
 */
bdq_status bdq_queue_wait_over_given(const bdq_queue *queue,
                                     uint32_t in_system,
                                     double t,
                                     double *p);

/**
 * The mean wait for its first service of a task that finds `in_system` others, were it never to
 * give up. `in_system` is less than capacity. The queue may be in overload.
 * Cost: constant. Slowest known call: 151 ns.
 */
bdq_status bdq_queue_mean_wait_given(const bdq_queue *queue, uint32_t in_system, double *t);

/**
 * The chance that a task that finds `in_system` others starts service before it first reneges.
 * `in_system` is less than capacity. The queue may be in overload.
 * Cost: constant. Slowest known call: 130 ns.
 */
bdq_status bdq_queue_served_given(const bdq_queue *queue, uint32_t in_system, double *p);

/**
 * The chance that a queue that now holds `in_system` tasks is full at some moment within `t`,
 * with an absolute error of at most `tolerance`.
 * Cost: long-running. A call can take 836 ms or more.
 */
bdq_status bdq_queue_fills_within(const bdq_queue *queue,
                                  uint32_t in_system,
                                  double t,
                                  double tolerance,
                                  double *work,
                                  size_t work_len,
                                  double *p);

/**
 * A sentence that names the input and the rule it broke. The string is static, and never NULL.
 * Cost: constant. Slowest known call: 60.0 ns.
 */
const char *bdq_status_message(bdq_status status);

/**
 * `bdq_balancer_steady` in single precision.
 * Cost: constant. Slowest known call: 1.76 us.
 */
bdq_status bdq_balancer_steady_f32(const bdq_balancer_f32 *balancer,
                                   bdq_balancer_metrics_f32 *metrics);

/**
 * `bdq_bursty_steady` in single precision.
 * Cost: linear in the states (timed on 65,536). Slowest known call: 83.7 ms.
 */
bdq_status bdq_bursty_steady_f32(const bdq_bursty_f32 *model,
                                 float *work,
                                 size_t work_len,
                                 bdq_metrics_f32 *metrics);

/**
 * `bdq_bursty_wait_over` in single precision.
 * Cost: linear in the states (timed on 65,536). Slowest known call: 83.2 ms.
 */
bdq_status bdq_bursty_wait_over_f32(const bdq_bursty_f32 *model,
                                    float t,
                                    float *work,
                                    size_t work_len,
                                    float *p);

/**
 * `bdq_bursty_service_level` in single precision.
 * Cost: linear in the states (timed on 65,536). Slowest known call: 72.4 ms.
 */
bdq_status bdq_bursty_service_level_f32(const bdq_bursty_f32 *model,
                                        float t,
                                        float *work,
                                        size_t work_len,
                                        float *p);

/**
 * `bdq_bursty_response_over` in single precision.
 * Cost: linear in the states (timed on 65,536). Slowest known call: 74.2 ms.
 */
bdq_status bdq_bursty_response_over_f32(const bdq_bursty_f32 *model,
                                        float t,
                                        float *work,
                                        size_t work_len,
                                        float *p);

/**
 * `bdq_bursty_size` in single precision.
 * Cost: long-running. A call can take 3240 ms or more.
 */
bdq_status bdq_bursty_size_f32(const bdq_bursty_f32 *model,
                               uint32_t vary,
                               const bdq_bound_f32 *bounds,
                               size_t count,
                               float *work,
                               size_t work_len,
                               bdq_size_f32 *size);

/**
 * `bdq_chain_distribution` in single precision.
 * Cost: linear in the states. Slowest known call: 728 ms.
 */
bdq_status bdq_chain_distribution_f32(const bdq_chain_f32 *chain, float *p, size_t len);

/**
 * `bdq_chain_rk4` in single precision.
 * Cost: long-running. A call can take 918 ms or more.
 */
bdq_status bdq_chain_rk4_f32(const bdq_chain_f32 *chain,
                             float t,
                             uint32_t steps,
                             float *p,
                             size_t len,
                             float *work,
                             size_t work_len);

/**
 * `bdq_chain_transient` in single precision.
 * Cost: long-running. A call can take 943 ms or more.
 */
bdq_status bdq_chain_transient_f32(const bdq_chain_f32 *chain,
                                   float t,
                                   float tolerance,
                                   float *p,
                                   size_t len,
                                   float *work,
                                   size_t work_len);

/**
 * `bdq_dispatch_add` in single precision.
 * Cost: linear in the slots. Slowest known call: 146 us.
 */
bdq_status bdq_dispatch_add_f32(bdq_backend_slot_f32 *slots,
                                size_t count,
                                const bdq_backend_f32 *backend,
                                size_t *index);

/**
 * `bdq_dispatch_set` in single precision.
 * Cost: constant. Slowest known call: 61.0 ns.
 */
bdq_status bdq_dispatch_set_f32(bdq_backend_slot_f32 *slots,
                                size_t count,
                                size_t index,
                                const bdq_backend_f32 *backend);

/**
 * `bdq_dispatch_disable` in single precision.
 * Cost: constant. Slowest known call: 91.0 ns.
 */
bdq_status bdq_dispatch_disable_f32(bdq_backend_slot_f32 *slots, size_t count, size_t index);

/**
 * `bdq_dispatch_enable` in single precision.
 * Cost: constant. Slowest known call: 61.0 ns.
 */
bdq_status bdq_dispatch_enable_f32(bdq_backend_slot_f32 *slots, size_t count, size_t index);

/**
 * `bdq_dispatch_remove` in single precision.
 * Cost: constant. Slowest known call: 90.0 ns.
 */
bdq_status bdq_dispatch_remove_f32(bdq_backend_slot_f32 *slots, size_t count, size_t index);

/**
 * `bdq_dispatch_pick` in single precision.
 * Cost: linear in the slots. Slowest known call: 8.16 ms.
 */
bdq_status bdq_dispatch_pick_f32(bdq_backend_slot_f32 *slots,
                                 size_t count,
                                 bdq_dispatch_f32 *dispatch,
                                 size_t *index);

/**
 * `bdq_dispatch_release` in single precision.
 * Cost: constant. Slowest known call: 50.0 ns.
 */
bdq_status bdq_dispatch_release_f32(bdq_backend_slot_f32 *slots, size_t count, size_t index);

/**
 * `bdq_dispatch_backend` in single precision.
 * Cost: constant. Slowest known call: 91.0 ns.
 */
bdq_status bdq_dispatch_backend_f32(const bdq_backend_slot_f32 *slots,
                                    size_t count,
                                    size_t index,
                                    bdq_backend_f32 *backend);

/**
 * `bdq_dispatch_in_flight` in single precision.
 * Cost: constant. Slowest known call: 130 ns.
 */
bdq_status bdq_dispatch_in_flight_f32(const bdq_backend_slot_f32 *slots,
                                      size_t count,
                                      size_t index,
                                      uint32_t *in_flight);

/**
 * `bdq_backend_log_odds` in single precision.
 * Cost: linear in the requests in flight. Slowest known call: 133 us.
 */
bdq_status bdq_backend_log_odds_f32(const bdq_backend_f32 *backend,
                                    uint32_t in_flight,
                                    float deadline,
                                    float *log_odds);

/**
 * `bdq_erlang_service_steady` in single precision.
 * Cost: linear in the phases. Slowest known call: 4.12 ms.
 */
bdq_status bdq_erlang_service_steady_f32(const bdq_erlang_service_f32 *model,
                                         float *work,
                                         size_t work_len,
                                         bdq_erlang_service_metrics_f32 *metrics);

/**
 * `bdq_erlang_service_distribution` in single precision.
 * Cost: linear in the states. Slowest known call: 331 ms.
 */
bdq_status bdq_erlang_service_distribution_f32(const bdq_erlang_service_f32 *model,
                                               float *p,
                                               size_t len,
                                               float *work,
                                               size_t work_len);

/**
 * `bdq_finite_source_steady` in single precision.
 * Cost: linear in the sources. Slowest known call: 1.07 ms.
 */
bdq_status bdq_finite_source_steady_f32(const bdq_finite_source_f32 *model,
                                        bdq_finite_source_metrics_f32 *metrics);

/**
 * `bdq_fixed_timeout_steady` in single precision.
 * Cost: constant. Slowest known call: 159 us.
 */
bdq_status bdq_fixed_timeout_steady_f32(const bdq_fixed_timeout_f32 *model,
                                        bdq_fixed_timeout_metrics_f32 *metrics);

/**
 * `bdq_erlang_b_fractional` in single precision.
 * Cost: constant. Slowest known call: 822 ns.
 */
bdq_status bdq_erlang_b_fractional_f32(float load, float servers, float *p_block);

/**
 * `bdq_erlang_c_fractional` in single precision.
 * Cost: constant. Slowest known call: 2.48 us.
 */
bdq_status bdq_erlang_c_fractional_f32(float load, float servers, float *p_wait);

/**
 * `bdq_general_steady` in single precision.
 * Cost: linear in the servers and places. Slowest known call: 11.5 ms.
 */
bdq_status bdq_general_steady_f32(const bdq_general_f32 *model,
                                  bdq_metrics_f32 *metrics);

/**
 * `bdq_general_wait_over` in single precision.
 * Cost: linear in the servers and places. Slowest known call: 11.3 ms.
 */
bdq_status bdq_general_wait_over_f32(const bdq_general_f32 *model, float t, float *p);

/**
 * `bdq_general_size` in single precision.
 * Cost: long-running. A call can take 320 ms or more.
 */
bdq_status bdq_general_size_f32(const bdq_general_f32 *model,
                                uint32_t vary,
                                const bdq_bound_f32 *bounds,
                                size_t count,
                                bdq_size_f32 *size);

/**
 * `bdq_queue_service_level` in single precision.
 * Cost: linear in the places in line. Slowest known call: 61.7 ms.
 */
bdq_status bdq_queue_service_level_f32(const bdq_queue_f32 *queue, float t, float *p);

/**
 * `bdq_queue_response_over` in single precision.
 * Cost: linear in the places in line. Slowest known call: 42.0 ms.
 */
bdq_status bdq_queue_response_over_f32(const bdq_queue_f32 *queue, float t, float *p);

/**
 * `bdq_queue_response_quantile` in single precision.
 * Cost: long-running. A call can take 210 ms or more.
 */
bdq_status bdq_queue_response_quantile_f32(const bdq_queue_f32 *queue,
                                           float probability,
                                           float *t);

/**
 * `bdq_queue_mean_wait_served` in single precision.
 * Cost: linear in the places in line. Slowest known call: 59.9 ms.
 */
bdq_status bdq_queue_mean_wait_served_f32(const bdq_queue_f32 *queue, float *t);

/**
 * `bdq_load_dependent_steady` in single precision.
 * Cost: linear in the states. Slowest known call: 279 ms.
 */
bdq_status bdq_load_dependent_steady_f32(const bdq_load_dependent_f32 *model,
                                         bdq_metrics_f32 *metrics);

/**
 * `bdq_load_dependent_wait_over` in single precision.
 * Cost: linear in the states. Slowest known call: 427 ms.
 */
bdq_status bdq_load_dependent_wait_over_f32(const bdq_load_dependent_f32 *model,
                                            float t,
                                            float *p);

/**
 * `bdq_load_dependent_size` in single precision.
 * Cost: long-running. A call can take 4701 ms or more.
 */
bdq_status bdq_load_dependent_size_f32(const bdq_load_dependent_f32 *model,
                                       uint32_t vary,
                                       const bdq_bound_f32 *bounds,
                                       size_t count,
                                       bdq_size_f32 *size);

/**
 * `bdq_priority_steady` in single precision.
 * Cost: linear in the classes. Slowest known call: 1.54 ms.
 */
bdq_status bdq_priority_steady_f32(const bdq_priority_f32 *model,
                                   bdq_priority_metrics_f32 *metrics,
                                   size_t len);

/**
 * `bdq_priority_class_steady` in single precision.
 * Cost: linear in the classes. Slowest known call: 18.6 us.
 */
bdq_status bdq_priority_class_steady_f32(const bdq_priority_f32 *model,
                                         uint32_t index,
                                         bdq_priority_metrics_f32 *metrics);

/**
 * `bdq_priority_pool_steady` in single precision.
 * Cost: linear in the classes and servers. Slowest known call: 1.54 ms.
 */
bdq_status bdq_priority_pool_steady_f32(const bdq_priority_f32 *model,
                                        uint32_t servers,
                                        bdq_priority_metrics_f32 *metrics,
                                        size_t len);

/**
 * `bdq_priority_pool_class_steady` in single precision.
 * Cost: linear in the classes and servers. Slowest known call: 1.03 ms.
 */
bdq_status bdq_priority_pool_class_steady_f32(const bdq_priority_f32 *model,
                                              uint32_t servers,
                                              uint32_t index,
                                              bdq_priority_metrics_f32 *metrics);

/**
 * `bdq_erlang_b` in single precision.
 * Cost: constant. Slowest known call: 1.39 us.
 */
bdq_status bdq_erlang_b_f32(float load, uint32_t servers, float *p_block);

/**
 * `bdq_erlang_c` in single precision.
 * Cost: constant. Slowest known call: 1.03 us.
 */
bdq_status bdq_erlang_c_f32(float load, uint32_t servers, float *p_wait);

/**
 * `bdq_queue_blocking` in single precision.
 * Cost: constant. Slowest known call: 1.14 us.
 */
bdq_status bdq_queue_blocking_f32(const bdq_queue_f32 *queue, float *p_block);

/**
 * `bdq_queue_blocking_batch` in single precision.
 * Cost: linear in the queues (timed on 4,096). Slowest known call: 7.95 ms.
 */
bdq_status bdq_queue_blocking_batch_f32(const bdq_queue_f32 *queues,
                                        size_t count,
                                        float *p_block);

/**
 * `bdq_queue_steady` in single precision.
 * Cost: constant. Slowest known call: 2.19 us.
 */
bdq_status bdq_queue_steady_f32(const bdq_queue_f32 *queue, bdq_metrics_f32 *metrics);

/**
 * `bdq_queue_distribution` in single precision.
 * Cost: linear in the states. Slowest known call: 257 ms.
 */
bdq_status bdq_queue_distribution_f32(const bdq_queue_f32 *queue, float *p, size_t len);

/**
 * `bdq_queue_transient_metrics` in single precision.
 * Cost: linear in the states. Slowest known call: 201 ms.
 */
bdq_status bdq_queue_transient_metrics_f32(const bdq_queue_f32 *queue,
                                           const float *p,
                                           size_t len,
                                           bdq_transient_metrics_f32 *metrics);

/**
 * `bdq_retrial_steady` in single precision.
 * Cost: long-running. A call can take 5333 ms or more.
 */
bdq_status bdq_retrial_steady_f32(const bdq_retrial_f32 *queue,
                                  float *work,
                                  size_t work_len,
                                  bdq_retrial_metrics_f32 *metrics);

/**
 * `bdq_queue_size` in single precision.
 * Cost: long-running. A call can take 160 ms or more.
 */
bdq_status bdq_queue_size_f32(const bdq_queue_f32 *queue,
                              uint32_t vary,
                              const bdq_bound_f32 *bounds,
                              size_t count,
                              bdq_size_f32 *size);

/**
 * `bdq_queue_min_servers` in single precision.
 * Cost: linear in the places in line. Slowest known call: 36.3 ms.
 */
bdq_status bdq_queue_min_servers_f32(const bdq_queue_f32 *queue,
                                     const bdq_target_f32 *target,
                                     uint32_t *servers);

/**
 * `bdq_queue_min_capacity` in single precision.
 * Cost: linear in the places in line. Slowest known call: 1.49 ms.
 */
bdq_status bdq_queue_min_capacity_f32(const bdq_queue_f32 *queue,
                                      const bdq_target_f32 *target,
                                      uint32_t *capacity);

/**
 * `bdq_queue_max_arrival_rate` in single precision.
 * Cost: linear in the places in line. Slowest known call: 20.4 ms.
 */
bdq_status bdq_queue_max_arrival_rate_f32(const bdq_queue_f32 *queue,
                                          const bdq_target_f32 *target,
                                          float *rate);

/**
 * `bdq_split_merge_steady` in single precision.
 * Cost: long-running. A call can take 33.2 ms or more.
 */
bdq_status bdq_split_merge_steady_f32(const bdq_split_merge_f32 *model,
                                      float *work,
                                      size_t work_len,
                                      bdq_split_merge_metrics_f32 *metrics);

/**
 * `bdq_split_merge_distribution` in single precision.
 * Cost: long-running. A call can take 467 ms or more.
 */
bdq_status bdq_split_merge_distribution_f32(const bdq_split_merge_f32 *model,
                                            float *p,
                                            size_t len,
                                            float *work,
                                            size_t work_len);

/**
 * `bdq_split_merge_busy_distribution` in single precision.
 * Cost: long-running. A call can take 32.5 ms or more.
 */
bdq_status bdq_split_merge_busy_distribution_f32(const bdq_split_merge_f32 *model,
                                                 float *p,
                                                 size_t len,
                                                 float *work,
                                                 size_t work_len);

/**
 * `bdq_split_merge_joint_distribution` in single precision.
 * Cost: long-running. A call can take 370 ms or more.
 */
bdq_status bdq_split_merge_joint_distribution_f32(const bdq_split_merge_f32 *model,
                                                  float *p,
                                                  size_t len,
                                                  float *work,
                                                  size_t work_len);

/**
 * `bdq_split_merge_service_within` in single precision.
 * Cost: linear in the servers. Slowest known call: 583 us.
 */
bdq_status bdq_split_merge_service_within_f32(const bdq_split_merge_f32 *model,
                                              float t,
                                              float *p);

/**
 * `bdq_split_merge_service_over` in single precision.
 * Cost: linear in the servers. Slowest known call: 4.45 ms.
 */
bdq_status bdq_split_merge_service_over_f32(const bdq_split_merge_f32 *model,
                                            float t,
                                            float *p);

/**
 * `bdq_split_merge_service_transform` in single precision.
 * Cost: linear in the servers. Slowest known call: 5.13 ms.
 */
bdq_status bdq_split_merge_service_transform_f32(const bdq_split_merge_f32 *model,
                                                 float s,
                                                 float *mean);

/**
 * `bdq_split_merge_wait_transform` in single precision.
 * Cost: long-running. A call can take 134 ms or more.
 */
bdq_status bdq_split_merge_wait_transform_f32(const bdq_split_merge_f32 *model,
                                              float s,
                                              float *work,
                                              size_t work_len,
                                              float *mean);

/**
 * `bdq_split_merge_groups_steady` in single precision.
 * Cost: long-running. A call can take 4.04 ms or more.
 */
bdq_status bdq_split_merge_groups_steady_f32(const bdq_split_merge_f32 *model,
                                             uint32_t groups,
                                             float *work,
                                             size_t work_len,
                                             bdq_split_merge_metrics_f32 *metrics);

/**
 * `bdq_queue_rk4` in single precision.
 * Cost: long-running. A call can take 1316 ms or more.
 */
bdq_status bdq_queue_rk4_f32(const bdq_queue_f32 *queue,
                             float t,
                             uint32_t steps,
                             float *p,
                             size_t len,
                             float *work,
                             size_t work_len);

/**
 * `bdq_queue_transient` in single precision.
 * Cost: long-running. A call can take 993 ms or more.
 */
bdq_status bdq_queue_transient_f32(const bdq_queue_f32 *queue,
                                   float t,
                                   float tolerance,
                                   float *p,
                                   size_t len,
                                   float *work,
                                   size_t work_len);

/**
 * `bdq_queue_forecast` in single precision.
 * Cost: long-running. A call can take 2656 ms or more.
 */
bdq_status bdq_queue_forecast_f32(const bdq_queue_f32 *queue,
                                  const bdq_period_f32 *periods,
                                  size_t count,
                                  float tolerance,
                                  float *p,
                                  size_t len,
                                  float *work,
                                  size_t work_len,
                                  bdq_transient_metrics_f32 *metrics);

/**
 * `bdq_queue_wait_over` in single precision.
 * Cost: linear in the places in line. Slowest known call: 3.90 ms.
 */
bdq_status bdq_queue_wait_over_f32(const bdq_queue_f32 *queue, float t, float *p);

/**
 * `bdq_queue_wait_quantile` in single precision.
 * Cost: linear in the places in line. Slowest known call: 40.8 ms.
 */
bdq_status bdq_queue_wait_quantile_f32(const bdq_queue_f32 *queue,
                                       float probability,
                                       float *t);

/**
 * `bdq_queue_wait_over_given` in single precision.
 * Cost: linear in the places in line. Slowest known call: 697 us.
 */
bdq_status bdq_queue_wait_over_given_f32(const bdq_queue_f32 *queue,
                                         uint32_t in_system,
                                         float t,
                                         float *p);

/**
 * `bdq_queue_mean_wait_given` in single precision.
 * Cost: constant. Slowest known call: 171 ns.
 */
bdq_status bdq_queue_mean_wait_given_f32(const bdq_queue_f32 *queue,
                                         uint32_t in_system,
                                         float *t);

/**
 * `bdq_queue_served_given` in single precision.
 * Cost: constant. Slowest known call: 80.0 ns.
 */
bdq_status bdq_queue_served_given_f32(const bdq_queue_f32 *queue,
                                      uint32_t in_system,
                                      float *p);

/**
 * `bdq_queue_fills_within` in single precision.
 * Cost: long-running. A call can take 866 ms or more.
 */
bdq_status bdq_queue_fills_within_f32(const bdq_queue_f32 *queue,
                                      uint32_t in_system,
                                      float t,
                                      float tolerance,
                                      float *work,
                                      size_t work_len,
                                      float *p);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* BDQ_H */
