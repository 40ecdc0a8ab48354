//! Rules: those that are written, and those that sugar makes.

use pegma_vm::CharSet;

use super::{ExprId, NameId};
use crate::source::Span;

/// A rule, or one expansion of a rule with parameters.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Empty for a bare expression.
    pub name: NameId,
    /// What its parameters stand for.
    pub arguments: Vec<ExprId>,
    /// Whether a call makes a node in the tree.
    pub has_node: bool,
    /// What error messages say in place of its insides.
    pub description: Option<String>,
    /// What it matches.
    pub body: ExprId,
    /// Where its name is written.
    pub span: Span,
    /// What it is for.
    pub role: Role,
    /// That of its file, if it is spaced.
    pub spacing: Option<Spacing>,
}

/// What a rule is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An ordinary rule.
    Written,
    /// A file's own `%skip`, as a loop over what is written, or its `%word`.
    Directive,
    /// Any other part of some sugar, which nothing shows.
    Part,
}

/// How the spaced rules of one file read their tokens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spacing {
    /// The call of its `%skip`.
    pub skip: ExprId,
    /// The characters of its `%word`.
    pub word: CharSet,
}

impl Rule {
    /// The call of its `%skip`, if it is spaced.
    pub fn skip(&self) -> Option<ExprId> {
        self.spacing.as_ref().map(|spacing| spacing.skip)
    }

    /// Whether sugar made it, so that it has no text of its own.
    pub fn is_generated(&self) -> bool {
        self.role == Role::Part
    }
}
