//! How a deserializer gives a value together with what it knows of its place.

use serde::de::{DeserializeSeed, Deserializer, IntoDeserializer, SeqAccess};

use super::error::{DeserializeError, Result};

/// The method of a `Deserializer` that gives a [`Spanned`](super::Spanned) its `self.span()`, and a
/// [`Commented`](super::Commented) its `self.comments()`.
macro_rules! tuple_struct_method {
    () => {
        #[inline]
        fn deserialize_tuple_struct<V: Visitor<'t>>(
            self,
            name: &'static str,
            len: usize,
            visitor: V,
        ) -> Result<V::Value> {
            if name == super::spanned::NAME {
                let span = self.span();
                visitor.visit_seq(super::annotated::Annotated::new([span.start, span.end], self))
            } else if name == super::commented::NAME {
                visitor.visit_seq(super::annotated::Annotated::new(self.comments()?, self))
            } else {
                self.deserialize_tuple(len, visitor)
            }
        }
    };
}
pub(super) use tuple_struct_method;

/// Some notes, and then the value.
pub(super) struct Annotated<A, const N: usize, D> {
    notes: std::array::IntoIter<A, N>,
    value: Option<D>,
}

impl<A, const N: usize, D> Annotated<A, N, D> {
    #[inline]
    pub(super) fn new(notes: [A; N], value: D) -> Self {
        Self { notes: notes.into_iter(), value: Some(value) }
    }
}

impl<'t, A, const N: usize, D> SeqAccess<'t> for Annotated<A, N, D>
where
    A: IntoDeserializer<'t, DeserializeError>,
    D: Deserializer<'t, Error = DeserializeError>,
{
    type Error = DeserializeError;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        match self.notes.next() {
            Some(note) => seed.deserialize(note.into_deserializer()).map(Some),
            None => self.value.take().map(|value| seed.deserialize(value)).transpose(),
        }
    }
}
