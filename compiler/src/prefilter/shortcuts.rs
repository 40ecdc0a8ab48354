//! Simpler regexes that answer the same question.

use regex_syntax::hir::literal::Extractor;
use regex_syntax::hir::{self, Hir, HirKind};

use crate::grammar::regular::repeated;

/// A regex that matches in just the texts that `hir` matches in, though perhaps not at the same
/// places. `.*a+b{2,}` has a match exactly where `ab{2}` has one.
pub fn trimmed(hir: &Hir) -> Hir {
    trim(hir, true, true)
}

fn trim(hir: &Hir, front: bool, back: bool) -> Hir {
    grow_stack!(trim(hir, front, back));
    match hir.kind() {
        HirKind::Empty | HirKind::Literal(_) | HirKind::Class(_) | HirKind::Look(_) => hir.clone(),
        HirKind::Capture(group) => trim(&group.sub, front, back),
        HirKind::Repetition(hir::Repetition { min: 1, sub, .. }) => trim(sub, front, back),
        HirKind::Repetition(hir::Repetition { min, sub, .. }) => {
            repeated((**sub).clone(), *min, Some(*min))
        }
        HirKind::Alternation(items) => {
            Hir::alternation(items.iter().map(|item| trim(item, front, back)).collect())
        }
        HirKind::Concat(items) => {
            let mut items = items.clone();
            for item in items.iter_mut().filter(|_| front) {
                *item = trim(item, true, false);
                if *item.kind() != HirKind::Empty {
                    break;
                }
            }
            for item in items.iter_mut().rev().filter(|_| back) {
                *item = trim(item, false, true);
                if *item.kind() != HirKind::Empty {
                    break;
                }
            }
            Hir::concat(items)
        }
    }
}

/// The texts that a regex matches.
#[derive(Debug, PartialEq, Eq)]
pub struct Words {
    /// In order of preference. None is empty.
    pub list: Vec<Vec<u8>>,
    /// If so they are ASCII and in lower case. The regex may also take the Kelvin sign for `k` and
    /// the long s for `s`.
    pub ignores_case: bool,
}

/// What `hir` matches, if that is a few texts or it is written as a list of them.
pub fn words(hir: &Hir) -> Option<Words> {
    if !hir.properties().look_set().is_empty() || hir.properties().minimum_len()? == 0 {
        return None;
    }
    let listed = |ignores_case| {
        let mut list = Vec::new();
        add_alternatives(hir, ignores_case, &mut list).map(|()| Words { list, ignores_case })
    };
    let spelled_out = || {
        let words = Extractor::new().limit_total(32).extract(hir);
        let list = words.literals()?.iter().map(|word| word.as_bytes().to_vec()).collect();
        words.is_exact().then_some(Words { list, ignores_case: false })
    };
    listed(false).or_else(spelled_out).or_else(|| listed(true))
}

fn add_alternatives(hir: &Hir, ignores_case: bool, list: &mut Vec<Vec<u8>>) -> Option<()> {
    if let HirKind::Alternation(_) | HirKind::Capture(_) = hir.kind() {
        let items = hir.kind().subs();
        return items.iter().try_for_each(|item| add_alternatives(item, ignores_case, list));
    }
    let parts =
        if let HirKind::Concat(parts) = hir.kind() { parts } else { std::slice::from_ref(hir) };
    let mut word = Vec::new();
    for part in parts {
        let is_caseless = |byte: &u8| byte.is_ascii() && !byte.is_ascii_alphabetic();
        if let HirKind::Literal(text) = part.kind()
            && (!ignores_case || text.0.iter().all(is_caseless))
        {
            word.extend_from_slice(&text.0);
        } else if let (HirKind::Class(class), true) = (part.kind(), ignores_case) {
            word.push(letter(class)?);
        } else {
            return None;
        }
    }
    list.push(word);
    Some(())
}

/// The ASCII letter whose cases `class` holds.
fn letter(class: &hir::Class) -> Option<u8> {
    let members: Vec<char> = match class {
        hir::Class::Unicode(class) => {
            class.iter().flat_map(|range| range.start()..=range.end()).take(4).collect()
        }
        hir::Class::Bytes(class) => class
            .iter()
            .flat_map(|range| range.start()..=range.end())
            .take(4)
            .map(char::from)
            .collect(),
    };
    match members[..] {
        [upper @ 'A'..='Z', lower] if upper.to_ascii_lowercase() == lower => Some(lower as u8),
        ['K', 'k', '\u{212A}'] => Some(b'k'),
        ['S', 's', '\u{17F}'] => Some(b's'),
        _ => None,
    }
}
