//! The captures of one name, as any type, and those of a part as a struct.

use std::ops::Range;

use pegma_compiler::grammar::NameId;
use pegma_compiler::{Event, grow_stack};
use serde::de::value::StrDeserializer;
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, Visitor};

use super::error::{DeserializeError, Result};
use super::items::{Elements, Pairs};
use super::part::Part;
use super::scalars::scalar_methods;
use super::spanned::tuple_struct_method;
use crate::exec::log::levels;

/// The values of one capture in a part.
#[derive(Clone)]
struct Values<'a, 't> {
    parent: Part<'a, 't>,
    name: &'a str,
    id: Option<NameId>,
    /// What is inside a capture with one of these names is its own.
    siblings: &'static [&'static str],
    /// Whether it looks inside nodes too.
    is_deep: bool,
    rest: Range<usize>,
}

impl Values<'_, '_> {
    /// Whether the grammar allows more than one.
    #[inline]
    fn can_repeat(&self) -> bool {
        let Some(((grammar, schema), id)) = self.parent.source.schema.zip(self.id) else {
            return false;
        };
        match self.is_deep {
            true => schema.repeats_anywhere(grammar, id),
            false => {
                self.parent.shape().repeats(id, |name| self.siblings.contains(&&grammar[name]))
            }
        }
    }
}

impl<'a, 't> Iterator for Values<'a, 't> {
    type Item = Part<'a, 't>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let (log, (grammar, _)) = (self.parent.source.log, self.parent.source.schema?);
        let capture_at = |index: usize| match Event::from_tag(log[index].tag) {
            Event::Capture(id) => Some((index, id)),
            _ => None,
        };
        loop {
            let (index, id) = match self.is_deep {
                true => self.rest.find_map(capture_at)?,
                false => levels::next_capture(log, &mut self.rest)?,
            };
            let Some(name) = grammar[id].name else { continue };
            let is_wanted = Some(name) == self.id;
            // Most captures hold just a node, which is passed over anyway.
            let holds_more = || {
                let inside = levels::inside(log, index);
                !inside.is_empty()
                    && (self.is_deep || levels::node_name(&log[inside.start]).is_none())
            };
            if is_wanted || holds_more() && self.siblings.contains(&&grammar[name]) {
                self.rest.start = levels::inside(log, index).end;
            }
            if is_wanted {
                return Some(self.parent.other(index));
            }
        }
    }
}

/// A field that has values, or is a repeated capture with none.
#[derive(Clone)]
struct Field<'a, 't> {
    first: Option<Part<'a, 't>>,
    others: Values<'a, 't>,
}

impl<'a, 't> Field<'a, 't> {
    /// A field whose `values` have found no capture of the part's own.
    fn absent(values: Values<'a, 't>) -> Option<Self> {
        let (parent, (grammar, _)) = (values.parent, values.parent.source.schema?);
        let name = Some(values.id?);
        let is_own = || parent.shape().captures.iter().any(|&id| grammar[id].name == name);
        let is_deep = parent.source.is_flat && parent.depth() <= 1 && !is_own();
        let mut others =
            if is_deep { Values { is_deep, rest: parent.inside(), ..values } } else { values };
        let first = others.next();
        (first.is_some() || others.can_repeat()).then_some(Self { first, others })
    }

    #[inline]
    fn all(self) -> impl Iterator<Item = Part<'a, 't>> + Clone {
        self.first.into_iter().chain(self.others)
    }

    /// Its last value, as for [`Match::name`](crate::Match::name).
    #[inline]
    fn last(self) -> Result<Part<'a, 't>> {
        let name = self.others.name;
        self.all()
            .last()
            .map(Part::entered)
            .ok_or_else(|| Error::custom(format!("missing field `{name}`")))
    }

    #[inline]
    fn span(&self) -> Range<usize> {
        let (first, last) = (self.first.map(Part::span), self.clone().all().last().map(Part::span));
        first.zip(last).map_or(self.others.parent.span(), |(first, last)| first.start..last.end)
    }

    #[inline]
    fn part(self) -> Result<Part<'a, 't>> {
        self.last()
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
        if self.first.is_some() { visitor.visit_some(self) } else { visitor.visit_none() }
    }

    fn deserialize_newtype_struct<V: Visitor<'t>>(
        mut self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        grow_stack!(self.deserialize_newtype_struct(name, visitor));
        self.others.parent = self.others.parent.deeper()?;
        visitor.visit_newtype_struct(self)
    }

    #[inline]
    fn deserialize_seq<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_seq(Elements::new(self.others.parent, self.all()))
    }

    fn deserialize_tuple<V: Visitor<'t>>(self, _: usize, visitor: V) -> Result<V::Value> {
        Elements::new(self.others.parent, self.all()).visit_all(visitor)
    }

    fn deserialize_map<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_map(Pairs::new(self.others.parent, self.all()))
    }

    fn deserialize_struct<V: Visitor<'t>>(
        self,
        name: &'static str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.last()?.deserialize_struct(name, names, visitor)
    }

    fn deserialize_enum<V: Visitor<'t>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.last()?.deserialize_enum(name, variants, visitor)
    }
}

/// Those of the `names` that a part has a field for. Each comes with the grammar's id for it.
pub(super) struct Fields<'a, 't, I> {
    parent: Part<'a, 't>,
    names: I,
    siblings: &'static [&'static str],
    /// The value for the last key is one of these.
    single: Option<Part<'a, 't>>,
    list: Option<Field<'a, 't>>,
}

impl<'a, 't, I> Fields<'a, 't, I> {
    #[inline]
    pub(super) fn new(parent: Part<'a, 't>, names: I, siblings: &'static [&'static str]) -> Self {
        Self { parent, names, siblings, single: None, list: None }
    }

    /// Finds the value for a key, and says whether there is one.
    fn seek(&mut self, name: &'a str, id: Option<NameId>) -> bool {
        let Self { parent, siblings, .. } = *self;
        if let Some(at) = parent.index().and_then(|at| levels::operand(parent.source.log, at, name))
        {
            self.single = Some(parent.other(at).narrowed());
            return true;
        }
        let mut others =
            Values { parent, name, id, siblings, is_deep: false, rest: parent.inside() };
        let field = match others.next() {
            None => Field::absent(others),
            first => Some(Field { first, others }),
        };
        let Some(field) = field else { return false };
        self.single = field
            .first
            .filter(|_| !field.others.can_repeat() && field.others.clone().next().is_none());
        if self.single.is_none() {
            self.list = Some(field);
        }
        true
    }
}

impl<'a, 'n: 'a, 't, I> MapAccess<'t> for Fields<'a, 't, I>
where
    I: Iterator<Item = (&'n str, Option<NameId>)>,
{
    type Error = DeserializeError;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.parent.entered();
        while let Some((name, id)) = self.names.next() {
            if self.seek(name, id) {
                return seed.deserialize(StrDeserializer::new(name)).map(Some);
            }
        }
        Ok(None)
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Result<S::Value> {
        if let Some(part) = self.single.take() {
            return seed.deserialize(part.entered());
        }
        let list =
            self.list.take().ok_or_else(|| DeserializeError::custom("a value has no key"))?;
        seed.deserialize(list)
    }
}
