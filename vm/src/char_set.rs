//! Sets of characters.

use std::fmt;
use std::sync::Arc;

use crate::ByteSet;

/// A set of code points and [`CharSet::INVALID`], held as sorted, separate, inclusive ranges.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CharSet(Arc<[(u32, u32)]>);

impl CharSet {
    /// Stands for a byte that is not part of valid UTF-8. Negated classes hold it.
    pub const INVALID: u32 = 0x11_0000;

    /// The union of inclusive `ranges`, given in any order.
    pub fn new(ranges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().collect();
        ranges.sort();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self(ranges.into())
    }

    /// The set of one code point.
    pub fn of(point: u32) -> Self {
        Self::new([(point, point)])
    }

    /// Every character, and invalid bytes.
    pub fn any() -> Self {
        Self::new([(0, Self::INVALID)])
    }

    /// The ranges, in order.
    pub fn ranges(&self) -> &[(u32, u32)] {
        &self.0
    }

    /// Whether `point` is a member.
    pub fn contains(&self, point: u32) -> bool {
        self.covers(point, point)
    }

    /// Whether everything from `first` to `last` is a member.
    pub fn covers(&self, first: u32, last: u32) -> bool {
        let at = self.0.partition_point(|range| range.1 < first);
        self.0.get(at).is_some_and(|range| range.0 <= first && last <= range.1)
    }

    /// The members of either set.
    pub fn union(&self, other: &Self) -> Self {
        Self::new(self.0.iter().chain(&*other.0).copied())
    }

    /// Everything else.
    pub fn complement(&self) -> Self {
        let starts = std::iter::once(0).chain(self.0.iter().map(|range| range.1 + 1));
        let stops = self.0.iter().map(|range| range.0).chain([Self::INVALID + 1]);
        let gaps = starts.zip(stops).filter(|(start, stop)| start < stop);
        Self(gaps.map(|(start, stop)| (start, stop - 1)).collect())
    }

    /// The members that are not in `other`.
    pub fn difference(&self, other: &Self) -> Self {
        self.complement().union(other).complement()
    }

    /// The members of both sets.
    pub fn intersection(&self, other: &Self) -> Self {
        self.difference(&other.complement())
    }

    /// As a class if that is short, for listings.
    pub fn brief(&self) -> String {
        if self.0.len() > 12 { format!("[{} ranges]", self.0.len()) } else { self.to_string() }
    }

    /// Whether every member is ASCII.
    pub fn is_ascii(&self) -> bool {
        self.0.last().is_none_or(|range| range.1 < 0x80)
    }

    /// The members that are ASCII.
    pub fn ascii(&self) -> ByteSet {
        self.low_bytes() & ByteSet::ASCII
    }

    /// The members below 256, read as bytes.
    pub fn low_bytes(&self) -> ByteSet {
        let low = self.0.iter().take_while(|range| range.0 < 256);
        low.fold(ByteSet::EMPTY, |set, &(first, last)| {
            set | ByteSet::range(first as u8, last.min(255) as u8)
        })
    }
}

impl From<ByteSet> for CharSet {
    fn from(set: ByteSet) -> Self {
        Self::new(set.ranges().into_iter().map(|(first, last)| (first.into(), last.into())))
    }
}

/// Written as a class in pegma's notation.
impl fmt::Display for CharSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let member = |point: u32| match char::from_u32(point) {
            Some(c @ (']' | '[' | '-' | '^' | '\\')) => format!("\\{c}"),
            Some(c @ ('\n' | '\r' | '\t')) => c.escape_default().to_string(),
            Some(c @ ' '..='~') => c.to_string(),
            _ => format!("\\u{{{point:X}}}"),
        };
        let negated = self.contains(Self::INVALID);
        f.write_str(if negated { "[^" } else { "[" })?;
        let shown = if negated { self.complement() } else { self.clone() };
        for &(first, last) in shown.difference(&Self::new([(0xD800, 0xDFFF)])).ranges() {
            f.write_str(&member(first))?;
            if last > first {
                write!(f, "-{}", member(last))?;
            }
        }
        f.write_str("]")
    }
}
