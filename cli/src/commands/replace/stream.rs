//! Prints a rewritten text a few lines at a time.

use std::io::Write;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::rewriter::{Editor, Rewriter};
use crate::report::{Failure, Status};
use crate::rewrite::Characters;
use crate::search::{Chunk, Chunks, FileQuery, Output, ParallelSearch};

struct Printer<'a, 'o> {
    text: &'a [u8],
    characters: Characters,
    has_left_one: &'a AtomicBool,
    /// The end of the last edit.
    copied: Option<usize>,
    out: &'a mut Output<'o>,
}

impl Editor for Printer<'_, '_> {
    #[inline]
    fn edit(
        &mut self,
        range: Range<usize>,
        write: impl FnOnce(&mut Vec<u8>),
    ) -> Result<(), Failure> {
        if self.characters.may_be_cut(self.text, range.clone()) {
            self.has_left_one.store(true, Relaxed);
            return Ok(());
        }
        let before = &self.text[self.copied.unwrap_or(0)..range.start];
        self.out.buffer.try_reserve(before.len() + range.len())?;
        self.out.buffer.extend_from_slice(before);
        write(&mut self.out.buffer);
        self.copied = Some(range.end);
        Ok(self.out.offer(false)?)
    }
}

/// `inspect` sees each part of the text first.
pub fn print(
    (rewriter, search): (&Rewriter, FileQuery<'_>),
    (mut chunks, buffer): (Chunks, &mut Vec<u8>),
    inspect: impl Fn(&[u8]) -> Characters + Sync,
    parallel: ParallelSearch,
    out: &mut Output<'_>,
) -> Status {
    let has_left_one = &AtomicBool::new(false);
    let print = |chunk: &Chunk<'_>, lines_left: &mut Option<u64>, out: &mut Output<'_>| {
        let characters = inspect(chunk.text);
        let mut printer = Printer { text: chunk.text, characters, has_left_one, copied: None, out };
        rewriter.run(search, chunk.text, lines_left, &mut printer)?;
        let copied = printer.copied;
        out.write_all(&chunk.text[copied.unwrap_or(0)..])?;
        out.offer(chunk.may_wait)?;
        Status::Ok(copied.is_some())
    };
    let (mut lines_left, mut has_matched) = (search.query.max_lines, false);
    while let Some(chunk) = chunks.next(buffer, 0)? {
        has_matched |= print(&chunk, &mut lines_left, out)?;
        if lines_left.is_none() && parallel.takes_over_after(&chunk) {
            let end = |matched| {
                has_matched |= matched;
                ControlFlow::Continue(())
            };
            let work = |chunk: &Chunk<'_>, (), out: &mut Output<'_>| print(chunk, &mut None, out);
            parallel.share(&mut chunks, out, |_| (), work, end)?;
        }
    }
    if has_left_one.load(Relaxed) {
        return Err(Failure::message(format!("changed only in part: {}", Characters::REFUSAL)));
    }
    Ok(has_matched)
}
