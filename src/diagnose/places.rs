//! The other places that an error is about: the bracket that it leaves open, and the end of a line that
//! lacks its `;`.

use std::sync::Arc;

use pegma_compiler::grammar::Grammar;
use pegma_compiler::network::{Group, Inside};
use pegma_vm::Milestones;

use super::draft::{APPROACH, Draft, Edit};
use super::lexer::Lexer;
use super::walk::{Halt, Leaps, Listing, Opening, Patience};
use super::{Extent, causes};
use crate::error::{Limit, LimitError, Mismatch, Opened};
use crate::exec::Matcher;

/// With many errors, a listing at each must not go through all the stack.
pub(super) const PATIENCE: Patience = Patience::of(256);

/// Adds them to the `mismatches` of `input`.
pub(crate) fn add(
    matcher: &Matcher,
    (input, extent): (&[u8], Extent),
    milestones: Option<&Arc<Milestones>>,
    mismatches: &mut [Mismatch],
) -> Result<(), LimitError> {
    match find(matcher, (input, extent), milestones, mismatches) {
        // The errors stand without them.
        Err(error) if error.limit != Limit::Memory => Ok(()),
        other => other,
    }
}

fn find(
    matcher: &Matcher,
    (input, extent): (&[u8], Extent),
    milestones: Option<&Arc<Milestones>>,
    mismatches: &mut [Mismatch],
) -> Result<(), LimitError> {
    let is_stream = matches!(extent, Extent::Record(_));
    let may_have_any = |it: &&mut Mismatch| {
        it.offset == input.len() || it.cause.expected.iter().any(|item| may_end_something(item))
    };
    let mut wanted = mismatches.iter_mut().filter(may_have_any).peekable();
    if wanted.peek().is_none() || input.len() >= u32::MAX as usize {
        return Ok(());
    }
    let (grammar, network) = matcher.programs.network()?;
    let root = if extent == Extent::Whole { network.whole } else { network.start };
    let (mut draft, mut lexer) =
        (Draft::new(matcher, (root, extent.start()), input)?, Lexer::new(matcher, input)?);
    draft.leaps = milestones.map(|it| Leaps { milestones: it.clone(), valid_to: input.len() });
    for mismatch in wanted {
        let offset = mismatch.offset.max(draft.floor);
        draft.seek(offset)?;
        draft.patience = PATIENCE;
        let listing = draft.list_after(&Edit::none(offset))?;
        let expected = &mismatch.cause.expected;
        let is_expected = |item: Option<String>| item.is_some_and(|item| expected.contains(&item));
        let opening = openings(grammar, &draft, &listing, offset == input.len() && !is_stream)
            .filter(|(_, item)| item.is_none() || is_expected(item.clone()))
            .map(|it| it.0)
            .max_by_key(likelihood);
        if let Some(opening) = opening {
            mismatch.opened = Some(Opened {
                offset: lexer.opener(opening.group, opening.start..offset)?,
                len: opening.group.opener.len().max(1),
            });
        }
        if !is_stream && expected.iter().any(|item| matches!(&**item, "';'" | "\";\"" | "[;]")) {
            mismatch.line_end = line_end(&mut draft, &listing, offset)?;
        }
        draft.patience = Patience::ENDLESS;
    }
    Ok(())
}

/// Whether an expected `item` may be a closer or a `;`. It may say so too often.
fn may_end_something(item: &str) -> bool {
    let inside = item.get(1..item.len().saturating_sub(1)).unwrap_or_default();
    inside.contains([')', ']', '}', '>', '"', '\'', '`', '/', '|', '#', ';'])
}

/// Each group that a note of `listing` would close, with what messages call that note. If it `is_at_end` of the
/// input, so is any string or comment, with no name.
pub(super) fn openings<'a>(
    grammar: &Grammar,
    draft: &Draft<'a>,
    listing: &Listing,
    is_at_end: bool,
) -> impl Iterator<Item = (Opening<'a>, Option<String>)> {
    let (walker, text) = (&draft.walker, draft.text());
    listing.notes.iter().filter_map(move |note| {
        let opening @ Opening { group, start } = walker.opening(note)?;
        let has_begun = start < note.space_start.unwrap_or(listing.at());
        let is_closed = !group.closer.is_empty() || group.opener.is_empty();
        if has_begun && is_closed && is_at_end && group.inside != Inside::Code {
            return Some((opening, None));
        }
        let supplied = has_begun.then(|| walker.supplies(note, text, 1).pop())??;
        let closes =
            supplied.text == group.closer || group.opener.is_empty() && supplied.item.is_none();
        closes.then(|| (opening, Some(causes::of_supplied(grammar, &supplied))))
    })
}

/// The greatest is most likely the one that is meant. A `<` may well be an operator.
pub(super) fn likelihood(
    Opening { group: Group { opener, .. }, start }: &Opening<'_>,
) -> (bool, usize) {
    (opener != b"<", *start)
}

/// The end of the token before `offset`, if that is on an earlier line, and a `;` there would help.
fn line_end(
    draft: &mut Draft<'_>,
    listing: &Listing,
    offset: usize,
) -> Result<Option<usize>, LimitError> {
    let Some(end) = listing
        .space_start
        .filter(|&end| end > draft.floor && draft.input[end..offset].contains(&b'\n'))
    else {
        return Ok(None);
    };
    draft.begin(&Edit { text: b";".into(), ..Edit::none(offset) })?;
    let halt = draft.show(offset + APPROACH)?;
    Ok((halt == Halt::Matched || draft.reach() > Some(offset)).then_some(end))
}
