//! Which items of a sequence open and close one another. No grammar says so, so it goes by their looks.

use crate::check::Analysis;
use crate::grammar::{Class, ExprId, Grammar, Kind, Terminal};

const BRACKETS: [[u8; 2]; 4] = [*b"()", *b"[]", *b"{}", *b"<>"];
pub(super) const QUOTES: &[u8] = b"\"'`";

/// How far into other rules a sign is sought, and how many open ones are compared with it.
const MAX_DEPTH: u32 = 8;
const MAX_OPEN: usize = 8;
/// A sign may be written as `'"'{3}`.
const MAX_REPEATS: u32 = 4;

/// The items from `first` to `last`.
pub(super) struct Pair {
    pub(super) first: usize,
    pub(super) last: usize,
    pub(super) opener: Vec<u8>,
    pub(super) closer: Vec<u8>,
}

/// The text that an item always ends with, but for what it may leave out.
#[derive(Clone)]
struct Sign {
    text: Vec<u8>,
    /// Whether nothing else must come before it.
    is_alone: bool,
}

/// The bracket that closes `opener`, if that is one.
pub fn closer_of(opener: u8) -> Option<u8> {
    BRACKETS.iter().find(|pair| pair[0] == opener).map(|pair| pair[1])
}

/// The pairs among `items`, which nest, in the order of their ends. If the first item is a sign that
/// nothing closes, it may begin a comment, so the last pair is of all the items, with no closer.
pub(super) fn of(grammar: &Grammar, analysis: &Analysis, items: &[ExprId]) -> Vec<Pair> {
    let (mut pairs, mut open) = (Vec::new(), Vec::<(usize, Sign)>::new());
    for (last, &item) in items.iter().enumerate() {
        let Some(sign) = sign(grammar, analysis, item, MAX_DEPTH) else { continue };
        match open.iter().rev().take(MAX_OPEN).position(|(_, opener)| sign.closes(opener)) {
            Some(depth) => {
                let (first, opener) =
                    open.drain(open.len() - 1 - depth..).next().expect("it was found");
                pairs.push(Pair { first, last, opener: opener.text, closer: sign.text });
            }
            None => open.push((last, sign)),
        }
    }
    let opener = match (open.first(), items) {
        (Some((0, sign)), [_, _, ..])
            if sign.is_alone && sign.text.iter().all(u8::is_ascii_punctuation) =>
        {
            Some(sign.text.clone())
        }
        (_, &[first, _, ..]) => is_class_of_quotes(grammar, first).then(Vec::new),
        _ => None,
    };
    pairs.extend(opener.map(|opener| Pair {
        first: 0,
        last: items.len() - 1,
        opener,
        closer: Vec::new(),
    }));
    pairs
}

impl Sign {
    fn closes(&self, opener: &Self) -> bool {
        let (open, close) = (&opener.text[..], &self.text[..]);
        let turned = open.iter().rev().map(|&byte| closer_of(byte).unwrap_or(byte));
        let is_mirrored = open != close
            && close.iter().all(u8::is_ascii_punctuation)
            && turned.eq(close.iter().copied());
        let is_quoted = close.iter().all(|byte| QUOTES.contains(byte)) && open.ends_with(close);
        let is_bracket = BRACKETS.iter().any(|[left, right]| {
            // `<=` and `->` are no brackets, but `<!--` and `-->` are.
            let is_operator =
                *left == b'<' && (open.len() > 1) != (close.len() > 1) && !open.starts_with(b"</");
            open.contains(left)
                && !open.contains(right)
                && close.ends_with(&[*right])
                && !close.contains(left)
                && !is_operator
        });
        self.is_alone && (is_bracket || opener.is_alone && (is_mirrored || is_quoted))
    }
}

fn sign(grammar: &Grammar, analysis: &Analysis, id: ExprId, depth: u32) -> Option<Sign> {
    let of = |id| sign(grammar, analysis, id, depth.checked_sub(1)?);
    let alone = |text| Some(Sign { text, is_alone: true });
    match grammar[id].kind {
        Kind::Terminal(Terminal::Literal(ref text)) => {
            alone(text.clone()).filter(|_| !text.is_empty())
        }
        Kind::Terminal(Terminal::Class(ref class)) => alone(vec![ascii(class)?.single()?]),
        Kind::Terminal(Terminal::Token(body)) => matches!(grammar[body].kind, Kind::Sequence(_))
            .then(|| of(body))?
            .filter(|sign| sign.is_alone),
        Kind::Spaced { token: body, .. } | Kind::Labelled { body, .. } => of(body),
        Kind::Capture(_, body) | Kind::Push(body) => of(body),
        Kind::Call(rule) => of(grammar[rule].body),
        Kind::Repeat { body, min: count @ 2..=MAX_REPEATS, max, .. } if max == Some(count) => {
            alone(of(body).filter(|sign| sign.is_alone)?.text.repeat(count as usize))
        }
        Kind::Sequence(ref items) => {
            let mut needed = items.iter().rev().filter(|&&item| {
                !analysis.outcomes(item).empty
                    || matches!(grammar[item].kind, Kind::Labelled { .. })
            });
            let last = of(*needed.next()?)?;
            Some(Sign { is_alone: last.is_alone && needed.next().is_none(), ..last })
        }
        Kind::Terminal(_) | Kind::Choice(_) | Kind::Repeat { .. } | Kind::Counted(..) => None,
        Kind::Predicate(..) | Kind::Kept(_) | Kind::Upto(..) | Kind::Host(..) => None,
    }
}

fn ascii(class: &Class) -> Option<pegma_vm::ByteSet> {
    match class {
        Class::Chars(chars) => chars.is_ascii().then(|| chars.ascii()),
        Class::Bytes(bytes) => Some(*bytes),
    }
}

/// Whether it is like `q:["']`, which a back-reference or the text stack closes.
fn is_class_of_quotes(grammar: &Grammar, id: ExprId) -> bool {
    let (Kind::Capture(_, body) | Kind::Push(body)) = grammar[id].kind else { return false };
    let is_quote = |&id: &ExprId| match &grammar[id].kind.class().and_then(ascii) {
        Some(bytes) => bytes.bytes().all(|byte| QUOTES.contains(&byte)),
        None => {
            matches!(&grammar[id].kind, Kind::Terminal(Terminal::Literal(text)) if text.first().is_some_and(|byte| QUOTES.contains(byte)))
        }
    };
    grammar.alternatives(&body).iter().all(is_quote)
}
