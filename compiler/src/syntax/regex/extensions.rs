//! What PCRE has beyond the `regex` crate.
//!
//! In a [`Hir`] each stands as a [placeholder](super::placeholder), whose body is a regular
//! approximation. Its meaning is in a table. Each matches in one way at most.

use pegma_vm::Folding;
use regex_syntax::hir::{self, Hir, HirKind};

use super::continuation::{Continuation, Next, REJECT};
use super::follow::{Follow, may_be_empty};
use super::placeholder::FIRST_NUMBER;
use super::{NOWHERE, Translator};
use crate::grammar::{CaptureId, ExprId, Grammar, Kind, NameId, Predicate, Terminal};

/// What a look-around demands, and what it leaves.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sense {
    Negative,
    Positive,
    /// It is positive, and has groups.
    Capturing,
    /// It is positive, and has groups that a back-reference reads.
    Naming,
}

pub(super) enum Extension {
    Ahead {
        sense: Sense,
        body: Hir,
    },
    /// Each variant has one length in characters. They are in the order in which PCRE tries them.
    Behind {
        sense: Sense,
        variants: Vec<Hir>,
    },
    Atomic,
    /// `\K`
    MatchStart,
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

impl Extensions {
    pub(super) fn add(&mut self, extension: Extension, approximation: Hir) -> Hir {
        let index = FIRST_NUMBER + self.0.len() as u32;
        self.0.push(extension);
        Hir::capture(hir::Capture { index, name: None, sub: approximation.into() })
    }

    /// `(?<!edge)hir(?!edge)`
    pub(super) fn between_no(&mut self, edge: Hir, hir: Hir) -> Hir {
        let before = Extension::Behind { sense: Sense::Negative, variants: vec![edge.clone()] };
        let after = Extension::Ahead { sense: Sense::Negative, body: edge };
        Hir::concat(vec![self.add(before, Hir::empty()), hir, self.add(after, Hir::empty())])
    }

    /// Adds the capture of each that is a mark. So their numbers do not depend on the translation.
    pub(super) fn add_marks(&self, grammar: &mut Grammar) -> Vec<Option<CaptureId>> {
        let mark = |extension: &Extension| {
            if let Extension::Mark { group, side } = *extension {
                let name = mark_name(grammar, group, side);
                return Some(grammar.add_mark(Some(name)));
            }
            matches!(extension, Extension::MatchStart).then(|| grammar.add_mark(None))
        };
        self.0.iter().map(mark).collect()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn look_arounds(&self) -> impl Iterator<Item = &Hir> {
        self.0.iter().flat_map(|extension| match extension {
            Extension::Ahead { body, .. } => std::slice::from_ref(body),
            Extension::Behind { variants, .. } => variants,
            Extension::Atomic | Extension::MatchStart | Extension::Mark { .. } => &[],
            Extension::BackReference { .. } => &[],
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
            Some(Extension::Behind { sense: Sense::Positive, variants }) if variants.len() == 1 => {
                variants.first().filter(is_fixed)
            }
            _ => None,
        };
        let after = match items.last().and_then(|last| self.of(last)) {
            Some(Extension::Ahead { sense: Sense::Positive, body }) => Some(body),
            _ => None,
        };
        let is_plain = |hir: &&Hir| hir.properties().look_set().is_empty();
        [before, after].map(|side| side.filter(is_plain).map_or_else(Hir::empty, Hir::clone))
    }
}

fn mark_name(grammar: &mut Grammar, group: u32, side: usize) -> NameId {
    grammar.intern(&format!("{} of group {group}", ["start", "end"][side]))
}

impl<'a> Translator<'a> {
    fn meaning(&self, group: &hir::Capture) -> &'a Extension {
        &self.extensions.0[(group.index - FIRST_NUMBER) as usize]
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
        let logs = match *self.meaning(group) {
            Extension::Ahead { sense, .. } | Extension::Behind { sense, .. } => {
                matches!(sense, Sense::Capturing | Sense::Naming)
            }
            Extension::MatchStart => true,
            Extension::Atomic => group.sub.properties().explicit_captures_len() > 0,
            Extension::Mark { .. } | Extension::BackReference { .. } => false,
        };
        let (key, captures) = ((group.index, captures && logs), captures && logs);
        let known = self.extended.get(&key).copied();
        let done = known.unwrap_or_else(|| self.new_extension(group, captures));
        *self.extended.entry(key).or_insert(done)
    }

    fn new_extension(&mut self, group: &hir::Capture, captures: bool) -> ExprId {
        let body = match *self.meaning(group) {
            Extension::Atomic => self.first_way(&group.sub, captures),
            Extension::Ahead { sense, ref body } => {
                let body = self.first_way(body, captures);
                let body = self.shared(Continuation::of(body)).full;
                let predicate =
                    if sense == Sense::Negative { Predicate::Not } else { Predicate::And };
                return self.look_around(predicate.of(body), captures || sense == Sense::Naming);
            }
            Extension::Behind { sense, ref variants } => {
                let behind = |variant| {
                    let body = self.direct(variant, captures);
                    let predicate = Predicate::Behind(self.grammar.mode).of(body);
                    self.look_around(predicate, captures || sense == Sense::Naming)
                };
                let tests: Vec<_> = variants.iter().map(behind).collect();
                let any = self.grammar.choice(&tests, NOWHERE);
                if sense == Sense::Negative { self.add(Predicate::Not.of(any)) } else { any }
            }
            Extension::MatchStart if !captures => self.accept,
            Extension::MatchStart | Extension::Mark { .. } => {
                let mark = self.marks[(group.index - FIRST_NUMBER) as usize].expect("it is a mark");
                self.add(Kind::Capture(mark, self.accept))
            }
            Extension::BackReference { group: target, folding } => {
                self.back_reference(target, folding, !may_be_empty(&group.sub))
            }
        };
        self.shared(Continuation::of(body)).full
    }

    fn look_around(&mut self, predicate: Kind, is_kept: bool) -> ExprId {
        let predicate = self.add(predicate);
        if is_kept { self.add(Kind::Kept(predicate)) } else { predicate }
    }

    fn back_reference(&mut self, group: u32, folding: Folding, consumes: bool) -> ExprId {
        let marks = [0, 1].map(|side| mark_name(self.grammar, group, side));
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
