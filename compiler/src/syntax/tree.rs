//! The surface tree: a grammar as it is written, in pegma's notation or pest's. It lives in an
//! arena and borrows the text.

use bumpalo::Bump;

use crate::desugar::Operator;
use crate::grammar::Fixity;
use crate::grammar::unicode::Shorthand;
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub(super) struct Name<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
}

/// One character of a literal or class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    Char(char),
    /// `\xHH` or an octal escape: a byte in byte mode, and a code point in text mode.
    Number(u8),
}

impl Unit {
    pub(super) fn char(self) -> char {
        match self {
            Self::Char(c) => c,
            Self::Number(number) => number.into(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Member<'a> {
    Range(Unit, Unit),
    Shorthand { which: Shorthand, is_negated: bool },
    Property { name: &'a str, is_negated: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Terminal<'a> {
    Literal(&'a [Unit]),
    Class { members: &'a [Member<'a>], is_negated: bool },
    Any,
    LineStart,
    LineEnd,
    Boundary,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind<'a> {
    Terminal {
        terminal: Terminal<'a>,
        ignores_case: bool,
    },
    Operation(Operator, &'a [Expr<'a>]),
    Reference {
        module: Option<&'a str>,
        name: &'a str,
        arguments: &'a [Expr<'a>],
    },
    /// `number` counts the file's captures from 1.
    Capture {
        number: u32,
        name: Option<&'a str>,
        body: &'a Expr<'a>,
    },
    BackReference(&'a str),
    /// `body{name+offset}`
    Counted {
        body: &'a Expr<'a>,
        name: Name<'a>,
        offset: i32,
    },
    Labelled {
        body: &'a Expr<'a>,
        label: &'a str,
    },
    /// `body@"text"`
    Message {
        body: &'a Expr<'a>,
        text: &'a str,
    },
    /// A mistake that has been reported.
    Invalid,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Expr<'a> {
    pub(super) kind: Kind<'a>,
    pub(super) span: Span,
}

impl<'a> Expr<'a> {
    /// `items` joined by `operator`, or the only one of them.
    pub(super) fn list(arena: &'a Bump, operator: Operator, items: &[Self], span: Span) -> Self {
        match *items {
            [only] => only,
            _ => Self { kind: Kind::Operation(operator, arena.alloc_slice_copy(items)), span },
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Rule<'a> {
    /// Empty for a bare expression.
    pub(super) name: Name<'a>,
    pub(super) parameters: &'a [Name<'a>],
    pub(super) description: Option<&'a str>,
    pub(super) is_spaced: bool,
    pub(super) is_optional: bool,
    pub(super) body: Expr<'a>,
    pub(super) rows: &'a [Row<'a>],
}

/// `%left(Name) e`
#[derive(Clone, Copy, Debug)]
pub(super) struct Row<'a> {
    pub(super) fixity: Fixity,
    pub(super) name: Name<'a>,
    pub(super) expr: Expr<'a>,
    pub(super) span: Span,
}

impl<'a> Rule<'a> {
    /// A plain one with no parameters or description.
    pub(super) fn new(name: Name<'a>, body: Expr<'a>) -> Self {
        let (parameters, description, is_spaced, is_optional, rows) = Default::default();
        Self { name, parameters, description, is_spaced, is_optional, body, rows }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Import<'a> {
    pub(super) path: Name<'a>,
    pub(super) alias: Name<'a>,
}

#[derive(Debug, Default)]
pub(super) struct File<'a> {
    pub(super) rules: Vec<Rule<'a>>,
    pub(super) imports: Vec<Import<'a>>,
    pub(super) is_bytes: bool,
    pub(super) skip: Option<Rule<'a>>,
    pub(super) word: Option<Rule<'a>>,
    /// The names of its captures.
    pub(super) captured: Vec<&'a str>,
    /// From each `//` to the end of its line.
    pub(super) slashes: Vec<Span>,
}
