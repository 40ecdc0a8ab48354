//! From a grammar's names to distinct identifiers.

use std::collections::HashSet;

use heck::{ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span};

/// The words that not even a raw identifier can be.
const NEVER: [&str; 5] = ["_", "Self", "crate", "self", "super"];

/// The identifiers of one namespace.
pub(crate) struct Scope(HashSet<String>);

impl Scope {
    /// One in which `reserved` are taken.
    pub(crate) fn new(reserved: &[&str]) -> Self {
        Self(NEVER.iter().chain(reserved).map(|&word| word.into()).collect())
    }

    /// `word`, with as many `_` after it as make it new.
    pub(crate) fn add(&mut self, word: &str) -> Ident {
        let mut word = word.replace("::", "_").replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if !word.starts_with(|c: char| !c.is_ascii_digit()) {
            word.insert(0, '_');
        }
        while !self.0.insert(word.clone()) {
            word.push('_');
        }
        Ident::new_raw(&word, Span::call_site())
    }

    /// An identifier for each of `names`, as `case` writes it. A name that is written so already keeps its
    /// spelling, whatever comes before it.
    pub(crate) fn add_all(&mut self, names: &[&str], case: fn(&str) -> String) -> Vec<Ident> {
        let mut own =
            |name: &&str| (case(name) == *name && !self.0.contains(*name)).then(|| self.add(name));
        let own = Vec::from_iter(names.iter().map(&mut own));
        own.into_iter()
            .zip(names)
            .map(|(own, name)| own.unwrap_or_else(|| self.add(&case(name))))
            .collect()
    }
}

/// For a type. `URL` stays as it is, and `json::string` is `JsonString`.
pub(crate) fn camel_case(name: &str) -> String {
    let is_one = name.starts_with(char::is_uppercase) && name.chars().all(char::is_alphanumeric);
    if is_one { name.into() } else { name.to_upper_camel_case() }
}

/// For a method or a module.
pub(crate) fn snake_case(name: &str) -> String {
    name.to_snake_case()
}
