//! The passes over instructions: tail calls, jump threading and fusion. Each rewrites only the
//! shapes that it names, so an instruction that it does not know is left as it is.

use bitvec::prelude::*;
use pegma_vm::isa::{Flow, Instr, Label};
use pegma_vm::{Assembly, ByteSet};

use super::builder::Builder;
use crate::{Pass, Passes};

pub(super) fn optimize(out: &mut Builder, passes: Passes) {
    if passes.has(Pass::ThreadJumps) {
        thread_jumps(&mut out.assembly);
    }
    if passes.has(Pass::TailCalls) {
        tail_calls(&mut out.assembly.code);
    }
    if passes.has(Pass::ThreadJumps) {
        compact(out);
    }
    if passes.has(Pass::Fuse) {
        for rule in [fuse_tests, fuse_pairs] {
            fuse(out, rule);
        }
    }
}

fn tail_calls(code: &mut [Instr]) {
    for at in 1..code.len() {
        if let (Instr::Call { to }, Instr::Return) = (code[at - 1], code[at]) {
            code[at - 1] = Instr::Jump { to };
        }
    }
}

/// The set and `or` of an instruction that consumes one byte.
fn consumed(assembly: &Assembly, instr: Instr) -> Option<(ByteSet, Label)> {
    if let Instr::Char { byte, or } = instr {
        Some((ByteSet::of(byte), or))
    } else if let Instr::Set { set, or } = instr {
        Some((assembly.sets[set.index()], or))
    } else if let Instr::Any { or } = instr {
        Some((ByteSet::BYTES, or))
    } else {
        None
    }
}

/// The set and `or` of an instruction that goes to `or` exactly when the next byte is outside it.
fn tested(assembly: &Assembly, instr: Instr) -> Option<(ByteSet, Label)> {
    let Instr::Test { set, or } = instr else { return consumed(assembly, instr) };
    Some((assembly.sets[set.index()], or))
}

/// Where control first does something after reaching `label` with the next byte in `known`.
fn destination(assembly: &Assembly, mut label: Label, known: ByteSet) -> Label {
    const MAX_HOPS: usize = 16;
    for _ in 0..MAX_HOPS {
        let instr = assembly.code[label.index()];
        label = match (instr, tested(assembly, instr)) {
            (Instr::Fail, _) => return Label::FAIL,
            (Instr::Jump { to }, _) => to,
            (_, Some((set, or))) if !set.intersects(known) => or,
            (Instr::Test { .. }, Some((set, _))) if known.is_subset(set) => Label(label.0 + 1),
            (Instr::Dispatch { table }, _) => {
                match assembly.tables[table.index()].iter().find(|arm| known.is_subset(arm.0)) {
                    Some(arm) => arm.1,
                    None => break,
                }
            }
            _ => break,
        };
    }
    label
}

fn thread_jumps(assembly: &mut Assembly) {
    for table in 0..assembly.tables.len() {
        let arms = assembly.tables[table]
            .iter()
            .map(|&(set, label)| (set, destination(assembly, label, set)));
        assembly.tables[table] = arms.collect();
    }
    for at in (0..assembly.code.len()).rev() {
        let mut instr = assembly.code[at];
        let known = !tested(assembly, instr).map_or(ByteSet::EMPTY, |(set, _)| set);
        if instr.spec().flow != Flow::Enter {
            instr.for_each_label(|label| *label = destination(assembly, *label, known));
        }
        if let Instr::Jump { to } = instr
            && !assembly.code[to.index()].falls_through()
        {
            instr = assembly.code[to.index()];
        }
        assembly.code[at] = instr;
    }
}

/// Removes what is never reached, and jumps to the next instruction.
fn compact(out: &mut Builder) {
    let (len, assembly) = (out.assembly.code.len(), &mut out.assembly);
    // By address: first 1 if it is reached, and then how many instructions stay from there on.
    let mut counts = vec![0; len + 1];
    let mut pending = Vec::with_capacity(len);
    pending.extend([Label::ENTRY, Label::FAIL]);
    while let Some(label) = pending.pop() {
        let mut at = label.index();
        while std::mem::replace(&mut counts[at], 1) == 0 {
            let instr = assembly.code[at];
            assembly.for_each_target(instr, |to| {
                pending.extend((counts[to.index()] == 0).then_some(to))
            });
            at += usize::from(instr.falls_through());
        }
    }
    assembly.symbols.retain(|symbol| counts[symbol.address.index()] == 1);
    let mut next_kept = len;
    for at in (0..len).rev() {
        let is_near = |to: Label| at > 0 && (at + 1..=next_kept).contains(&to.index());
        let stays =
            counts[at] == 1 && !matches!(assembly.code[at], Instr::Jump { to } if is_near(to));
        counts[at] = counts[at + 1] + u32::from(stays);
        next_kept = if stays { at } else { next_kept };
    }
    let mut pairs = counts.windows(2);
    assembly.code.retain(|_| pairs.next().is_some_and(|pair| pair[0] > pair[1]));
    // What is removed takes the address of the next that is kept.
    out.relocate(&Vec::from_iter(counts.iter().map(|later| Label(counts[0] - later.max(&1)))));
}

/// Given two neighbours and the address after them, one instruction that does the same.
type Fusion = fn(&mut Builder, Instr, Instr, Label) -> Option<Instr>;

/// Applies `rule` to each pair whose second member is reached only from the first.
fn fuse(out: &mut Builder, rule: Fusion) {
    let len = out.assembly.code.len();
    let mut is_target = bitvec![0; len];
    for &instr in &out.assembly.code {
        out.assembly.for_each_target(instr, |label| is_target.set(label.index(), true));
    }
    for at in (2..len).filter(|&at| !is_target[at]) {
        let after = Label::new(at + 1);
        let (first, second) = (out.assembly.code[at - 1], out.assembly.code[at]);
        if let Some(fused) = rule(out, first, second, after) {
            out.assembly.code[at - 1] = fused;
            out.assembly.code[at] = Instr::Jump { to: after };
        }
    }
    compact(out);
}

/// Makes a test consume.
fn fuse_tests(out: &mut Builder, first: Instr, second: Instr, _: Label) -> Option<Instr> {
    let Instr::Test { set: test, or } = first else { return None };
    let passing = out.assembly.sets[test.index()];
    let (set, second_or) = consumed(&out.assembly, second)?;
    if passing.is_subset(set) || or == second_or {
        return Some(out.consume(passing & set, or));
    }
    // `test A; set B`, with B inside A, is `set B` first. Only if that misses must the test tell
    // which of the two `or`s applies.
    (set.is_subset(passing) && set.len() < passing.len()).then(|| {
        let detour = Label::new(out.assembly.code.len());
        out.emit(first);
        out.jump(second_or);
        out.consume(set, detour)
    })
}

fn fuse_pairs(out: &mut Builder, first: Instr, second: Instr, after: Label) -> Option<Instr> {
    match (first, second) {
        (Instr::Test { set, or }, Instr::Choice { to }) => Some(Instr::TestChoice { set, to, or }),
        (Instr::Test { set, or }, Instr::Call { to }) if or == after => {
            Some(Instr::CallIf { set, to })
        }
        (_, Instr::Span { run }) => consumed(&out.assembly, first)
            .map(|(set, or)| Instr::SetSpan { set: out.set(set), run, or }),
        (Instr::Span { run }, _) => {
            // In `span; set; span`, the `set` is left to fuse with the second span.
            let is_needed =
                matches!(out.assembly.code.get(after.index()), Some(Instr::Span { .. }));
            consumed(&out.assembly, second).filter(|_| !is_needed).map(|(set, or)| Instr::SpanSet {
                run,
                set: out.set(set),
                or,
            })
        }
        _ => None,
    }
}
