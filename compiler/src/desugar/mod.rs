//! The second stage: each written operator in terms of the core. A front end calls it as it goes,
//! so no later stage meets sugar.

pub(crate) mod match_boundary;
pub(crate) mod operators;
pub(crate) mod spacing;
pub(crate) mod starts;

use crate::grammar::{
    Class, ExprId, Grammar, Kind, Mode, Predicate, StackOp, Sugar, Terminal, unicode,
};
use crate::source::Span;

/// An operator that some notation has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Sequence,
    Choice,
    /// `a | b`
    Unordered,
    /// With the fewest and the most rounds.
    Repeat(u32, Option<u32>),
    And,
    Not,
    Behind,
    Upto,
    Push,
    Stack(StackOp),
    Pop,
    PopAll,
    LineEnd,
    InputStart,
    InputEnd,
}

impl Operator {
    /// Adds this operator on `operands`, which are as many as it takes, in a text of `mode`.
    pub(crate) fn apply(
        self,
        grammar: &mut Grammar,
        operands: Vec<ExprId>,
        mode: Mode,
        span: Span,
    ) -> ExprId {
        let mut add = |kind: Kind| grammar.add(kind, span);
        let mut stack = |both: [StackOp; 2]| both.map(|op| add(Terminal::Stack(op).into())).into();
        let (kind, sugar) = match self {
            Self::Sequence => (Kind::Sequence(operands), None),
            Self::Choice => (Kind::Choice(operands), None),
            Self::Unordered => (Kind::Choice(operands), Some(Sugar::Unordered)),
            Self::Repeat(min, max) => (Kind::Repeat { body: operands[0], min, max }, None),
            Self::And => (Predicate::And.of(operands[0]), None),
            Self::Not => (Predicate::Not.of(operands[0]), None),
            Self::Behind => (Predicate::Behind(mode).of(operands[0]), None),
            Self::Upto => (Kind::Upto(operands[0], mode), None),
            Self::Push => (Kind::Push(operands[0]), None),
            Self::Stack(operation) => (Terminal::Stack(operation).into(), None),
            // `peek drop`
            Self::Pop => {
                let both = Kind::Sequence(stack([StackOp::Peek, StackOp::Drop]));
                return token(grammar, Sugar::Pop, both, span);
            }
            // `peek_all clear`
            Self::PopAll => (Kind::Sequence(stack([StackOp::PeekAll, StackOp::Clear])), None),
            // `&('\n' / '\r\n' / !.)`
            Self::LineEnd => {
                let [lf, crlf] =
                    ["\n", "\r\n"].map(|end| add(Terminal::Literal(end.into()).into()));
                let ends = [lf, crlf, Self::InputEnd.apply(grammar, operands, mode, span)];
                let mut ends = ends.to_vec();
                ends.retain(|&end| end != crlf || !grammar.conventions.ends_lines_at_lf_only);
                let any_end = Predicate::And.of(grammar.choice(&ends, span));
                return token(grammar, Sugar::LineEnd, any_end, span);
            }
            // `!text::behind<.>`, by bytes
            Self::InputStart => {
                let any = add(Class::any(Mode::Bytes).into());
                (Predicate::Not.of(add(Predicate::Behind(Mode::Bytes).of(any))), None)
            }
            // `!.`
            Self::InputEnd => (Predicate::Not.of(add(Class::any(mode).into())), None),
        };
        let id = grammar.add(kind, span);
        grammar.written_as(id, sugar)
    }

    /// Adds an operator that has no operands, in the grammar's own mode.
    pub(crate) fn alone(self, grammar: &mut Grammar, span: Span) -> ExprId {
        self.apply(grammar, Vec::new(), grammar.mode, span)
    }
}

/// A terminal that is written as `sugar`, and means `meaning`.
pub(crate) fn token(grammar: &mut Grammar, sugar: Sugar, meaning: Kind, span: Span) -> ExprId {
    let meaning = grammar.add(meaning, span);
    let id = grammar.add(Terminal::Token(meaning), span);
    grammar.written_as(id, Some(sugar))
}

/// `body@"text"`
pub(crate) fn message(grammar: &mut Grammar, body: ExprId, text: &str, span: Span) -> ExprId {
    let (label, recovery) =
        (grammar.intern(text), Some(grammar.add(Kind::Sequence(Vec::new()), span)));
    let id = grammar.add(Kind::Labelled { body, label, recovery }, span);
    grammar.written_as(id, Some(Sugar::Message))
}

/// A literal that ignores case, given a class for each of its characters.
pub(crate) fn caseless(grammar: &mut Grammar, classes: Vec<Class>, span: Span) -> ExprId {
    let items = classes.into_iter().map(|class| grammar.add(class, span)).collect();
    caseless_sequence(grammar, items, span)
}

/// The same, of classes that have been added.
pub(crate) fn caseless_sequence(grammar: &mut Grammar, items: Vec<ExprId>, span: Span) -> ExprId {
    token(grammar, Sugar::Caseless, Kind::Sequence(items), span)
}

/// A literal of `bytes`, which are UTF-8 in text mode.
pub(crate) fn literal(
    grammar: &mut Grammar,
    bytes: Vec<u8>,
    ignores_case: bool,
    mode: Mode,
    span: Span,
) -> ExprId {
    let points: Vec<u32> = match mode {
        _ if !ignores_case || bytes.is_empty() => {
            return grammar.add(Terminal::Literal(bytes), span);
        }
        Mode::Text => String::from_utf8_lossy(&bytes).chars().map(u32::from).collect(),
        Mode::Bytes => bytes.into_iter().map(u32::from).collect(),
    };
    let classes = points.into_iter().map(|point| unicode::caseless(point, mode));
    caseless(grammar, classes.collect(), span)
}
