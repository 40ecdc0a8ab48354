//! Finds the parts of a regex that never need to give anything back, and so are PEGs as they stand.
//!
//! It may miss such a part, which costs only speed, and never finds a false one. It has first sets
//! of its own, since a regex backtracks and is read before there is any grammar.

use pegma_vm::{ByteSet, CharSet};
use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::placeholder::is_extension;
use crate::grammar::{
    self,
    unicode::{from_byte_class, from_regex_class},
};

/// What is known of the rest of a regex.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Follow {
    /// The next characters on which it can match. May be too many, never too few.
    first: CharSet,
    /// Whether it matches everywhere.
    cannot_fail: bool,
    /// Whether `$` matches before CRLF too.
    is_multi_line: bool,
}

impl Follow {
    /// The end of the regex.
    pub(super) fn accept(is_multi_line: bool) -> Self {
        Self { first: CharSet::any(), cannot_fail: true, is_multi_line }
    }

    /// A rest of which nothing is known.
    pub(super) fn unknown(is_multi_line: bool) -> Self {
        Self { cannot_fail: false, ..Self::accept(is_multi_line) }
    }

    fn starting(&self, first: CharSet) -> Self {
        Self { first, cannot_fail: false, ..*self }
    }

    fn reject(&self) -> Self {
        self.starting(CharSet::new([]))
    }

    pub(super) fn or(&self, other: &Self) -> Self {
        Self {
            first: self.first.union(&other.first),
            cannot_fail: self.cannot_fail || other.cannot_fail,
            ..*self
        }
    }

    fn overlaps(&self, other: &Self) -> bool {
        !self.first.intersection(&other.first).ranges().is_empty()
    }

    /// `hir`, and then this.
    pub(super) fn after(&self, hir: &Hir) -> Self {
        grow_stack!(self.after(hir));
        // A byte beyond ASCII can be part of any character.
        let byte = |first: u8, last: u8| {
            if last.is_ascii() { (first.into(), last.into()) } else { (0, CharSet::INVALID) }
        };
        match hir.kind() {
            HirKind::Empty => self.clone(),
            HirKind::Literal(text) => {
                self.starting(CharSet::new([match pegma_vm::decode(&text.0) {
                    Some((point, _)) if point != CharSet::INVALID => (point, point),
                    _ => byte(0, 0xFF),
                }]))
            }
            HirKind::Class(Class::Unicode(class)) => self.starting(from_regex_class(class)),
            HirKind::Class(Class::Bytes(class)) => self
                .starting(CharSet::new(class.iter().map(|range| byte(range.start(), range.end())))),
            HirKind::Look(Look::End) => self.reject(),
            HirKind::Look(Look::EndLF) if self.is_multi_line => {
                self.starting(CharSet::new([byte(b'\n', b'\n'), byte(b'\r', b'\r')]))
            }
            HirKind::Look(Look::EndLF) => self.starting(CharSet::new([byte(b'\n', b'\n')])),
            HirKind::Look(_) => self.starting(self.first.clone()),
            HirKind::Capture(capture) if is_extension(capture) => {
                self.starting(self.after(&capture.sub).first)
            }
            HirKind::Capture(capture) => self.after(&capture.sub),
            HirKind::Concat(items) => {
                items.iter().rfold(self.clone(), |rest, item| rest.after(item))
            }
            HirKind::Alternation(items) => {
                items.iter().fold(self.reject(), |all, item| all.or(&self.after(item)))
            }
            HirKind::Repetition(repetition) if repetition.min == 0 => {
                self.or(&self.after(&repetition.sub))
            }
            HirKind::Repetition(repetition) => self.after(&repetition.sub),
        }
    }

    /// The members of the class `hir` on which this cannot match, and the others.
    pub(super) fn split(&self, hir: &Hir) -> Option<[grammar::Class; 2]> {
        match hir.kind() {
            HirKind::Class(Class::Unicode(class)) => {
                let all = from_regex_class(class);
                Some(
                    [all.difference(&self.first), all.intersection(&self.first)]
                        .map(grammar::Class::Chars),
                )
            }
            HirKind::Class(Class::Bytes(class)) => {
                let wide = if self.first.is_ascii() { ByteSet::EMPTY } else { ByteSet::HIGH };
                let (all, first) = (from_byte_class(class), self.first.ascii() | wide);
                Some([all - first, all & first].map(grammar::Class::Bytes))
            }
            HirKind::Empty | HirKind::Literal(_) | HirKind::Look(_) | HirKind::Repetition(_) => {
                None
            }
            HirKind::Capture(_) | HirKind::Concat(_) | HirKind::Alternation(_) => None,
        }
    }

    /// What follows a round of a loop over `body`, which this follows.
    pub(super) fn in_loop(&self, body: &Hir, may_stop: bool) -> Self {
        Self { cannot_fail: self.cannot_fail && may_stop, ..self.or(&self.after(body)) }
    }

    /// Whether the first way in which `hir` matches is the only one that this could accept.
    pub(super) fn lets_commit(&self, hir: &Hir) -> bool {
        grow_stack!(self.lets_commit(hir));
        match hir.kind() {
            HirKind::Empty | HirKind::Literal(_) | HirKind::Class(_) | HirKind::Look(_) => true,
            HirKind::Capture(capture) => is_extension(capture) || self.lets_commit(&capture.sub),
            HirKind::Concat(items) => items
                .iter()
                .try_rfold(self.clone(), |rest, item| {
                    rest.lets_commit(item).then(|| rest.after(item))
                })
                .is_some(),
            HirKind::Alternation(items) => {
                items.iter().all(|item| self.lets_commit(item))
                    && (self.cannot_fail || self.tells_apart(items))
            }
            HirKind::Repetition(repetition) => {
                let body = &repetition.sub;
                let stops_once = repetition.max == Some(repetition.min)
                    || repetition.greedy && (self.cannot_fail || !self.overlaps(&self.after(body)));
                let inner = if repetition.max == Some(1) {
                    self.clone()
                } else {
                    self.in_loop(body, repetition.min <= 1)
                };
                !may_be_empty(body) && stops_once && inner.lets_commit(body)
            }
        }
    }

    /// Whether the next character picks one alternative. Only the last may be empty.
    fn tells_apart(&self, alternatives: &[Hir]) -> bool {
        let disjoint = |earlier: Self, item| {
            let this = self.after(item);
            (!this.overlaps(&earlier)).then(|| earlier.or(&this))
        };
        !alternatives.iter().rev().skip(1).any(may_be_empty)
            && alternatives.iter().try_fold(self.reject(), disjoint).is_some()
    }
}

pub(super) fn may_be_empty(hir: &Hir) -> bool {
    hir.properties().minimum_len().is_none_or(|len| len == 0)
}
