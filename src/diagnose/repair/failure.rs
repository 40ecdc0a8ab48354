//! What an error says: what was expected, what is open, and then what was done.

use pegma_compiler::Item;
use pegma_compiler::grammar::{Grammar, Kind};
use pegma_compiler::network::{Inside, is_blank};

use super::judge::Judge;
use super::offers::Offers;
use crate::diagnose::causes::{self, excerpt};
use crate::diagnose::draft::Edit;
use crate::diagnose::places::{likelihood, openings};
use crate::diagnose::walk::{Halt, Supplied};
use crate::error::{LimitError, Mismatch, Opened, Repair};
use crate::tree::Patch;

/// An error, before its repair is known.
#[derive(Clone)]
pub(super) struct Failure {
    pub(super) mismatch: Mismatch,
    /// The groups that it may leave open, each with its closer. The likeliest is last.
    open: Vec<(Opened, Vec<u8>)>,
    /// Where the string or comment begins that it is in.
    pub(super) text_start: Option<usize>,
}

impl Failure {
    pub(super) fn of(mismatch: Mismatch) -> Self {
        Self { mismatch, open: Vec::new(), text_start: None }
    }

    /// The one at `offset`, where the walk over the text of `patch` has come to a `halt`, and what could be supplied there.
    pub(super) fn at(
        judge: &mut Judge<'_>,
        patch: &Patch,
        offset: usize,
        halt: Halt,
    ) -> Result<(Self, Offers), LimitError> {
        let Judge { matcher, draft, lexer, .. } = judge;
        let (grammar, _) = matcher.programs.network()?;
        let mut failure = Self::of(Mismatch::new(offset, offset..offset, Default::default()));
        // A parse has words for the first.
        if draft.is_edited {
            let listing = draft.list_failures(offset)?;
            let mut cause = causes::of_listing(grammar, &draft.walker, draft.text(), &listing);
            if let Halt::Stopped(site) = halt
                && let Kind::Labelled { label, .. } = grammar[site].kind
            {
                cause.label = Some(grammar[label].into());
            }
            let end = listing.unexpected_end.map_or(offset, |end| draft.offset(end));
            failure.mismatch = Mismatch::new(offset, offset..end, cause.into());
        }
        let listing = draft.list_after(&Edit::none(offset))?;
        let mut groups = Vec::from_iter(
            openings(grammar, draft, &listing, offset == draft.input.len()).map(|it| it.0),
        );
        // An opener that a repair has supplied has no place to show.
        let first_token =
            |start: usize| draft.text().len() - draft.text()[start..].trim_ascii_start().len();
        groups.retain(|opening| !patch.has_supplied(first_token(opening.start)));
        groups.sort_by_key(likelihood);
        for opening in groups {
            let group = opening.group;
            let opener = lexer.opener(group, patch.offset(opening.start).min(offset)..offset)?;
            failure.text_start =
                (group.inside != Inside::Code && opener >= draft.floor).then_some(opener);
            failure.open.push((
                Opened { offset: opener, len: group.opener.len().max(1) },
                group.closer.clone(),
            ));
        }
        Ok((failure, Offers::of(draft, &Edit::none(offset), &listing)))
    }

    /// The error, with `edit` as its repair. That may be due to a `limit` on errors.
    pub(super) fn repaired(
        self,
        grammar: &Grammar,
        input: &[u8],
        edit: &Edit,
        limit: Option<usize>,
    ) -> Mismatch {
        let closes = |(opened, closer): &&(Opened, Vec<u8>)| {
            opened.offset < edit.passed.start
                && edit.parts.first().is_some_and(|it| edit.text[it.start..].starts_with(closer))
        };
        let closed = self.open.iter().rfind(closes);
        let repair = Repair {
            range: edit.passed.clone(),
            inserted: edit.supplied.iter().map(|it| causes::of_supplied(grammar, it)).collect(),
            replacement: edit.text.clone(),
            passed: Some(&input[edit.passed.clone()]).filter(|text| !text.is_empty()).map(excerpt),
            names: names(grammar, &edit.supplied),
            closes: closed.is_some(),
            limit,
        };
        Mismatch {
            opened: closed.or(self.open.last()).map(|it| it.0),
            repair: Some(repair.into()),
            ..self.mismatch
        }
    }
}

/// What a message calls the things that are `supplied`.
fn names(grammar: &Grammar, supplied: &[Supplied]) -> Vec<String> {
    let mut things = Vec::from_iter(supplied);
    // Both quotes of a string have its name.
    things.dedup_by(|a, b| a.choice.is_some() && a.choice == b.choice && !a.is_apart);
    if things.iter().any(|it| !is_blank(&it.text)) {
        things.retain(|it| !is_blank(&it.text));
    }
    let name = |thing: &Supplied| {
        let spelled = causes::of_supplied(grammar, thing);
        match (thing.item, thing.choice) {
            (Some(Item::Rule(_)), _) => ["a ", "an "]
                .iter()
                .find_map(|it| spelled.strip_prefix(it))
                .unwrap_or(&spelled)
                .into(),
            (_, Some(rule)) => {
                grammar.rule_name(rule).rsplit("::").next().unwrap_or_default().into()
            }
            _ => spelled,
        }
    };
    things.into_iter().map(name).collect()
}
