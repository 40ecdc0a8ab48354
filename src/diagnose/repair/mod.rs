//! A tree for any input.
//!
//! A repair is an edit of the text. So the tree is that of an ordinary parse of the edited text, moved back
//! onto the input, and no part of a grammar needs to know of repairs. A [walk](super::walk) finds the edits.

mod ending;
mod failure;
mod judge;
mod layout;
mod mender;
mod offers;
mod search;
mod slips;

use std::sync::Arc;

use derive_where::derive_where;

use super::verdict::{Attempt, attempt};
use super::{Extent, NonEmpty, Trail, errors, explain, mismatches, places};
use crate::error::{LimitError, Mismatch, SyntaxError};
use crate::exec::{Matcher, Reach};
use crate::text::Text;
use crate::tree::{Patch, Tree};
use judge::DONE;
pub(super) use mender::Mender;

/// A tree, and the errors that were repaired for it. It is from [`Pattern::repair`](crate::Pattern::repair).
///
/// ```
/// let repaired = pegma::Pattern::compile("json::document")?.repair("[1 2]")?;
/// assert_eq!(repaired.errors()[0].message(), "missing ','");
/// assert_eq!(repaired.tree().nodes().filter(|node| node.is_missing()).count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[derive_where(Clone, PartialEq, Eq)]
pub struct Repaired<'t, T: Text + ?Sized = str> {
    tree: Tree<'t, T>,
    errors: Vec<SyntaxError>,
}

impl<'t, T: Text + ?Sized> Repaired<'t, T> {
    /// Whether the input matched as it is, and so has no [errors](Self::errors).
    pub fn is_match(&self) -> bool {
        self.errors.is_empty()
    }

    /// The tree.
    pub fn tree(&self) -> &Tree<'t, T> {
        &self.tree
    }

    /// The errors, in order. No two have the same offset.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    /// Its [`tree`](Self::tree) and its [`errors`](Self::errors).
    ///
    /// ```
    /// let (tree, errors) = pegma::Pattern::compile("Digit <- [0-9]")?.repair("x")?.into_parts();
    /// assert_eq!((tree.root().unwrap().children().count(), errors.len()), (2, 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn into_parts(self) -> (Tree<'t, T>, Vec<SyntaxError>) {
        (self.tree, self.errors)
    }
}

pub(crate) fn repair<'t, T: Text + ?Sized>(
    matcher: &Arc<Matcher>,
    text: &'t T,
) -> Result<Repaired<'t, T>, LimitError> {
    let input = text.raw();
    let first = attempt(matcher, input, Extent::Whole)?;
    let (is_whole, leaps) = (first.is_whole(matcher, input)?, first.leaps());
    let (tree, mut errors) = match first {
        Attempt { log: Some((log, end)), trail } if is_whole => {
            let errors =
                trail.map(|trail| explain(matcher, input, Extent::Whole, trail)).transpose()?;
            (
                Tree::new(matcher, text, (end, Reach::Whole), log),
                errors.map_or(Vec::new(), Vec::from),
            )
        }
        Attempt { log, trail } => {
            drop(log);
            let known =
                mismatches(matcher, &mut { input }, Extent::Whole, trail.unwrap_or_default())?;
            let mut mender = Mender::new(matcher, input, DONE)?;
            mender.run(known.iter().map(|it| it.offset).max().unwrap_or(0), leaps)?;
            assemble(matcher, text, mender, known)?
        }
    };
    errors.dedup_by_key(|error| error.offset());
    Ok(Repaired { tree, errors })
}

/// The tree and the errors that `mender` has led to. Those that are `known` are of the input as it is.
#[cold]
fn assemble<'t, T: Text + ?Sized>(
    matcher: &Arc<Matcher>,
    text: &'t T,
    Mender { mut patch, mismatches: mut all, attempt: found, .. }: Mender<'_>,
    known: NonEmpty<Mismatch>,
) -> Result<(Tree<'t, T>, Vec<SyntaxError>), LimitError> {
    let input = text.raw();
    let has_labels = found.as_ref().is_none_or(|found| found.trail.is_some());
    let edited = if has_labels { patch.apply(input)? } else { Vec::new() };
    let found = found.map_or_else(|| attempt(matcher, &edited, Extent::Whole), Ok)?;
    let (log, end) = match (found.is_whole(matcher, &edited)?, found) {
        (true, Attempt { log: Some(log), trail }) => {
            all.extend(
                trail
                    .map(|trail| of_labels(matcher, &patch, &edited, trail))
                    .transpose()?
                    .into_iter()
                    .flatten(),
            );
            log
        }
        // No text matches, or a predicate of the host has changed its mind.
        _ => {
            all.truncate(1);
            patch = Patch::default();
            patch.push(0..input.len(), &[], &[], input.len());
            (Vec::new(), 0)
        }
    };
    let tree = Tree::repaired(matcher, text, patch, (log, end))?;
    Ok((tree, errors(matcher, input, merged(known, all))?.into()))
}

/// The errors that labels have recovered from in the `edited` text, at their places in the input.
fn of_labels(
    matcher: &Matcher,
    patch: &Patch,
    edited: &[u8],
    trail: Trail,
) -> Result<Vec<Mismatch>, LimitError> {
    let milestones = trail.milestones.clone();
    let mut all = Vec::from(mismatches(matcher, &mut { edited }, Extent::Whole, trail)?);
    places::add(matcher, (edited, Extent::Whole), milestones.as_ref(), &mut all)?;
    for Mismatch { offset, range, opened, line_end, .. } in &mut all {
        let others = opened.iter_mut().map(|it| &mut it.offset).chain(line_end);
        others
            .chain([offset, &mut range.start, &mut range.end])
            .for_each(|place| *place = patch.offset(*place));
    }
    Ok(all)
}

/// `all`, which begin with the repairs, in order. The first error of a parse stays the first, and its last has the
/// first repair. Of two at one offset, a repair comes first.
fn merged(known: NonEmpty<Mismatch>, mut all: Vec<Mismatch>) -> NonEmpty<Mismatch> {
    let mut known = Vec::from(known);
    let last = known
        .iter()
        .map(|it| it.offset)
        .enumerate()
        .rev()
        .max_by_key(|it| it.1)
        .map_or(0, |it| it.0);
    let last = known.remove(last);
    match all.first_mut().filter(|first| first.repair.is_some()) {
        Some(first) => {
            (first.offset, first.range, first.cause) = (last.offset, last.range, last.cause)
        }
        None => all.insert(0, last),
    }
    let first = known.into_iter().next();
    let start = first.as_ref().map_or(all[0].offset, |first| first.offset.min(all[0].offset));
    all.retain(|it| it.offset >= start);
    all.extend(first);
    all.sort_by_key(|it| it.offset);
    NonEmpty::or_else(all, || Mismatch::new(start, start..start, Arc::default()))
}
