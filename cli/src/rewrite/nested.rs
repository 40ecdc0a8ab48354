//! Rewrites matches that lie within each other, the innermost first.
//!
//! The new text of a match is a list of pieces, which refers to those of the matches inside it. So
//! each byte is copied once, however deep it lies.

use std::ops::Range;

use pegma::{Match, Template};

use super::Edits;
use crate::report::Failure;

/// A template that uses a capture twice doubles the text at each level.
const MAX_GROWTH: usize = 256 << 20;
/// A filter reads all that is inside at each level. It may read the text this often, and that much more.
const MAX_FILTER_PASSES: usize = 16;

#[derive(Clone)]
enum Piece {
    /// Of the input.
    Old(Range<usize>),
    /// Of [`Rope::added`].
    New(Range<usize>),
    /// Of [`Rope::pieces`].
    List(Range<usize>),
}

struct Rewritten {
    old: Range<usize>,
    new: Piece,
    len: usize,
}

struct Rope<'a> {
    text: &'a [u8],
    added: Vec<u8>,
    pieces: Vec<Piece>,
}

impl Rope<'_> {
    fn write(&self, piece: Piece, out: &mut Vec<u8>) {
        let (mut next, mut pending) = (Some(piece), Vec::new());
        while let Some(piece) = next.take().or_else(|| pending.pop()) {
            match piece {
                Piece::Old(range) => out.extend_from_slice(&self.text[range]),
                Piece::New(range) => out.extend_from_slice(&self.added[range]),
                Piece::List(range) => pending.extend(self.pieces[range].iter().rev().cloned()),
            }
        }
    }
}

/// Gives what `part` of the input becomes by those of `inner` that lie wholly in it, as pieces and
/// their lengths.
fn each_piece(part: Range<usize>, inner: &[Rewritten], mut take: impl FnMut(Piece, usize)) {
    let (first, mut copied) = (inner.partition_point(|it| it.old.start < part.start), part.start);
    for Rewritten { old, new, len } in inner[first..].iter().take_while(|it| it.old.end <= part.end)
    {
        take(Piece::Old(copied..old.start), old.start - copied);
        take(new.clone(), *len);
        copied = old.end;
    }
    take(Piece::Old(copied..part.end), part.end - copied);
}

pub struct NestedRewrite<'a> {
    template: &'a Template,
    rope: Rope<'a>,
    /// The matches that may hold more, from the outermost, each with where its own begin in `closed`.
    open: Vec<(Match<'a, [u8]>, usize)>,
    /// The finished matches that lie directly in the open one.
    closed: Vec<Rewritten>,
    outermost: Edits,
    filtered_bytes: usize,
}

impl<'a> NestedRewrite<'a> {
    pub fn new(template: &'a Template, text: &'a [u8]) -> Self {
        let rope = Rope { text, added: Vec::new(), pieces: Vec::new() };
        let (open, closed, outermost) = Default::default();
        Self { template, rope, open, closed, outermost, filtered_bytes: 0 }
    }

    /// The matches come in the order of their starts, and two that overlap are nested.
    pub fn push(&mut self, found: &Match<'a, [u8]>) -> Result<(), Failure> {
        self.close_up_to(found.start())?;
        self.open.try_reserve(1)?;
        self.open.push((found.clone(), self.closed.len()));
        Ok(())
    }

    /// An edit for each outermost match since the last call.
    pub fn take(&mut self) -> Result<Edits, Failure> {
        self.close_up_to(usize::MAX)?;
        Ok(std::mem::take(&mut self.outermost))
    }

    fn close_up_to(&mut self, offset: usize) -> Result<(), Failure> {
        while let Some((found, first)) = self.open.pop_if(|(found, _)| found.end() <= offset) {
            let rewritten = self.rewrite(&found, first);
            self.closed.truncate(first);
            self.check_limits(&rewritten)?;
            if self.open.is_empty() {
                self.outermost.reserve(rewritten.len)?;
                self.outermost.push(rewritten.old, |out| self.rope.write(rewritten.new, out));
                self.rope.added.clear();
                self.rope.pieces.clear();
            } else {
                self.closed.push(rewritten);
            }
        }
        Ok(())
    }

    /// The matches inside `found` are the closed ones from `first` on.
    fn rewrite(&mut self, found: &Match<'a, [u8]>, first: usize) -> Rewritten {
        let (inner, rope) = (&self.closed[first..], &mut self.rope);
        let needs_text = inner.is_empty() || self.template.uses_filters();
        let (mut added, mut holes) = (Vec::new(), Vec::new());
        self.template.expand_with(found, &mut added, |part, out| match needs_text {
            true => each_piece(part, inner, |piece, _| rope.write(piece, out)),
            false => holes.push((out.len(), part)),
        });
        let (base, start, mut len) = (rope.added.len(), rope.pieces.len(), 0);
        let mut add = |piece, piece_len| {
            rope.pieces.extend((piece_len > 0).then_some(piece));
            len += piece_len;
        };
        let mut done = 0;
        for (at, part) in holes {
            add(Piece::New(base + done..base + at), at - done);
            each_piece(part, inner, &mut add);
            done = at;
        }
        add(Piece::New(base + done..base + added.len()), added.len() - done);
        rope.added.append(&mut added);
        let new = match &rope.pieces[start..] {
            [only] => only.clone(),
            _ => Piece::List(start..rope.pieces.len()),
        };
        Rewritten { old: found.range(), new, len }
    }

    fn check_limits(&mut self, rewritten: &Rewritten) -> Result<(), Failure> {
        if self.template.uses_filters() && !self.open.is_empty() {
            self.filtered_bytes += rewritten.len;
        }
        let limit = MAX_GROWTH >> 20;
        Err(Failure::Message(if rewritten.len > rewritten.old.len() + MAX_GROWTH {
            format!("under --nested, a match grows by more than {limit} MiB")
        } else if self.filtered_bytes > self.rope.text.len() * MAX_FILTER_PASSES + MAX_GROWTH {
            format!("the matches nest so deeply that the filters would read over {limit} MiB again")
        } else {
            return Ok(());
        }))
    }
}
