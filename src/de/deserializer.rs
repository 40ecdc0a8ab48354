//! A node, a capture or a whole match, as any type.

use pegma_compiler::{Event, grow_stack};
use serde::de::{Deserializer, Visitor};

use super::annotated::tuple_struct_method;
use super::error::{DeserializeError, Result};
use super::fields::Fields;
use super::items::{Elements, Items, Pairs};
use super::part::Part;
use super::scalars::scalar_methods;
use crate::exec::log::levels;

impl<'a, 't> Part<'a, 't> {
    #[inline]
    pub(super) fn visit_struct<V: Visitor<'t>>(
        self,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let (source, mut fields) = (self.source, Fields::new(self.holder_of(names)?, names, names));
        fields.find(names.iter().map(|name| source.names.field(source.schema?.0, name)));
        visitor.visit_map(&mut fields)
    }

    #[inline]
    pub(super) fn visit_tuple<V: Visitor<'t>>(self, len: usize, visitor: V) -> Result<V::Value> {
        let part = if len > 1 { self.unwrapped()? } else { self.uncollapsed() };
        Elements::new(part, Items::new(part)).visit_all(visitor)
    }

    /// What a map, or a type that takes anything, is made of: the innermost of what it wraps that has
    /// any parts, or could have had more.
    #[inline]
    fn structure(mut self) -> Result<Self> {
        self = self.uncollapsed();
        while !self.shape().is_list
            && let Some(child) = self.wrapped().map(Self::uncollapsed)
            && (child.shape().is_list || !child.is_bare())
        {
            self = self.through_to(child)?;
        }
        Ok(self)
    }

    /// The names of its own captures, each once, after those of any operands.
    fn field_names(self) -> Vec<&'a str> {
        let is_operand = |name: &&str| {
            self.index().and_then(|at| levels::operand(self.source.log, at, name)).is_some()
        };
        let mut names = Vec::from_iter(levels::OPERANDS.into_iter().filter(is_operand));
        let mut rest = self.inside();
        while let Some(((_, id), (grammar, _))) =
            levels::next_capture(self.source.log, &mut rest).zip(self.source.schema)
        {
            names.extend(
                grammar[id].name.map(|name| &grammar[name]).filter(|name| !names.contains(name)),
            );
        }
        names
    }

    /// Itself, for [`scalar_methods`].
    #[inline]
    fn part(self) -> Result<Self> {
        Ok(self)
    }
}

/// As [`grow_stack!`], but only at every few levels of `$part`, which the reserve has room for.
macro_rules! grow_stack_at {
    ($part:expr, $call:expr) => {
        if $part.depth() % 4 == 0 {
            grow_stack!($call);
        }
    };
}

impl<'t> Deserializer<'t> for Part<'_, 't> {
    type Error = DeserializeError;

    scalar_methods!();
    tuple_struct_method!();

    fn deserialize_any<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
        let part = self.structure()?;
        if self.binary_numeral().is_some() {
            self.deserialize_u64(visitor)
        } else if !part.field_names().is_empty() {
            part.deserialize_map(visitor)
        } else if part.is_bare() || !part.shape().is_list && part.wrapped().is_some() {
            part.deserialize_str(visitor)
        } else {
            part.deserialize_seq(visitor)
        }
    }

    #[inline]
    fn deserialize_option<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
        let is_absent = matches!((self.event(), self.source.schema), (Some(Event::Capture(id)), Some((_, schema))) if schema.capture(id).is_optional)
            && self.span().is_empty();
        if is_absent { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'t>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        grow_stack_at!(self, self.deserialize_newtype_struct(name, visitor));
        visitor.visit_newtype_struct(self.deeper()?)
    }

    fn deserialize_seq<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
        grow_stack_at!(self, self.deserialize_seq(visitor));
        self.visit_list(visitor)
    }

    fn deserialize_tuple<V: Visitor<'t>>(self, len: usize, visitor: V) -> Result<V::Value> {
        grow_stack_at!(self, self.deserialize_tuple(len, visitor));
        self.deeper()?.visit_tuple(len, visitor)
    }

    fn deserialize_map<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
        grow_stack_at!(self, self.deserialize_map(visitor));
        let part = self.structure()?.deeper()?;
        match part.field_names() {
            _ if part.is_only_text() => Err(part.has_no_parts("map")),
            names if names.is_empty() => visitor.visit_map(Pairs::new(part, Items::new(part))),
            names => {
                let mut fields = Fields::new(part, &names, &[]);
                fields.find(names.iter().map(|name| self.source.schema?.0.name_id(name)));
                visitor.visit_map(&mut fields)
            }
        }
    }

    fn deserialize_struct<V: Visitor<'t>>(
        self,
        name: &'static str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        grow_stack_at!(self, self.deserialize_struct(name, names, visitor));
        self.deeper()?.visit_struct(names, visitor)
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'t>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        grow_stack_at!(self, self.deserialize_enum(name, variants, visitor));
        visitor.visit_enum(self.deeper()?.variant(name, variants)?)
    }
}
