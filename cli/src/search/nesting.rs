//! Which matches `--nested` adds: those that lie within a capture of another.
//!
//! One search goes back into each match, so anchors see the real surroundings, depth costs no
//! stack, and what the machine remembers keeps it linear.

use std::ops::Range;

use pegma::Match;

#[derive(Default)]
pub struct Nesting {
    /// The matches around the last one, and itself, from the outermost.
    open: Vec<Open>,
    last_end: Option<usize>,
}

struct Open {
    end: usize,
    /// The captures that have not been passed, last first.
    captures: Vec<Range<usize>>,
}

pub struct Verdict {
    pub is_kept: bool,
    /// Where the search goes on, which is after the start of the match.
    pub resume_at: usize,
}

impl Nesting {
    /// Judges the leftmost match from where the last verdict said.
    pub fn judge(&mut self, found: &Match<'_, [u8]>) -> Verdict {
        let Range { start, end } = found.range();
        let dropped = |resume_at| Verdict { is_kept: false, resume_at };
        while let Some(passed) = self.open.pop_if(|open| open.end <= start) {
            self.last_end = Some(passed.end);
        }
        if let Some(parent) = self.open.last_mut() {
            while parent.captures.pop_if(|capture| capture.end <= start).is_some() {}
            match parent.captures.last() {
                None => return dropped(parent.end),
                Some(capture) if start < capture.start => return dropped(capture.start),
                Some(capture) if end > capture.end || start == end => return dropped(start + 1),
                Some(_) => {}
            }
        } else if self.last_end == Some(end) {
            return dropped(start + 1);
        }
        let captures = searched_captures(found);
        let resume_at = captures.last().map_or(end, |first| first.start).max(start + 1);
        self.open.push(Open { end, captures });
        Verdict { is_kept: true, resume_at }
    }
}

/// The outermost captures, last first. One of the whole match counts only if it has no others, and
/// then without its ends, or each tail of a word would be a match within the word.
fn searched_captures(found: &Match<'_, [u8]>) -> Vec<Range<usize>> {
    let (mut captures, mut is_whole) = (Vec::<Range<usize>>::new(), false);
    let is_inside = |range: &Range<usize>| {
        found.start() <= range.start && range.start < range.end && range.end <= found.end()
    };
    for range in found.captures().map(|capture| capture.range()).filter(is_inside) {
        if range == found.range() {
            is_whole = true;
        } else if captures.last().is_none_or(|last| last.end <= range.start) {
            captures.push(range);
        }
    }
    if is_whole && captures.is_empty() {
        captures.push(found.start() + 1..found.end() - 1);
    }
    captures.reverse();
    captures
}
