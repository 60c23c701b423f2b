//! Dispatch among backends.

use super::Real;
use crate::constants;
use crate::pointer::{Span, answer, input, output, read};
use crate::status::{Status, status};
use bdq::{BackendParams, Backends, Error, Policy};

/// How `bdq_dispatch_pick` chooses. Any field may be changed between picks.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct DispatchParams {
    /// For `BDQ_POLICY_DEADLINE`: the time that a request may take, in the unit of `service_rate`.
    deadline: Real,
    /// One of the `BDQ_POLICY_` constants. 0 is round robin.
    policy: u32,
    /// The index that the rotation goes on from. Each pick moves it; it may start anywhere.
    turn: u32,
    /// Room for later fields. Leave it zero, and do not name it.
    reserved: [u32; 8],
}

/// Opaque storage for one backend, with no pointer in it. Start an array of them as all zeros,
/// which is free. Calls take no lock: callers that share an array must take turns.
#[repr(C)]
pub struct BackendSlot {
    /// Not for the caller to read or write.
    opaque_reals: [Real; 4],
    /// Not for the caller to read or write.
    opaque_words: [u32; 8],
}

/// What a slot holds. Any bytes are a valid one.
type Contents = bdq::BackendSlot<Real>;

const _: () = assert!(size_of::<Contents>() == size_of::<BackendSlot>());
const _: () = assert!(align_of::<Contents>() == align_of::<BackendSlot>());

impl DispatchParams {
    fn policy(self) -> Result<Policy<Real>, Error> {
        match self.policy {
            _ if self.reserved.iter().any(|&word| word != 0) => Err(Error::Reserved),
            constants::POLICY_ROUND_ROBIN => Ok(Policy::RoundRobin),
            constants::POLICY_THROTTLED => Ok(Policy::Throttled),
            constants::POLICY_EQUALLY_SPREAD => Ok(Policy::EquallySpread),
            constants::POLICY_DEADLINE => Ok(Policy::Deadline(self.deadline)),
            _ => Err(Error::Policy),
        }
    }
}

/// `others` is what else the call writes.
#[inline(always)]
unsafe fn open<'a>(
    slots: *mut BackendSlot,
    count: usize,
    others: &[Span],
) -> Result<Backends<'a, Real>, Error> {
    Backends::new(unsafe { output(slots.cast::<Contents>(), count, others) }?.0)
}

#[inline(always)]
unsafe fn view<'a>(
    slots: *const BackendSlot,
    count: usize,
    index: usize,
) -> Result<&'a Contents, Error> {
    unsafe { input(slots.cast::<Contents>(), count) }?.0.get(index).ok_or(Error::BackendIndex)
}

/// Adds `backend` in the first free one of `count` slots, and gives its index.
#[unsafe(export_name = twin!("bdq_dispatch_add"))]
unsafe extern "C" fn add(
    slots: *mut BackendSlot,
    count: usize,
    backend: *const BackendParams<Real>,
    index: *mut usize,
) -> Status {
    unsafe {
        answer(index, || {
            let backend = read(backend)?;
            open(slots, count, &[Span::of(index, 1)?])?.add(backend)
        })
    }
}

/// Changes a backend. Its requests stay in flight, even above a lowered capacity.
#[unsafe(export_name = twin!("bdq_dispatch_set"))]
unsafe extern "C" fn set(
    slots: *mut BackendSlot,
    count: usize,
    index: usize,
    backend: *const BackendParams<Real>,
) -> Status {
    status(|| unsafe {
        let backend = read(backend)?;
        open(slots, count, &[])?.set(index, backend)
    })
}

/// Takes a backend out of service. Its requests stay in flight until they are released.
#[unsafe(export_name = twin!("bdq_dispatch_disable"))]
unsafe extern "C" fn disable(slots: *mut BackendSlot, count: usize, index: usize) -> Status {
    status(|| unsafe { open(slots, count, &[]) }?.disable(index))
}

/// Puts a backend back in service.
#[unsafe(export_name = twin!("bdq_dispatch_enable"))]
unsafe extern "C" fn enable(slots: *mut BackendSlot, count: usize, index: usize) -> Status {
    status(|| unsafe { open(slots, count, &[]) }?.enable(index))
}

/// Frees the slot of a backend that has nothing in flight. No other index changes.
#[unsafe(export_name = twin!("bdq_dispatch_remove"))]
unsafe extern "C" fn remove(slots: *mut BackendSlot, count: usize, index: usize) -> Status {
    status(|| unsafe { open(slots, count, &[]) }?.remove(index))
}

/// Chooses a backend, and counts a request as in flight there until `bdq_dispatch_release`.
/// If all are full or disabled, the status is `BDQ_ERR_NO_BACKEND`.
#[unsafe(export_name = twin!("bdq_dispatch_pick"))]
unsafe extern "C" fn pick(
    slots: *mut BackendSlot,
    count: usize,
    dispatch: *mut DispatchParams,
    index: *mut usize,
) -> Status {
    unsafe {
        answer(index, || {
            let mut params = read(dispatch)?;
            let mut backends = open(slots, count, &[Span::of(dispatch, 1)?, Span::of(index, 1)?])?;
            let picked = backends.pick(params.policy()?, &mut params.turn)?;
            (*dispatch).turn = params.turn;
            Ok(picked)
        })
    }
}

/// Ends a request. With none in flight there, the status is `BDQ_ERR_NOTHING_IN_FLIGHT`.
#[unsafe(export_name = twin!("bdq_dispatch_release"))]
unsafe extern "C" fn release(slots: *mut BackendSlot, count: usize, index: usize) -> Status {
    status(|| unsafe { open(slots, count, &[]) }?.release(index))
}

/// The backend as it was last set.
#[unsafe(export_name = twin!("bdq_dispatch_backend"))]
unsafe extern "C" fn backend(
    slots: *const BackendSlot,
    count: usize,
    index: usize,
    backend: *mut BackendParams<Real>,
) -> Status {
    unsafe { answer(backend, || view(slots, count, index)?.backend()) }
}

/// The backend's requests that are picked and not yet released.
#[unsafe(export_name = twin!("bdq_dispatch_in_flight"))]
unsafe extern "C" fn in_flight(
    slots: *const BackendSlot,
    count: usize,
    index: usize,
    in_flight: *mut u32,
) -> Status {
    unsafe { answer(in_flight, || view(slots, count, index)?.in_flight()) }
}

/// ln(on time / late), of the chances that a request that finds `in_flight` others at `backend`
/// does and does not finish within `deadline`. `BDQ_POLICY_DEADLINE` picks the highest.
#[unsafe(export_name = twin!("bdq_backend_log_odds"))]
unsafe extern "C" fn log_odds(
    backend: *const BackendParams<Real>,
    in_flight: u32,
    deadline: Real,
    log_odds: *mut Real,
) -> Status {
    unsafe { answer(log_odds, || read(backend)?.log_odds(in_flight, deadline)) }
}
