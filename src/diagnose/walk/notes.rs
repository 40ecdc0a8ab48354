//! What a walk has tried in vain at one place.

use pegma_compiler::network::{NodeId, Op};

use super::context::Context;
use super::stack::{Frame, FrameId};
use super::{Mode, Move, NOWHERE, Run, Walker};

/// A node that has failed there, with all that was to follow it. It is of use until the walker goes back.
#[derive(Clone, Copy)]
pub(in crate::diagnose) struct Note {
    pub(in crate::diagnose) node: NodeId,
    /// Whether a rule's description stands for it, or it would only go on with such a rule.
    pub(in crate::diagnose) is_hidden: bool,
    /// Where the white space before it begins, if it may have any.
    pub(in crate::diagnose) space_start: Option<usize>,
    pub(super) top: FrameId,
    pub(super) context: Context,
}

#[derive(Clone)]
pub(in crate::diagnose) struct Listing {
    pub(super) at: u32,
    pub(in crate::diagnose) notes: Vec<Note>,
    /// Where the white space and comments begin that end there, if any may.
    pub(in crate::diagnose) space_start: Option<usize>,
    /// Where the longest text ends that a `!e` has refused.
    pub(in crate::diagnose) unexpected_end: Option<usize>,
    /// How far the walk had to fall back for the last note.
    pub(in crate::diagnose) retreats: u32,
}

impl Default for Listing {
    fn default() -> Self {
        Self {
            at: NOWHERE,
            notes: Vec::new(),
            space_start: None,
            unexpected_end: None,
            retreats: 0,
        }
    }
}

impl Listing {
    /// The place in the walker's text that it is of.
    pub(in crate::diagnose) fn at(&self) -> usize {
        self.at as usize
    }
}

impl Walker<'_> {
    /// Notes from now on what fails at `at`.
    pub(in crate::diagnose) fn begin_listing(&mut self, at: usize) {
        self.listing = Listing { at: at as u32, ..Listing::default() };
    }

    pub(in crate::diagnose) fn take_listing(&mut self) -> Listing {
        std::mem::take(&mut self.listing)
    }
}

impl Run<'_, '_> {
    #[inline(always)]
    fn is_listed(&self) -> bool {
        self.walker.now.at == self.walker.listing.at && self.walker.now.mode != Mode::Silent
    }

    /// The failure of `node`, which is one item in a message.
    #[inline(always)]
    pub(super) fn miss(&mut self, node: NodeId) -> Move {
        self.reach(self.walker.now.at);
        if self.is_listed() {
            self.note(node);
        }
        Move::Fail
    }

    #[cold]
    fn note(&mut self, node: NodeId) {
        let Walker { listing, stack, now, .. } = &mut *self.walker;
        stack.freeze();
        let (space_start, top, context) = (listing.space_start, stack.top, now.context);
        listing.notes.push(Note { node, is_hidden: false, space_start, top, context });
        listing.retreats = now.retreats;
    }

    /// The failure of a `!e`, where `e` has matched up to `end`.
    pub(super) fn refuse(&mut self, end: u32) -> Move {
        self.reach(self.walker.now.at);
        if self.is_listed() {
            let longest = &mut self.walker.listing.unexpected_end;
            *longest = (*longest).max(Some(end as usize));
        }
        Move::Fail
    }

    /// After white space from `start` up to here.
    #[inline(always)]
    pub(super) fn note_space(&mut self, start: u32) {
        let Walker { listing, now, .. } = &mut *self.walker;
        if now.at == listing.at {
            listing.space_start =
                Some(listing.space_start.unwrap_or(usize::MAX).min(start as usize));
        }
    }

    /// Lets the description of a rule stand for the notes inside its call `frame`, which had the id `top`.
    #[cold]
    pub(super) fn describe(&mut self, top: FrameId, frame: &Frame, has_matched: bool) {
        let Walker { listing, now, grammar, .. } = &mut *self.walker;
        let is_spaced =
            matches!(self.network[frame.node].op, Op::Call(rule) if grammar[rule].skip().is_some());
        if frame.mode == Mode::Silent
            || now.at != listing.at && !(is_spaced && now.skip == (now.at, listing.at))
        {
            return;
        }
        // A note freezes its frames, so no later frame has the id of one of those.
        listing
            .notes
            .iter_mut()
            .rev()
            .take_while(|note| note.top >= top)
            .for_each(|note| note.is_hidden = true);
        if !has_matched {
            self.note(frame.node);
        }
    }
}
