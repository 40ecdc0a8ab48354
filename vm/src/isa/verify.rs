//! The verifier. Everything `unsafe` in the engines rests on what it proves:
//!
//! - every operand names an entry of its table, and control never runs off the code;
//! - each instruction is always reached with the same entries above the newest call, so one that
//!   pops or reads the top entry finds the kind that it expects.
//!
//! It reads only the table of instructions, and has no case for any one of them. It may refuse a
//! sound program, and never accepts an unsound one.

use rustc_hash::FxHashMap;

use super::{Assembly, Effects, Flow, FrameKind, Instr, Label, Look, Operand, Stack, Wrapping};
use crate::ByteSet;

/// A fault in a program, which means a fault in the compiler.
#[derive(Debug, thiserror::Error)]
#[error("invalid bytecode at {address}: {reason}")]
pub struct VerifyError {
    /// Where it is.
    pub address: usize,
    /// What it is.
    pub reason: &'static str,
}

crate::index_type! {
    /// One of the [`Shapes`].
    ShapeId;
}

/// The stack from its top down to the newest call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    pub(crate) top: FrameKind,
    /// Where a failure resumes, if the top is a choice.
    pub(crate) resume: Option<Label>,
    pub(crate) below: Option<ShapeId>,
}

/// The stack's shape at each instruction.
#[derive(Default)]
pub(crate) struct Shapes {
    /// The first is the empty stack, and each comes after the one below it.
    pub(crate) shapes: Vec<Shape>,
    /// By address. `None` for unreachable instructions and for `fail`, which takes any shape.
    pub(crate) before: Vec<Option<ShapeId>>,
    /// By address, where there is a shape before.
    pub(crate) after: Vec<ShapeId>,
}

pub(crate) fn verify(assembly: &Assembly) -> Result<Shapes, VerifyError> {
    let len = assembly.code.len();
    let at = |address| move |reason| VerifyError { address, reason };
    if len < 2 || len > i32::MAX as usize || assembly.code[0] != Instr::Fail {
        return Err(at(0)("a program begins with `fail` and an entry"));
    }
    for (address, &instr) in assembly.code.iter().enumerate() {
        check_operands(assembly, instr).map_err(at(address))?;
    }
    let found =
        Shapes { shapes: Vec::new(), before: vec![None; len], after: vec![ShapeId(0); len] };
    let mut walk = Walk { assembly, found, ids: FxHashMap::default(), pending: Vec::new() };
    let bottom = walk.shape(FrameKind::Bottom, None, None);
    walk.reach(Label::ENTRY, bottom).map_err(at(1))?;
    while let Some((address, shape)) = walk.pending.pop() {
        walk.step(address, shape).map_err(at(address))?;
    }
    Ok(walk.found)
}

type Checked<T = ()> = Result<T, &'static str>;

fn check_operands(assembly: &Assembly, instr: Instr) -> Checked {
    let is_address = |label: Label| label.index() < assembly.code.len();
    let is_word = |word: &Vec<u8>| !word.is_empty();
    // The end cannot be consumed.
    let is_fit =
        |set: &ByteSet| !(set.has_end() && instr.spec().effects.contains(Effects::CONSUMES));
    let mut valid = true;
    instr.for_each_operand(|operand| {
        valid &= match operand {
            Operand::Byte(_) | Operand::Number(_) | Operand::Amount(_) | Operand::Flag(_) => true,
            Operand::Numeral(_) | Operand::Binding(_) | Operand::Text(_) | Operand::Note(_) => true,
            Operand::Portion(_) => true,
            Operand::Look(Look::Aligned | Look::Within(_)) => true,
            Operand::Label(label) => is_address(label),
            Operand::Set(id) | Operand::Look(Look::After(id)) => {
                assembly.sets.get(id.index()).is_some_and(is_fit)
            }
            Operand::Literal(id) => assembly.literals.get(id.index()).is_some_and(is_word),
            Operand::Needle(id) => id.index() < assembly.needles.len(),
            Operand::Class(id) | Operand::Look(Look::Boundary(id)) => {
                id.index() < assembly.classes.len()
            }
            Operand::Wrapping(Wrapping::Record(_)) => true,
            Operand::Wrapping(Wrapping::Stamp(id)) => id.index() < assembly.stamps.len(),
            Operand::Host(id) => id.index() < assembly.hosts.len(),
            Operand::Trie(id) => {
                assembly.tries.get(id.index()).is_some_and(|words| words.iter().all(is_word))
            }
            Operand::Table(id) => assembly.tables.get(id.index()).is_some_and(|arms| {
                let all = arms.iter().fold(ByteSet::EMPTY, |all, arm| all | arm.0);
                arms.iter().all(|arm| is_address(arm.1))
                    && arms.iter().map(|arm| arm.0.len()).sum::<usize>() == all.len()
            }),
        }
    });
    valid.then_some(()).ok_or("an operand names no valid entry of its table")
}

struct Walk<'a> {
    assembly: &'a Assembly,
    found: Shapes,
    ids: FxHashMap<Shape, ShapeId>,
    pending: Vec<(usize, ShapeId)>,
}

impl Walk<'_> {
    fn shape(&mut self, top: FrameKind, resume: Option<Label>, below: Option<ShapeId>) -> ShapeId {
        *self.ids.entry(Shape { top, resume, below }).or_insert_with_key(|&shape| {
            self.found.shapes.push(shape);
            ShapeId::new(self.found.shapes.len() - 1)
        })
    }

    fn reach(&mut self, label: Label, shape: ShapeId) -> Checked {
        let address = label.index();
        if *self.assembly.code.get(address).ok_or("control runs off the end")? == Instr::Fail {
            return Ok(());
        }
        match self.found.before[address].replace(shape) {
            None => self.pending.push((address, shape)),
            Some(earlier) if earlier != shape => {
                return Err("two paths arrive with different stacks");
            }
            Some(_) => {}
        }
        Ok(())
    }

    fn step(&mut self, address: usize, before: ShapeId) -> Checked {
        let (assembly, mut instr) = (self.assembly, self.assembly.code[address]);
        let (spec, Shape { top, below, .. }) = (instr.spec(), self.found.shapes[before.index()]);
        let after = match spec.stack {
            Stack::Keep => Some(before),
            Stack::Push(entry) => {
                let mut resume = None;
                instr.for_each_label(|label| _ = resume.get_or_insert(*label));
                Some(self.shape(entry, resume.filter(|_| entry == FrameKind::Choice), Some(before)))
            }
            Stack::Read(entry) | Stack::Peek(entry) => (top == entry).then_some(before),
            Stack::Pop(entry) => below.filter(|_| top == entry),
            Stack::Restore => below.filter(|_| top == FrameKind::Choice),
        };
        let after = after.ok_or("the top entry is of the wrong kind")?;
        self.found.after[address] = after;
        let at_labels = match spec.flow {
            Flow::Enter => self.shape(FrameKind::Call, None, None),
            Flow::Accept if self.found.shapes[after.index()].top != FrameKind::Bottom => {
                return Err("a match leaves entries on the stack");
            }
            Flow::Next | Flow::Leave if matches!(spec.stack, Stack::Push(_)) => before,
            Flow::Next | Flow::Leave | Flow::Accept => after,
        };
        let mut result = Ok(());
        assembly.for_each_target(instr, |label| result = result.and(self.reach(label, at_labels)));
        if instr.falls_through() {
            self.reach(Label::new(address + 1), after)?;
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::isa::SetId;
    use Instr::*;

    fn fault(code: &[Instr]) -> Option<&'static str> {
        let sets = vec![ByteSet::ALL];
        let assembly = Assembly { code: [&[Fail], code].concat(), sets, ..Assembly::default() };
        verify(&assembly).err().map(|error| error.reason)
    }

    #[test]
    fn unsafe_programs_are_refused() {
        let or = Label::FAIL;
        assert_eq!(fault(&[Test { set: SetId(0), or }, End]), None);
        assert_eq!(fault(&[Choice { to: Label(3) }, Commit { to: Label(3) }, End]), None);
        for (code, reason) in [
            (&[Any { or }][..], "runs off"),
            (&[Jump { to: Label(9) }], "operand"),
            (&[Test { set: SetId(1), or }, End], "operand"),
            (&[Set { set: SetId(0), or }, End], "operand"),
            (&[Assert { look: Look::After(SetId(1)), or }, End], "operand"),
            (&[Span { run: SetId(0) }, End], "operand"),
            (&[Save, Choice { to: or }, Found], "entries on the stack"),
            (&[Return], "wrong kind"),
            (&[Commit { to: Label(2) }, End], "wrong kind"),
            (&[Save, Close, End], "wrong kind"),
            (&[Choice { to: Label(2) }, End], "different stacks"),
            (&[Call { to: Label(3) }, End, Save, Return], "wrong kind"),
            (&[Call { to: Label(3) }, End, End], "entries on the stack"),
        ] {
            assert!(fault(code).is_some_and(|found| found.contains(reason)), "{code:?}");
        }
    }
}
