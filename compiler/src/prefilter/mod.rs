//! What every match must contain, so that a search can pass over text that lacks it.
//!
//! A filter may pass places where no match is, and never refuses one where a match is.

mod approximation;
mod fixed_offsets;

use pegma_vm::{ByteSet, Effects};
use regex_syntax::hir::literal::Extractor;
use regex_syntax::hir::{self, Hir, HirKind};

use crate::check::Analysis;
use crate::grammar::{Class, Grammar, Kind, Mode};
use approximation::{alphabet, approximate};

/// How deep in a grammar filters are sought.
const SURVEYED_DEPTH: u32 = 24;
/// Fixed offsets that text passes by chance more often than this are not worth the search.
const FALSE_ALARMS: f64 = 1e-3;
/// A search for several words first compares this many bytes of each.
const FINGERPRINT: usize = 4;

/// How many bytes a fixed-offset filter tests: as many as keep their tables in registers.
pub const OFFSETS: usize = 4;

/// Offsets from the start of a match, each with the set that the byte there is in.
pub type Offsets = [(usize, ByteSet); OFFSETS];

/// Something that is quicker to search for than the pattern.
#[derive(Debug, PartialEq, Eq)]
pub enum Filter {
    /// Every match begins with one of these.
    Prefix(Vec<Vec<u8>>),
    /// Every match has, at each of these offsets, a byte of that set.
    FixedOffsets(Offsets),
    /// Every match contains one of these, and before it only bytes of the set.
    Inner(Vec<Vec<u8>>, ByteSet),
    /// Every match is at least this long, and made of these bytes.
    Run(ByteSet, usize),
}

/// The filter that promises the fewest false alarms, if any is worth the search.
pub fn choose(grammar: &Grammar) -> Option<Filter> {
    let hir = approximate(grammar);
    let offsets_better_than = |alarms: f64| {
        fixed_offsets::rarest(&hir)
            .filter(|offsets| {
                fixed_offsets::chance(offsets.map(|(_, set)| set)) < alarms.min(FALSE_ALARMS)
            })
            .map(Filter::FixedOffsets)
    };
    let words_or_offsets = |filter: Filter| match &filter {
        Filter::Prefix(words) | Filter::Inner(words, _) if words.len() > 1 => {
            let chance = |word: &Vec<u8>| {
                fixed_offsets::chance(word.iter().take(FINGERPRINT).map(|&byte| ByteSet::of(byte)))
            };
            offsets_better_than(words.iter().map(chance).sum()).unwrap_or(filter)
        }
        Filter::Prefix(_) | Filter::Inner(..) | Filter::FixedOffsets(_) | Filter::Run(..) => filter,
    };
    let (prefix_rarity, prefix) =
        prefixes(&hir).map(|words| (rarity(&words), Filter::Prefix(words))).unzip();
    if prefix_rarity >= Some(3) {
        return prefix.map(words_or_offsets);
    }
    let (inner_rarity, inner) = rarest_inner(&hir).unzip();
    let (bytes, len) = (alphabet(&hir), hir.properties().minimum_len().unwrap_or(0).min(32));
    if inner_rarity >= Some(3) {
        inner.map(words_or_offsets)
    } else if let Some(offsets) = offsets_better_than(fixed_offsets::chance(vec![bytes; len])) {
        Some(offsets)
    } else if prefix_rarity >= Some(2) {
        prefix
    } else if len >= 4 && !(bytes.contains(b' ') && bytes.contains(b'e')) {
        Some(Filter::Run(bytes, len))
    } else {
        inner.filter(|_| inner_rarity >= Some(2))
    }
}

/// The best [`Filter::Inner`], after its rarity.
fn rarest_inner(hir: &Hir) -> Option<(usize, Filter)> {
    let HirKind::Concat(parts) = hir.kind() else { return None };
    let words_after = |skipped: usize| {
        let rest = Hir::concat(parts[skipped..].iter().take(16).cloned().collect());
        Some((prefixes(&rest)?, skipped))
    };
    let (words, skipped) =
        (1..parts.len().min(32)).filter_map(words_after).max_by_key(|(words, _)| rarity(words))?;
    let before = parts[..skipped].iter().fold(ByteSet::EMPTY, |all, part| all | alphabet(part));
    Some((rarity(&words), Filter::Inner(words, before)))
}

/// Whether a match can hold an LF. May say yes where none does.
pub fn may_break_lines(grammar: &Grammar) -> bool {
    alphabet(&approximate(grammar)).contains(b'\n')
}

/// Whether every match holds an LF. May say no where each does.
pub fn must_break_lines(grammar: &Grammar) -> bool {
    fn needs_one(hir: &Hir) -> bool {
        match hir.kind() {
            HirKind::Literal(text) => text.0.contains(&b'\n'),
            HirKind::Concat(items) => items.iter().any(needs_one),
            HirKind::Alternation(items) => items.iter().all(needs_one),
            HirKind::Repetition(repetition) => repetition.min > 0 && needs_one(&repetition.sub),
            HirKind::Empty | HirKind::Class(_) | HirKind::Look(_) | HirKind::Capture(_) => false,
        }
    }
    needs_one(&approximate(grammar))
}

/// The class `c`, if the pattern begins with `c*`, `c+` or `c{n,}` and the rest depends only on
/// where that run ends. May find none where there is one.
pub(crate) fn leading_run<'a>(grammar: &'a Grammar, analysis: &Analysis) -> Option<&'a Class> {
    let mut id = grammar[grammar.start].body;
    let mut is_repeated = false;
    for _ in (0..SURVEYED_DEPTH)
        .filter(|_| !analysis.may(Effects::CONTEXT) && !analysis.has_left_recursion)
    {
        id = match grammar[id].kind {
            Kind::Terminal(_) => {
                let keeps_chars = |class: &&Class| {
                    matches!(class, Class::Chars(_)) || grammar.mode == Mode::Bytes
                };
                return grammar[id].kind.class().filter(|class| is_repeated && keeps_chars(class));
            }
            Kind::Call(rule) => grammar[rule].body,
            Kind::Capture(_, body) => body,
            Kind::Sequence(ref items) if !is_repeated => *items.first()?,
            Kind::Repeat { body, max: None, .. } if !std::mem::replace(&mut is_repeated, true) => {
                body
            }
            Kind::Sequence(_) | Kind::Repeat { .. } | Kind::Choice(_) | Kind::Predicate(..) => {
                break;
            }
            Kind::Upto(..) | Kind::Push(_) | Kind::Labelled { .. } => break,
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Source;
    use crate::{Library, Options};

    struct NoLibrary;

    impl Library for NoLibrary {
        fn bundled(&self) -> &'static [(&'static str, &'static str)] {
            &[]
        }

        fn import(&self, _: &str, _: Option<&str>) -> Result<Source, String> {
            Err(String::new())
        }
    }

    fn filter(text: &str) -> Option<Filter> {
        let checked = crate::read(vec![Source::new(None, text)], Options::default(), &NoLibrary);
        choose(&checked.unwrap().grammar)
    }

    #[test]
    fn each_kind_of_filter_is_chosen() {
        let digits = ByteSet::range(b'0', b'9');
        assert_eq!(filter("'needle' [0-9]+"), Some(Filter::Prefix(vec![b"needle".into()])));
        assert_eq!(filter("[0-9]+ 'needle'"), Some(Filter::Inner(vec![b"needle".into()], digits)));
        assert_eq!(filter("[0-9]{9,}"), Some(Filter::Run(digits, 9)));
        assert_eq!(filter("[a-z]* ."), None);
        let Some(Filter::FixedOffsets(offsets)) = filter("[0-9]{2} '/' [a-z]{3} '/' [0-9]+") else {
            panic!()
        };
        let slash = ByteSet::of(b'/');
        assert_eq!(offsets, [(2, slash), (6, slash), (0, digits), (1, digits)]);
    }
}
