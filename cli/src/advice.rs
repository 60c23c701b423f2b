//! The library's errors in the command's terms, where the library names fields that no flag has.

use crate::system::{System, Traffic};
use crate::target::Target;
use anyhow::anyhow;
use bdq::{Error, MAX_CAPACITY, MAX_SCV, MAX_SERVERS, Vary};

pub fn explain(error: Error) -> String {
    match error {
        Error::QueueTooLong | Error::LineTooLong => "the line could grow to millions of requests, which is more than the model follows: limit it with --line, such as --line 100000".into(),
        Error::TooManyServers => format!("the model has room for at most {MAX_SERVERS} servers"),
        Error::CapacityTooLarge => format!("--servers and --line may add up to at most {MAX_CAPACITY}"),
        Error::ArrivalScv => format!("--arrival-scv must be from 0 to {MAX_SCV}"),
        Error::ServiceScv => format!("--service-scv must be from 0 to {MAX_SCV}"),
        Error::OnTime => "--on-time is too near to 0% or 100% for the gate: give a share such as 99.9%".into(),
        Error::TooMuchWork => "this forecast is more work than the model takes on at once: give a shorter --horizon, or a shorter --line".into(),
        error => error.to_string(),
    }
}

/// Why the `system` could not be sized for the `targets`, by changing what may `vary`.
pub fn explain_size(
    error: Error,
    system: &System,
    vary: Vary,
    targets: &[Target],
) -> anyhow::Error {
    let idle = System { traffic: Traffic::Poisson, ..system.resized(0.0, 1, 1) };
    let missed = targets.iter().find_map(|target| {
        let value = target.measure.of(&idle).ok()?;
        (!target.is_met_by(value)).then_some((target, value))
    });
    match (error, missed) {
        (Error::UnreachableTarget, Some((target, value))) => anyhow!(error).context(format!(
            "the model's service times alone miss the target, with no wait at all: {}, {} (target: {})",
            target.measure.label(), target.measure.kind().show(value), target.describe()
        )),
        (Error::UnreachableTarget, None) => anyhow!(error).context(match vary {
            Vary::Servers => format!("even {MAX_SERVERS} servers, the most that the model has room for, miss the target: check the units of the rate and the service time"),
            Vary::Capacity => "no length of line meets the target with these servers: give more --servers, or ease the target".into(),
            _ => "no arrival rate is low enough to meet the target with these servers: give more --servers, or ease the target".into(),
        }),
        (Error::MeasureOfModel, _) if matches!(system.traffic, Traffic::General(..)) => anyhow!(
            "with a --service-scv other than 1, the model has no percentiles of the response: give --response mean:TIME, or a --wait"
        ),
        (Error::MeasureOfModel, _) => anyhow!(
            "--patience is shorter than a service, so the mean response falls as more requests give up, and is no target: give a percentile, such as --response p99:1s, or --abandon"
        ),
        _ => error.into(),
    }
}

/// An error and its causes, on one line.
pub fn explain_all(error: &anyhow::Error) -> String {
    // A reason for missing a target says all that the library's words do.
    let is_explained =
        error.chain().len() > 1 && matches!(error.downcast_ref(), Some(Error::UnreachableTarget));
    let causes = error.chain().take(if is_explained { 1 } else { usize::MAX }).map(|cause| {
        cause.downcast_ref().map_or_else(|| cause.to_string(), |&error| explain(error))
    });
    causes.collect::<Vec<_>>().join(": ")
}
