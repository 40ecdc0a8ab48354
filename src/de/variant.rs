//! Which variant of an enum a part is, and that variant's contents.

use serde::de::value::StrDeserializer;
use serde::de::{DeserializeSeed, EnumAccess, Error, VariantAccess, Visitor};

use super::error::{DeserializeError, Result};
use super::part::Part;
use super::scalars::excerpt;
use super::wrappers::Loss;

#[derive(Clone, Copy)]
pub(super) struct Variant<'a, 't> {
    name: &'a str,
    part: Part<'a, 't>,
}

impl<'a, 't: 'a> Part<'a, 't> {
    fn rule_name(self) -> Option<&'a str> {
        self.rule().map(|rule| self.name_of(rule))
    }

    /// By the rule of this node, or of the first such inside what only wraps one. Or else by text.
    #[inline(always)]
    pub(super) fn variant(
        self,
        of: &'static str,
        variants: &'static [&'static str],
    ) -> Result<Variant<'a, 't>> {
        // The outermost that cannot be looked through, and why.
        let (mut part, mut opaque) = (self, None);
        loop {
            if let Some((rule, (grammar, _))) = part.rule().zip(self.source.schema)
                && !part.is_taken_by(of)
                && let Some(name) = self.source.names.variant(grammar, variants, rule)
            {
                return match opaque {
                    None => Ok(Variant { name, part: part.taken_by(of) }),
                    Some((outer, loss)) => self.variant_in_spite_of(outer, loss, of, variants),
                };
            }
            let Some(child) = part.only_child() else {
                return self.variant_by_text(opaque.map_or(part, |it| it.0), of, variants);
            };
            opaque = opaque.or_else(|| Some((part, part.loses(child)?)));
            part = child;
        }
    }

    /// What lies inside `outer` names a variant, but at a `loss`. Only all of the text can do.
    #[cold]
    fn variant_in_spite_of(
        self,
        outer: Self,
        loss: Loss,
        of: &'static str,
        variants: &'static [&'static str],
    ) -> Result<Variant<'a, 't>> {
        let name = self.text().ok().and_then(|text| named(variants, text));
        Ok(Variant { name: name.ok_or_else(|| outer.error_of(loss))?, part: outer.taken_by(of) })
    }

    /// `inner` is what it wraps. A name that is none of `variants` is for their enum to refuse.
    fn variant_by_text(
        self,
        inner: Self,
        of: &'static str,
        variants: &'static [&'static str],
    ) -> Result<Variant<'a, 't>> {
        if inner.is_taken_by(of) {
            let rule = inner.rule_name().unwrap_or(of);
            return Err(DeserializeError::custom(format!(
                "`{rule}` must have one child to be a `{of}`"
            )));
        }
        let text = self.text()?;
        let is_rule = |variant: &&str| {
            self.source.schema.is_some_and(|(grammar, schema)| {
                grammar.name_id(variant).is_some_and(|name| schema.is_node(name))
            })
        };
        let unknown =
            || inner.rule_name().filter(|_| variants.iter().any(is_rule)).unwrap_or(excerpt(text));
        Ok(Variant {
            name: named(variants, text).unwrap_or_else(unknown),
            part: inner.taken_by(of),
        })
    }
}

/// The one of `variants` that is `text`, or else that is so but for case.
fn named(variants: &[&'static str], text: &str) -> Option<&'static str> {
    let loosely = || variants.iter().find(|it| it.eq_ignore_ascii_case(text));
    variants.iter().find(|&&it| it == text).or_else(loosely).copied()
}

impl<'a, 't> EnumAccess<'t> for Variant<'a, 't> {
    type Error = DeserializeError;
    type Variant = Self;

    #[inline]
    fn variant_seed<S: DeserializeSeed<'t>>(self, seed: S) -> Result<(S::Value, Self)> {
        self.part.entered();
        Ok((seed.deserialize(StrDeserializer::new(self.name))?, self))
    }
}

impl<'t> VariantAccess<'t> for Variant<'_, 't> {
    type Error = DeserializeError;

    #[inline]
    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    #[inline(always)]
    fn newtype_variant_seed<S: DeserializeSeed<'t>>(self, seed: S) -> Result<S::Value> {
        seed.deserialize(self.part)
    }

    #[inline]
    fn tuple_variant<V: Visitor<'t>>(self, len: usize, visitor: V) -> Result<V::Value> {
        self.part.visit_tuple(len, visitor)
    }

    #[inline]
    fn struct_variant<V: Visitor<'t>>(
        self,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.part.visit_struct(names, visitor)
    }
}
