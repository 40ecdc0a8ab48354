//! Sets over what can come next in the input: a byte, or the end.

use std::fmt;
use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Not, Sub, SubAssign};

/// A set of the 256 bytes and the end of input.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct ByteSet([u64; 5]);

/// The number that stands for the end of input, after the bytes.
pub(crate) const END: usize = 256;

impl ByteSet {
    /// Nothing.
    pub const EMPTY: Self = Self([0; 5]);
    /// Every byte, but not the end.
    pub const BYTES: Self = Self([!0, !0, !0, !0, 0]);
    /// The end of input alone.
    pub const END: Self = Self([0, 0, 0, 0, 1]);
    /// Every byte and the end.
    pub const ALL: Self = Self([!0, !0, !0, !0, 1]);
    /// The bytes below 0x80.
    pub const ASCII: Self = Self([!0, !0, 0, 0, 0]);
    /// The bytes from 0x80 up.
    pub const HIGH: Self = Self([0, 0, !0, !0, 0]);
    /// The bytes that continue a UTF-8 sequence.
    pub const CONTINUATION: Self = Self([0, 0, !0, 0, 0]);

    /// The set of one byte.
    pub fn of(byte: u8) -> Self {
        let mut set = Self::EMPTY;
        set.0[usize::from(byte / 64)] = 1 << (byte % 64);
        set
    }

    /// The bytes from `first` to `last`, both included.
    pub fn range(first: u8, last: u8) -> Self {
        Self::symbol_range(first.into(), last.into())
    }

    pub(crate) fn symbol_range(first: usize, last: usize) -> Self {
        Self::below(last + 1) - Self::below(first)
    }

    /// The lowest and highest members, with 256 for the end.
    pub fn bounds(self) -> Option<(usize, usize)> {
        let word = self.0.iter().rposition(|&word| word != 0)?;
        Some((self.symbols().next()?, word * 64 + self.0[word].ilog2() as usize))
    }

    fn below(bound: usize) -> Self {
        Self(std::array::from_fn(|word| match bound.saturating_sub(word * 64) {
            bits @ 0..64 => (1 << bits) - 1,
            _ => !0,
        }))
    }

    /// Whether `byte` is a member.
    pub fn contains(self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1
    }

    /// Whether the end of input is a member.
    pub fn has_end(self) -> bool {
        self.0[4] != 0
    }

    /// Whether there are no members.
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    /// The number of members, the end included.
    pub fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether every member is also in `other`.
    pub fn is_subset(self, other: Self) -> bool {
        (self - other).is_empty()
    }

    /// Whether the two sets share a member.
    pub fn intersects(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    /// The byte, if the set is exactly one byte.
    pub fn single(self) -> Option<u8> {
        self.bytes().next().filter(|&byte| self == Self::of(byte))
    }

    /// The member bytes, in order.
    pub fn bytes(self) -> impl Iterator<Item = u8> + Clone {
        (self & Self::BYTES).symbols().map(|symbol| symbol as u8)
    }

    /// The members as numbers, with [`END`] for the end.
    pub(crate) fn symbols(mut self) -> impl Iterator<Item = usize> + Clone {
        let mut word = 0;
        std::iter::from_fn(move || {
            while *self.0.get(word)? == 0 {
                word += 1;
            }
            let bit = self.0[word].trailing_zeros() as usize;
            self.0[word] &= self.0[word] - 1;
            Some(word * 64 + bit)
        })
    }

    /// The member bytes as maximal inclusive ranges.
    pub fn ranges(self) -> Vec<(u8, u8)> {
        let mut ranges: Vec<(u8, u8)> = Vec::new();
        for byte in self.bytes() {
            match ranges.last_mut() {
                Some((_, last)) if *last + 1 == byte => *last = byte,
                _ => ranges.push((byte, byte)),
            }
        }
        ranges
    }
}

macro_rules! set_operator {
    ($trait:ident $method:ident, $assign_trait:ident $assign:ident, |$a:ident, $b:ident| $word:expr) => {
        impl $trait for ByteSet {
            type Output = Self;
            #[inline]
            fn $method(self, other: Self) -> Self {
                let combine = |$a: u64, $b: u64| $word;
                Self(std::array::from_fn(|i| combine(self.0[i], other.0[i])))
            }
        }
        impl $assign_trait for ByteSet {
            #[inline]
            fn $assign(&mut self, other: Self) {
                *self = $trait::$method(*self, other);
            }
        }
    };
}
set_operator!(BitOr bitor, BitOrAssign bitor_assign, |a, b| a | b);
set_operator!(BitAnd bitand, BitAndAssign bitand_assign, |a, b| a & b);
set_operator!(Sub sub, SubAssign sub_assign, |a, b| a & !b);

impl Not for ByteSet {
    type Output = Self;
    fn not(self) -> Self {
        Self::ALL - self
    }
}

impl FromIterator<u8> for ByteSet {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        bytes.into_iter().fold(Self::EMPTY, |set, byte| set | Self::of(byte))
    }
}

/// Written as a class, with `$` after it if the end is a member.
impl fmt::Display for ByteSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let member = |byte: u8| match byte {
            b']' | b'-' | b'^' => format!("\\{}", byte as char),
            b'"' | b'\'' => (byte as char).to_string(),
            _ => byte.escape_ascii().to_string(),
        };
        let negated = self.len() > 128;
        f.write_str(if negated { "[^" } else { "[" })?;
        for (first, last) in if negated { !*self } else { *self }.ranges() {
            f.write_str(&member(first))?;
            if last > first {
                write!(f, "{}{}", if last - first > 1 { "-" } else { "" }, member(last))?;
            }
        }
        f.write_str(if self.has_end() { "]$" } else { "]" })
    }
}

impl fmt::Debug for ByteSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
