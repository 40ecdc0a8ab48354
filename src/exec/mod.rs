//! Compiled programs, and the one way to run them.
//!
//! A [`Matcher`] is a grammar's [`Programs`] under some [`Limits`]. A [`Request`] says what to find,
//! and in which input. A [`Runner`] takes the two, borrows memory, picks the engine, tries again where
//! that may help, and finishes the log. The machine starts in one function, `Executable::start`.

mod batch;
mod cache;
mod executable;
mod limits;
pub(crate) mod log;
mod matcher;
mod options;
mod origin;
mod programs;
mod request;
mod runner;
mod skips;

pub(crate) use batch::{Batch, NoRecord};
pub use limits::{Limits, Usage};
pub(crate) use matcher::Matcher;
pub use options::Engine;
pub(crate) use options::Settings;
pub(crate) use origin::Origin;
pub(crate) use programs::Programs;
pub(crate) use request::{Haystack, Job, MachineInput, Observed, Purpose, Request};
pub(crate) use runner::Runner;
pub(crate) use skips::Reach;
