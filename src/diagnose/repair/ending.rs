//! What to supply so that the input matches, when no more of it is to be kept.
//!
//! The simplest text for all that is open nearly always does. Only a predicate or a back-reference can
//! refuse that, and then a search adds one thing at a time.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::judge::{Candidate, DONE, Judge};
use super::layout::Layout;
use super::offers::cheapest;
use crate::diagnose::draft::Edit;
use crate::diagnose::walk::{Halt, Supplied};
use crate::error::LimitError;

/// How many texts the search goes on from, and the work that it may do beside a multiple of the input's length.
const MOST_TEXTS: usize = 1 << 11;
const WORK: usize = 1 << 21;
const WORK_PER_BYTE: usize = 1 << 8;
/// From each text: the ways to the end that are tried, and the members of each class that are added.
const ENDINGS: usize = 3;
const MEMBERS: usize = 5;
const SHORT_ENDING: usize = 8;
/// From how many texts it goes on that leave the walk in what seems the same state.
const ALIKE: usize = 4;

impl Judge<'_> {
    /// The edit that passes over as little of the rest as it can, and supplies what is left.
    pub(super) fn end_here(&mut self) -> Result<Option<Candidate>, LimitError> {
        let (input, floor, error) = (self.draft.input, self.draft.floor, self.error);
        let start = self.lexer.word_start(floor, error);
        if self.goal != DONE {
            let edit = self.draft.edit(start..self.goal.max(start), Vec::new());
            return Ok(Some(Candidate { edit, reach: DONE, is_sound: true, attempt: None })
                .filter(|it| !it.edit.passed.is_empty()));
        }
        let (last, mut ranges) = (input.trim_ascii_end().len(), Vec::new());
        if error == input.len() {
            let token_end = self
                .draft
                .list_after(&Edit::none(error))?
                .space_start
                .map(|it| self.draft.offset(it));
            ranges.extend(token_end.filter(|&end| end < error).map(|end| end..end));
        }
        ranges.extend((start < last).then_some(start..last));
        ranges.push(start..input.len());
        for passed in ranges {
            if let found @ Some(_) = self.complete(passed, Vec::new())? {
                return Ok(found);
            }
        }
        // No text can follow what has matched, so some of that must go too.
        let earlier = Layout::of(&mut self.lexer, input, floor..start)?.near;
        for start in
            earlier.iter().map(|token| token.start).take(3).chain((floor < start).then_some(floor))
        {
            if let found @ Some(_) = self.complete(start..input.len(), Vec::new())? {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// An edit of `passed` after which the input matches, and which supplies `first` and more. Only white space may follow.
    pub(super) fn complete(
        &mut self,
        passed: Range<usize>,
        first: Vec<Supplied>,
    ) -> Result<Option<Candidate>, LimitError> {
        let mut work = WORK + WORK_PER_BYTE.saturating_mul(self.draft.input.len());
        let (mut pending, mut seen) = (VecDeque::from([first]), FxHashSet::default());
        let mut states = FxHashMap::default();
        for _ in 0..MOST_TEXTS {
            let Some(supplied) = pending.pop_front().filter(|_| work > 0) else { break };
            let edit = self.draft.edit(passed.clone(), supplied.clone());
            let shape = self.draft.shape_after(&edit)?;
            let listing = self.draft.list_after(&edit)?;
            let alike = states
                .entry((shape, Vec::from_iter(listing.notes.iter().map(|note| note.node))))
                .or_insert(0);
            *alike += 1;
            let (walker, text) = (&self.draft.walker, self.draft.text());
            let mut notes = cheapest(&self.draft, &listing.notes);
            notes.sort_by_key(|note| note.is_hidden);
            let endings =
                notes.iter().take(ENDINGS).map(|note| walker.completion(note, text, work));
            let endings = Vec::from_iter([Vec::new()].into_iter().chain(endings));
            let steps =
                Vec::from_iter(notes.iter().flat_map(|note| walker.supplies(note, text, MEMBERS)));
            for ending in endings {
                let edit = self.draft.edit(passed.clone(), [&supplied[..], &ending].concat());
                work = work.saturating_sub(8 * edit.text.len() + listing.notes.len());
                self.draft.begin(&edit)?;
                if self.draft.finish(passed.end)? == Halt::Matched {
                    let edit = self.shortest_start_of(edit, supplied.len())?;
                    return Ok(Some(Candidate {
                        edit,
                        reach: DONE,
                        is_sound: true,
                        attempt: None,
                    }));
                }
                // As much of a long one as matches is worth going on from.
                let matched =
                    self.draft.walker.farthest().saturating_sub(self.draft.place(passed.start));
                let kept = edit.parts.partition_point(|part| part.end <= matched);
                if kept > supplied.len() + 1
                    && seen.insert(edit.text[..edit.parts[kept - 1].end].to_vec())
                {
                    pending.push_back(edit.supplied[..kept].into());
                }
            }
            for step in steps.into_iter().filter(|_| *alike <= ALIKE) {
                let longer = [&supplied[..], &[step]].concat();
                work = work.saturating_sub(longer.len());
                if work > 0 && seen.insert(self.draft.edit(passed.clone(), longer.clone()).text) {
                    pending.push_back(longer);
                }
            }
        }
        Ok(None)
    }

    /// An `edit` that ends the input may have taken the long way. This supplies as little of it as does, but at
    /// `least` so many things.
    fn shortest_start_of(&mut self, edit: Edit, least: usize) -> Result<Edit, LimitError> {
        for len in (least + 1..edit.supplied.len()).take(SHORT_ENDING) {
            let shorter = self.draft.edit(edit.passed.clone(), edit.supplied[..len].into());
            self.draft.begin(&shorter)?;
            if self.draft.finish(edit.passed.end)? == Halt::Matched {
                return Ok(shorter);
            }
        }
        Ok(edit)
    }
}
