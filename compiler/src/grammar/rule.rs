//! Rules: those that are written, and those that sugar makes.

use std::fmt;

use pegma_vm::{CharSet, Numeral};

use super::unicode::Shorthand;
use super::{ExprId, Mode, NameId, RuleId};
use crate::source::Span;

/// A rule, or one expansion of a rule with parameters.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Empty for a bare expression.
    pub name: NameId,
    /// What its parameters stand for.
    pub arguments: Vec<ExprId>,
    /// Whether a call makes a node in the tree, as the grammar has it.
    pub has_node: bool,
    /// Whether a [`Selection`](crate::Selection) has left that node out.
    pub is_hidden: bool,
    /// Whether one has left out all nodes and captures inside it.
    pub is_leaf: bool,
    /// Whether it makes none around a single child of the same span.
    pub is_optional: bool,
    /// Whether the names that it gives are seen after it has returned.
    pub keeps_names: bool,
    /// Whether its dialect calls it between tokens by itself, as a spaced rule calls `%skip`.
    pub is_implicit_skip: bool,
    /// Whether a call by a skip is one of the trivia.
    pub is_trivia: bool,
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
    /// Its operator table as it is written. Its body is what that expands to.
    pub table: Option<Table>,
    /// How the text of a call stands for a count.
    pub numeral: Numeral,
}

/// What a rule is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An ordinary rule.
    Written,
    /// A file's own `%skip`, as a loop over what is written, or its `%word`.
    Directive,
    /// One use of a row of a table: its expression, and the operand after that if there is one.
    Row(Fixity),
    /// One alternative of a table's operand.
    Operand,
    /// Any other part of some sugar, which nothing shows.
    Part,
}

/// The operators of a rule.
#[derive(Clone, Debug)]
pub struct Table {
    /// A choice of [`Role::Operand`] rules.
    pub operand: RuleId,
    /// From the loosest to the tightest.
    pub rows: Vec<RuleId>,
}

/// Where an operator stands, and how it groups. It displays as its directive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fixity {
    /// `%left`
    Left,
    /// `%right`
    Right,
    /// `%nonassoc`
    Nonassoc,
    /// `%prefix`
    Prefix,
    /// `%postfix`
    Postfix,
}

impl Fixity {
    const ALL: [Self; 5] = [Self::Left, Self::Right, Self::Nonassoc, Self::Prefix, Self::Postfix];

    pub(crate) fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|fixity| fixity.word() == word)
    }

    fn word(self) -> &'static str {
        ["left", "right", "nonassoc", "prefix", "postfix"][self as usize]
    }
}

/// How the spaced rules of one file read their tokens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spacing {
    /// The call of its `%skip`.
    pub skip: ExprId,
    /// The characters of its `%word`.
    pub word: CharSet,
}

impl Spacing {
    /// Whether its `%word` is `\w`.
    pub fn has_default_word(&self, mode: Mode) -> bool {
        self.word == Shorthand::Word.chars(mode)
    }
}

impl fmt::Display for Fixity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "%{}", self.word())
    }
}

impl Rule {
    /// The call of its `%skip`, if it is spaced.
    pub fn skip(&self) -> Option<ExprId> {
        self.spacing.as_ref().map(|spacing| spacing.skip)
    }

    /// Whether a call makes a node in the trees of this pattern.
    pub fn makes_node(&self) -> bool {
        self.has_node && !self.is_hidden
    }

    /// Whether it is written with an arrow, or is a bare expression.
    pub fn has_head(&self) -> bool {
        matches!(self.role, Role::Written | Role::Directive)
    }

    /// Whether sugar made it, so that it has no text of its own.
    pub fn is_generated(&self) -> bool {
        matches!(self.role, Role::Operand | Role::Part)
    }
}
