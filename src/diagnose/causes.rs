//! What was expected, in words.

use std::ops::Range;

use pegma_compiler::grammar::{Class, Count, ExprId, Grammar, Kind, print};
use pegma_compiler::{Item, quote};
use pegma_vm::ExpectedSet;

use super::walk::{Listing, Note, Supplied, Walker};
use crate::error::Cause;

/// No more than this is quoted of a text that was unexpected.
const MAX_UNEXPECTED_CHARS: usize = 40;

/// What `notes` say, with one `more` item.
pub(super) fn of_notes(
    grammar: &Grammar,
    input: &[u8],
    notes: &ExpectedSet,
    more: Option<Item>,
) -> Cause {
    let items = notes.items.iter().map(|&number| Item::from_number(number)).chain(more);
    let text = |parts: &Vec<Range<usize>>| {
        let bytes = Vec::from_iter(parts.iter().flat_map(|part| &input[part.clone()]).copied());
        quote(&String::from_utf8_lossy(&bytes))
    };
    let unexpected = notes.unexpected_end.filter(|&end| end > notes.at);
    Cause {
        unexpected: unexpected.map(|end| excerpt(&input[notes.at..end])),
        ..of_names(spell(grammar, items).chain(notes.texts.iter().map(text)))
    }
}

/// What `listing` says, which `walker` has just made of `text`.
pub(super) fn of_listing(
    grammar: &Grammar,
    walker: &Walker<'_>,
    text: &[u8],
    listing: &Listing,
) -> Cause {
    let are_all_hidden = listing.notes.iter().all(|note| note.is_hidden);
    let name = |note: &Note| match walker.item(note.node) {
        Some(item) => spell(grammar, [item]).next(),
        None => walker.supplies(note, text, 1).first().map(|it| of_supplied(grammar, it)),
    };
    let names =
        listing.notes.iter().filter(|note| are_all_hidden || !note.is_hidden).filter_map(name);
    let unexpected = listing.unexpected_end.filter(|&end| end > listing.at());
    Cause { unexpected: unexpected.map(|end| excerpt(&text[listing.at()..end])), ..of_names(names) }
}

/// How `supplied` is spelled among what is expected.
pub(super) fn of_supplied(grammar: &Grammar, supplied: &Supplied) -> String {
    spell(grammar, supplied.item)
        .next()
        .unwrap_or_else(|| quote(&String::from_utf8_lossy(&supplied.text)))
}

pub(crate) fn of_items(grammar: &Grammar, items: impl IntoIterator<Item = Item>) -> Cause {
    of_names(spell(grammar, items))
}

fn of_names(names: impl Iterator<Item = String>) -> Cause {
    let mut expected = Vec::from_iter(names);
    expected.sort();
    expected.dedup();
    Cause { expected, ..Cause::default() }
}

pub(super) fn excerpt(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(4 * (MAX_UNEXPECTED_CHARS + 1))]);
    match text.char_indices().nth(MAX_UNEXPECTED_CHARS) {
        Some((cut, _)) => quote(&text[..cut]) + "…",
        None => quote(&text),
    }
}

fn spell(grammar: &Grammar, items: impl IntoIterator<Item = Item>) -> impl Iterator<Item = String> {
    items.into_iter().filter_map(|item| match item {
        Item::Nothing | Item::Overrun => None,
        Item::End => Some("end of input".into()),
        Item::Rule(rule) => grammar[rule].description.clone(),
        Item::Expr(id) => Some(spell_expr(grammar, id)),
    })
}

fn spell_expr(grammar: &Grammar, id: ExprId) -> String {
    let kind = &grammar[grammar.by_characters(id)].kind;
    match (kind, kind.class().filter(|class| class.is_any())) {
        (_, Some(Class::Chars(_))) => "any character".into(),
        (_, Some(Class::Bytes(_))) => "any byte".into(),
        (&Kind::Counted(Count { name, offset }, _), _) => {
            format!("{} to be a count", print::count_from(&grammar[name], offset))
        }
        (&Kind::Host(host, _), _) => {
            format!("the text before to pass host::{}", grammar[host].name)
        }
        _ => pegma_compiler::spell(grammar, id).into(),
    }
}
