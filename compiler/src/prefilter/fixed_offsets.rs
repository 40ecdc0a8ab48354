//! The bytes that a match can have at each of its first offsets, and which offsets tell the most.

use pegma_vm::ByteSet;
use regex_syntax::hir::{self, Hir, HirKind};

use super::approximation::alphabet;

/// A set of offsets from the start of a match, a bit for each. Later ones are forgotten.
type OffsetSet = u32;

/// Nested loops multiply the visits, so there is a bound.
const VISITS: u32 = 10_000;

/// A guess at how often text has a byte of each of `sets` in turn.
pub(super) fn chance(sets: impl IntoIterator<Item = ByteSet>) -> f64 {
    let frequency = |byte: u8| match (byte, hir::literal::rank(byte)) {
        // People search for text in the script of their input, whose letters share a lead byte.
        (0xC0.., _) => 0.25,
        (0x80.., _) => 0.015,
        (_, 240..) => 0.06,
        (_, 200..) => 0.015,
        _ => 0.004,
    };
    sets.into_iter().map(|set| set.bytes().map(frequency).sum::<f64>().min(1.0)).product()
}

/// The offsets that every match reaches and chance passes least often, each with its bytes.
pub(super) fn rarest(hir: &Hir) -> Option<super::Offsets> {
    // Each place in a leading run would pass, while the searching program skips the run.
    let first = if let HirKind::Concat(parts) = hir.kind() { &parts[0] } else { hir };
    first.properties().maximum_len()?;

    let mut survey = Survey { bytes: [ByteSet::EMPTY; _], visits_left: VISITS };
    survey.ends(hir, 1)?;
    let mut offsets: Vec<_> =
        survey.bytes.into_iter().enumerate().take(hir.properties().minimum_len()?).collect();
    offsets.sort_by_cached_key(|&(_, set)| chance([set]).to_bits());
    offsets.first_chunk().copied()
}

struct Survey {
    /// By offset. May include too many, never too few.
    bytes: [ByteSet; OffsetSet::BITS as usize],
    visits_left: u32,
}

impl Survey {
    /// Notes the bytes of `hir` when it begins at any of `starts`, and gives where it can end.
    fn ends(&mut self, hir: &Hir, starts: OffsetSet) -> Option<OffsetSet> {
        if starts == 0 {
            return Some(0);
        }
        self.visits_left = self.visits_left.checked_sub(1)?;
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => Some(starts),
            HirKind::Literal(text) => Some(self.text(&text.0, starts)),
            HirKind::Class(hir::Class::Bytes(_)) => Some(self.byte(alphabet(hir), starts)),
            HirKind::Class(hir::Class::Unicode(class)) => {
                let members = class.iter().flat_map(|range| range.start()..=range.end());
                Some(members.fold(0, |ends, member| {
                    ends | self.text(member.encode_utf8(&mut [0; 4]).as_bytes(), starts)
                }))
            }
            HirKind::Capture(capture) => self.ends(&capture.sub, starts),
            HirKind::Concat(items) => items.iter().try_fold(starts, |at, item| self.ends(item, at)),
            HirKind::Alternation(items) => {
                items.iter().try_fold(0, |ends, item| Some(ends | self.ends(item, starts)?))
            }
            HirKind::Repetition(hir::Repetition { min, max, sub, .. }) => {
                // After so many rounds the offsets are forgotten, or no longer change.
                let rounds = OffsetSet::BITS.min(*min);
                let mut ends = (0..rounds).try_fold(starts, |at, _| self.ends(sub, at))?;
                let mut fresh = ends;
                for _ in *min..max.unwrap_or(u32::MAX) {
                    fresh = self.ends(sub, fresh)? & !ends;
                    ends |= fresh;
                    if fresh == 0 {
                        break;
                    }
                }
                Some(ends)
            }
        }
    }

    fn text(&mut self, text: &[u8], starts: OffsetSet) -> OffsetSet {
        let seen = text.iter().take(self.bytes.len());
        seen.fold(starts, |at, &byte| self.byte(ByteSet::of(byte), at))
    }

    fn byte(&mut self, set: ByteSet, starts: OffsetSet) -> OffsetSet {
        for (offset, bytes) in self.bytes.iter_mut().enumerate() {
            if starts >> offset & 1 == 1 {
                *bytes |= set;
            }
        }
        starts << 1
    }
}
