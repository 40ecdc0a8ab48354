//! The parts inside a part, as a sequence or as pairs.

use std::ops::Range;

use pegma_compiler::{Event, Marker};
use serde::de::{DeserializeSeed, Error, MapAccess, SeqAccess, Visitor};

use super::error::{DeserializeError, Result};
use super::part::Part;
use crate::log::levels;

/// Which records are items.
#[derive(Clone, Copy)]
pub(super) enum Level {
    /// The children.
    Nodes,
    /// The outermost of the children, captures and operands.
    Mixed,
    /// None. The part is its own only item.
    Itself,
}

#[derive(Clone)]
pub(super) struct Items<'a, 't> {
    parent: Part<'a, 't>,
    level: Level,
    rest: Range<usize>,
}

impl<'a, 't> Items<'a, 't> {
    #[inline]
    pub(super) fn new(parent: Part<'a, 't>, level: Level) -> Self {
        Self { parent, level, rest: if let Level::Itself = level { 0..1 } else { parent.inside() } }
    }

    #[inline]
    pub(super) fn visit_all<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
        visit_all(self, visitor)
    }

    pub(super) fn pairs(self) -> Pairs<'a, 't, Self> {
        Pairs::new(self)
    }
}

impl<'a, 't> Iterator for Items<'a, 't> {
    type Item = Part<'a, 't>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let log = self.parent.source.log;
        let index = match self.level {
            Level::Itself => return self.rest.next().map(|_| self.parent),
            Level::Nodes => levels::next_node(log, &mut self.rest)?,
            Level::Mixed => loop {
                let index = self.rest.next()?;
                let inside = levels::inside(log, index);
                match Event::from_tag(log[index].tag) {
                    Event::Node(..)
                    | Event::Capture(_)
                    | Event::Marker(Marker::Operand | Marker::Collapsed) => {
                        self.rest.start = inside.end;
                        break index;
                    }
                    _ => {}
                }
            },
        };
        Some(self.parent.other(index).narrowed())
    }
}

/// Gives `visitor` the `parts`, none of which it may leave.
#[inline]
pub(super) fn visit_all<'a, 't: 'a, V: Visitor<'t>>(
    mut parts: impl Iterator<Item = Part<'a, 't>> + Clone,
    visitor: V,
) -> Result<V::Value> {
    let value = visitor.visit_seq(Elements(&mut parts))?;
    let surplus = |part: Part<'_, '_>| {
        DeserializeError::custom("the type has no place for this").at(part.span())
    };
    parts.next().map_or(Ok(value), |part| Err(surplus(part)))
}

struct Elements<'i, I>(&'i mut I);

impl<'a, 't: 'a, I: Iterator<Item = Part<'a, 't>> + Clone> SeqAccess<'t> for Elements<'_, I> {
    type Error = DeserializeError;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.0.next().map(|part| part.read(seed)).transpose()
    }

    /// Counting costs less than growing a vector does.
    #[inline]
    fn size_hint(&self) -> Option<usize> {
        Some(self.0.clone().count())
    }
}

/// Parts that each hold a key and a value.
pub(super) struct Pairs<'a, 't, I> {
    parts: I,
    value: Option<Part<'a, 't>>,
}

impl<I> Pairs<'_, '_, I> {
    pub(super) fn new(parts: I) -> Self {
        Self { parts, value: None }
    }
}

impl<'a, 't, I: Iterator<Item = Part<'a, 't>>> MapAccess<'t> for Pairs<'a, 't, I> {
    type Error = DeserializeError;

    fn next_key_seed<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some(pair) = self.parts.next() else { return Ok(None) };
        let mut items = Items::new(pair.unwrapped(), Level::Mixed);
        let (Some(key), value @ Some(_), None) = (items.next(), items.next(), items.next()) else {
            let message = "an entry of a map must hold a key and a value";
            return Err(DeserializeError::custom(message).at(pair.span()));
        };
        self.value = value;
        key.read(seed).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Result<S::Value> {
        self.value.take().ok_or_else(|| Error::custom("a value has no key"))?.read(seed)
    }
}
