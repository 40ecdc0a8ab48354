//! From the matches in a text to its edits.

use std::ops::Range;

use memchr::memchr;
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
        self.push(range, write);
        Ok(())
    }
}

pub struct Rewriter {
    pub template: Template,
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
            template if search.query.is_nested => {
                let mut nested = NestedRewrite::new(template, text);
                self.each_match(search, text, lines_left, |found| nested.push(found))?;
                nested
                    .take()?
                    .iter()
                    .try_for_each(|(range, new)| editor.edit(range, |out| out.extend(new)))
            }
            template => self.each_match(search, text, lines_left, |found| {
                editor.edit(found.range(), |out| template.expand(found, out))
            }),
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
        // Where the next line starts that counts for `lines_left`.
        let mut next_counted = 0;
        // With no line break, there is no next line even for an empty match at the end.
        let next_line =
            |at: usize| memchr(b'\n', &text[at..]).map_or(usize::MAX, |len| at + len + 1);
        while let Some(found) = finder.next()? {
            if let Some(left) = lines_left.as_mut().filter(|_| found.start() >= next_counted) {
                let Some(fewer) = left.checked_sub(1) else { break };
                (*left, next_counted) = (fewer, next_line(found.end()));
            }
            take(found)?;
        }
        Ok(())
    }
}
