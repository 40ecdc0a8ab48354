//! Compiled programs, and running them.

pub(crate) mod batch;
pub(crate) mod executable;
pub(crate) mod log;
pub(crate) mod matcher;
pub(crate) mod options;
pub(crate) mod programs;
pub(crate) mod runner;
pub(crate) mod starts;
