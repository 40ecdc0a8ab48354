//! Watching the machine, one instruction at a time.

use std::fmt::{self, Write};
use std::ops::ControlFlow;

use pegma_compiler::Goal;
use pegma_vm::isa::{Instr, Label};
use pegma_vm::{Memo, StackEntry};

use super::purposes::{self, ChoiceKind};
use super::trace::{as_written, observe};
use crate::error::LimitError;
use crate::exec::Job;
use crate::pattern::Pattern;

/// The entries that [`Step::stack`] spells out.
const SHOWN_ENTRIES: usize = 6;

/// The program that recognises a pattern, to list and to trace. It is for people to read, and may
/// change in any release.
///
/// ```
/// use pegma::workbench::Bytecode;
///
/// let digits = pegma::Pattern::compile("[0-9]*")?;
/// let has_choice = |code: Bytecode| code.instructions().iter().any(|it| it.text.contains("choice"));
/// assert!(has_choice(Bytecode::as_written(&digits)) && !has_choice(Bytecode::new(&digits)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Bytecode {
    pattern: Pattern,
    job: Job,
    instructions: Vec<Instruction>,
}

/// A line of a [`Bytecode`]'s listing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Instruction {
    /// What other instructions call its address, if any names it.
    pub label: Option<String>,
    /// Whether a rule begins here, which the label then names.
    pub begins_rule: bool,
    /// Its mnemonic and its operands.
    pub text: String,
}

/// The machine, just before an instruction of [`Bytecode::trace`]. Its texts are for people, and may
/// change in any release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Step<'a> {
    /// Its address.
    pub address: usize,
    /// The instruction.
    pub instruction: &'a str,
    /// The offset in the input.
    pub offset: usize,
    /// The newest entries of the stack.
    pub stack: &'a str,
    /// How many entries the stack has.
    pub depth: usize,
    /// The newest of them. Those below it are as earlier steps showed them.
    pub top: Option<StackEntry>,
}

impl Bytecode {
    /// With the pattern's optimisations.
    pub fn new(pattern: &Pattern) -> Self {
        Self::of(pattern, Goal::Recognize.into())
    }

    /// With a call for each use of a rule, and a backtrack entry for each choice and loop.
    pub fn as_written(pattern: &Pattern) -> Self {
        Self::of(pattern, as_written())
    }

    fn of(pattern: &Pattern, job: Job) -> Self {
        let assembly = pattern.programs().assembly(job);
        let mut labels = assembly.label_names();
        let listed = |(address, text)| Instruction {
            label: labels.remove(&Label::new(address)),
            begins_rule: false,
            text,
        };
        let mut instructions = Vec::from_iter(
            assembly
                .lines(&|tag| pattern.programs().checked.tag_text(tag))
                .into_iter()
                .enumerate()
                .map(listed),
        );
        for symbol in &assembly.symbols {
            instructions[symbol.address.index()].begins_rule = true;
        }
        Self { pattern: pattern.clone(), job, instructions }
    }

    /// By address.
    pub fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }

    /// For the playground, by address: why the backtrack entry that it pushes or uses is there.
    #[doc(hidden)]
    pub fn purposes(&self) -> Vec<Option<ChoiceKind>> {
        purposes::of(self.pattern.programs().assembly(self.job))
    }

    /// For the playground: the text that the instruction at `address` compares the input with.
    #[doc(hidden)]
    pub fn literal(&self, address: usize) -> Option<&[u8]> {
        let assembly = self.pattern.programs().assembly(self.job);
        match assembly.code[address] {
            Instr::Literal { literal, .. } | Instr::Keyword { literal, .. } => {
                Some(&assembly.literals[literal.index()])
            }
            _ => None,
        }
    }

    /// Matches at the start of `input`, without memoizing, and shows `visit` each instruction first.
    /// Returns where the match ends, if there is one and `visit` let it finish.
    ///
    /// ```
    /// use pegma::workbench::{Bytecode, StackEntry};
    ///
    /// let mut stack = Vec::new();
    /// Bytecode::as_written(&"'a' ('b' / 'c')".parse()?).trace("ac", |step| {
    ///     stack.truncate(step.depth.saturating_sub(1));
    ///     stack.extend(step.top);
    ///     if step.instruction == "char 'b'" {
    ///         assert!(matches!(stack[..], [StackEntry::Call { .. }, StackEntry::Choice { offset: 1, .. }]));
    ///     }
    ///     std::ops::ControlFlow::Continue(())
    /// })?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn trace(
        &self,
        input: impl AsRef<[u8]>,
        mut visit: impl FnMut(Step<'_>) -> ControlFlow<()>,
    ) -> Result<Option<usize>, LimitError> {
        let mut shown = String::new();
        observe(&self.pattern, self.job, Memo::Off, input.as_ref(), |state| {
            let (address, depth) = (state.address.index(), state.stack().len());
            shown.clear();
            spell(state.stack(), &mut shown).expect("a string takes any text");
            let step = Step {
                address,
                instruction: &self.instructions[address].text,
                offset: state.at,
                stack: shown.trim_start(),
                depth,
                top: state.stack().next(),
            };
            visit(step).is_continue()
        })
    }
}

impl fmt::Debug for Bytecode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.instructions.fmt(f)
    }
}

/// Each part has a space before it.
fn spell(mut stack: impl ExactSizeIterator<Item = StackEntry>, out: &mut String) -> fmt::Result {
    for entry in stack.by_ref().take(SHOWN_ENTRIES) {
        match entry {
            StackEntry::Choice { address, offset } => write!(out, " L{address}@{offset}")?,
            StackEntry::Count { rounds } => write!(out, " count={rounds}")?,
            _ => out.push_str(" call"),
        }
    }
    match stack.len() {
        0 => Ok(()),
        more => write!(out, " ({more} more)"),
    }
}

/// As [`trace`](super::trace()), for each instruction of the pattern's [`Bytecode`].
///
/// ```
/// let number = pegma::Pattern::compile("[0-9]+")?;
/// let end = pegma::workbench::trace_instructions(&number, "12", |step| {
///     println!("{:4} {} at {}", step.address, step.instruction, step.offset);
///     std::ops::ControlFlow::Continue(())
/// })?;
/// assert_eq!(end, Some(2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn trace_instructions(
    pattern: &Pattern,
    input: impl AsRef<[u8]>,
    visit: impl FnMut(Step<'_>) -> ControlFlow<()>,
) -> Result<Option<usize>, LimitError> {
    Bytecode::new(pattern).trace(input, visit)
}
