//! The interpreter, native code and the reference evaluator agree, on stacks that must grow and
//! stacks that are too small. Four bytes seed a pattern, four a run, and the rest is input.
//!
//! Compiling costs as much as dozens of runs, so patterns are kept and their seeds seldom mutated.
#![no_main]

#[path = "../../tests/integration/support/mod.rs"]
#[allow(dead_code, reason = "it uses a part")]
mod support;

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex};

use support::trial::Subject;

const SEED_BYTES: usize = size_of::<u32>();
const RUNS_PER_PATTERN: u32 = 64;
const MOST_KEPT: usize = 4000;

static SUBJECTS: LazyLock<Mutex<HashMap<u32, Option<Subject>>>> = LazyLock::new(Mutex::default);

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&pattern, rest)) = data.split_first_chunk() else { return };
    let Some((&run, input)) = rest.split_first_chunk() else { return };
    let [pattern, run] = [pattern, run].map(u32::from_le_bytes);
    let mut subjects = SUBJECTS.lock().unwrap();
    if subjects.len() == MOST_KEPT {
        subjects.clear();
    }
    if let Some(subject) = subjects.entry(pattern).or_insert_with(|| Subject::new(pattern.into())) {
        subject.run(run.into(), input);
    }
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let mut rng = fastrand::Rng::with_seed(seed.into());
    let kept = match size.min(max_size) > SEED_BYTES {
        true if rng.u32(..RUNS_PER_PATTERN) > 0 => SEED_BYTES,
        true => {
            rng.fill(&mut data[..SEED_BYTES]);
            return size.min(max_size);
        }
        false => 0,
    };
    kept + libfuzzer_sys::fuzzer_mutate(&mut data[kept..], size - kept, max_size - kept)
});
