//! The parts inside a part, as a sequence or as pairs.

use std::ops::Range;

use pegma_compiler::Event;
use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Visitor};

use super::error::{DeserializeError, Result};
use super::part::Part;
use crate::exec::log::levels;

/// To count so many items costs less than to grow a vector. A longer list is walked only once.
const SHORT: usize = 32;

/// The outermost of a part's children, captures and operands.
#[derive(Clone)]
pub(super) struct Items<'a, 't> {
    parent: Part<'a, 't>,
    rest: Range<usize>,
}

impl<'a, 't> Items<'a, 't> {
    #[inline]
    pub(super) fn new(parent: Part<'a, 't>) -> Self {
        Self { parent, rest: parent.inside() }
    }
}

impl<'a, 't> Iterator for Items<'a, 't> {
    type Item = Part<'a, 't>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let log = self.parent.source.log;
        let index = self.rest.find(|&index| {
            let tag = log[index].tag;
            Event::is_node_or_collapsed(tag)
                || Event::capture(tag).is_some()
                || Event::is_operand(tag)
        })?;
        self.rest.start = levels::inside(log, index).end;
        Some(self.parent.other(index).narrowed())
    }
}

/// Some `parts` of `parent`, as a sequence.
pub(super) struct Elements<'a, 't, I> {
    parent: Part<'a, 't>,
    parts: I,
}

impl<'a, 't, I: Iterator<Item = Part<'a, 't>> + Clone> Elements<'a, 't, I> {
    #[inline]
    pub(super) fn new(parent: Part<'a, 't>, parts: I) -> Self {
        Self { parent, parts }
    }

    /// For a `visitor` that takes a fixed number, and may leave none.
    #[inline]
    pub(super) fn visit_all<V: Visitor<'t>>(mut self, visitor: V) -> Result<V::Value> {
        let value = visitor.visit_seq(&mut self)?;
        let surplus = self.parts.next();
        surplus.unwrap_or(self.parent).entered();
        if surplus.is_some() {
            Err(Error::custom("the type has no place for this"))
        } else {
            Ok(value)
        }
    }
}

impl<'a, 't, I: Iterator<Item = Part<'a, 't>> + Clone> SeqAccess<'t> for Elements<'a, 't, I> {
    type Error = DeserializeError;

    #[inline(always)]
    fn next_element_seed<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some(part) = self.parts.next() else {
            self.parent.entered();
            return Ok(None);
        };
        seed.deserialize(part.entered()).map(Some)
    }

    #[inline]
    fn size_hint(&self) -> Option<usize> {
        match self.parts.size_hint() {
            (least, Some(most)) if least == most => Some(most),
            _ => Some(self.parts.clone().take(SHORT + 1).count()).filter(|&count| count <= SHORT),
        }
    }
}

/// Parts that each hold a key and a value.
pub(super) struct Pairs<'a, 't, I> {
    parent: Part<'a, 't>,
    parts: I,
    value: Option<Part<'a, 't>>,
}

impl<'a, 't, I> Pairs<'a, 't, I> {
    pub(super) fn new(parent: Part<'a, 't>, parts: I) -> Self {
        Self { parent, parts, value: None }
    }
}

impl<'a, 't, I: Iterator<Item = Part<'a, 't>>> MapAccess<'t> for Pairs<'a, 't, I> {
    type Error = DeserializeError;

    fn next_key_seed<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.parent.entered();
        let Some(pair) = self.parts.next() else { return Ok(None) };
        let mut items = Items::new(pair.entered().unwrapped()?);
        let (Some(key), value @ Some(_), None) = (items.next(), items.next(), items.next()) else {
            return Err(Error::custom("an entry of a map must hold a key and a value"));
        };
        self.value = value;
        seed.deserialize(key.entered()).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Result<S::Value> {
        let value =
            self.value.take().ok_or_else(|| DeserializeError::custom("a value has no key"))?;
        seed.deserialize(value.entered())
    }
}
