//! Matches that must be whole words or whole lines.

use crate::grammar::unicode::{self, Shorthand};
use crate::grammar::{ExprId, Grammar, Kind};
use crate::source::Span;

/// What must surround a match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MatchBoundary {
    /// Anything.
    #[default]
    None,
    /// No word character, on either side.
    Word,
    /// The start and the end of a line.
    Line,
}

impl MatchBoundary {
    /// The predicates for before and after a match.
    pub(crate) fn assertions(self, grammar: &mut Grammar) -> Option<[ExprId; 2]> {
        let mode = grammar.mode;
        let mut add = |kind| grammar.add(kind, Span::START);
        match self {
            Self::None => None,
            Self::Line => Some([add(Kind::LineStart), add(Kind::LineEnd)]),
            Self::Word => {
                let chars = Shorthand::Word.chars(mode);
                let word = add(Kind::Class(unicode::class(chars.clone(), mode)));
                let boundary = add(Kind::Boundary(chars));
                let (no_word, no_boundary) = (add(Kind::Not(word)), add(Kind::Not(boundary)));
                // Quicker than a look-behind, which must try each length of character.
                let word_starts = vec![boundary, add(Kind::And(word))];
                let cases =
                    [word_starts, vec![no_word, no_boundary]].map(|case| add(Kind::Sequence(case)));
                Some([add(Kind::Choice(cases.into())), no_word])
            }
        }
    }
}

/// `body` between two assertions. Each alternative is tried with the second, so that `'in' / 'into'`
/// finds the word "into".
pub(crate) fn enclose(grammar: &mut Grammar, body: ExprId, [before, after]: [ExprId; 2]) -> ExprId {
    let alternatives = match &grammar[body].kind {
        Kind::Choice(alternatives) => alternatives.clone(),
        _ => vec![body],
    };
    let closed: Vec<_> =
        alternatives.iter().map(|&item| grammar.sequence(&[item, after], Span::START)).collect();
    let closed = grammar.choice(&closed, Span::START);
    grammar.sequence(&[before, closed], Span::START)
}
