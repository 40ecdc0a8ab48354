//! What the names in a type mean in a grammar. A type's names are static, so their addresses can key
//! a small cache, and a large result compares each with the grammar's only once.

use std::cell::Cell;

use pegma_compiler::grammar::{Grammar, NameId};

const SLOTS: usize = 64;
const NOTHING: u32 = u32::MAX;

/// The address and length of a static slice, and a number.
type Key = (usize, u32, u32);

pub(super) struct Names([Cell<(Key, u32)>; SLOTS]);

impl Default for Names {
    fn default() -> Self {
        Self([const { Cell::new(((0, 0, 0), 0)) }; SLOTS])
    }
}

impl Names {
    #[inline]
    fn cached<T>(
        &self,
        of: &'static [T],
        number: u32,
        find: impl FnOnce() -> Option<u32>,
    ) -> Option<u32> {
        let key = (of.as_ptr().addr(), of.len() as u32, number);
        let slot = &self.0[(key.0 ^ key.0 >> 6).wrapping_add(number as usize) % SLOTS];
        let (known, mut value) = slot.get();
        if known != key {
            value = find().unwrap_or(NOTHING);
            slot.set((key, value));
        }
        (value != NOTHING).then_some(value)
    }

    /// The grammar's name for a struct's field.
    #[inline]
    pub(super) fn field(&self, grammar: &Grammar, field: &'static str) -> Option<NameId> {
        self.cached(field.as_bytes(), NOTHING, || Some(grammar.name_id(field)?.0)).map(NameId)
    }

    /// The one of `variants` that stands for `rule`.
    #[inline]
    pub(super) fn variant(
        &self,
        grammar: &Grammar,
        variants: &'static [&'static str],
        rule: NameId,
    ) -> Option<&'static str> {
        Some(
            variants
                [self.cached(variants, rule.0, || position(variants, &grammar[rule]))? as usize],
        )
    }
}

/// That of `name`, or else of what is so but for case and for a module before it.
#[cold]
fn position(variants: &[&str], name: &str) -> Option<u32> {
    let last = name.rsplit_once("::").map_or(name.trim_start_matches('%'), |(_, last)| last);
    let loosely = || variants.iter().position(|variant| variant.eq_ignore_ascii_case(last));
    variants.iter().position(|&variant| variant == name).or_else(loosely).map(|index| index as u32)
}
