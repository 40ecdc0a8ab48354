//! A value with its comments.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, IntoDeserializer, SeqAccess, Visitor,
};

use super::claims::Claimant;
use super::error::{self, DeserializeError};
use crate::tree::Placement;

/// The name by which a deserializer knows [`Commented`]. No struct in Rust can have it.
pub(super) const NAME: &str = "pegma::Commented";

/// A value, with the texts of the [trivia](crate::Trivia) beside it and inside it. It dereferences to the value,
/// and needs the feature `serde` and [`Builder::trivia`](crate::Builder::trivia).
///
/// ```
/// let grammar = "%skip <- [ \\n] / Comment  _list <~ N*  N <- [0-9]+  Comment <- '#' [^\\n]*";
/// let list = pegma::Pattern::builder().trivia(true).compile(grammar)?;
/// let numbers: Vec<pegma::Commented<u8>> = list.parse("1 #one\n#a score\n20")?.deserialize()?;
/// assert_eq!((*numbers[0], &*numbers[0].trailing[0]), (1, "#one"));
/// assert_eq!(numbers[1].leading, ["#a score"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Commented<T> {
    /// The value.
    pub value: T,
    /// Those that [lead](crate::Node::leading) it.
    pub leading: Vec<String>,
    /// Those inside it that no other `Commented` has.
    pub dangling: Vec<String>,
    /// Those that [trail](crate::Node::trailing) it.
    pub trailing: Vec<String>,
}

impl<T> Commented<T> {
    /// Its value alone.
    pub fn into_inner(self) -> T {
        self.value
    }
}

impl<T> Deref for Commented<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Commented<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T: fmt::Display> fmt::Display for Commented<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Commented<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_tuple_struct(NAME, 4, CommentedVisitor(PhantomData))
    }
}

struct CommentedVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for CommentedVisitor<T> {
    type Value = Commented<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value with comments, outside any flattened struct or untagged enum")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self::Value, A::Error> {
        let value = items.next_element()?;
        match (value, items.next_element()?, items.next_element()?, items.next_element()?) {
            (Some(value), Some(leading), Some(dangling), Some(trailing)) => {
                Ok(Commented { value, leading, dangling, trailing })
            }
            _ => Err(de::Error::invalid_length(0, &self)),
        }
    }
}

/// The value, and then the texts for each of [`Placement::ALL`]. The value may claim some first.
pub(super) struct WithComments<'a, 't, D> {
    value: Option<D>,
    claimant: Claimant<'a, 't>,
    placements: std::array::IntoIter<Placement, 3>,
}

impl<'a, 't, D> WithComments<'a, 't, D> {
    pub(super) fn new(claimant: Claimant<'a, 't>, value: D) -> Self {
        Self { value: Some(value), claimant, placements: Placement::ALL.into_iter() }
    }
}

impl<'t, D: Deserializer<'t, Error = DeserializeError>> SeqAccess<'t> for WithComments<'_, 't, D> {
    type Error = DeserializeError;

    fn next_element_seed<S: DeserializeSeed<'t>>(
        &mut self,
        seed: S,
    ) -> error::Result<Option<S::Value>> {
        if let Some(value) = self.value.take() {
            let value = seed.deserialize(value)?;
            self.claimant.take_the_rest();
            return Ok(Some(value));
        }
        let Some(placement) = self.placements.next() else { return Ok(None) };
        seed.deserialize(self.claimant.texts(placement)?.into_deserializer()).map(Some)
    }
}
