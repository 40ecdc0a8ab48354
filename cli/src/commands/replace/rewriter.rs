//! From the matches in a text to its edits.

use std::ops::Range;

use memchr::{memchr, memrchr};
use pegma::{Match, Template};

use crate::report::Failure;
use crate::rewrite::{Edits, NestedRewrite};
use crate::search::FileQuery;

/// Takes edits in order.
pub trait Editor {
    /// Replaces `range` by what `write` appends.
    fn edit(
        &mut self,
        range: Range<usize>,
        write: impl FnOnce(&mut Vec<u8>),
    ) -> Result<(), Failure>;
}

impl Editor for Edits {
    #[inline]
    fn edit(
        &mut self,
        range: Range<usize>,
        write: impl FnOnce(&mut Vec<u8>),
    ) -> Result<(), Failure> {
        self.reserve(range.len())?;
        self.push(range, write);
        Ok(())
    }
}

pub struct Rewriter {
    /// Without one, the lines of each match are deleted.
    pub template: Option<Template>,
    pub is_first_only: bool,
}

/// Where the line after that of `at` starts. With no line break there is none, even for an empty
/// match at the end.
fn next_line(text: &[u8], at: usize) -> usize {
    memchr(b'\n', &text[at..]).map_or(usize::MAX, |len| at + len + 1)
}

impl Rewriter {
    /// `lines_left` counts down the lines that may still match.
    pub fn run(
        &self,
        search: FileQuery<'_>,
        text: &[u8],
        lines_left: &mut Option<u64>,
        editor: &mut impl Editor,
    ) -> Result<(), Failure> {
        match &self.template {
            Some(template) if search.query.is_nested => {
                let mut nested = NestedRewrite::new(template, text);
                self.each_match(search, text, lines_left, |found| nested.push(found))?;
                nested
                    .take()?
                    .iter()
                    .try_for_each(|(range, new)| editor.edit(range, |out| out.extend(new)))
            }
            Some(template) => self.each_match(search, text, lines_left, |found| {
                editor.edit(found.range(), |out| template.expand(found, out))
            }),
            None => {
                let mut deleted = 0;
                self.each_match(search, text, lines_left, |found| {
                    let last = found.end().saturating_sub(1).max(found.start());
                    if last < deleted || deleted == text.len() {
                        return Ok(());
                    }
                    let before = text.get(deleted..found.start()).unwrap_or_default();
                    let start = deleted + memrchr(b'\n', before).map_or(0, |len| len + 1);
                    deleted = next_line(text, last).min(text.len());
                    if start < deleted { editor.edit(start..deleted, |_| {}) } else { Ok(()) }
                })
            }
        }
    }

    #[inline]
    fn each_match<'a>(
        &self,
        search: FileQuery<'a>,
        text: &'a [u8],
        lines_left: &mut Option<u64>,
        mut take: impl FnMut(&Match<'a, [u8]>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut finder = search.finder(text, 0)?;
        // Where the next line starts that counts for `lines_left`, and that may have a first match.
        let (mut next_counted, mut next_first, mut outermost_end) = (0, 0, 0);
        while let Some(found) = finder.next()? {
            if self.is_first_only && found.start() >= outermost_end {
                if found.start() < next_first {
                    finder.skip_to(next_first.min(text.len() + 1));
                    continue;
                }
                (next_first, outermost_end) = (next_line(text, found.start()), found.end());
            }
            if let Some(left) = lines_left.as_mut().filter(|_| found.start() >= next_counted) {
                let Some(fewer) = left.checked_sub(1) else { break };
                (*left, next_counted) = (fewer, next_line(text, found.end()));
            }
            take(found)?;
        }
        Ok(())
    }
}
