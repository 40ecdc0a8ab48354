//! Comparing two parts of the input, perhaps ignoring case.

use crate::decode;

/// Which differences of case a comparison ignores.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Folding {
    /// None.
    Exact,
    /// Those of ASCII letters.
    Ascii,
    /// Those of single characters.
    Unicode,
}

impl Folding {
    /// How much of `ahead` equals `text`, if it begins so. What is compared is charged for.
    pub(crate) fn prefix_len(self, mut text: &[u8], ahead: &[u8], fuel: &mut i64) -> Option<usize> {
        let mut rest = ahead;
        while !text.is_empty() {
            *fuel -= 1;
            let [wanted_len, found_len] = self.first_units(text, rest)?;
            (text, rest) = (&text[wanted_len..], &rest[found_len..]);
        }
        Some(ahead.len() - rest.len())
    }

    /// The lengths of the units that begin the two, if those are equal.
    #[inline]
    pub fn first_units(self, text: &[u8], ahead: &[u8]) -> Option<[usize; 2]> {
        let [(wanted, wanted_len), (found, found_len)] = [self.unit(text)?, self.unit(ahead)?];
        (wanted == found).then_some([wanted_len, found_len])
    }

    /// The first unit of `text`, folded, and its length.
    #[inline]
    fn unit(self, text: &[u8]) -> Option<(u32, usize)> {
        let &byte = text.first()?;
        match self {
            Self::Exact => Some((byte.into(), 1)),
            Self::Unicode if !byte.is_ascii() => decode(text).map(|(point, len)| {
                (char::from_u32(point).map_or(point, |c| folded(c).into()), len)
            }),
            Self::Ascii | Self::Unicode => Some((byte.to_ascii_lowercase().into(), 1)),
        }
    }
}

/// The dotless `ı` is no form of `i`, although both have the capital `I`.
fn folded(c: char) -> char {
    fn only(mut chars: impl ExactSizeIterator<Item = char>) -> Option<char> {
        chars.next().filter(|_| chars.len() == 0)
    }
    let capital = only(c.to_uppercase()).filter(|_| c != 'ı').unwrap_or(c);
    only(capital.to_lowercase()).unwrap_or(c)
}
