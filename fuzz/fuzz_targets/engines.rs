//! The interpreter, native code and the reference evaluator agree. The first bytes seed a grammar,
//! and the rest is one more input for it.
#![no_main]

#[path = "../../tests/support/mod.rs"]
mod support;

use support::agreement::{Coverage, check_seed};
use support::random::Level;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&seed, _)) = data.split_first_chunk() else { return };
    let seed = u32::from_le_bytes(seed);
    let level = [Level::Ford, Level::Text, Level::Everything][seed as usize % 3];
    support::on_stack(256 << 20, || check_seed(seed.into(), level, &mut Coverage::default()));
});
