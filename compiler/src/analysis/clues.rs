//! What every match must contain, so that a search can pass over text that lacks it.

use pegma_vm::{ByteSet, CharSet};
use regex_syntax::hir::literal::Extractor;
use regex_syntax::hir::{self, Hir, HirKind};

use super::Analysis;
use crate::grammar::{Class, ExprId, Grammar, Kind};
use crate::unicode::char_ranges;

/// How much of a grammar is read for clues. The rest counts as any text.
const SURVEYED_NODES: u32 = 2_000;
const SURVEYED_DEPTH: u32 = 24;
/// A class with more members than this yields no literals.
const SMALL_CLASS: u32 = 10;

/// Something that is quicker to search for than the pattern.
#[derive(Debug, PartialEq, Eq)]
pub enum Clue {
    /// Every match begins with one of these.
    Prefix(Vec<Vec<u8>>),
    /// Every match contains one of these.
    Inner(Vec<Vec<u8>>),
    /// Every match is at least this long, and made of these bytes.
    Run(ByteSet, usize),
}

/// The clue that promises the fewest false alarms, if any is worth the search.
pub fn best(grammar: &Grammar) -> Option<Clue> {
    let hir = outline(grammar);
    let parts = match hir.kind() {
        HirKind::Concat(parts) => &parts[..],
        _ => std::slice::from_ref(&hir),
    };
    let prefix = prefixes(&hir);
    if prefix.as_ref().is_some_and(|words| rarity(words) >= 3) {
        return prefix.map(Clue::Prefix);
    }
    let inner = (1..parts.len().min(32)).filter_map(|skipped| {
        prefixes(&Hir::concat(parts[skipped..].iter().take(16).cloned().collect()))
    });
    let inner = inner.max_by_key(|words| rarity(words));
    let (bytes, len) = (alphabet(&hir), hir.properties().minimum_len().unwrap_or(0));
    let [prefix_rarity, inner_rarity] =
        [&prefix, &inner].map(|words| words.as_deref().map_or(0, rarity));
    if inner_rarity >= 3 {
        inner.map(Clue::Inner)
    } else if prefix_rarity >= 2 {
        prefix.map(Clue::Prefix)
    } else if len >= 4 && !(bytes.contains(b' ') && bytes.contains(b'e')) {
        Some(Clue::Run(bytes, len.min(32)))
    } else {
        inner.filter(|_| inner_rarity >= 2).map(Clue::Inner)
    }
}

/// Whether a match can hold an LF, and whether it must. Each may err toward "can but need not".
pub fn line_breaks(grammar: &Grammar) -> (bool, bool) {
    fn needs_one(hir: &Hir) -> bool {
        match hir.kind() {
            HirKind::Literal(text) => text.0.contains(&b'\n'),
            HirKind::Concat(items) => items.iter().any(needs_one),
            HirKind::Alternation(items) => items.iter().all(needs_one),
            HirKind::Repetition(repetition) => repetition.min > 0 && needs_one(&repetition.sub),
            _ => false,
        }
    }
    let hir = outline(grammar);
    (alphabet(&hir).contains(b'\n'), needs_one(&hir))
}

/// The class `c`, if the pattern begins with `c*`, `c+` or `c{n,}` and the rest depends only on
/// where that run ends.
pub(crate) fn leading_run<'a>(grammar: &'a Grammar, analysis: &Analysis) -> Option<&'a Class> {
    let mut id = grammar[grammar.start].body;
    let mut is_repeated = false;
    for _ in (0..SURVEYED_DEPTH).filter(|_| !analysis.reads_context && !analysis.has_left_recursion)
    {
        id = match grammar[id].kind {
            Kind::Class(ref class) => {
                let keeps_chars =
                    matches!(class, Class::Chars(_)) || grammar.mode == crate::grammar::Mode::Bytes;
                return (is_repeated && keeps_chars).then_some(class);
            }
            Kind::Call(rule) => grammar[rule].body,
            Kind::Capture(_, body) => body,
            Kind::Sequence(ref items) if !is_repeated => *items.first()?,
            Kind::Repeat { body, max: None, .. } if !std::mem::replace(&mut is_repeated, true) => {
                body
            }
            _ => return None,
        };
    }
    None
}

/// Roughly how many bytes must agree by chance for the commonest of `words` to occur.
fn rarity(words: &[Vec<u8>]) -> usize {
    let weight = |&byte: &u8| match hir::literal::rank(byte) {
        // A lead byte is shared by a whole alphabet.
        _ if byte >= 0xC0 => 0,
        ..200 if byte.is_ascii() && words.len() <= 3 => 2,
        _ => 1,
    };
    words.iter().map(|word| word.iter().map(weight).sum()).min().unwrap_or(0)
}

fn prefixes(hir: &Hir) -> Option<Vec<Vec<u8>>> {
    let mut words = Extractor::new().extract(hir);
    words.make_inexact();
    words.optimize_for_prefix_by_preference();
    let words: Vec<_> = words.literals()?.iter().map(|word| word.as_bytes().to_vec()).collect();
    Some(words).filter(|words| rarity(words) > 0)
}

fn alphabet(hir: &Hir) -> ByteSet {
    match hir.kind() {
        HirKind::Literal(text) => text.0.iter().copied().collect(),
        HirKind::Class(hir::Class::Bytes(class)) => {
            class.iter().flat_map(|range| range.start()..=range.end()).collect()
        }
        HirKind::Class(hir::Class::Unicode(class)) => class
            .iter()
            .flat_map(|range| range.start()..=range.end())
            .collect::<String>()
            .bytes()
            .collect(),
        kind => kind.subs().iter().fold(ByteSet::EMPTY, |all, sub| all | alphabet(sub)),
    }
}

/// A regex that matches every text that the grammar can consume, and perhaps more.
fn outline(grammar: &Grammar) -> Hir {
    Outliner { grammar, budget: SURVEYED_NODES }
        .outline(grammar[grammar.start].body, SURVEYED_DEPTH)
}

struct Outliner<'a> {
    grammar: &'a Grammar,
    budget: u32,
}

fn one_of(bytes: ByteSet) -> Hir {
    let ranges =
        bytes.ranges().into_iter().map(|(first, last)| hir::ClassBytesRange::new(first, last));
    Hir::class(hir::Class::Bytes(hir::ClassBytes::new(ranges)))
}

fn repeated(sub: Hir, min: u32, max: Option<u32>) -> Hir {
    Hir::repetition(hir::Repetition { min, max, greedy: true, sub: sub.into() })
}

fn class(class: &Class) -> Hir {
    let chars = match class {
        Class::Bytes(bytes) => return one_of(*bytes),
        Class::Chars(chars) => chars,
    };
    let size: u32 = chars.ranges().iter().map(|range| range.1 - range.0 + 1).sum();
    let ascii = chars.low_bytes() & ByteSet::ASCII;
    if size as usize == ascii.len() {
        one_of(ascii)
    } else if size <= SMALL_CLASS && !chars.contains(CharSet::INVALID) {
        let ranges = char_ranges(chars)
            .into_iter()
            .map(|(first, last)| hir::ClassUnicodeRange::new(first, last));
        Hir::class(hir::Class::Unicode(hir::ClassUnicode::new(ranges)))
    } else {
        repeated(one_of(ascii | ByteSet::HIGH), 1, Some(4))
    }
}

impl Outliner<'_> {
    fn outline(&mut self, id: ExprId, depth: u32) -> Hir {
        let anything = || repeated(one_of(ByteSet::BYTES), 0, None);
        if depth == 0 || self.budget == 0 {
            return anything();
        }
        self.budget -= 1;
        let grammar = self.grammar;
        let mut inner = |id: &ExprId| self.outline(*id, depth - 1);
        match &grammar[id].kind {
            Kind::Literal(bytes) => Hir::literal(bytes.clone()),
            Kind::Caseless(classes) => Hir::concat(classes.iter().map(class).collect()),
            Kind::Class(members) => class(members),
            Kind::LineStart
            | Kind::LineEnd
            | Kind::Boundary(_)
            | Kind::And(_)
            | Kind::Not(_)
            | Kind::Behind(..)
            | Kind::Drop => Hir::empty(),
            Kind::Sequence(items) => Hir::concat(items.iter().map(inner).collect()),
            Kind::Choice(items) => Hir::alternation(items.iter().map(inner).collect()),
            Kind::Repeat { body, min, max } => repeated(inner(body), *min, *max),
            Kind::Call(rule) => inner(&grammar[*rule].body),
            // A match that had to recover is none.
            Kind::Capture(_, body) | Kind::Push(body) | Kind::Labelled { body, .. } => inner(body),
            Kind::Same(_) | Kind::Upto(..) | Kind::Pop | Kind::Peek | Kind::Texts(_) => anything(),
        }
    }
}
