//! A device that sizes its job queue, and then sheds the jobs that it cannot finish in time.

#![no_std]

mod plan;
mod shed;

pub use plan::plan;
pub use shed::shed;
