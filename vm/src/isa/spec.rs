//! The columns of the table of instructions.

use super::effects::Effects;

/// What made an entry of the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FrameKind {
    /// The start of the run.
    Bottom,
    /// A call.
    Call,
    /// A backtrack entry.
    Choice,
    /// An `open`.
    Open,
    /// A `save`.
    Save,
    /// A `hold`.
    Count,
}

/// What an instruction does with the top of the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stack {
    /// Nothing.
    Keep,
    /// It pushes an entry on its way to the next address. A choice resumes at its first label.
    Push(FrameKind),
    /// It needs this entry on top, and leaves it there.
    Read(FrameKind),
    /// The same, but nothing that a run finds depends on that entry.
    Peek(FrameKind),
    /// It pops this entry.
    Pop(FrameKind),
    /// It pops a choice, and returns to that state.
    Restore,
}

/// Where control can go from an instruction. Any instruction can fail, too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// To its labels, or to the next address.
    Next,
    /// To its labels alone.
    Leave,
    /// Into the rule at its label, and then to the next address.
    Enter,
    /// Nowhere: the run ends with a match, and the stack must then be empty.
    Accept,
}

/// One row of the table.
#[derive(Debug)]
pub struct Spec {
    /// The name in listings.
    pub mnemonic: &'static str,
    /// The operands' names, in the order of their encoding.
    pub operands: &'static [&'static str],
    /// The name of its section.
    pub section: &'static str,
    /// What it does with the stack.
    pub stack: Stack,
    /// Where it goes.
    pub flow: Flow,
    /// What else it does.
    pub effects: Effects,
}
