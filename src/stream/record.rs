//! One match of a stream.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::lines::LineCounter;
use crate::exec::log::shifted;
use crate::exec::{Matcher, Reach};
use crate::tree::{Captures, Tree};

/// One match from [`Records`](crate::Records), with its bytes.
///
/// Its own offsets and line count from the start of the stream. Those of its captures and nodes count
/// from where it was tried, and [`locate`](Self::locate) moves them.
///
/// ```
/// let setting = pegma::Pattern::compile(r"key:[a-z]+ '=' value:[0-9]+ '\n'")?;
/// let last = setting.records("a=1\nbc=23\n".as_bytes()).last().unwrap()?;
/// assert_eq!((last.range(), last.line(), last.text()), (4..10, 2, &b"bc=23\n"[..]));
/// assert_eq!((last.get(1), last.name("value")), (Some(&b"bc"[..]), Some(&b"23"[..])));
/// assert_eq!(last.locate(last.captures().last().unwrap().range()), 7..9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Record<'r> {
    pub(super) holding: Holding<'r>,
    pub(super) first_token: usize,
    /// What the log calls the start of the input.
    pub(super) origin: u32,
    pub(super) has_tree: bool,
    /// That of the input.
    pub(super) offset: u64,
}

/// With so cheap a drop and a whole word for its tag, a loop can keep a lent record in registers.
#[derive(Clone)]
#[repr(usize)]
pub(super) enum Holding<'r> {
    /// With all of the buffer before its first token.
    Lent(Parts<'r>, &'r [u8], &'r LineCounter),
    Owned(Arc<Copies>),
}

#[derive(Clone, Copy)]
pub(super) struct Parts<'r> {
    pub(super) matcher: &'r Arc<Matcher>,
    /// From where it was tried, which for a spaced rule is before its first token.
    pub(super) input: &'r [u8],
    pub(super) log: &'r [pegma_vm::LogRecord],
}

pub(super) struct Copies {
    matcher: Arc<Matcher>,
    input: Box<[u8]>,
    log: Box<[pegma_vm::LogRecord]>,
    line: u64,
}

impl Record<'_> {
    #[inline]
    fn parts(&self) -> Parts<'_> {
        match &self.holding {
            Holding::Lent(parts, ..) => *parts,
            Holding::Owned(it) => Parts { matcher: &it.matcher, input: &it.input, log: &it.log },
        }
    }

    /// The byte offset where it starts.
    #[inline]
    pub fn start(&self) -> u64 {
        self.offset + self.first_token as u64
    }

    /// The byte offset after its end.
    #[inline]
    pub fn end(&self) -> u64 {
        self.offset + self.parts().input.len() as u64
    }

    /// Its byte offsets.
    pub fn range(&self) -> Range<u64> {
        self.start()..self.end()
    }

    /// The line where it starts, from 1.
    #[inline]
    pub fn line(&self) -> u64 {
        match &self.holding {
            Holding::Lent(_, passed, counter) => counter.line_after(passed),
            Holding::Owned(copies) => copies.line,
        }
    }

    /// Where the `range` of one of its captures or nodes lies in the stream.
    #[inline]
    pub fn locate(&self, range: Range<usize>) -> Range<u64> {
        self.offset + range.start as u64..self.offset + range.end as u64
    }

    /// What it covers.
    #[inline]
    pub fn text(&self) -> &[u8] {
        &self.parts().input[self.first_token..]
    }

    /// As [`Match::get`](crate::Match::get).
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        let capture = self.captures().rfind(|capture| capture.index() == Some(index));
        capture.map(|capture| capture.text()).or((index == 0).then(|| self.text()))
    }

    /// As [`Match::name`](crate::Match::name).
    pub fn name(&self, name: &str) -> Option<&[u8]> {
        self.captures().rfind(|capture| capture.name() == Some(name)).map(|capture| capture.text())
    }

    /// As [`Match::captures`](crate::Match::captures).
    #[inline]
    pub fn captures(&self) -> Captures<'_, '_, [u8]> {
        let Parts { matcher, input, log } = self.parts();
        Captures::new(Some(matcher.grammar()), input, 0, log).with_origin(self.origin)
    }

    /// Its tree, if that was asked for by [`Records::with_trees`](crate::Records::with_trees), which
    /// has an example.
    pub fn tree(&self) -> Option<Tree<'_, [u8]>> {
        let Parts { matcher, input, log } = self.parts();
        let log = log.iter().map(|record| shifted(record, self.origin.wrapping_neg()));
        let reach = if matcher.grammar().keeps_trivia { Reach::Tokens } else { Reach::Prefix };
        let tree = || Tree::new(matcher, input, (input.len(), reach), log.collect());
        self.has_tree.then(tree)
    }

    /// The same with a copy of its bytes, so that it can outlive the next record.
    pub fn into_owned(self) -> Record<'static> {
        let (Parts { matcher, input, log }, line) = (self.parts(), self.line());
        let copies =
            Copies { matcher: matcher.clone(), input: input.into(), log: log.into(), line };
        let Self { first_token, origin, has_tree, offset, .. } = self;
        Record { holding: Holding::Owned(copies.into()), first_token, origin, has_tree, offset }
    }
}

/// Whether the two have the same place, text, captures and tree.
impl PartialEq for Record<'_> {
    fn eq(&self, other: &Self) -> bool {
        (self.range(), self.line(), self.text()) == (other.range(), other.line(), other.text())
            && self.captures().eq(other.captures())
            && self.tree() == other.tree()
    }
}
impl Eq for Record<'_> {}

impl fmt::Debug for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Record")
            .field("range", &self.range())
            .field("line", &self.line())
            .field("text", &format_args!("\"{}\"", self.text().escape_ascii()))
            .field("captures", &self.captures())
            .finish()
    }
}
