//! The ways in which an input can write a count.

/// How a text stands for a number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Numeral {
    /// Decimal digits, with any sign.
    #[default]
    Decimal,
    /// Hexadecimal digits, with or without `0x`.
    Hexadecimal,
    /// Bytes, the most significant first.
    BigEndian,
    /// Bytes, the least significant first.
    LittleEndian,
    /// Unsigned LEB128: seven bits in each byte, the least significant first.
    Varint,
}

/// What the machine's count holds for a text that is no count. No amount can make it one.
pub(crate) const NO_COUNT: i64 = i64::MIN / 2;

impl Numeral {
    pub(crate) fn from_discriminant(number: u32) -> Self {
        use Numeral::*;
        let all = [Decimal, Hexadecimal, BigEndian, LittleEndian, Varint];
        all.get(number as usize).copied().unwrap_or_default()
    }

    /// Whether its digits are no text.
    pub fn is_binary(self) -> bool {
        !matches!(self, Self::Decimal | Self::Hexadecimal)
    }

    /// The number that `text` stands for, if there is one and its digits fit in 64 bits.
    pub fn value(self, text: &[u8]) -> Option<i128> {
        let digits = |text: &[u8], radix: u32| {
            positional(text.iter().map(|&byte| char::from(byte).to_digit(radix)), radix)
        };
        let bytes = text.iter().map(|&byte| Some(u32::from(byte)));
        match (self, text) {
            (Self::Decimal, [b'-', rest @ ..]) => digits(rest, 10).map(|value| -value),
            (Self::Decimal, [b'+', rest @ ..] | rest) => digits(rest, 10),
            (Self::Hexadecimal, [b'0', b'x' | b'X', rest @ ..] | rest) => digits(rest, 16),
            (Self::BigEndian, _) => positional(bytes, 256),
            (Self::LittleEndian, _) => positional(bytes.rev(), 256),
            (Self::Varint, _) => positional(bytes.rev().map(|byte| Some(byte? % 128)), 128),
        }
    }

    /// The same, as the machine's count. No input is as long as 2⁶² bytes.
    pub fn count(self, text: &[u8]) -> i64 {
        let value = self.value(text).filter(|value| value.abs() < (-NO_COUNT).into());
        value.map_or(NO_COUNT, |value| value as i64)
    }
}

/// `digits` begin with the most significant. There must be one.
fn positional(mut digits: impl Iterator<Item = Option<u32>>, radix: u32) -> Option<i128> {
    let first = u64::from(digits.next()??);
    let append = |value: u64, digit: Option<u32>| {
        value.checked_mul(radix.into())?.checked_add(digit?.into())
    };
    digits.try_fold(first, append).map(i128::from)
}

#[cfg(test)]
mod tests {
    use super::Numeral::*;

    #[test]
    fn each_numeral_and_its_edges() {
        for (numeral, text, value) in [
            (Decimal, &b"000000000000000000000000042"[..], Some(42)),
            (Decimal, b"-7", Some(-7)),
            (Decimal, b"18446744073709551615", Some(u64::MAX.into())),
            (Decimal, b"18446744073709551616", None),
            (Decimal, b"+", None),
            (Decimal, b"1a", None),
            (Hexadecimal, b"0X1f", Some(31)),
            (Hexadecimal, b"", None),
            (BigEndian, b"\x01\x02", Some(0x102)),
            (LittleEndian, b"\x01\x02", Some(0x201)),
            (Varint, b"\xE5\x8E\x26", Some(624_485)),
            (Varint, b"\x80\x80\x80\x80\x80\x80\x80\x80\x80\x02", None),
        ] {
            assert_eq!(numeral.value(text), value, "{numeral:?} {}", text.escape_ascii());
        }
    }
}
