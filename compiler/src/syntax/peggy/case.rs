//! What `i` means in JavaScript, which has one rule for strings and another for classes.

use pegma_vm::CharSet;

use crate::grammar::Mode;
use crate::grammar::unicode::{char_ranges, fold_case};

fn members(set: &CharSet) -> impl Iterator<Item = char> + use<> {
    char_ranges(set).into_iter().flat_map(|(first, last)| first..=last)
}

fn cases(c: char) -> impl Iterator<Item = char> {
    members(&fold_case(&CharSet::of(c.into()), Mode::Text))
}

fn set_of(chars: impl Iterator<Item = char>) -> CharSet {
    CharSet::new(chars.map(|c| (c.into(), c.into())))
}

/// What each character of a string takes, since Peggy compares by `toLowerCase`. `None` if that
/// changes the string's length.
pub(super) fn of_string(text: &str) -> Option<Vec<CharSet>> {
    // A capital sigma is lowered by its place in the word, just where the string's own would be.
    let with_capitals = text.replace(['σ', 'ς'], "Σ").to_lowercase();
    let (lowered, fits) = (text.to_lowercase(), |lower, in_place| {
        move |&c: &char| if c == 'Σ' { lower == in_place } else { c.to_lowercase().eq([lower]) }
    });
    let takes = |(lower, in_place)| set_of(cases(lower).filter(fits(lower, in_place)));
    (lowered.chars().count() == text.chars().count())
        .then(|| lowered.chars().zip(with_capitals.chars()).map(takes).collect())
}

/// `set` with what a regex without the `u` flag takes for the same.
pub(super) fn of_class(set: &CharSet) -> CharSet {
    let canonical = |c: char| match (c.to_uppercase().len(), c.to_uppercase().next()) {
        (1, Some(upper)) if c <= '\u{FFFF}' && (c.is_ascii() || !upper.is_ascii()) => upper,
        _ => c,
    };
    let is_taken = |&c: &char| {
        cases(c).any(|other| set.contains(other.into()) && canonical(other) == canonical(c))
    };
    set.union(&set_of(members(&fold_case(set, Mode::Text).difference(set)).filter(is_taken)))
}
