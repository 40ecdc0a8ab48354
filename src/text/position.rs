//! Lines and columns.

use std::collections::TryReserveError;

use pegma_vm::is_char_start;

/// A line and a column, both from 1. Lines end at LF, and columns count characters, with one for
/// each byte that is not valid UTF-8.
///
/// ```
/// let position = pegma::Position::of("one\ndéjà vu", 11);
/// assert_eq!((position.line(), position.column()), (2, 6));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    line: usize,
    column: usize,
}

impl Position {
    pub(crate) const START: Self = Self { line: 1, column: 1 };

    /// The position of the byte `offset` in `text`, or of its end if that comes first.
    pub fn of(text: impl AsRef<[u8]>, offset: usize) -> Self {
        let text = text.as_ref();
        Self::START.advance(text, 0, offset.min(text.len()))
    }

    /// The position of `to`, given that this is the position of `from`.
    pub(crate) fn advance(self, text: &[u8], from: usize, to: usize) -> Self {
        let passed = &text[from..to];
        let (line, column, from) = match memchr::memrchr(b'\n', passed) {
            Some(last) => {
                (self.line + memchr::memchr_iter(b'\n', passed).count(), 1, from + last + 1)
            }
            None => (self.line, self.column, from),
        };
        let chars = match str::from_utf8(&text[from..to]) {
            Ok(valid) => valid.chars().count(),
            Err(_) => (from..to).filter(|&at| is_char_start(text, at)).count(),
        };
        Self { line, column: column + chars }
    }

    /// The same place, if the text comes after so many whole lines and then so many characters.
    pub(crate) fn after(self, lines: u64, characters: u64) -> Self {
        let plus =
            |own: usize, more| own.saturating_add(usize::try_from(more).unwrap_or(usize::MAX));
        let column = if self.line == 1 { plus(self.column, characters) } else { self.column };
        Self { line: plus(self.line, lines), column }
    }

    /// The line, from 1.
    pub fn line(self) -> usize {
        self.line
    }

    /// The column, from 1.
    pub fn column(self) -> usize {
        self.column
    }
}

/// Finds any position of one text in constant time.
#[derive(Clone)]
pub(crate) struct Positions(Vec<Position>);

impl Positions {
    const BLOCK: usize = 256;

    pub(crate) fn new(text: &[u8]) -> Self {
        let mut blocks = vec![Position::START];
        for end in (Self::BLOCK..=text.len()).step_by(Self::BLOCK) {
            blocks.push(blocks[blocks.len() - 1].advance(text, end - Self::BLOCK, end));
        }
        Self(blocks)
    }

    pub(crate) fn at(&self, text: &[u8], offset: usize) -> Position {
        let block = offset / Self::BLOCK;
        self.0[block].advance(text, block * Self::BLOCK, offset)
    }
}

/// As `line:column`.
/// What gives the position of each of `offsets` in `text`, which it reads only once.
pub(crate) fn positions_of(
    text: &[u8],
    mut offsets: Vec<usize>,
) -> Result<impl Fn(usize) -> Position + use<>, TryReserveError> {
    offsets.sort_unstable();
    let (mut positions, mut last) = (Vec::new(), (0, Position::START));
    positions.try_reserve_exact(offsets.len())?;
    for &offset in &offsets {
        last = (offset, last.1.advance(text, last.0, offset));
        positions.push(last.1);
    }
    Ok(move |offset| positions[offsets.partition_point(|&other| other < offset)])
}

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}
