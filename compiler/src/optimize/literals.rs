//! Literals, keywords and tries: several bytes that succeed or fail as one, with no backtracking.

use std::rc::Rc;

use pegma_vm::CharSet;

use super::sets::chars_starting_with;
use crate::ir::{Id, Ir, Node};

/// Fewer words are served as well by a jump table and comparisons.
const MIN_WORDS: usize = 12;
/// Bounds the size of a trie's table.
const MAX_TRIE_BYTES: usize = 4_096;

/// Joins neighbouring literals, and a literal with a predicate on the character after it.
pub(super) fn join(ir: &mut Ir, id: Id) -> Id {
    let Node::Sequence(items) = ir[id].clone() else { return id };
    let can_join = |pair: &[Id]| {
        ir.is_literal(pair[0]) && (ir.is_literal(pair[1]) || ir[pair[1]].is_predicate())
    };
    if !items.windows(2).any(can_join) {
        return id;
    }
    let mut joined = Vec::new();
    let mut text = Vec::new();
    for &item in items.iter() {
        if let Some(bytes) = ir.literal_bytes(item) {
            text.extend_from_slice(&bytes);
            continue;
        }
        match (!text.is_empty()).then(|| excluded_chars(ir, item)).flatten() {
            Some(chars) => joined.push(ir.add(Node::Keyword(text[..].into(), chars))),
            None => joined.extend([ir.literal(&text), item]),
        }
        text.clear();
    }
    joined.push(ir.literal(&text));
    ir.sequence(&joined)
}

/// The class of a node that means `!class`.
fn excluded_chars(ir: &Ir, id: Id) -> Option<CharSet> {
    if let Node::Not(body) = ir[id]
        && let Node::Class(chars) = &ir[body]
    {
        return Some(chars.clone());
    }
    let Node::Test(set) = ir[id] else { return None };
    chars_starting_with(!set).filter(|_| set.has_end())
}

/// Turns each long stretch of literals in a choice, or of keywords with one check after them, into
/// a trie.
pub(super) fn trie(ir: &mut Ir, id: Id) -> Id {
    let Node::Choice(alternatives) = ir[id].clone() else { return id };
    if alternatives.len() < MIN_WORDS {
        return id;
    }
    let words: Vec<_> =
        alternatives.iter().map(|&alternative| (alternative, word(ir, alternative))).collect();
    let mut result = Vec::new();
    for stretch in
        words.chunk_by(|(_, a), (_, b)| a.as_ref().zip(b.as_ref()).is_some_and(|(a, b)| a.1 == b.1))
    {
        let mut texts: Vec<_> =
            stretch.iter().filter_map(|(_, word)| Some(word.as_ref()?.0.clone())).collect();
        if texts.len() < MIN_WORDS
            || texts.iter().map(|text| text.len()).sum::<usize>() > MAX_TRIE_BYTES
        {
            result.extend(stretch.iter().map(|(alternative, _)| alternative));
            continue;
        }
        let ending = stretch[0].1.as_ref().map_or(Ir::EMPTY, |word| word.1);
        if ending != Ir::EMPTY {
            texts.sort_by_key(|text| std::cmp::Reverse(text.len()));
        }
        let words = ir.add(Node::Words(texts.into()));
        result.push(ir.sequence(&[words, ending]));
    }
    ir.choice(&result)
}

/// A literal and the predicate after it, if any. That must refuse each byte of the literal, so that
/// of the words that share it, only the longest that begins the input can match.
fn word(ir: &mut Ir, id: Id) -> Option<(Rc<[u8]>, Id)> {
    let (bytes, ending) = match (ir[id].clone(), ir.items(&id)) {
        (Node::Keyword(bytes, chars), _) => {
            let excluded = ir.chars(chars);
            let ending = ir.add(Node::Not(excluded));
            (bytes, super::sets::merge(ir, ending))
        }
        (_, &[text, ending]) if ir[ending].is_predicate() => (ir.literal_bytes(text)?, ending),
        _ => return Some((ir.literal_bytes(id)?, Ir::EMPTY)),
    };
    let passing = ir.first(ending).may_be_empty;
    bytes.iter().all(|&byte| !passing.contains(byte)).then_some((bytes, ending))
}
