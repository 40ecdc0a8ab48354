//! Capturing groups, and the back-references to them.

use pegma_vm::{CharSet, Folding};
use regex_syntax::hir::{self, Hir};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Extension, GroupNames, Parser, Sense};
use crate::diagnostic::Diagnostic;
use crate::grammar::Mode;
use crate::grammar::regular::repeated;
use crate::source::Span;
use crate::syntax::cursor::Parsed;
use crate::syntax::regex::follow::may_be_empty;

#[derive(Clone, Copy)]
pub(super) enum Target<'a> {
    Number(u32),
    Name(&'a str),
}

#[derive(Clone, Copy)]
struct Group {
    is_open: bool,
    may_be_empty: bool,
}

#[derive(Default)]
pub(super) struct Groups<'a> {
    /// How many have been opened.
    pub(super) count: u32,
    /// In the second reading, these three tell of the whole pattern.
    all: Vec<Group>,
    numbers: FxHashMap<&'a str, u32>,
    referenced: FxHashSet<u32>,
    /// The references that the first reading has met.
    unresolved: Vec<(Target<'a>, Span)>,
}

impl Groups<'_> {
    pub(super) fn names(&self) -> GroupNames {
        let mut names = vec![None; self.all.len()];
        self.numbers
            .iter()
            .for_each(|(&name, &number)| names[number as usize - 1] = Some(name.into()));
        names
    }

    /// That of a positive look-around that has just ended, before which there were so many groups.
    pub(super) fn sense_after(&self, earlier: u32) -> Sense {
        match earlier + 1..=self.count {
            inside if inside.is_empty() => Sense::Positive,
            inside if inside.clone().any(|number| self.referenced.contains(&number)) => {
                Sense::Naming
            }
            _ => Sense::Capturing,
        }
    }

    fn number(&self, target: Target<'_>) -> Option<u32> {
        match target {
            Target::Number(number) => {
                Some(number).filter(|&number| (1..=self.all.len()).contains(&(number as usize)))
            }
            Target::Name(name) => self.numbers.get(name).copied(),
        }
    }
}

impl<'a> Parser<'a> {
    /// What the second reading starts from, if one is needed.
    pub(super) fn second_reading(&mut self) -> Parsed<Option<Groups<'a>>> {
        if self.groups.unresolved.is_empty() {
            return Ok(None);
        }
        let mut groups = std::mem::take(&mut self.groups);
        for (target, span) in std::mem::take(&mut groups.unresolved) {
            let hint = "groups count from 1, by their `(`";
            let unknown = || Diagnostic::syntax(span, "there is no such group", hint);
            groups.referenced.insert(groups.number(target).ok_or_else(unknown)?);
        }
        Ok(Some(Groups { count: 0, ..groups }))
    }

    pub(super) fn capture(&mut self, start: usize, name: Option<&'a str>) -> Parsed<Hir> {
        self.groups.count += 1;
        let (number, place) = (self.groups.count, self.groups.count as usize - 1);
        if name.is_some_and(|name| *self.groups.numbers.entry(name).or_insert(number) != number) {
            return Err(self.mistake(start, "two groups have this name"));
        }
        let group = Group { is_open: true, may_be_empty: true };
        self.groups.all.resize(self.groups.all.len().max(place + 1), group);
        self.groups.all[place] = group;
        let body = self.body(start)?;
        self.groups.all[place] = Group { is_open: false, may_be_empty: may_be_empty(&body) };
        let captured = Hir::capture(hir::Capture {
            index: number,
            name: name.map(Box::from),
            sub: body.into(),
        });
        if !self.groups.referenced.contains(&number) {
            return Ok(captured);
        }
        let [open, close] = [0, 1]
            .map(|side| self.extensions.add(Extension::Mark { group: number, side }, Hir::empty()));
        Ok(Hir::concat(vec![open, captured, close]))
    }

    pub(super) fn named_reference(&mut self, start: usize, closer: &str) -> Parsed<Hir> {
        let name = self.name(closer)?;
        self.reference(start, Target::Name(name))
    }

    pub(super) fn reference(&mut self, start: usize, target: Target<'a>) -> Parsed<Hir> {
        let anything = self.members(&CharSet::any());
        let Some(number) =
            self.groups.number(target).filter(|_| !self.groups.referenced.is_empty())
        else {
            self.groups.unresolved.push((target, self.cursor.span_from(start)));
            return Ok(repeated(anything, 0, None));
        };
        let group = self.groups.all[number as usize - 1];
        if group.is_open {
            return Err(self.refusal(start, "a back-reference inside its own group"));
        }
        let folding = match (self.flags.ignores_case, self.mode) {
            (false, _) => Folding::Exact,
            (true, Mode::Bytes) => Folding::Ascii,
            (true, Mode::Text) => Folding::Unicode,
        };
        let approximation = repeated(anything, (!group.may_be_empty).into(), None);
        Ok(self.extensions.add(Extension::BackReference { group: number, folding }, approximation))
    }
}
