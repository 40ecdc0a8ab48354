//! Matches that must be whole words, names or lines.

use super::Operator;
use crate::grammar::unicode::{self, Shorthand};
use crate::grammar::{ExprId, Grammar, Kind, MatchBoundary, Predicate, Terminal};
use crate::source::Span;

/// The predicates for before and after a match.
pub(crate) fn assertions(boundary: MatchBoundary, grammar: &mut Grammar) -> Option<[ExprId; 2]> {
    let mode = grammar.mode;
    if boundary == MatchBoundary::Line {
        return Some([
            grammar.add(Terminal::LineStart, Span::START),
            Operator::LineEnd.alone(grammar, Span::START),
        ]);
    }
    let mut add = |kind: Kind| grammar.add(kind, Span::START);
    (boundary != MatchBoundary::None).then(|| {
        let mut chars = Shorthand::Word.chars(mode);
        if boundary == MatchBoundary::Name {
            chars = chars.union(&pegma_vm::CharSet::of(b'$'.into()));
        }
        let word = add(unicode::class(chars.clone(), mode).into());
        let boundary = add(Terminal::Boundary(chars).into());
        let (no_word, no_boundary) =
            (add(Predicate::Not.of(word)), add(Predicate::Not.of(boundary)));
        // Quicker than a look-behind, which must try each length of character.
        let word_starts = vec![boundary, add(Predicate::And.of(word))];
        let cases = [word_starts, vec![no_word, no_boundary]].map(|case| add(Kind::Sequence(case)));
        [add(Kind::Choice(cases.into())), no_word]
    })
}

/// `body` between two assertions. Each alternative is tried with the second, so that
/// `'in' / 'into'` finds the word "into".
pub(crate) fn enclose(grammar: &mut Grammar, body: ExprId, [before, after]: [ExprId; 2]) -> ExprId {
    let alternatives = grammar.alternatives(&body).to_vec();
    let closed: Vec<_> =
        alternatives.iter().map(|&item| grammar.sequence(&[item, after], Span::START)).collect();
    let closed = grammar.choice(&closed, Span::START);
    grammar.sequence(&[before, closed], Span::START)
}
