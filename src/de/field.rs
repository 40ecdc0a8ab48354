//! The captures of one name, as any type.

use std::ops::Range;

use pegma_compiler::grammar::NameId;
use pegma_compiler::{Event, grow_stack};
use serde::de::{Deserializer, Error, Visitor};

use super::annotated::tuple_struct_method;
use super::claims::Claimant;
use super::error::{DeserializeError, Result};
use super::items::{Elements, Pairs};
use super::part::Part;
use super::scalars::scalar_methods;
use crate::exec::log::levels;

/// Where the captures of one name lie in a part.
#[derive(Clone, Copy)]
pub(super) struct Found {
    /// `None` if the grammar does not have the name.
    pub(super) id: Option<NameId>,
    pub(super) count: u32,
    /// The indexes of the first and the last, if there are any.
    pub(super) first: u32,
    pub(super) last: u32,
}

impl Found {
    #[inline]
    pub(super) fn none(id: Option<NameId>) -> Self {
        Self { id, count: 0, first: 0, last: 0 }
    }

    #[inline]
    pub(super) fn add(&mut self, index: usize) {
        self.first = if self.count == 0 { index as u32 } else { self.first };
        (self.last, self.count) = (index as u32, self.count + 1);
    }
}

/// The values of a field: one, several, or none of a repeated capture.
#[derive(Clone)]
pub(super) struct Field<'a, 't> {
    pub(super) parent: Part<'a, 't>,
    pub(super) name: &'a str,
    /// What is inside a capture with one of these names is its own.
    pub(super) siblings: &'static [&'static str],
    /// Whether it looks inside nodes too.
    pub(super) is_deep: bool,
    /// Those that are left.
    pub(super) found: Found,
}

impl<'a, 't> Field<'a, 't> {
    /// Whether the grammar allows more than one.
    #[inline]
    pub(super) fn can_repeat(&self) -> bool {
        let Some(((grammar, schema), id)) = self.parent.source.schema.zip(self.found.id) else {
            return false;
        };
        match self.is_deep {
            true => schema.repeats_anywhere(grammar, id),
            false => {
                self.parent.shape().repeats(id, |name| self.siblings.contains(&&grammar[name]))
            }
        }
    }

    /// For one that has no capture of the part's own. The outermost struct of a match may take it from
    /// inside the nodes.
    pub(super) fn look_deeper(&mut self) {
        let (parent, name) = (self.parent, self.found.id);
        let Some((grammar, _)) = parent.source.schema.filter(|_| name.is_some()) else { return };
        self.is_deep = !parent.shape().captures.iter().any(|&id| grammar[id].name == name);
        let mut rest = if self.is_deep { parent.inside() } else { 0..0 };
        while let Some(index) = self.next_in(&mut rest) {
            self.found.add(index);
        }
    }

    /// The index of the next value, from the front of `rest`.
    #[inline(always)]
    fn next_in(&self, rest: &mut Range<usize>) -> Option<usize> {
        let (log, (grammar, _)) = (self.parent.source.log, self.parent.source.schema?);
        loop {
            let (index, id) = match self.is_deep {
                true => rest.find_map(|index| Some((index, Event::capture(log[index].tag)?)))?,
                false => levels::next_capture(log, rest)?,
            };
            let Some(name) = grammar[id].name else { continue };
            let is_wanted = Some(name) == self.found.id;
            if is_wanted || log[index].size > 1 && self.siblings.contains(&&grammar[name]) {
                rest.start = levels::inside(log, index).end;
            }
            if is_wanted {
                return Some(index);
            }
        }
    }

    #[inline]
    fn at(&self, index: u32) -> Part<'a, 't> {
        self.parent.other(index as usize)
    }

    #[inline]
    fn span(&self) -> Range<usize> {
        match self.found {
            Found { count: 0, .. } => self.parent.span(),
            Found { first, last, .. } => self.at(first).span().start..self.at(last).span().end,
        }
    }

    fn claimant(&self) -> Result<Claimant<'a, 't>> {
        self.parent.claimant_of(if self.found.count == 0 { 0..0 } else { self.span() })
    }

    /// Its last value, as for [`Match::name`](crate::Match::name).
    #[inline]
    pub(super) fn part(self) -> Result<Part<'a, 't>> {
        match self.found.count {
            0 => Err(Error::custom(format!("missing field `{}`", self.name))),
            _ => Ok(self.at(self.found.last).entered()),
        }
    }
}

impl<'a, 't> Iterator for Field<'a, 't> {
    type Item = Part<'a, 't>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        self.found.count = self.found.count.checked_sub(1)?;
        let index = self.next_in(&mut (self.found.first as usize..self.found.last as usize + 1))?;
        self.found.first = levels::inside(self.parent.source.log, index).end as u32;
        Some(self.parent.other(index))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.found.count as usize, Some(self.found.count as usize))
    }
}

impl<'t> Deserializer<'t> for Field<'_, 't> {
    type Error = DeserializeError;

    scalar_methods!();
    tuple_struct_method!();

    fn deserialize_any<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_option<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
        if self.found.count > 0 { visitor.visit_some(self) } else { visitor.visit_none() }
    }

    fn deserialize_newtype_struct<V: Visitor<'t>>(
        mut self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        grow_stack!(self.deserialize_newtype_struct(name, visitor));
        self.parent = self.parent.deeper()?;
        visitor.visit_newtype_struct(self)
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_seq(Elements::new(self.parent, self))
    }

    fn deserialize_tuple<V: Visitor<'t>>(self, _: usize, visitor: V) -> Result<V::Value> {
        Elements::new(self.parent, self).visit_all(visitor)
    }

    fn deserialize_map<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_map(Pairs::new(self.parent, self))
    }

    fn deserialize_struct<V: Visitor<'t>>(
        self,
        name: &'static str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.part()?.deserialize_struct(name, names, visitor)
    }

    fn deserialize_enum<V: Visitor<'t>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.part()?.deserialize_enum(name, variants, visitor)
    }
}
