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
    /// That, and each skip, which shows where the tokens end.
    Tokens,
    /// The farthest failure, as if no rule had a description.
    Locate,
    /// What was expected there. If a rule has a description, the run must be told the place.
    Explain,
    /// Where the match ends, and an [`Alternative`](crate::Event::Alternative) for the one of several
    /// grammars that gave it. Plain texts must match all of the input.
    Which,
    /// Where it ends, and one after each alternative and each row that matches.
    Coverage,
    /// Where it ends. The program also lists the expression that each call comes from.
    Trace,
}

impl Goal {
    /// Whether it notes what was expected.
    pub(crate) fn takes_notes(self) -> bool {
        matches!(self, Self::Locate | Self::Explain)
    }

    /// Whether it logs captures, and so in a tree nodes too.
    pub(crate) fn logs_captures(self) -> bool {
        self == Self::Capture || self.builds_tree()
    }

    /// Whether it logs nodes.
    #[inline]
    pub fn builds_tree(self) -> bool {
        matches!(self, Self::Tree | Self::Tokens)
    }

    /// Whether a rule's code is the same inside a predicate as outside.
    pub(crate) fn only_recognizes(self) -> bool {
        !self.takes_notes() && !self.logs_captures()
    }
}

/// What a program matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Entry {
    /// The start rule.
    Start,
    /// That, which may end between the halves of a character. Every other entry goes on to its end.
    Unrounded,
    /// The start rule, for input that is still arriving. It looks at no byte sooner than the grammar
    /// does.
    Streaming,
    /// That, for a search, whose matches begin at a token and not at a skip.
    Candidate,
    /// The same, moving on through the input until it finds a match.
    Search,
    /// The start rule of a regex, from a grammar that has been read with this demand.
    Demanding(Demand),
    /// What the spaced start with this index skips.
    Skip(u32),
    /// This expression alone.
    Part(ExprId),
}

/// Which of its matches at one place a regex must find. Any other grammar has only one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Demand {
    /// The first.
    #[default]
    Any,
    /// The first that consumes something.
    NonEmpty,
    /// The first that reaches the end of the input.
    ToEnd,
}

/// Which program to compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    /// What it reports.
    pub goal: Goal,
    /// What it matches.
    pub entry: Entry,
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
