//! What PCRE has beyond the `regex` crate.
//!
//! In a [`Hir`] each stands as a group with a number that no real one has. The group's body is a
//! regular approximation, and its meaning is in a table. Each matches in one way at most.

use pegma_vm::Folding;
use regex_syntax::hir::{self, Hir, HirKind};

use super::continuation::{Continuation, Next, REJECT};
use super::follow::{Follow, may_be_empty};
use super::{NOWHERE, Translator};
use crate::grammar::{ExprId, Kind, NameId, Predicate, Terminal};

/// More groups than this do not fit in a grammar.
const FIRST_NUMBER: u32 = 1 << 31;

pub(super) enum Extension {
    Ahead {
        is_positive: bool,
        body: Hir,
    },
    /// Each variant has one length in characters.
    Behind {
        is_positive: bool,
        variants: Vec<Hir>,
    },
    Atomic,
    /// Where a group that is referred to opens or closes.
    Mark {
        group: u32,
        side: usize,
    },
    BackReference {
        group: u32,
        folding: Folding,
    },
}

#[derive(Default)]
pub(super) struct Extensions(Vec<Extension>);

pub(super) fn is_extension(group: &hir::Capture) -> bool {
    group.index >= FIRST_NUMBER
}

impl Extensions {
    pub(super) fn add(&mut self, extension: Extension, approximation: Hir) -> Hir {
        let index = FIRST_NUMBER + self.0.len() as u32;
        self.0.push(extension);
        Hir::capture(hir::Capture { index, name: None, sub: approximation.into() })
    }

    /// `(?<!edge)hir(?!edge)`
    pub(super) fn between_no(&mut self, edge: Hir, hir: Hir) -> Hir {
        let before = Extension::Behind { is_positive: false, variants: vec![edge.clone()] };
        let after = Extension::Ahead { is_positive: false, body: edge };
        Hir::concat(vec![self.add(before, Hir::empty()), hir, self.add(after, Hir::empty())])
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn look_arounds(&self) -> impl Iterator<Item = &Hir> {
        self.0.iter().flat_map(|extension| match extension {
            Extension::Ahead { body, .. } => std::slice::from_ref(body),
            Extension::Behind { variants, .. } => variants,
            Extension::Atomic | Extension::Mark { .. } | Extension::BackReference { .. } => &[],
        })
    }

    fn of(&self, hir: &Hir) -> Option<&Extension> {
        let HirKind::Capture(group) = hir.kind() else { return None };
        self.0.get(group.index.checked_sub(FIRST_NUMBER)? as usize)
    }

    /// What the look-arounds at the ends of `hir` demand before and after each match.
    pub(super) fn context(&self, hir: &Hir) -> [Hir; 2] {
        let items = if let HirKind::Concat(items) = hir.kind() { &items[..] } else { &[] };
        let is_fixed =
            |hir: &&Hir| hir.properties().minimum_len() == hir.properties().maximum_len();
        let before = match items.first().and_then(|first| self.of(first)) {
            Some(Extension::Behind { is_positive: true, variants }) if variants.len() == 1 => {
                variants.first().filter(is_fixed)
            }
            _ => None,
        };
        let after = match items.last().and_then(|last| self.of(last)) {
            Some(Extension::Ahead { is_positive: true, body }) => Some(body),
            _ => None,
        };
        let is_plain = |hir: &&Hir| hir.properties().look_set().is_empty();
        [before, after].map(|side| side.filter(is_plain).map_or_else(Hir::empty, Hir::clone))
    }
}

impl<'a> Translator<'a> {
    fn meaning(&self, group: &hir::Capture) -> &'a Extension {
        &self.extensions.0[(group.index - FIRST_NUMBER) as usize]
    }

    fn mark_name(&mut self, group: u32, side: usize) -> NameId {
        self.grammar.intern(&format!("{} of group {group}", ["start", "end"][side]))
    }

    /// The first way in which `hir` matches.
    fn first_way(&mut self, hir: &Hir, captures: bool) -> ExprId {
        let (accept, follow) = (self.accept, Follow::accept(self.is_multi_line));
        match captures {
            true => self.translate(hir, Next::always(Continuation::of(accept)), &follow).full,
            false => self.plain(hir, accept, accept, &follow),
        }
    }

    pub(super) fn extension(&mut self, group: &hir::Capture, captures: bool) -> ExprId {
        let key = (group.index, captures && group.sub.properties().explicit_captures_len() > 0);
        let known = self.extended.get(&key).copied();
        let done = known.unwrap_or_else(|| self.new_extension(group, captures));
        *self.extended.entry(key).or_insert(done)
    }

    fn new_extension(&mut self, group: &hir::Capture, captures: bool) -> ExprId {
        let kind: Kind = match *self.meaning(group) {
            Extension::Atomic => {
                let body = self.first_way(&group.sub, captures);
                return self.shared(Continuation::of(body)).full;
            }
            Extension::Ahead { is_positive, ref body } => {
                let body = self.first_way(body, false);
                let body = self.shared(Continuation::of(body)).full;
                if is_positive { Predicate::And } else { Predicate::Not }.of(body)
            }
            Extension::Behind { is_positive, ref variants } => {
                let behind = |variant| {
                    let body = self.direct(variant, false);
                    self.add(Predicate::Behind(self.grammar.mode).of(body))
                };
                let tests: Vec<_> = variants.iter().map(behind).collect();
                let any = self.grammar.choice(&tests, NOWHERE);
                let test = if is_positive { any } else { self.add(Predicate::Not.of(any)) };
                return self.shared(Continuation::of(test)).full;
            }
            Extension::Mark { group, side } => {
                let name = self.mark_name(group, side);
                Kind::Capture(self.grammar.add_mark(name), self.accept)
            }
            Extension::BackReference { group: target, folding } => {
                return self.back_reference(target, folding, !may_be_empty(&group.sub));
            }
        };
        self.add(kind)
    }

    fn back_reference(&mut self, group: u32, folding: Folding, consumes: bool) -> ExprId {
        let marks = [0, 1].map(|side| self.mark_name(group, side));
        self.add(Terminal::Between(marks, folding, consumes))
    }

    /// An atomic group or a back-reference, where it matters whether it consumes. The case in which
    /// it does has a copy that must, so that no loop looks left-recursive.
    pub(super) fn extension_in_loop(&mut self, group: &hir::Capture, next: Next) -> Continuation {
        let plain = self.extension(group, false);
        let full = if self.captures { self.extension(group, true) } else { plain };
        let rest = self.rest_of_input();
        let (consumes, consuming) =
            if let Extension::BackReference { group, folding } = *self.meaning(group) {
                // Only an empty text is found again at the end of the input.
                let at_end = self.grammar.sequence(&[rest, plain], NOWHERE);
                (
                    self.add(Predicate::Not.of(at_end)),
                    Continuation::of(self.back_reference(group, folding, true)),
                )
            } else {
                let follow = Follow::unknown(self.is_multi_line);
                let probe = self.plain(&group.sub, rest, self.accept, &follow);
                let never_empty = Next { consumed: Continuation::of(self.accept), empty: REJECT };
                let (probe, consuming) = (
                    self.shared(Continuation::of(probe)).full,
                    self.translate(&group.sub, never_empty, &follow),
                );
                (self.reaches_end(probe), self.shared(consuming))
            };
        let stays = self.add(Predicate::Not.of(consumes));
        let cases = [
            (consumes, consuming, next.consumed),
            (stays, Continuation { full, plain }, next.empty),
        ];
        let cases = cases.map(|(test, body, then)| {
            let then = self.sequence(body, then);
            self.sequence(Continuation::of(test), then)
        });
        self.choice(&cases)
    }
}
