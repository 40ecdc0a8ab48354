//! Text in, text out; bytes in, bytes out.

use std::borrow::Cow;
use std::fmt::Debug;
use std::ops::Range;

pub(crate) mod sealed {
    use super::Range;

    pub trait Input {}

    ///
    /// ```
    /// fn length<T: pegma::Text + ?Sized>(found: pegma::Match<T>) -> usize {
    ///     found.text().as_ref().len()
    /// }
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// assert_eq!(length(number.matches("12")?.unwrap()), length(number.matches(b"12")?.unwrap()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub trait Text: ToOwned {
        const IS_STR: bool;
        fn raw(&self) -> &[u8];
        fn slice(&self, range: Range<usize>) -> &Self;
        /// The same, if it is known to be UTF-8.
        fn known_str(&self) -> Option<&str>;
        /// The nearest offset, from `at` on, where it can be cut.
        fn boundary(&self, at: usize) -> usize;
        fn from_raw(bytes: Vec<u8>) -> Self::Owned;

        /// Whether `at` lies in it or at its end, and it can be cut there.
        #[inline]
        fn can_start_at(&self, at: usize) -> bool {
            at <= self.raw().len() && self.boundary(at) == at
        }
    }
}

/// `str` or `[u8]`: what results borrow from the input.
///
/// In byte mode a match can split a character. Its `str` then takes in the whole character, while
/// its offsets stay exact.
pub trait Text: sealed::Text + AsRef<[u8]> + Debug {}

impl Text for str {}
impl sealed::Text for str {
    const IS_STR: bool = true;

    fn known_str(&self) -> Option<&str> {
        Some(self)
    }

    #[inline]
    fn raw(&self) -> &[u8] {
        self.as_bytes()
    }

    #[inline(always)]
    fn slice(&self, range: Range<usize>) -> &str {
        #[cold]
        fn widened(text: &str, range: Range<usize>) -> &str {
            let start = (0..=range.start).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
            &text[start..text.boundary(range.end)]
        }
        self.get(range.clone()).unwrap_or_else(|| widened(self, range))
    }

    #[inline]
    fn boundary(&self, at: usize) -> usize {
        (at..self.len()).find(|&at| self.is_char_boundary(at)).unwrap_or(self.len())
    }

    fn from_raw(bytes: Vec<u8>) -> String {
        String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into())
    }
}

impl Text for [u8] {}
impl sealed::Text for [u8] {
    const IS_STR: bool = false;

    fn known_str(&self) -> Option<&str> {
        None
    }

    #[inline]
    fn raw(&self) -> &[u8] {
        self
    }

    #[inline]
    fn slice(&self, range: Range<usize>) -> &[u8] {
        &self[range]
    }

    #[inline]
    fn boundary(&self, at: usize) -> usize {
        at
    }

    fn from_raw(bytes: Vec<u8>) -> Vec<u8> {
        bytes
    }
}

/// What a [`Pattern`](crate::Pattern) reads: `str`, `String`, `[u8]`, `[u8; N]`, `Vec<u8>`, and
/// references, boxes and `Cow`s of them.
///
/// ```
/// let number = pegma::Pattern::compile("[0-9]+")?;
/// assert_eq!(number.matches(&String::from("12"))?.unwrap().text(), "12");
/// assert_eq!(number.matches(&vec![b'1', b'2'])?.unwrap().text(), b"12");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Input: sealed::Input {
    /// What its results hold.
    type Text: Text + ?Sized;

    /// Borrows it.
    fn as_text(&self) -> &Self::Text;
}

macro_rules! inputs {
    ($([$($generics:tt)*] $type:ty => $text:ty, |$input:ident| $borrow:expr;)*) => {$(
        impl<$($generics)*> sealed::Input for $type {}
        impl<$($generics)*> Input for $type {
            type Text = $text;
            #[inline]
            fn as_text(&self) -> &$text {
                let $input = self;
                $borrow
            }
        }
    )*};
}

inputs! {
    [] str => str, |input| input;
    [] String => str, |input| input;
    [] [u8] => [u8], |input| input;
    [] Vec<u8> => [u8], |input| input;
    [const N: usize] [u8; N] => [u8], |input| input;
    [I: Input + ?Sized] &I => I::Text, |input| (**input).as_text();
    [I: Input + ?Sized] Box<I> => I::Text, |input| (**input).as_text();
    [I: Input + ToOwned + ?Sized] Cow<'_, I> => I::Text, |input| (**input).as_text();
}
