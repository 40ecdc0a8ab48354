//! A value with its place.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};

use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, IntoDeserializer, SeqAccess, Visitor,
};

use super::error::{self, DeserializeError};

/// The name by which a deserializer knows [`Spanned`]. No struct in Rust can have it.
pub(super) const NAME: &str = "pegma::Spanned";

/// A value, with the bytes of the node or capture that it was made from. It dereferences to the
/// value, and needs the feature `serde`.
///
/// ```
/// let list = pegma::Pattern::compile("<~ N (',' N)*   N <- [0-9]+")?;
/// let numbers: Vec<pegma::Spanned<u8>> = list.parse("1, 20")?.deserialize()?;
/// assert_eq!((*numbers[1], numbers[1].span()), (20, 3..5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Spanned<T> {
    /// The value.
    pub value: T,
    /// Its byte offsets in the input.
    pub span: Range<usize>,
}

impl<T> Spanned<T> {
    /// A copy of its span.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// Its value alone.
    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<T> Deref for Spanned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Spanned<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T: fmt::Display> fmt::Display for Spanned<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Spanned<T> {
    #[inline]
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_tuple_struct(NAME, 3, SpannedVisitor(PhantomData))
    }
}

struct SpannedVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for SpannedVisitor<T> {
    type Value = Spanned<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value with a span, outside any flattened struct or untagged enum")
    }

    #[inline]
    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        match (items.next_element()?, items.next_element()?, items.next_element()?) {
            (Some(start), Some(end), Some(value)) => Ok(Spanned { value, span: start..end }),
            _ => Err(de::Error::invalid_length(0, &self)),
        }
    }
}

/// The start, the end, and then the value.
pub(super) struct WithSpan<D> {
    bounds: std::array::IntoIter<usize, 2>,
    value: Option<D>,
}

impl<D> WithSpan<D> {
    #[inline]
    pub(super) fn new(span: Range<usize>, value: D) -> Self {
        Self { bounds: [span.start, span.end].into_iter(), value: Some(value) }
    }
}

impl<'t, D: Deserializer<'t, Error = DeserializeError>> SeqAccess<'t> for WithSpan<D> {
    type Error = DeserializeError;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'t>>(
        &mut self,
        seed: S,
    ) -> error::Result<Option<S::Value>> {
        match self.bounds.next() {
            Some(bound) => seed.deserialize(bound.into_deserializer()).map(Some),
            None => self.value.take().map(|value| seed.deserialize(value)).transpose(),
        }
    }
}
