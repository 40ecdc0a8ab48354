//! The native tier where there is none.

use std::sync::Arc;

use crate::{Exhausted, MatchEnd, Outcome, Program, Scratch, Stream};

/// A program as machine code. This build can make none.
pub enum Native {}

impl Native {
    /// Says why there is no native code.
    pub fn probe() -> Result<(), String> {
        let is_built = cfg!(feature = "native");
        Err(if is_built {
            "it needs Unix or Windows on x86-64, or Linux or macOS on AArch64"
        } else {
            "pegma was built without its `native` feature"
        }
        .into())
    }

    /// Leaves every program to the interpreter.
    pub fn new(_: Arc<Program>) -> Option<Self> {
        None
    }

    /// Cannot be called.
    pub fn run(&self, _: &[u8], _: usize, _: &mut Scratch) -> Result<Outcome, Exhausted> {
        match *self {}
    }

    /// Cannot be called.
    pub fn run_streaming(
        &self,
        _: &mut dyn Stream,
        _: usize,
        _: &mut Scratch,
    ) -> Result<Outcome, Exhausted> {
        match *self {}
    }

    /// Cannot be called.
    pub fn run_batch(
        &self,
        _: &[u8],
        _: usize,
        _: &mut [MatchEnd],
        _: &mut Scratch,
    ) -> (usize, Option<Exhausted>) {
        match *self {}
    }
}
