//! Which parts of the context the code from each address can depend on. A name that is always
//! given before it is read is not among them, so a raw string or a tag costs its callers nothing.

use rustc_hash::FxHashMap;

use super::verify::Shapes;
use super::{Assembly, Binding, Effects, Flow, HELD, Instr, Label, Look, Stack, Text, TextNote};

/// May be too many, never too few.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reads {
    pub(crate) names: bool,
    /// Whatever changes the text stack counts as reading it.
    pub(crate) texts: bool,
}

/// The bit of the text stack. Each name has one of the others.
const TEXTS: u64 = 1;
/// The bit of all names that found none free. No `bind` clears it.
const OTHER_NAMES: u64 = 2;

#[derive(Clone, Copy, Default, PartialEq)]
struct Live {
    all: u64,
    /// Those that are read after the context has been restored, which no earlier `bind` hides.
    pinned: u64,
}

/// By address, or empty if the program has no context.
pub(super) fn reads(assembly: &Assembly, shapes: &Shapes) -> Vec<Reads> {
    let code = &assembly.code;
    let has = |at: usize, effects| code[at].spec().effects.intersects(effects);
    let is_within = |at: usize| matches!(code[at], Instr::Assert { look: Look::Within(_), .. });
    let mut work: Vec<_> =
        (0..code.len()).filter(|&at| has(at, Effects::CONTEXT) || is_within(at)).collect();
    if work.is_empty() {
        return Vec::new();
    }
    let successors = |at: usize, visit: &mut dyn FnMut(Label, bool)| {
        assembly.for_each_target(code[at], |to| visit(to, code[at].spec().flow == Flow::Enter));
        // It gives the entry the present context, so the loop's end reads that.
        if let (Instr::PartialCommit { .. }, Some(shape)) = (code[at], shapes.before[at]) {
            shapes.shapes[shape.index()].resume.into_iter().for_each(|to| visit(to, false));
        }
        if code[at].falls_through() && at + 1 < code.len() {
            visit(Label::new(at + 1), false);
        }
    };
    let mut predecessors = vec![Vec::new(); code.len()];
    (0..code.len()).for_each(|at| successors(at, &mut |to, _| predecessors[to.index()].push(at)));

    let mut bits = FxHashMap::default();
    let mut bit = |name: u32| {
        let fresh = 4_u64.checked_shl(bits.len() as u32).filter(|&bit| bit != 0);
        *bits.entry(name).or_insert(fresh.unwrap_or(OTHER_NAMES))
    };
    let mut live = vec![Live::default(); code.len()];
    while let Some(at) = work.pop() {
        let Live { mut all, mut pinned } = Live::default();
        successors(at, &mut |to, is_call| {
            all |= live[to.index()].all;
            pinned |= if is_call { 0 } else { live[to.index()].pinned };
        });
        #[expect(clippy::wildcard_enum_match_arm, reason = "the table's columns decide the rest")]
        match code[at] {
            Instr::Count { name: HELD, .. } => {}
            Instr::Assert { look: Look::Within(name), .. } | Instr::Count { name, .. } => {
                all |= bit(name)
            }
            Instr::Same { text } | Instr::ExpectText { note: TextNote::Expected(text) } => {
                all |= match text {
                    Text::Named(name) => bit(name),
                    Text::Between([open, close], _) => bit(open) | bit(close),
                    Text::Top | Text::All | Text::Slice(_) => TEXTS,
                }
            }
            Instr::LogContext => all = !0,
            Instr::Bind { binding: Binding::Name(name, _) } => {
                all &= !bit(name) | OTHER_NAMES | pinned
            }
            Instr::Bind { binding: Binding::Forget } => pinned = all,
            instr if instr.spec().stack == Stack::Restore => pinned = all,
            _ if has(at, Effects::CONTEXT) => all |= TEXTS,
            _ => {}
        }
        if std::mem::replace(&mut live[at], Live { all, pinned }) != live[at] {
            work.extend(&predecessors[at]);
        }
    }
    let reads = |live: &Live| Reads { names: live.all & !TEXTS != 0, texts: live.all & TEXTS != 0 };
    live.iter().map(reads).collect()
}
