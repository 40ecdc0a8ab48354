//! How to test a set: on one symbol, and on a vector of bytes.

use crate::ByteSet;

/// A condition on a symbol. Ranges include both ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test {
    Always,
    Never,
    Is(i32),
    IsNot(i32),
    Above(i32),
    Below(i32),
    Inside(i32, i32),
    Outside(i32, i32),
    /// By a table.
    NotIn(ByteSet),
}

impl Test {
    /// The cheapest test that holds outside `set`. It is exact on `known`, and arbitrary elsewhere.
    pub fn outside(set: ByteSet, known: ByteSet) -> Self {
        let Some((lowest, highest)) = known.bounds().filter(|_| !known.is_subset(set)) else {
            return Self::Never;
        };
        match (as_range(set, known), as_range(!set, known)) {
            _ if !known.intersects(set) => Self::Always,
            (Some((first, last)), _) if first == last => Self::IsNot(first),
            (_, Some((first, last))) if first == last => Self::Is(first),
            (Some((first, last)), _) if first == lowest as i32 => Self::Above(last),
            (Some((first, last)), _) if last == highest as i32 => Self::Below(first),
            (Some((first, last)), _) => Self::Outside(first, last),
            (_, Some((first, last))) => Self::Inside(first, last),
            (None, None) => Self::NotIn(set),
        }
    }
}

/// The symbols of `set` as one range, given that only those in `known` can occur.
fn as_range(set: ByteSet, known: ByteSet) -> Option<(i32, i32)> {
    let (first, last) = (set & known).bounds()?;
    (ByteSet::symbol_range(first, last) & known)
        .is_subset(set)
        .then_some((first as i32, last as i32))
}

/// A look-up by shuffles that tells the members of a set from all other bytes.
#[derive(Clone, Copy)]
pub enum BlockTest {
    /// Marks each byte that equals the entry of its low nibble. All entries are ASCII.
    LowNibble { table: [u8; 16], marks_members: bool },
    /// By the set's [`Table`](crate::simd::Table), which takes more steps.
    Table(ByteSet),
}

impl BlockTest {
    pub fn new(set: ByteSet) -> Self {
        let simple = |marked, marks_members| {
            by_low_nibble(marked).map(|table| Self::LowNibble { table, marks_members })
        };
        simple(set, true).or(simple(ByteSet::BYTES - set, false)).unwrap_or(Self::Table(set))
    }
}

/// A table that maps each low nibble to the only member that has it, if `set` allows one.
fn by_low_nibble(set: ByteSet) -> Option<[u8; 16]> {
    // An unused entry differs in its low nibble from every byte that looks it up.
    let unused: [u8; 16] = std::array::from_fn(|nibble| nibble as u8 ^ 1);
    set.bytes().try_fold(unused, |mut table, byte| {
        let nibble = usize::from(byte % 16);
        (byte.is_ascii() && std::mem::replace(&mut table[nibble], byte) == unused[nibble])
            .then_some(table)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_known_makes_a_test_cheaper() {
        let [digits, letters] = [ByteSet::range(b'0', b'9'), ByteSet::range(b'a', b'z')];
        assert_eq!(Test::outside(digits | letters, ByteSet::ALL), Test::NotIn(digits | letters));
        assert_eq!(Test::outside(digits, ByteSet::ALL), Test::Outside(48, 57));
        assert_eq!(Test::outside(digits, digits | letters), Test::Above(57));
        assert_eq!(Test::outside(digits, digits | ByteSet::END), Test::Is(256));
        assert_eq!(Test::outside(digits, letters), Test::Always);
        assert_eq!(Test::outside(digits, ByteSet::of(b'7')), Test::Never);
    }
}
