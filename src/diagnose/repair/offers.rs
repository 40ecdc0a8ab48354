//! What could be supplied at one place, the likeliest first.

use pegma_compiler::Item;
use pegma_compiler::network::{Inside, closer_of, is_blank};
use rustc_hash::FxHashSet;

use crate::diagnose::draft::{Draft, Edit};
use crate::diagnose::walk::{Listing, Note, Supplied};
use crate::error::LimitError;

/// The most things that are supplied to close what is open, other than at the end of the input.
const MOST_CLOSERS: usize = 12;
/// The nodes that the search for those may go through.
const FUEL: usize = 1 << 12;

/// How much of a line is searched for a closing quote.
const LONG_LINE: usize = 256;

/// How far a trial may fall back beyond where the last of these was found.
const SLACK: u32 = 3;

/// What a person leaves out most often comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// A `;` at the end of a line.
    Terminator,
    Comma,
    Closer,
    /// Any other `;`, or a `:`.
    Separator,
    Name,
    Operand,
    /// An empty string.
    Text,
    Operator,
    Keyword,
    Opener,
    Blank,
}

/// One token.
pub(super) struct Offer {
    pub(super) supplied: Vec<Supplied>,
    pub(super) kind: Kind,
}

pub(super) struct Offers {
    pub(super) tokens: Vec<Offer>,
    /// The empty forms of what an opener begins, such as `{}`.
    pub(super) groups: Vec<Vec<Supplied>>,
    /// Where the token before ends, in the input.
    pub(super) token_end: usize,
    pub(super) is_in_text: bool,
    /// The patience that a trial needs to reach all of these.
    pub(super) retreats: u32,
}

impl Kind {
    /// Whether it belongs just after the token before, rather than just before the next.
    pub(super) fn trails(self) -> bool {
        self <= Self::Separator
    }

    fn of(first: &Supplied, is_closer: bool, is_line_end: bool) -> Self {
        match first.text[..] {
            _ if is_closer => Self::Closer,
            [b';'] if is_line_end => Self::Terminator,
            [b','] => Self::Comma,
            [b';' | b':'] => Self::Separator,
            [b')' | b']' | b'}'] => Self::Closer,
            [b'x'] => Self::Name,
            ref text if is_blank(text) => Self::Blank,
            [.., last] if closer_of(last).is_some() && last != b'<' => Self::Opener,
            [b'0'..=b'9' | b'"' | b'\'', ..] | [b'a'..=b'z'] => Self::Operand,
            _ if matches!(first.item, Some(Item::Rule(_))) => Self::Operand,
            [byte, ..] if byte.is_ascii_alphabetic() => Self::Keyword,
            _ => Self::Operator,
        }
    }
}

impl Offers {
    /// Those after `edit`.
    pub(super) fn after(draft: &mut Draft<'_>, edit: &Edit) -> Result<Self, LimitError> {
        let listing = draft.list_after(edit)?;
        Ok(Self::of(draft, edit, &listing))
    }

    /// The same, from the `listing` that `draft` has just made.
    pub(super) fn of(draft: &Draft<'_>, edit: &Edit, listing: &Listing) -> Self {
        let (walker, text, at) = (&draft.walker, draft.text(), listing.at());
        let space_start = listing.space_start.unwrap_or(at);
        let is_line_end =
            text[space_start..].contains(&b'\n') || edit.passed.start == draft.input.len();
        let mut items = FxHashSet::default();
        let is_new = |note: &&Note| {
            walker.item(note.node).is_none_or(|item| items.insert((item, note.space_start)))
        };
        let (mut tokens, mut groups, mut seen, mut is_in_text) =
            (Vec::new(), Vec::new(), FxHashSet::default(), false);
        for note in listing.notes.iter().filter(|note| !note.is_hidden).filter(is_new) {
            let Some(first) = walker.supplies(note, text, 1).pop() else { continue };
            // A comment or an escape would only hide what follows.
            let is_hiding =
                first.text == b"\\" || !is_blank(&first.text) && walker.is_space(note, at);
            if is_hiding || !seen.insert((first.text.clone(), first.is_apart)) {
                continue;
            }
            let opening = walker.opening(note);
            let (begun, open) = (
                opening.filter(|it| it.start >= space_start),
                opening.filter(|it| it.start < space_start),
            );
            is_in_text |= open.is_some_and(|it| it.group.inside != Inside::Code);
            let kind =
                Kind::of(&first, open.is_some_and(|it| it.group.closer == first.text), is_line_end);
            let whole = begun.map(|it| (it.group.inside, walker.group_from(note, text, FUEL)));
            match whole.filter(|it| it.1.len() > 1) {
                Some((Inside::Code, whole)) => groups.push(whole),
                Some((_, supplied)) => tokens.push(Offer { supplied, kind: Kind::Text }),
                None => {}
            }
            // A sign that ends something says more than the name of a rule does.
            let first = Supplied {
                choice: first.choice.filter(|_| !kind.trails() && kind != Kind::Opener),
                ..first
            };
            match begun.filter(|it| it.group.inside != Inside::Code) {
                None => tokens.push(Offer { supplied: vec![first], kind }),
                // Any text could follow a quote that nothing closes.
                Some(quote)
                    if lacks_partner(&draft.input[edit.passed.end..], &quote.group.closer) =>
                {
                    tokens.push(Offer {
                        supplied: vec![Supplied { choice: None, ..first }],
                        kind: Kind::Opener,
                    });
                }
                Some(_) => {}
            }
        }
        tokens.sort_by_key(|offer| offer.kind);
        let token_end =
            if edit.text.is_empty() { draft.offset(space_start) } else { edit.passed.start };
        Self { tokens, groups, token_end, is_in_text, retreats: listing.retreats + SLACK }
    }
}

/// The beginning of the shortest way to end all that is open `at` that offset.
pub(super) fn closers(draft: &mut Draft<'_>, at: usize) -> Result<Vec<Supplied>, LimitError> {
    let mut notes = draft.list_after(&Edit::none(at))?.notes;
    notes.retain(|note| !note.is_hidden);
    let best = cheapest(draft, &notes).into_iter().next();
    Ok(best
        .into_iter()
        .flat_map(|note| draft.walker.completion(&note, draft.text(), FUEL))
        .take(MOST_CLOSERS)
        .collect())
}

/// Whether the first line of `text` has an odd number of `closer`.
fn lacks_partner(text: &[u8], closer: &[u8]) -> bool {
    let text = &text[..text.len().min(LONG_LINE)];
    let line = &text[..memchr::memchr(b'\n', text).unwrap_or(text.len())];
    !closer.is_empty() && line.windows(closer.len()).filter(|&it| it == closer).count() % 2 == 1
}

/// `notes`, in the order of how much each would leave to supply.
pub(super) fn cheapest(draft: &Draft<'_>, notes: &[Note]) -> Vec<Note> {
    let mut costs =
        Vec::from_iter(draft.walker.costs(notes).into_iter().zip(notes.iter().copied()));
    costs.sort_by_key(|it| it.0);
    costs.into_iter().map(|it| it.1).collect()
}
