//! Whether a part of a grammar can make several of something.

use bitvec::prelude::*;
use rustc_hash::FxHashMap;

use crate::grammar::{ExprId, Grammar, Kind, NameId, RuleId};

/// Counts stop at this.
const SEVERAL: u8 = 2;

/// What is counted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Counted {
    Children,
    Captures(NameId, Reach),
}

/// Where the captures of a name are looked for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    /// Inside no node and no other named capture.
    Outermost,
    /// Inside no node.
    Own,
    /// Anywhere.
    Deep,
}

pub(super) fn is_loop(kind: &Kind) -> bool {
    matches!(kind, Kind::Repeat { max, .. } if max.is_none_or(|max| max > 1))
        || matches!(kind, Kind::Counted(..))
}

/// Whether a match of `items`, one after the other, can make several. May say yes where none does.
pub(super) fn can_repeat(grammar: &Grammar, items: &[ExprId], counted: Counted) -> bool {
    let (seen, (known, has_grown)) = (bitvec![0; grammar.rules.len()], Default::default());
    let mut counter = Counter { grammar, counted, known, seen, has_grown };
    // Recursion takes the count of the round before, until no count grows.
    while counter.sum(items) < SEVERAL {
        if !std::mem::take(&mut counter.has_grown) {
            return false;
        }
        counter.seen.fill(false);
    }
    true
}

struct Counter<'a> {
    grammar: &'a Grammar,
    counted: Counted,
    known: FxHashMap<RuleId, u8>,
    /// In this round.
    seen: BitVec,
    has_grown: bool,
}

impl Counter<'_> {
    fn sum(&mut self, items: &[ExprId]) -> u8 {
        items.iter().fold(0, |sum, &item| (sum + self.most(item)).min(SEVERAL))
    }

    fn most(&mut self, id: ExprId) -> u8 {
        grow_stack!(self.most(id));
        let grammar = self.grammar;
        match (&grammar[grammar.unspaced(id)].kind, self.counted) {
            (Kind::Predicate(..) | Kind::Upto(..), _) => 0,
            (&Kind::Kept(predicate), _) => self.most(grammar.kept_body(predicate)),
            (Kind::Sequence(items), _) => self.sum(items),
            (&Kind::Labelled { body, .. }, _) => self.most(body),
            (&Kind::Capture(capture, body), Counted::Captures(wanted, reach)) => {
                match grammar[capture].name.filter(|_| !grammar[capture].is_hidden) {
                    Some(name) if name == wanted => 1,
                    Some(_) if reach == Reach::Outermost => 0,
                    _ => self.most(body),
                }
            }
            (&Kind::Call(rule), Counted::Children) if grammar[rule].makes_node() => 1,
            (&Kind::Call(rule), Counted::Captures(_, Reach::Outermost | Reach::Own))
                if grammar[rule].makes_node() =>
            {
                0
            }
            (&Kind::Call(rule), _) if grammar[rule].is_leaf => 0,
            (&Kind::Call(rule), _) => self.of_rule(rule),
            (kind, _) => {
                let most = kind.operands().map(|operand| self.most(operand)).max().unwrap_or(0);
                if most > 0 && is_loop(kind) { SEVERAL } else { most }
            }
        }
    }

    fn of_rule(&mut self, rule: RuleId) -> u8 {
        let known = self.known.get(&rule).copied().unwrap_or(0);
        if self.seen.replace(rule.index(), true) {
            return known;
        }
        let most = self.most(self.grammar[rule].body);
        self.has_grown |= most > known;
        self.known.insert(rule, most);
        most
    }
}
