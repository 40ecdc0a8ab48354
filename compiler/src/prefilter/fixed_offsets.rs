//! The bytes that a match can have at each of its first offsets, and which offsets tell the most.

use pegma_vm::ByteSet;
use regex_syntax::hir::{self, Hir, HirKind};

use super::bytes::{alphabet, chance, encodings};

/// How many bytes a fixed-offset filter tests: as many as keep their tables in registers.
pub const OFFSETS: usize = 4;

/// Offsets from the start of a needle, each with the set that the byte there is in. The rarest
/// comes first.
pub type Offsets = [(usize, ByteSet); OFFSETS];

/// A set of offsets from the start of a match, a bit for each. Later ones are forgotten.
type OffsetSet = u32;

/// Nested loops multiply the visits, so there is a bound.
const VISITS: u32 = 10_000;

/// The offsets that every match of `parts` reaches and chance passes least often, each with its
/// bytes. If there are too few, some are repeated.
pub(super) fn rarest(parts: &[Hir]) -> Option<Offsets> {
    // Each place in a leading run would pass.
    parts.first()?.properties().maximum_len()?;

    let mut survey = Survey { bytes: [ByteSet::EMPTY; _], visits_left: VISITS };
    parts.iter().try_fold(1, |starts, part| survey.ends(part, starts))?;
    let lengths = parts.iter().filter_map(|part| part.properties().minimum_len());
    let reached = lengths.fold(0, usize::saturating_add);
    let mut offsets: Vec<_> = survey.bytes.into_iter().enumerate().take(reached).collect();
    offsets.sort_by_cached_key(|&(_, set)| chance([set]).to_bits());
    (!offsets.is_empty()).then(|| std::array::from_fn(|index| offsets[index % offsets.len()]))
}

/// For each offset, a mask of the bits that all its bytes share, and their value. `None` if testing
/// only those would pass many more places.
pub fn masked(offsets: &Offsets) -> Option<[(usize, u8, u8); OFFSETS]> {
    let tests = offsets.map(|(offset, set)| {
        let (ones, zeros) =
            set.bytes().fold((!0, !0), |(ones, zeros), byte| (ones & byte, zeros & !byte));
        (offset, ones | zeros, ones)
    });
    let passed: u64 = tests.iter().map(|(_, mask, _)| 1 << mask.count_zeros()).product();
    let members: u64 = offsets.iter().map(|(_, set)| set.len() as u64).product();
    (passed <= members * 8).then_some(tests)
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
                Some(encodings(class).fold(0, |ends, sets| {
                    ends | sets.into_iter().fold(starts, |at, set| self.byte(set, at))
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
