//! A scratch memory may come from any other run, since the functions that take one are safe.

use std::sync::Arc;

use pegma_vm::isa::{Instr, Label};
use pegma_vm::{Assembly, Memo, MemoryLimits, Native, Outcome, Program, Scratch, Tuning};

/// Calls a chain of `rules` rules, the last of which takes `text`.
fn chain(rules: usize, text: &[u8]) -> Arc<Program> {
    let mut code = vec![Instr::Fail];
    for rule in 0..rules {
        let to = Label::new(code.len() + 2);
        code.extend([Instr::Call { to }, if rule == 0 { Instr::End } else { Instr::Return }]);
    }
    code.extend(text.iter().map(|&byte| Instr::Char { byte, or: Label::FAIL }));
    code.push(Instr::Return);
    Arc::new(Program::new(Assembly { code, ..Assembly::default() }).unwrap())
}

/// What each engine gives in a scratch memory that has matched "abc" with another program, or with
/// the same one.
fn after_other_runs(earlier: &Program, program: &Arc<Program>, input: &[u8]) -> Vec<Outcome> {
    let used = || {
        let mut scratch = Scratch::default();
        scratch.set_limits(&MemoryLimits { stack: 1 << 20, memo: 1 << 20, results: 1 << 20 });
        scratch.begin(earlier, Memo::Recent(1), Tuning::USUAL, 1 << 20);
        let outcome = earlier.interpret(b"abc", 0, &mut scratch);
        assert_eq!(outcome, Ok(Outcome::Matched { start: 0, end: 3 }));
        scratch
    };
    let native = Native::new(program.clone()).map(|native| native.run(input, 0, &mut used()));
    native
        .into_iter()
        .chain([program.interpret(input, 0, &mut used())])
        .map(Result::unwrap)
        .collect()
}

#[test]
fn the_results_of_another_program_are_forgotten() {
    for rules in [1, 2, 200] {
        let mut outcomes = after_other_runs(&chain(1, b"abc"), &chain(rules, b"a"), b"abc");
        outcomes.dedup();
        assert_eq!(outcomes, [Outcome::Matched { start: 0, end: 1 }]);
    }
}

#[test]
fn so_are_those_of_a_longer_input() {
    let program = chain(1, b"abc");
    let mut outcomes = after_other_runs(&program, &program, b"a");
    outcomes.dedup();
    assert_eq!(outcomes, [Outcome::Failed]);
}
