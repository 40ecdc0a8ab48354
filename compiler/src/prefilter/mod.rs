//! What a search can know of a pattern without running it: its regular approximation, and what
//! every match must contain.
//!
//! A filter may pass places where no match is, and never refuses one where a match is.

mod approximation;
mod bytes;
mod carriage_return;
mod filters;
mod fixed_offsets;
mod shortcuts;

use std::borrow::Cow;

use pegma_vm::{ByteSet, Effects};
pub use regex_syntax::hir::Hir;
use regex_syntax::hir::{HirKind, Look};

use crate::check::Analysis;
pub use crate::grammar::regular::Regular;
use crate::grammar::{Class, Grammar, Kind, MatchBoundary, Mode};
pub use carriage_return::spells_carriage_return;
pub use filters::{Filter, Lead, Needle, filters};
pub use fixed_offsets::{OFFSETS, Offsets, masked};
pub use shortcuts::{Words, trimmed, words};

/// How deep in a grammar filters are sought.
const SURVEYED_DEPTH: u32 = 24;

/// The regex that the grammar was read from, or else one that approximates it.
pub fn regular(grammar: &Grammar) -> Cow<'_, Regular> {
    let approximate = || Cow::Owned(approximation::approximate(grammar));
    grammar.regular.as_ref().map_or_else(approximate, Cow::Borrowed)
}

/// Where matches can start. May allow too many places, never too few.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Anchor {
    Anywhere,
    LineStart,
    InputStart,
}

impl Regular {
    /// The bytes that a match can hold. May include too many, never too few.
    pub fn alphabet(&self) -> ByteSet {
        bytes::alphabet(&self.core)
    }

    /// In how many places it takes any bytes at all.
    pub fn gaps(&self) -> usize {
        fn count(hir: &Hir) -> usize {
            let is_gap = matches!(hir.kind(), HirKind::Repetition(it) if it.max.is_none()
                && matches!(it.sub.kind(), HirKind::Class(_))
                && bytes::alphabet(&it.sub) == ByteSet::BYTES);
            hir.kind().subs().iter().map(count).sum::<usize>() + usize::from(is_gap)
        }
        count(&self.core)
    }

    /// Where matches can start.
    pub fn anchor(&self) -> Anchor {
        let first = self.core.properties().look_set_prefix();
        if first.contains(Look::Start) {
            Anchor::InputStart
        } else if first.contains(Look::StartLF) || self.boundary == MatchBoundary::Line {
            Anchor::LineStart
        } else {
            Anchor::Anywhere
        }
    }

    /// How many bytes before a match its [`filters`](filters()) take in.
    pub fn context_len(&self) -> usize {
        self.context[0].properties().minimum_len().unwrap_or(0)
    }
}

/// Whether every match holds an LF. May say no where each does.
pub fn must_break_lines(regular: &Regular) -> bool {
    fn needs_one(hir: &Hir) -> bool {
        match hir.kind() {
            HirKind::Literal(text) => text.0.contains(&b'\n'),
            HirKind::Concat(items) => items.iter().any(needs_one),
            HirKind::Alternation(items) => items.iter().all(needs_one),
            HirKind::Repetition(repetition) => repetition.min > 0 && needs_one(&repetition.sub),
            HirKind::Capture(group) => needs_one(&group.sub),
            HirKind::Empty | HirKind::Class(_) | HirKind::Look(_) => false,
        }
    }
    needs_one(&regular.core)
}

/// The class `c`, if the pattern begins with `c*`, `c+` or `c{n,}` and the rest depends only on
/// where that run ends. May find none where there is one.
pub(crate) fn leading_run<'a>(grammar: &'a Grammar, analysis: &Analysis) -> Option<&'a Class> {
    let mut id = grammar[grammar.start].body;
    let mut is_repeated = false;
    for _ in (0..SURVEYED_DEPTH)
        .filter(|_| !analysis.may(Effects::CONTEXT) && !analysis.has_left_recursion)
    {
        id = match grammar[id].kind {
            Kind::Terminal(_) => {
                let keeps_chars = |class: &&Class| {
                    matches!(class, Class::Chars(_)) || grammar.mode == Mode::Bytes
                };
                return grammar[id].kind.class().filter(|class| is_repeated && keeps_chars(class));
            }
            Kind::Call(rule) => grammar[rule].body,
            Kind::Capture(_, body) => body,
            Kind::Sequence(ref items) if !is_repeated => *items.first()?,
            Kind::Repeat { body, max: None, .. } if !std::mem::replace(&mut is_repeated, true) => {
                body
            }
            Kind::Sequence(_) | Kind::Repeat { .. } | Kind::Choice(_) | Kind::Predicate(..) => {
                break;
            }
            Kind::Upto(..) | Kind::Push(_) | Kind::Labelled { .. } | Kind::Spaced { .. } => break,
            Kind::Counted(..) | Kind::Host(..) | Kind::Kept(_) => break,
        };
    }
    None
}
