//! First sets: what an expression can do, judged by the next symbol alone, and how the operators
//! combine that. The IR's symbols are bytes, and the prover's are those of a grammar's alphabet.

use pegma_vm::{ByteSet, CharSet};

/// Each set holds values of the next symbol, or the end of input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct First {
    /// Where it may consume, or do what no failure undoes. May be too many, never too few.
    pub may_consume: ByteSet,
    /// Where it may succeed without consuming. May be too many, never too few.
    pub may_be_empty: ByteSet,
    /// Where it cannot fail. May be too few, never too many.
    pub cannot_fail: ByteSet,
}

impl First {
    /// True of everything.
    pub const UNKNOWN: Self =
        Self { may_consume: ByteSet::ALL, ..Self::looks(ByteSet::ALL, ByteSet::EMPTY) };
    /// Of `!''`.
    pub const FAIL: Self = Self::looks(ByteSet::EMPTY, ByteSet::EMPTY);
    /// Of `''`.
    pub const EMPTY: Self = Self::looks(ByteSet::ALL, ByteSet::ALL);

    /// Of something that never consumes.
    pub const fn looks(may_be_empty: ByteSet, cannot_fail: ByteSet) -> Self {
        Self { may_consume: ByteSet::EMPTY, may_be_empty, cannot_fail }
    }

    /// Of something that consumes if it succeeds.
    pub const fn takes(may_consume: ByteSet, cannot_fail: ByteSet) -> Self {
        Self { may_consume, may_be_empty: ByteSet::EMPTY, cannot_fail }
    }

    /// Anywhere else, it fails and leaves no trace.
    pub fn start(&self) -> ByteSet {
        self.may_consume | self.may_be_empty
    }

    /// [`First::start`] of this followed by something that starts with `follow`.
    pub fn followed_by(&self, follow: ByteSet) -> ByteSet {
        self.may_consume | (self.may_be_empty & follow)
    }

    /// Where it may begin and yet fail.
    pub fn may_fail_inside(&self) -> ByteSet {
        self.start() - self.cannot_fail
    }

    /// Whether it succeeds everywhere. May say no where that is so.
    pub fn never_fails(&self) -> bool {
        self.cannot_fail == ByteSet::ALL
    }

    /// Of `self next`.
    pub fn then(self, next: &Self) -> Self {
        let stays = (self.cannot_fail - self.may_consume) & next.cannot_fail;
        Self {
            may_consume: self.followed_by(next.may_consume),
            may_be_empty: self.may_be_empty & next.may_be_empty,
            cannot_fail: if next.never_fails() { self.cannot_fail } else { stays },
        }
    }

    /// Of `token` after this skip, which it gives back if it matches nothing.
    pub fn then_token(self, token: &Self) -> Self {
        let both = self.then(token);
        let given_back =
            if token.may_be_empty.is_empty() { ByteSet::EMPTY } else { self.may_consume };
        Self { may_be_empty: both.may_be_empty | given_back, ..both }
    }

    /// Of `self / other`.
    pub fn or_else(self, other: &Self) -> Self {
        Self {
            may_consume: self.may_consume | (other.may_consume - self.cannot_fail),
            may_be_empty: self.may_be_empty | (other.may_be_empty - self.cannot_fail),
            cannot_fail: self.cannot_fail | other.cannot_fail,
        }
    }

    /// Of `&self`.
    pub fn and(self) -> Self {
        Self::looks(self.start(), self.cannot_fail)
    }

    /// Of `!self`.
    pub fn negated(self) -> Self {
        Self::looks(!self.cannot_fail, !self.start())
    }

    /// Of a loop over this.
    pub fn star(self) -> Self {
        Self { may_be_empty: !self.cannot_fail, cannot_fail: ByteSet::ALL, ..self }
    }

    /// Of this, and then a check that may fail.
    pub fn checked(self) -> Self {
        Self { cannot_fail: ByteSet::EMPTY, ..self }
    }

    /// Of any number of rounds of this, or else a failure.
    pub fn counted(self) -> Self {
        Self { may_consume: self.may_consume, ..Self::looks(ByteSet::ALL, ByteSet::EMPTY) }
    }

    /// Of one UTF-8 character of `chars`, by its first byte.
    pub fn of_class(chars: &CharSet) -> Self {
        let ascii = chars.ascii();
        if chars.contains(CharSet::INVALID) {
            let all = ascii | ByteSet::HIGH;
            return Self::takes(
                all,
                if chars.covers(0x80, CharSet::INVALID) { all } else { ascii },
            );
        }
        let lead = |point: u32| match point {
            ..0x800 => 0xC0 | point >> 6,
            0x800..0x1_0000 => 0xE0 | point >> 12,
            _ => 0xF0 | point >> 18,
        } as u8;
        let wide = chars.ranges().iter().filter(|range| range.1 >= 0x80);
        let leads = wide.map(|range| ByteSet::range(lead(range.0.max(0x80)), lead(range.1)));
        Self::takes(leads.fold(ascii, |all, set| all | set), ascii)
    }
}
