//! What stands for the other engines in a build without them. None of these values can be made.

use std::convert::Infallible;
use std::ops::Range;

use pegma_compiler::grammar::Mode;
use pegma_compiler::prefilter::{Hir, Regular};

use super::line_cursor::LineEnd;
use super::{FoundLine, Undecided};

pub(crate) struct WordSearch(Infallible);
pub(super) struct WordMatcher(Infallible);
pub(super) struct Automata(Infallible);
pub(super) struct LineScanner<'a>(&'a Automata);
pub(super) struct Scanner<'a>(&'a Automata);

impl WordSearch {
    pub(crate) fn new(_: &[Vec<u8>], _: bool) -> Option<Self> {
        None
    }

    pub(crate) fn find(&self, _: &[u8]) -> Option<(usize, usize)> {
        match self.0 {}
    }
}

impl WordMatcher {
    pub(super) fn new(_: &Hir, _: &Regular, _: Mode) -> Option<Self> {
        None
    }

    pub(super) fn is_costly(&self) -> bool {
        match self.0 {}
    }

    pub(super) fn suits_lines(&self, _: LineEnd) -> bool {
        match self.0 {}
    }

    pub(super) fn find(&self, _: &[u8], _: usize) -> Result<Option<Range<usize>>, Undecided> {
        match self.0 {}
    }
}

impl Automata {
    pub(super) const EXIST: bool = false;

    pub(super) fn new(_: &Regular, _: Mode) -> Option<Self> {
        None
    }

    pub(super) fn scanner(&self) -> Scanner<'_> {
        Scanner(self)
    }

    pub(super) fn line_scanner(&self, _: LineEnd) -> Option<LineScanner<'_>> {
        Some(LineScanner(self))
    }
}

impl LineScanner<'_> {
    pub(super) fn scan(
        &mut self,
        _: &[u8],
        _: Range<usize>,
        _: &mut Vec<FoundLine>,
    ) -> Result<bool, Undecided> {
        match self.0.0 {}
    }
}

impl Scanner<'_> {
    pub(super) fn is_exact(&self) -> bool {
        match self.0.0 {}
    }

    pub(super) fn begin(&mut self, _: usize) {}

    pub(super) fn is_match(&mut self, _: &[u8], _: usize) -> Result<bool, Undecided> {
        match self.0.0 {}
    }

    pub(super) fn find(
        &mut self,
        _: &[u8],
        _: Range<usize>,
    ) -> Result<Option<Range<usize>>, Undecided> {
        match self.0.0 {}
    }
}
