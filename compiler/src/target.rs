//! The programs that one grammar yields, and the meaning of what they note.

use crate::Passes;
use crate::grammar::{ExprId, RuleId};

/// What a program reports. Each pays only for that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    /// Where the match ends.
    Recognize,
    /// That, and the captures.
    Capture,
    /// That, and the nodes of the tree.
    Tree,
    /// The farthest failure, as if no rule had a description.
    Locate,
    /// What was expected there. If a rule has a description, the run must be told the place.
    Explain,
}

impl Goal {
    /// Whether it notes what was expected.
    pub(crate) fn takes_notes(self) -> bool {
        matches!(self, Self::Locate | Self::Explain)
    }
}

/// What a program matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Entry {
    /// The start rule.
    Start,
    /// That, which may end between the halves of a character. Every other entry goes on to its end.
    Unrounded,
    /// The start rule, for input that is still arriving. It looks at no byte sooner than the grammar does.
    Streaming,
    /// That, for a search, whose matches begin at a token and not at a skip.
    Candidate,
    /// The same, moving on through the input until it finds a match.
    Search,
    /// The start rule, with an [`Alternative`](crate::Event::Alternative) for the text that matched.
    /// Plain texts must match all of the input.
    Which,
    /// The start rule, with one after each alternative and each row that matches.
    Coverage,
    /// This expression alone.
    Part(ExprId),
}

/// Which program to compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    /// What it reports.
    pub goal: Goal,
    /// What it matches.
    pub entry: Entry,
    /// Whether it says which expression each call comes from. That gets in the way of the passes.
    pub has_origins: bool,
    /// The optimisations to apply.
    pub passes: Passes,
}

/// Something that was expected where a failure happened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    /// A predicate failed, which has a place but names nothing.
    Nothing,
    /// `!.` failed.
    End,
    /// A described rule reached the place from beyond the margin, so the other notes are void.
    Overrun,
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
            Self::Overrun => 2,
            Self::Expr(expr) => 4 + expr.0 * 2,
            Self::Rule(rule) => 5 + rule.0 * 2,
        }
    }

    /// The item that the operand of `expect` stands for.
    pub fn from_number(number: u32) -> Self {
        match number {
            0 => Self::Nothing,
            1 => Self::End,
            2 => Self::Overrun,
            _ if number.is_multiple_of(2) => Self::Expr(ExprId(number / 2 - 2)),
            _ => Self::Rule(RuleId(number / 2 - 2)),
        }
    }
}
