//! Loops whose rounds may prefer to match nothing, exactly as the `regex` crate runs them.
//!
//! Its automaton never passes one state twice without consuming. So a new round may not leave,
//! empty, any part in which the last round consumed last. Each *atom*, a largest part that must
//! consume or a counted repeat of one, therefore gets a continuation of its own, and the size is
//! quadratic in their number.

use std::cell::RefCell;
use std::ops::Range;

use regex_syntax::hir::{self, Hir, HirKind};
use rustc_hash::FxHashMap;

use super::continuation::{Continuation, Next, REJECT};
use super::follow::{Follow, may_be_empty};
use super::{NOWHERE, Translator};
use crate::grammar::{CaptureId, ExprId, Kind};

/// In any other loop, whatever a new round may not reach has been tried already.
pub(super) fn is_reluctant_loop(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Repetition(hir::Repetition { max: None, sub, .. })
        if may_be_empty(sub) && prefers_nothing(sub))
}

pub(super) fn prefers_nothing(hir: &Hir) -> bool {
    grow_stack!(prefers_nothing(hir));
    let subs = hir.kind().subs();
    matches!(hir.kind(), HirKind::Repetition(repetition) if !repetition.greedy)
        || matches!(hir.kind(), HirKind::Alternation(_))
            && subs.iter().rev().skip(1).any(may_be_empty)
        || subs.iter().any(prefers_nothing)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PartId(usize);

/// A loop with its counts written out, as in the automaton. Each flag says whether it is greedy.
enum Shape<'h> {
    Atom(&'h Hir),
    /// It consumes nothing.
    Test(&'h Hir),
    Sequence(Vec<PartId>),
    Choice(Vec<PartId>),
    Group(CaptureId, PartId),
    Optional(bool, PartId),
    /// Over an atom. It begins with the state that each round comes back to.
    Star(bool, PartId),
    Plus(bool, PartId),
}

struct Part<'h> {
    shape: Shape<'h>,
    /// The numbers of the atoms in it.
    atoms: Range<usize>,
}

#[derive(Default)]
struct Parts<'h> {
    all: Vec<Part<'h>>,
    atom_count: usize,
    /// A group is translated in several ways, so without these each would multiply those inside it.
    /// The first has the rules of [`Translator::whole`], and the second the rest of a group's [`Exits`].
    rules: RefCell<FxHashMap<Version, Vec<Continuation>>>,
    groups: RefCell<FxHashMap<GroupVersion, Continuation>>,
}

/// A part, how to go on after each of its atoms, and whether it captures.
type Version = (PartId, Vec<Continuation>, bool);
type GroupVersion = (Version, Continuation, Option<usize>);

/// How to go on from a part.
#[derive(Clone, Copy)]
struct Exits<'a> {
    /// By the atom that consumed last.
    consumed: &'a dyn Fn(usize) -> Continuation,
    empty: Continuation,
    /// The atom that consumed just before the part, if that was in an earlier round.
    last: Option<usize>,
}

impl<'h> Parts<'h> {
    fn add(&mut self, first_atom: usize, shape: Shape<'h>) -> PartId {
        self.atom_count += usize::from(matches!(shape, Shape::Atom(_)));
        self.all.push(Part { shape, atoms: first_atom..self.atom_count });
        PartId(self.all.len() - 1)
    }
}

impl std::ops::Index<PartId> for Parts<'_> {
    type Output = Range<usize>;

    fn index(&self, id: PartId) -> &Range<usize> {
        &self.all[id.0].atoms
    }
}

impl Translator<'_> {
    pub(super) fn reluctant_loop(&mut self, hir: &Hir, next: Next) -> Continuation {
        let (next, mut parts) = (self.all_shared(next), Parts::default());
        let root = self.unroll(hir, &mut parts);
        let exits = Exits { consumed: &|_| next.consumed, empty: next.empty, last: None };
        self.whole(&parts, root, exits)
    }

    fn unroll<'h>(&mut self, hir: &'h Hir, parts: &mut Parts<'h>) -> PartId {
        grow_stack!(self.unroll(hir, parts));
        // Each part counts towards the limit on size.
        self.add(Kind::Sequence(Vec::new()));
        let first = parts.atom_count;
        let mut all =
            |items: &'h [Hir]| items.iter().map(|item| self.unroll(item, parts)).collect();
        let shape = match hir.kind() {
            _ if hir.properties().maximum_len() == Some(0) => Shape::Test(hir),
            _ if !may_be_empty(hir) => Shape::Atom(hir),
            HirKind::Empty | HirKind::Literal(_) | HirKind::Class(_) | HirKind::Look(_) => {
                Shape::Atom(hir)
            }
            HirKind::Concat(items) => Shape::Sequence(all(items)),
            HirKind::Alternation(items) => Shape::Choice(all(items)),
            HirKind::Capture(group) => {
                Shape::Group(self.groups[group.index as usize - 1], self.unroll(&group.sub, parts))
            }
            // No round of it can be empty, so it makes no difference which was the last.
            HirKind::Repetition(hir::Repetition { max: Some(_), sub, .. })
                if !may_be_empty(sub) =>
            {
                Shape::Atom(hir)
            }
            HirKind::Repetition(repetition) => self.unroll_repetition(repetition, parts),
        };
        parts.add(first, shape)
    }

    fn unroll_repetition<'h>(
        &mut self,
        repetition: &'h hir::Repetition,
        parts: &mut Parts<'h>,
    ) -> Shape<'h> {
        let &hir::Repetition { min, max, greedy, sub: ref body } = repetition;
        let mut copies = Vec::new();
        while copies.is_empty()
            || copies.len() < max.unwrap_or(min) as usize && self.grammar.excess().is_none()
        {
            copies.push(self.unroll(body, parts));
        }
        if max.is_none() {
            let last = copies.pop().expect("there is a copy");
            if !may_be_empty(body) {
                return Shape::Star(greedy, last);
            }
            copies.push(parts.add(parts[last].start, Shape::Plus(greedy, last)));
        }
        let mut rest = None;
        for copy in copies.split_off(copies.len().min(min as usize)).into_iter().rev() {
            let first = parts[copy].start;
            let round = parts.add(first, Shape::Sequence([copy].into_iter().chain(rest).collect()));
            rest = Some(parts.add(first, Shape::Optional(greedy, round)));
        }
        copies.extend(rest);
        Shape::Sequence(copies)
    }

    /// All of a part, with a rule for what follows each of its atoms.
    fn whole(&mut self, parts: &Parts<'_>, root: PartId, exits: Exits<'_>) -> Continuation {
        let (atoms, version) = (parts[root].clone(), self.version(parts, root, exits));
        if version.1.iter().all(|&exit| exit == REJECT) {
            return self.enter(parts, root, exits);
        }
        let known = parts.rules.borrow().get(&version).cloned();
        let is_new = known.is_none();
        let rules =
            known.unwrap_or_else(|| atoms.clone().map(|_| self.declare(self.captures)).collect());
        let consumed = &|atom: usize| rules[atom - atoms.start];
        for atom in atoms.clone().filter(|_| is_new) {
            let exits = Exits { consumed, empty: (exits.consumed)(atom), last: None };
            let rest = self.leave(parts, root, atom, exits);
            self.define(consumed(atom), rest);
        }
        parts.rules.borrow_mut().insert(version, rules.clone());
        self.enter(parts, root, Exits { consumed, ..exits })
    }

    fn version(&self, parts: &Parts<'_>, id: PartId, exits: Exits<'_>) -> Version {
        (id, parts[id].clone().map(exits.consumed).collect(), self.captures)
    }

    /// What is left of a part after `atom` in it, or after the outermost group around that.
    fn leave(
        &mut self,
        parts: &Parts<'_>,
        id: PartId,
        atom: usize,
        mut exits: Exits<'_>,
    ) -> Continuation {
        grow_stack!(self.leave(parts, id, atom, exits));
        let holder = |items: &[PartId]| items.partition_point(|&item| parts[item].end <= atom);
        let inner = match parts.all[id.0].shape {
            _ if self.grammar.excess().is_some() => return REJECT,
            Shape::Atom(_) | Shape::Test(_) => return exits.empty,
            Shape::Group(..) if self.captures => return exits.empty,
            Shape::Group(_, body) | Shape::Optional(_, body) => body,
            Shape::Choice(ref items) => items[holder(items)],
            Shape::Sequence(ref items) => {
                exits.empty = self.enter_all(parts, &items[holder(items) + 1..], exits);
                items[holder(items)]
            }
            Shape::Star(is_greedy, body) | Shape::Plus(is_greedy, body) => {
                let round =
                    self.enter(parts, body, Exits { empty: REJECT, last: Some(atom), ..exits });
                exits.empty = self.or_exit(is_greedy, round, exits.empty);
                body
            }
        };
        self.leave(parts, inner, atom, exits)
    }

    fn enter_all(&mut self, parts: &Parts<'_>, items: &[PartId], exits: Exits<'_>) -> Continuation {
        items
            .iter()
            .rfold(exits.empty, |empty, &item| self.enter(parts, item, Exits { empty, ..exits }))
    }

    /// A part, as far as the first atom that it takes.
    fn enter(&mut self, parts: &Parts<'_>, id: PartId, exits: Exits<'_>) -> Continuation {
        grow_stack!(self.enter(parts, id, exits));
        let was_left = exits.last.is_some_and(|last| parts[id].contains(&last));
        let exits =
            Exits { empty: if was_left { REJECT } else { self.shared(exits.empty) }, ..exits };
        let follow = || Follow::unknown(self.is_multi_line);
        match parts.all[id.0].shape {
            _ if self.grammar.excess().is_some() => REJECT,
            Shape::Atom(hir) => {
                let next = Next { consumed: (exits.consumed)(parts[id].start), empty: exits.empty };
                let atom = self.translate(hir, next, &follow());
                self.shared(atom)
            }
            Shape::Test(hir) => self.translate(hir, Next::always(exits.empty), &follow()),
            Shape::Sequence(ref items) => self.enter_all(parts, items, exits),
            Shape::Choice(ref items) => {
                let alternatives: Vec<_> =
                    items.iter().map(|&item| self.enter(parts, item, exits)).collect();
                self.choice(&alternatives)
            }
            Shape::Group(capture, body) if self.captures => {
                let last = exits.last.filter(|_| was_left);
                let key = (self.version(parts, id, exits), exits.empty, last);
                let known = parts.groups.borrow().get(&key).copied();
                let group = known.unwrap_or_else(|| self.enter_group(parts, capture, body, exits));
                *parts.groups.borrow_mut().entry(key).or_insert(group)
            }
            Shape::Group(_, body) | Shape::Plus(_, body) => self.enter(parts, body, exits),
            Shape::Star(..) if was_left => REJECT,
            Shape::Optional(is_greedy, body) | Shape::Star(is_greedy, body) => {
                let round = self.enter(parts, body, exits);
                self.or_exit(is_greedy, round, exits.empty)
            }
        }
    }

    /// As [`Self::group`], with a probe for each atom that may be the last. At the end of the input
    /// all probes succeed, but there the continuations are the same.
    fn enter_group(
        &mut self,
        parts: &Parts<'_>,
        capture: CaptureId,
        body: PartId,
        exits: Exits<'_>,
    ) -> Continuation {
        let atoms = parts[body].clone();
        let mut ahead = |then: Continuation| match then {
            REJECT => REJECT,
            _ => Continuation::of(self.ahead(then.plain, false)),
        };
        let tests: Vec<_> = atoms.clone().map(|atom| ahead((exits.consumed)(atom))).collect();
        let tested = Exits {
            consumed: &|atom| tests[atom - atoms.start],
            empty: ahead(exits.empty),
            ..exits
        };
        let mut captured = |exits| {
            let body = self.whole(parts, body, exits).full;
            let group = self.add(Kind::Capture(capture, body));
            self.shared(Continuation::of(group)).full
        };
        let consuming = captured(Exits { empty: REJECT, ..tested });
        let empty =
            (exits.empty != REJECT).then(|| captured(Exits { consumed: &|_| REJECT, ..tested }));
        let mut cases = Vec::new();
        for last in atoms.clone().filter(|&last| (exits.consumed)(last) != REJECT) {
            let to_end = Continuation::of(self.ahead((exits.consumed)(last).plain, true));
            let consumed = &|atom| if atom == last { to_end } else { (tested.consumed)(atom) };
            let probe = self.plain_whole(parts, body, Exits { consumed, ..tested });
            let items = [self.reaches_end(probe), consuming, (exits.consumed)(last).full];
            cases.push(self.grammar.sequence(&items, NOWHERE));
        }
        cases.extend(empty.map(|group| self.grammar.sequence(&[group, exits.empty.full], NOWHERE)));
        let consumed = &|atom| Continuation::of((exits.consumed)(atom).plain);
        let empty = Continuation::of(exits.empty.plain);
        let plain = self.plain_whole(parts, body, Exits { consumed, empty, ..exits });
        let full = self.grammar.choice(&cases, NOWHERE);
        self.shared(Continuation { full, plain })
    }

    fn plain_whole(&mut self, parts: &Parts<'_>, root: PartId, exits: Exits<'_>) -> ExprId {
        let captures = std::mem::replace(&mut self.captures, false);
        let plain = self.whole(parts, root, exits).plain;
        self.captures = captures;
        plain
    }
}
