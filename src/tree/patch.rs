//! The edits that have made an input match, and how the tree of the edited text is moved back onto the input.
//!
//! ```text
//! input:   [ 1 ; ]        array(value  %error  %missing  %missing)
//! edited:  [ 1 , 0 ]      array(value                    value(number))
//! ```

use std::ops::Range;

use pegma_compiler::grammar::{Grammar, NameId};
use pegma_compiler::{Event, Marker, NodeKind};
use pegma_vm::LogRecord;

use crate::error::LimitError;
use crate::error::memory::list_for;
use crate::exec::log::{levels, shifted};

/// Some edits, in order. A *place* is an offset in the edited text.
#[derive(Clone, Default)]
pub(crate) struct Patch {
    edits: Vec<Edit>,
    /// The texts of all.
    texts: Vec<u8>,
    /// The nodes that they need, in order.
    nodes: Vec<Pending>,
}

#[derive(Clone)]
struct Edit {
    passed: Range<usize>,
    places: Range<usize>,
    /// The place where the white space after it ends.
    space_end: usize,
}

/// An `%error` or a `%missing`.
#[derive(Clone)]
struct Pending {
    name: NameId,
    edit: usize,
    /// What has been supplied. For an error, it is from there up to the next token.
    places: Range<usize>,
}

impl Patch {
    /// Adds the edit that puts `text` in place of what is `passed`. Each of the `parts` of that is one thing.
    /// The next token is at the offset `space_end`.
    pub(crate) fn push(
        &mut self,
        passed: Range<usize>,
        text: &[u8],
        parts: &[Range<usize>],
        space_end: usize,
    ) {
        let start = self
            .edits
            .last()
            .map_or(passed.start, |last| last.places.end + passed.start - last.passed.end);
        let (edit, places) = (self.edits.len(), start..start + text.len());
        let space_end = places.end + space_end - passed.end;
        if !passed.is_empty() || parts.is_empty() {
            let next_token = parts.first().map_or(space_end, |first| start + first.start);
            self.nodes.push(Pending { name: Grammar::ERROR, edit, places: start..next_token });
        }
        let missing = |part: &Range<usize>| Pending {
            name: Grammar::MISSING,
            edit,
            places: start + part.start..start + part.end,
        };
        self.nodes.extend(parts.iter().map(missing));
        self.texts.extend(text);
        self.edits.push(Edit { passed, places, space_end });
    }

    /// The edited text.
    pub(crate) fn apply(&self, input: &[u8]) -> Result<Vec<u8>, LimitError> {
        let (mut edited, mut texts, mut at) =
            (list_for(input.len() + self.texts.len())?, &self.texts[..], 0);
        for Edit { passed, places, .. } in &self.edits {
            let text;
            (text, texts) = texts.split_at(places.len());
            edited.extend(&input[at..passed.start]);
            edited.extend(text);
            at = passed.end;
        }
        edited.extend(&input[at..]);
        Ok(edited)
    }

    /// The offset of `place` in the input. All of an edit's text lies at the end of what that passes over.
    pub(crate) fn offset(&self, place: usize) -> usize {
        let before = &self.edits[..self.edits.partition_point(|edit| edit.places.start <= place)];
        before.last().map_or(place, |edit| edit.passed.end + place.saturating_sub(edit.places.end))
    }

    /// Whether `place` lies in the text of an edit.
    pub(crate) fn has_supplied(&self, place: usize) -> bool {
        self.edits
            .get(self.edits.partition_point(|edit| edit.places.end <= place))
            .is_some_and(|edit| edit.places.contains(&place))
    }

    /// What each edit passes over, with the places of its text.
    pub(super) fn edits(&self) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
        self.edits.iter().map(|edit| (edit.passed.clone(), edit.places.clone()))
    }

    /// Makes `log`, which is of the edited text, that of the input. If it `has_root`, its first node takes in all
    /// that was repaired.
    pub(super) fn splice(
        &self,
        log: &mut Vec<LogRecord>,
        has_root: bool,
    ) -> Result<(), LimitError> {
        let root =
            log.iter().position(|record| levels::node_name(record).is_some()).filter(|_| has_root);
        let mut splicer = Splicer {
            patch: self,
            log,
            next: 0,
            open: Vec::new(),
            added: list_for(self.nodes.len())?,
            root,
        };
        splicer.run()?;
        let added = splicer.added;
        let mut end = log.len();
        log.try_reserve_exact(added.len()).map_err(LimitError::of_memory)?;
        log.resize(end + added.len(), LogRecord::default());
        for (before, &(index, record)) in added.iter().enumerate().rev() {
            log.copy_within(index..end, index + before + 1);
            (log[index + before], end) = (record, index);
        }
        Ok(())
    }
}

/// One pass over a log, which changes each record where it lies and notes those to add.
struct Splicer<'a> {
    patch: &'a Patch,
    log: &'a mut [LogRecord],
    /// The first of the patch's nodes that has no record yet.
    next: usize,
    /// The records around the one in hand: the index of each, and how many had been added before it.
    open: Vec<(usize, usize)>,
    /// Each with the index that it goes before.
    added: Vec<(usize, LogRecord)>,
    root: Option<usize>,
}

impl Splicer<'_> {
    fn run(&mut self) -> Result<(), LimitError> {
        let mut index = 0;
        while index < self.log.len() {
            self.close_before(index);
            index = self.shift_from(index);
            if index < self.log.len() && !self.is_due(index) {
                self.open.try_reserve(1).map_err(LimitError::of_memory)?;
                index = self.enter(index);
            }
        }
        self.close_before(index);
        self.add_while(index, |_| true);
        Ok(())
    }

    /// Whether the innermost open record ends before `index`.
    fn is_due(&self, index: usize) -> bool {
        self.open.last().is_some_and(|&(open, _)| open + self.log[open].size as usize <= index)
    }

    /// Moves the records from `index` on that lie between two edits, and gives where they end. That is nearly all.
    fn shift_from(&mut self, index: usize) -> usize {
        let Patch { edits, nodes, .. } = self.patch;
        let edit = nodes.get(self.next).map_or(edits.len(), |next| next.edit);
        let (first, shift) = edits[..edit].last().map_or((0, 0), |last| {
            (last.places.end as u32, (last.passed.end as u32).wrapping_sub(last.places.end as u32))
        });
        let bound = edits.get(edit).map_or(u32::MAX, |next| next.places.start as u32);
        let end = self
            .open
            .last()
            .map_or(self.log.len(), |&(open, _)| open + self.log[open].size as usize);
        let end = if self.root.is_some_and(|root| index <= root) { index } else { end };
        let records =
            self.log[index..end].iter_mut().take_while(|it| it.start >= first && it.end < bound);
        index + records.map(|record| *record = shifted(record, shift)).count()
    }

    /// The offset of `place`. What comes before an `%error` ends where that begins.
    fn offset(&self, place: u32) -> u32 {
        let next = self
            .patch
            .nodes
            .get(self.next)
            .filter(|it| it.name == Grammar::ERROR && it.places.start <= place as usize);
        next.map_or_else(
            || self.patch.offset(place as usize),
            |it| self.patch.edits[it.edit].passed.start,
        ) as u32
    }

    /// Adds the next nodes before `index`, for as long as they `belong` there.
    fn add_while(&mut self, index: usize, belongs: impl Fn(&Pending) -> bool) {
        while let Some(Pending { name, edit, .. }) =
            self.patch.nodes.get(self.next).filter(|next| belongs(next))
        {
            let Range { start, end } = self.patch.edits[*edit].passed;
            let start = if *name == Grammar::ERROR { start } else { end };
            self.added.push((
                index,
                LogRecord { tag: tag_of(*name), start: start as u32, end: end as u32, size: 1 },
            ));
            self.next += 1;
        }
    }

    /// Begins the record at `index`, and gives the index of the next to look at.
    fn enter(&mut self, index: usize) -> usize {
        let record = self.log[index];
        let (start, end) = (record.start as usize, record.end as usize);
        if self.root.is_some_and(|root| index <= root) {
            let first = self.patch.edits.first().filter(|_| self.holds_root(index));
            self.log[index].start =
                self.offset(record.start).min(first.map_or(u32::MAX, |it| it.passed.start as u32));
        } else {
            self.add_while(index, |next| match next.name {
                Grammar::ERROR => {
                    next.places.start < start || next.places.start == start && start < end
                }
                _ => next.places.end <= start,
            });
            if self.is_made_up(&record) {
                return self.strike_out(index);
            }
            self.log[index].start = self.offset(record.start);
        }
        self.open.push((index, self.added.len()));
        index + 1
    }

    fn holds_root(&self, index: usize) -> bool {
        self.root.is_some_and(|root| (index..index + self.log[index].size as usize).contains(&root))
    }

    /// Whether it is a node with no token but what was supplied.
    fn is_made_up(&self, record: &LogRecord) -> bool {
        let (start, end) = (record.start as usize, record.end as usize);
        let edits = &self.patch.edits
            [..self.patch.edits.partition_point(|edit| edit.places.start <= start)];
        let is_inside =
            |edit: &Edit| start < edit.places.end && start < end && end <= edit.space_end;
        levels::node_name(record).is_some() && edits.last().is_some_and(is_inside)
    }

    /// Leaves such a node out, as if it only wrapped one `%missing`. One that only holds a space that keeps
    /// tokens apart leaves nothing.
    fn strike_out(&mut self, index: usize) -> usize {
        let made_up @ LogRecord { start, end, size, .. } = self.log[index];
        let (at, after) = (self.patch.offset(start as usize) as u32, index + size as usize);
        for record in &mut self.log[index..after] {
            let tag =
                if record.is_error() { record.tag } else { Event::Marker(Marker::Spent).tag() };
            *record = match levels::is_skipped(record) {
                true => LogRecord {
                    start: self.patch.offset(record.start as usize) as u32,
                    end: self.patch.offset(record.end as usize) as u32,
                    ..*record
                },
                false => LogRecord { tag, start: at, end: at, ..*record },
            };
        }
        let inside = self.patch.nodes[self.next..]
            .iter()
            .take_while(|it| it.name == Grammar::MISSING && it.places.start < end as usize);
        let count = inside.count();
        if let Some(rule) = levels::node_name(&made_up).filter(|_| count > 0) {
            self.log[index] = LogRecord {
                tag: Event::Marker(Marker::Collapsed(rule)).tag(),
                size: size + 1,
                ..self.log[index]
            };
            self.added.push((
                index + 1,
                LogRecord { tag: tag_of(Grammar::MISSING), start: at, end: at, size: 1 },
            ));
            self.next += count;
        }
        after
    }

    /// Ends the open records that do not reach `index`.
    fn close_before(&mut self, index: usize) {
        while self.is_due(index) {
            let (open, added) = self.open.pop().expect("it is due");
            let (end, is_root) = (self.log[open].end, self.holds_root(open));
            // A node that goes on only with white space is over before an error.
            let is_inside = |next: &Pending| {
                end as usize
                    > if next.name == Grammar::ERROR { next.places.end } else { next.places.start }
            };
            let is_after_root = self.root.is_none_or(|root| open > root);
            self.add_while(index, |next| is_root || is_after_root && is_inside(next));
            let last = self
                .patch
                .edits
                .last()
                .filter(|_| is_root)
                .map_or(0, |last| last.passed.end as u32);
            let end = self.offset(end).max(last);
            let record = &mut self.log[open];
            (record.end, record.size) =
                (end.max(record.start), record.size + (self.added.len() - added) as u32);
        }
    }
}

/// Whether the record at `index` is an `%error`, or a `%missing` for what would have made no node. The types
/// of a grammar have no place for those.
#[inline(always)]
pub(super) fn is_stray(log: &[LogRecord], index: usize) -> bool {
    let is_wrapper = |it: &LogRecord| {
        it.size > 1
            && it.start == it.end
            && matches!(Event::from_tag(it.tag), Event::Marker(Marker::Collapsed(_)))
    };
    let tag = log[index].tag;
    tag == tag_of(Grammar::ERROR)
        || tag == tag_of(Grammar::MISSING) && !log[..index].last().is_some_and(is_wrapper)
}

#[cfg(feature = "serde")]
pub(super) fn without_strays(log: &[LogRecord]) -> Result<Vec<LogRecord>, LimitError> {
    let mut copy = list_for(log.len())?;
    let spent = Event::Marker(Marker::Spent).tag();
    copy.extend(
        (0..log.len()).map(|at| {
            if is_stray(log, at) { LogRecord { tag: spent, ..log[at] } } else { log[at] }
        }),
    );
    Ok(copy)
}

const fn tag_of(name: NameId) -> u32 {
    Event::Node(name, NodeKind::Plain).tag()
}
