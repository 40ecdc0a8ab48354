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

/// Turns each long stretch of literals in a choice, or of keywords with one class, into a trie.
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
        let mut ending = Ir::EMPTY;
        if let Some((_, Some(excluded))) = &stretch[0].1 {
            texts.sort_by_key(|text| std::cmp::Reverse(text.len()));
            let excluded = ir.chars(excluded.clone());
            ending = ir.add(Node::Not(excluded));
            ending = super::sets::merge(ir, ending);
        }
        let words = ir.add(Node::Words(texts.into()));
        result.push(ir.sequence(&[words, ending]));
    }
    ir.choice(&result)
}

/// A literal, or a keyword made of the characters that may not follow it. Of such keywords, only
/// the longest that begins the input can match.
fn word(ir: &Ir, id: Id) -> Option<(Rc<[u8]>, Option<CharSet>)> {
    let Node::Keyword(bytes, chars) = &ir[id] else { return Some((ir.literal_bytes(id)?, None)) };
    let is_word = bytes.iter().all(|&byte| byte.is_ascii() && chars.contains(byte.into()));
    is_word.then(|| (bytes.clone(), Some(chars.clone())))
}
