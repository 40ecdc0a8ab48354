//! Quick searches for what every match must contain.

use aho_corasick::{AhoCorasick, MatchKind, Span, packed};
use memchr::memmem::Finder;
use pegma_compiler::analysis::clues::Clue;
use pegma_vm::Spanner;

/// What the place of a clue tells about the next match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// A match starts only at a clue.
    Start,
    /// No match starts before the first clue.
    Bound,
    /// A match contains a clue.
    Inside,
}

enum Scanner {
    Word(Finder<'static>),
    FewWords(packed::Searcher),
    ManyWords(AhoCorasick),
    Run(Spanner, usize),
}

pub(crate) struct Prefilter {
    scanner: Scanner,
    pub(super) meaning: Meaning,
}

impl Prefilter {
    pub(crate) fn new(clue: Clue) -> Option<Self> {
        let (words, meaning) = match clue {
            Clue::Run(bytes, len) => {
                return Some(Self {
                    scanner: Scanner::Run(Spanner::new(bytes), len),
                    meaning: Meaning::Bound,
                });
            }
            Clue::Prefix(words) => (words, Meaning::Start),
            Clue::Inner(words) => (words, Meaning::Inside),
        };
        let scanner = match &words[..] {
            [word] => Scanner::Word(Finder::new(word).into_owned()),
            _ => match packed::Config::new().builder().extend(&words).build() {
                Some(searcher) => Scanner::FewWords(searcher),
                None => Scanner::ManyWords(
                    AhoCorasick::builder()
                        .match_kind(MatchKind::LeftmostFirst)
                        .build(&words)
                        .ok()?,
                ),
            },
        };
        Some(Self { scanner, meaning })
    }

    /// Where the first clue from `from` on begins.
    #[inline]
    pub(super) fn find(&self, text: &[u8], from: usize) -> Option<usize> {
        let rest = text.get(from..)?;
        let offset = match &self.scanner {
            Scanner::Word(finder) => finder.find(rest),
            Scanner::FewWords(searcher) => {
                searcher.find_in(rest, Span::from(0..rest.len())).map(|found| found.start())
            }
            Scanner::ManyWords(automaton) => automaton.find(rest).map(|found| found.start()),
            Scanner::Run(members, len) => members.find_run(rest, *len),
        };
        offset.map(|offset| from + offset)
    }
}
