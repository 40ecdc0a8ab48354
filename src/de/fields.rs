//! The captures of a part, as a struct or a map. One walk over them finds every field.

use pegma_compiler::grammar::NameId;
use serde::de::value::StrDeserializer;
use serde::de::{DeserializeSeed, Error, MapAccess};
use smallvec::SmallVec;

use super::error::{DeserializeError, Result};
use super::field::{Field, Found};
use super::part::Part;
use crate::exec::log::levels;

/// Those of the `names` that a part has a field for.
pub(super) struct Fields<'a, 'n, 't> {
    parent: Part<'a, 't>,
    names: &'n [&'a str],
    /// The same of a struct. In a map, one capture's value may lie inside another's.
    siblings: &'static [&'static str],
    /// For each of the names.
    found: SmallVec<[Found; 8]>,
    /// How many of them have been passed.
    passed: usize,
    /// The value for the last key is one of these.
    single: Option<Part<'a, 't>>,
    list: Option<Field<'a, 't>>,
}

impl<'a, 'n, 't> Fields<'a, 'n, 't> {
    #[inline(always)]
    pub(super) fn new(
        parent: Part<'a, 't>,
        names: &'n [&'a str],
        siblings: &'static [&'static str],
    ) -> Self {
        let found = SmallVec::new();
        Self { parent, names, siblings, found, passed: 0, single: None, list: None }
    }

    /// Walks the captures, given the grammar's `ids` for the names.
    #[inline]
    pub(super) fn find(&mut self, ids: impl Iterator<Item = Option<NameId>>) {
        ids.for_each(|id| self.found.push(Found::none(id)));
        let (log, found) = (self.parent.source.log, &mut self.found[..]);
        let Some((grammar, _)) = self.parent.source.schema else { return };
        let mut rest = self.parent.inside();
        while let Some((index, capture)) = levels::next_capture(log, &mut rest) {
            let name @ Some(_) = grammar[capture].name else { continue };
            let Some(found) = found.iter_mut().find(|found| found.id == name) else { continue };
            if !self.siblings.is_empty() {
                rest.start = levels::inside(log, index).end;
            } else if found.count > 0 && levels::inside(log, found.last as usize).contains(&index) {
                continue;
            }
            found.add(index);
        }
    }

    /// Takes the value for a key in hand, and says whether there is one.
    #[inline]
    fn seek(&mut self, name: &'a str, found: Found) -> bool {
        let Self { parent, siblings, .. } = *self;
        if let Some(at) = parent.index().and_then(|at| levels::operand(parent.source.log, at, name))
        {
            self.single = Some(parent.other(at).narrowed());
            return true;
        }
        let mut field = Field { parent, name, siblings, is_deep: false, found };
        if found.count == 0 && parent.source.is_flat && parent.depth() <= 1 {
            field.look_deeper();
        }
        match field.found.count {
            0 if !field.can_repeat() => return false,
            1 if !field.can_repeat() => {
                self.single = Some(parent.other(field.found.first as usize))
            }
            _ => self.list = Some(field),
        }
        true
    }

    fn next_name(&mut self) -> Option<&'a str> {
        self.parent.entered();
        loop {
            let (name, found) = (*self.names.get(self.passed)?, *self.found.get(self.passed)?);
            self.passed += 1;
            if self.seek(name, found) {
                return Some(name);
            }
        }
    }
}

impl<'t> MapAccess<'t> for Fields<'_, '_, 't> {
    type Error = DeserializeError;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.next_name().map(|name| seed.deserialize(StrDeserializer::new(name))).transpose()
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
