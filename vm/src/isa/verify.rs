//! The verifier. Everything `unsafe` in the engines rests on what it proves:
//!
//! - every operand names an entry of its table, and control never runs off the code;
//! - each instruction is always reached with the same entries above the newest call, so one that
//!   pops or reads the top entry finds the kind that it expects.

use std::collections::HashMap;

use crate::Assembly;
use crate::isa::{Instr, Label, Operand, SetId};

/// A fault in a program, which means a fault in the compiler.
#[derive(Debug, thiserror::Error)]
#[error("invalid bytecode at address {address}: {reason}")]
pub struct VerifyError {
    address: usize,
    reason: &'static str,
}

/// What made a stack entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Entry {
    /// The start of the run.
    Bottom,
    Call,
    Choice(Label),
    Open,
    Save,
}

/// The stack from its top down to the newest call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    pub(crate) top: Entry,
    /// An index into [`Shapes::shapes`].
    pub(crate) below: Option<usize>,
}

/// The stack's shape at each instruction.
pub(crate) struct Shapes {
    /// A shape comes after the one below it.
    pub(crate) shapes: Vec<Shape>,
    /// By address. `None` for unreachable instructions and for `fail`, which takes any shape.
    pub(crate) at: Vec<Option<usize>>,
    pub(crate) ids: HashMap<Shape, usize>,
}

pub(crate) fn verify(assembly: &Assembly) -> Result<Shapes, VerifyError> {
    if assembly.code.len() < 2
        || assembly.code.len() > i32::MAX as usize
        || assembly.code[0] != Instr::Fail
    {
        return Err(VerifyError {
            address: 0,
            reason: "a program begins with `fail` and an entry",
        });
    }
    for (address, &instr) in assembly.code.iter().enumerate() {
        check_operands(assembly, instr).map_err(|reason| VerifyError { address, reason })?;
    }
    let mut walk = Walk {
        assembly,
        found: Shapes {
            shapes: Vec::new(),
            at: vec![None; assembly.code.len()],
            ids: HashMap::new(),
        },
        pending: Vec::new(),
    };
    let bottom = walk.shape(Entry::Bottom, None);
    walk.reach(Label::ENTRY, bottom).map_err(|reason| VerifyError { address: 1, reason })?;
    while let Some((address, shape)) = walk.pending.pop() {
        walk.step(address, shape).map_err(|reason| VerifyError { address, reason })?;
    }
    Ok(walk.found)
}

type Checked<T = ()> = Result<T, &'static str>;

fn check_operands(assembly: &Assembly, instr: Instr) -> Checked {
    let is_address = |label: Label| label.index() < assembly.code.len();
    let is_word = |word: &Vec<u8>| !word.is_empty();
    let mut valid = true;
    instr.for_each_operand(|operand| {
        valid &= match operand {
            Operand::Byte(_) | Operand::Number(_) => true,
            Operand::Label(label) => is_address(label),
            Operand::Set(id) => id.index() < assembly.sets.len(),
            Operand::Literal(id) => assembly.literals.get(id.index()).is_some_and(is_word),
            Operand::Needle(id) => id.index() < assembly.needles.len(),
            Operand::Class(id) => id.index() < assembly.classes.len(),
            Operand::Slot(id) => id.index() < assembly.slots.len(),
            Operand::Trie(id) => {
                assembly.tries.get(id.index()).is_some_and(|words| words.iter().all(is_word))
            }
            Operand::Table(id) => assembly.tables.get(id.index()).is_some_and(|arms| {
                let all = arms.iter().fold(crate::ByteSet::EMPTY, |all, arm| all | arm.0);
                arms.iter().all(|arm| is_address(arm.1))
                    && arms.iter().map(|arm| arm.0.len()).sum::<usize>() == all.len()
            }),
        }
    });
    if !valid {
        return Err("an operand names no valid entry of its table");
    }
    let has_end = |id: SetId| assembly.sets[id.index()].has_end();
    match instr {
        Instr::Set { set, .. } | Instr::Span { run: set } if has_end(set) => {
            Err("the end cannot be consumed")
        }
        Instr::SetSpan { set, run, .. } | Instr::SpanSet { run, set, .. }
            if has_end(set) || has_end(run) =>
        {
            Err("the end cannot be consumed")
        }
        _ => Ok(()),
    }
}

struct Walk<'a> {
    assembly: &'a Assembly,
    found: Shapes,
    pending: Vec<(usize, usize)>,
}

impl Walk<'_> {
    fn shape(&mut self, top: Entry, below: Option<usize>) -> usize {
        let shape = Shape { top, below };
        *self.found.ids.entry(shape).or_insert_with(|| {
            self.found.shapes.push(shape);
            self.found.shapes.len() - 1
        })
    }

    fn reach(&mut self, label: Label, shape: usize) -> Checked {
        let address = label.index();
        if *self.assembly.code.get(address).ok_or("control runs off the end")? == Instr::Fail {
            return Ok(());
        }
        match self.found.at[address].replace(shape) {
            None => self.pending.push((address, shape)),
            Some(earlier) if earlier != shape => {
                return Err("two paths arrive with different stacks");
            }
            Some(_) => {}
        }
        Ok(())
    }

    fn step(&mut self, address: usize, shape: usize) -> Checked {
        use Instr::*;
        let Shape { top, below } = self.found.shapes[shape];
        let pop = |fits: bool| below.filter(|_| fits).ok_or("the top entry is of the wrong kind");
        let pop_choice = || pop(matches!(top, Entry::Choice(_)));
        let mut instr = self.assembly.code[address];
        // The shapes at the next address and at the instruction's labels.
        let (next, at_labels) = match instr {
            Choice { to } | TestChoice { to, .. } => {
                (self.shape(Entry::Choice(to), Some(shape)), shape)
            }
            Open { .. } => (self.shape(Entry::Open, Some(shape)), shape),
            Save => (self.shape(Entry::Save, Some(shape)), shape),
            Call { .. } | CallIf { .. } => (shape, self.shape(Entry::Call, None)),
            Commit { .. }
            | BackCommit { .. }
            | FailTwice
            | Found
            | Remember { .. }
            | Grow { .. } => (pop_choice()?, pop_choice()?),
            PartialCommit { .. } | Rejoin => pop_choice().map(|_| (shape, shape))?,
            Close => (pop(top == Entry::Open)?, shape),
            Bind { .. } | Unbind | Push => (pop(top == Entry::Save)?, shape),
            Return if top != Entry::Call => return Err("`return` finds no call on top"),
            End if top != Entry::Bottom => return Err("`end` finds entries on the stack"),
            Dispatch { table } => {
                return self.assembly.tables[table.index()]
                    .iter()
                    .try_for_each(|arm| self.reach(arm.1, shape));
            }
            _ => (shape, shape),
        };
        if instr == Found && self.found.shapes[next].top != Entry::Bottom {
            return Err("`found` finds other entries on the stack");
        }
        let mut result = Ok(());
        instr.for_each_label(|label| result = result.and(self.reach(*label, at_labels)));
        if instr.falls_through() {
            self.reach(Label::new(address + 1), next)?;
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Instr::*;

    fn fault(code: &[Instr]) -> Option<&'static str> {
        let assembly = Assembly { code: [&[Fail], code].concat(), ..Assembly::default() };
        verify(&assembly).err().map(|error| error.reason)
    }

    #[test]
    fn unsafe_programs_are_refused() {
        let or = Label::FAIL;
        assert_eq!(fault(&[Choice { to: Label(3) }, Commit { to: Label(3) }, End]), None);
        for (code, reason) in [
            (&[Any { or }][..], "runs off"),
            (&[Jump { to: Label(9) }], "operand"),
            (&[Set { set: SetId(0), or }, End], "operand"),
            (&[Return], "no call"),
            (&[Commit { to: Label(2) }, End], "wrong kind"),
            (&[Save, Close, End], "wrong kind"),
            (&[Choice { to: Label(2) }, End], "different stacks"),
            (&[Call { to: Label(3) }, End, Save, Return], "no call"),
            (&[Call { to: Label(3) }, End, End], "entries on the stack"),
        ] {
            assert!(fault(code).is_some_and(|found| found.contains(reason)), "{code:?}");
        }
    }
}
