//! The library's errors in the command's terms, where the library names fields that no flag has.

use bdq::{Error, MAX_CAPACITY, MAX_SCV, MAX_SERVERS};

pub fn explain(error: Error) -> String {
    match error {
        Error::QueueTooLong | Error::LineTooLong => "the line could grow to millions of requests, which is more than the model follows: limit it with --line, such as --line 100000".into(),
        Error::TooManyServers => format!("the model has room for at most {MAX_SERVERS} servers"),
        Error::CapacityTooLarge => format!("--servers and --line may add up to at most {MAX_CAPACITY}"),
        Error::ArrivalScv => format!("--arrival-scv must be from 0 to {MAX_SCV}"),
        Error::ServiceScv => format!("--service-scv must be from 0 to {MAX_SCV}"),
        Error::MeasureOfModel => "this model lacks that measure: a percentile of --response cannot go with the scv flags, nor its mean with a --patience that is shorter than a service".into(),
        error => error.to_string(),
    }
}

/// An error and its causes, on one line.
pub fn explain_all(error: &anyhow::Error) -> String {
    let causes = error.chain().map(|cause| {
        cause.downcast_ref().map_or_else(|| cause.to_string(), |&error| explain(error))
    });
    causes.collect::<Vec<_>>().join(": ")
}
