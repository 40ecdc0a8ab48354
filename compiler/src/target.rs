//! The programs that one grammar yields, and the meaning of what they log.

use pegma_vm::Record;

use crate::Passes;
use crate::grammar::{CaptureId, ExprId, NameId, RuleId};

/// What a program reports. Each pays only for that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Where the match ends.
    Recognize,
    /// That, and the captures.
    Capture,
    /// That, and the nodes of the tree.
    Tree,
    /// The farthest failure, and what was expected there.
    Explain,
}

/// Which program to compile.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// What it reports.
    pub goal: Goal,
    /// Whether it moves on through the input until it finds a match.
    pub searches: bool,
    /// Whether it says which expression each call comes from. That gets in the way of the passes.
    pub has_origins: bool,
    /// The optimisations to apply.
    pub passes: Passes,
}

/// What a record in the log stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Event {
    /// A call of a rule with this name.
    Node(NameId),
    /// A capture.
    Capture(CaptureId),
    /// The failure of this labelled expression.
    Error(ExprId),
}

impl Event {
    pub(crate) fn tag(self) -> u32 {
        match self {
            Self::Node(name) => name.0 << 1,
            Self::Capture(capture) => capture.0 << 1 | 1,
            Self::Error(expr) => expr.0 | Record::ERROR,
        }
    }

    /// The event that a record's tag stands for.
    #[inline]
    pub fn from_tag(tag: u32) -> Self {
        match tag & (Record::ERROR | 1) {
            0 => Self::Node(NameId(tag >> 1)),
            1 => Self::Capture(CaptureId(tag >> 1)),
            _ => Self::Error(ExprId(tag & !Record::ERROR)),
        }
    }
}

/// Something that was expected where a failure happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    /// A predicate failed, which has a place but names nothing.
    Nothing,
    /// `!.` failed.
    End,
    /// This expression, as it is written.
    Expr(ExprId),
    /// This rule, by its description.
    Rule(RuleId),
}

impl Item {
    pub(crate) fn number(self) -> u32 {
        match self {
            Self::Nothing => 0,
            Self::End => 1,
            Self::Expr(expr) => 2 + expr.0 * 2,
            Self::Rule(rule) => 3 + rule.0 * 2,
        }
    }

    /// The item that the operand of `expect` stands for.
    pub fn from_number(number: u32) -> Self {
        match number {
            0 => Self::Nothing,
            1 => Self::End,
            _ if number.is_multiple_of(2) => Self::Expr(ExprId(number / 2 - 1)),
            _ => Self::Rule(RuleId(number / 2 - 1)),
        }
    }
}
