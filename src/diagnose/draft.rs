//! An input with the edits so far, and a walk over it that can try any other.
//!
//! Offsets are those of the input. None is before the *floor*, where the last edit ends.

use std::ops::Range;

use pegma_compiler::network::{Network, NodeId};

use super::edited::Edited;
use super::walk::{Beyond, Halt, Leaps, Listing, Patience, Snapshot, Supplied, Walker};
use crate::error::LimitError;
use crate::exec::Matcher;

/// How far before an offset a walk stops too, so that it can come back to the tokens before.
pub(super) const APPROACH: usize = 128;

/// How much of the input a long walk is shown at first.
const FIRST_WINDOW: usize = 1 << 10;

/// Some text to pass over, and what to supply in its place.
#[derive(Clone)]
pub(super) struct Edit {
    pub(super) passed: Range<usize>,
    pub(super) supplied: Vec<Supplied>,
    /// Their texts, with the spaces that keep tokens apart.
    pub(super) text: Vec<u8>,
    /// Where each lies in that.
    pub(super) parts: Vec<Range<usize>>,
}

impl Edit {
    /// One that changes nothing.
    pub(super) fn none(at: usize) -> Self {
        Self { passed: at..at, supplied: Vec::new(), text: Vec::new(), parts: Vec::new() }
    }
}

pub(super) struct Draft<'a> {
    pub(super) walker: Walker<'a>,
    pub(super) input: &'a [u8],
    pub(super) network: &'a Network,
    /// What the walker is shown: the edited text up to the floor, and some of what follows.
    text: Edited<'a>,
    pub(super) floor: usize,
    pub(super) is_edited: bool,
    /// Where the floor lies in the text, and how much of that no trial has changed.
    base: usize,
    intact: usize,
    /// For the trial in hand: the end of its edit in the text and in the input.
    resumed: (usize, usize),
    /// Where the walk waited for some offsets, in order. The first is the floor.
    stops: Vec<(usize, Snapshot)>,
    /// They hold if no more is edited.
    pub(super) leaps: Option<Leaps>,
    pub(super) patience: Patience,
}

impl<'a> Draft<'a> {
    /// For a match of `root` from `start`. The input must be shorter than 4 GiB.
    pub(super) fn new(
        matcher: &'a Matcher,
        (root, start): (NodeId, usize),
        input: &'a [u8],
    ) -> Result<Self, LimitError> {
        let (_, network) = matcher.programs.network()?;
        let mut walker = Walker::new(matcher, (root, start))?;
        let (stops, text) = (vec![(start, walker.snapshot())], Edited::new(input, start));
        let (floor, base, intact, resumed) = (start, start, start, (start, start));
        Ok(Self {
            walker,
            input,
            network,
            text,
            floor,
            is_edited: false,
            base,
            intact,
            resumed,
            stops,
            leaps: None,
            patience: Patience::ENDLESS,
        })
    }

    /// All that the walker has been shown.
    pub(super) fn text(&self) -> &[u8] {
        &self.text
    }

    /// Where `offset` lies in the edited text.
    pub(super) fn place(&self, offset: usize) -> usize {
        self.base + offset - self.floor
    }

    /// The offset of a `place` in the edited text, or else the floor.
    pub(super) fn offset(&self, place: usize) -> usize {
        self.floor + place.saturating_sub(self.base)
    }

    /// The edit that supplies these things. Where the grammar allows a space, no two tokens run together.
    pub(super) fn edit(&self, passed: Range<usize>, supplied: Vec<Supplied>) -> Edit {
        let lexicon = &self.network.lexicon;
        let earlier = if passed.start == self.floor {
            &self.text[..self.base]
        } else {
            &self.input[..passed.start]
        };
        let would_join = |text: &[u8], after: &[u8]| {
            let before = if text.is_empty() { earlier } else { text };
            let (&[.., last], &[first, ..], true) = (before, after, lexicon.skips_spaces) else {
                return false;
            };
            lexicon.ends_with_word(before) && lexicon.starts_with_word(after)
                || lexicon.symbols.iter().any(|it| it.starts_with(&[last, first]))
        };
        let (mut text, mut parts) = (Vec::new(), Vec::new());
        for thing in &supplied {
            let is_joined = thing.is_apart && would_join(&text, &thing.text);
            text.extend(is_joined.then_some(b' '));
            parts.push(text.len()..text.len() + thing.text.len());
            text.extend(&thing.text);
        }
        let is_apart = supplied.last().is_none_or(|last| last.is_apart);
        let is_joined = is_apart && would_join(&text, &self.input[passed.end..]);
        text.extend(is_joined.then_some(b' '));
        Edit { passed, supplied, text, parts }
    }

    /// Takes the walk to where it waits for `offset`. To seek one just before that then costs little.
    pub(super) fn seek(&mut self, offset: usize) -> Result<(), LimitError> {
        while self.stops.pop_if(|stop| stop.0 > offset).is_some() {}
        if self.stops.last().is_some_and(|stop| stop.0 + 2 * APPROACH < offset) {
            self.stop_at(offset - APPROACH)?;
        }
        self.stop_at(offset)
    }

    /// A place not long before `offset` that is in no string or comment.
    pub(super) fn code_before(&self, offset: usize) -> usize {
        let (near, snapshot) = self
            .stops
            .iter()
            .rfind(|stop| stop.0 + APPROACH / 2 <= offset)
            .unwrap_or(&self.stops[0]);
        self.walker.text_start(snapshot).map_or(*near, |start| self.offset(start))
    }

    fn stop_at(&mut self, offset: usize) -> Result<(), LimitError> {
        let (last, snapshot) = self.stops.last().expect("no offset is before the floor");
        self.walker.restore(snapshot);
        (self.walker.patience, self.walker.leaps) = (self.patience, None);
        self.text.truncate(self.intact.min(self.place(offset)));
        let copied = self.offset(self.text.len());
        self.text.take(copied..offset)?;
        (self.intact, self.resumed) = (self.text.len(), (self.text.len(), offset));
        if *last < offset {
            self.walker.leaps = self.leaps.clone();
            self.walker.run(&self.text, Beyond::More)?;
            self.walker.leaps = None;
            self.stops.push((offset, self.walker.snapshot()));
        }
        Ok(())
    }

    /// Begins a trial of `edit`.
    pub(super) fn begin(&mut self, edit: &Edit) -> Result<(), LimitError> {
        self.seek(edit.passed.start)?;
        self.text.supply(&edit.text)?;
        self.resumed = (self.text.len(), edit.passed.end);
        let len = self.text.len() + (self.input.len() - edit.passed.end);
        if len < u32::MAX as usize { Ok(()) } else { Err(LimitError::OFFSETS) }
    }

    /// Goes on with that trial, as far as the input up to `window` takes it.
    pub(super) fn show(&mut self, window: usize) -> Result<Halt, LimitError> {
        let shown = self.resumed.1 + (self.text.len() - self.resumed.0);
        let window = window.clamp(shown, self.input.len());
        self.text.take(shown..window)?;
        self.walker
            .run(&self.text, if window == self.input.len() { Beyond::End } else { Beyond::More })
    }

    /// If the input before `window` leaves that trial in a loop over any text, about where that begins.
    pub(super) fn text_loop_at(&mut self, window: usize) -> Result<Option<usize>, LimitError> {
        self.text.take(self.resumed.1..window)?;
        let waits = self.walker.run(&self.text, Beyond::More)? == Halt::Waits;
        Ok(self.walker.text_loop_start().filter(|_| waits).map(|start| self.offset_in_trial(start)))
    }

    /// Goes on with it to its end.
    pub(super) fn finish(&mut self, mut window: usize) -> Result<Halt, LimitError> {
        for doublings in 0.. {
            match self.show(window)? {
                Halt::Waits => window = window.saturating_add(FIRST_WINDOW << doublings),
                halt => return Ok(halt),
            }
        }
        unreachable!("a walk that is shown the end does not wait")
    }

    /// How far that trial has come, if beyond what it supplies.
    pub(super) fn reach(&self) -> Option<usize> {
        self.walker.farthest().checked_sub(self.resumed.0).map(|beyond| self.resumed.1 + beyond)
    }

    /// The offset of a `place` in the text of that trial, or else the end of its edit.
    pub(super) fn offset_in_trial(&self, place: usize) -> usize {
        self.resumed.1 + place.saturating_sub(self.resumed.0)
    }

    /// All the text of that trial.
    pub(super) fn whole_text(&mut self) -> Result<&[u8], LimitError> {
        self.text.truncate(self.resumed.0);
        self.text.take(self.resumed.1..self.input.len())?;
        Ok(&self.text)
    }

    /// What may come after `edit`, whatever the input has there.
    pub(super) fn list_after(&mut self, edit: &Edit) -> Result<Listing, LimitError> {
        self.begin(edit)?;
        self.walker.begin_listing(self.text.len());
        let halt = self.walker.run(&self.text, Beyond::Nothing);
        halt.and(Ok(self.walker.take_listing()))
    }

    /// That of the walk when it has read `edit`.
    pub(super) fn shape_after(&mut self, edit: &Edit) -> Result<u64, LimitError> {
        self.begin(edit)?;
        self.walker.run(&self.text, Beyond::More).map(|_| self.walker.shape())
    }

    /// What fails at `offset`, where the input fails.
    pub(super) fn list_failures(&mut self, offset: usize) -> Result<Listing, LimitError> {
        self.seek(offset)?;
        self.walker.begin_listing(self.text.len());
        let halt = self.finish(offset + 1);
        halt.and(Ok(self.walker.take_listing()))
    }

    /// Makes `edit` part of the text.
    pub(super) fn apply(&mut self, edit: &Edit) -> Result<(), LimitError> {
        self.begin(edit)?;
        self.walker.run(&self.text, Beyond::More)?;
        (self.floor, self.base, self.intact) = (edit.passed.end, self.text.len(), self.text.len());
        self.is_edited = true;
        (self.stops, self.leaps) = (vec![(self.floor, self.walker.snapshot())], None);
        Ok(())
    }
}
