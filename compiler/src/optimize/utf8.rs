//! Classes beyond ASCII, as tests on bytes.

use pegma_vm::{ByteSet, CharSet};
use regex_syntax::utf8::Utf8Sequences;

use crate::grammar::unicode::char_ranges;
use crate::ir::{Id, Ir, Node};

/// A class with more ranges than this is left to the `class` instruction and its table.
const MAX_RANGES: usize = 4;

/// The encodings of `chars`, each as a set for each byte. Those that differ only in their last
/// byte are joined.
fn encodings(chars: &CharSet) -> Vec<Vec<ByteSet>> {
    let mut encodings: Vec<Vec<ByteSet>> = Vec::new();
    for sequence in
        char_ranges(chars).into_iter().flat_map(|(first, last)| Utf8Sequences::new(first, last))
    {
        let ranges = sequence.as_slice().iter();
        let sets: Vec<_> = ranges.map(|range| ByteSet::range(range.start, range.end)).collect();
        let last = sets.len() - 1;
        match encodings.last_mut() {
            Some(previous) if previous.len() == sets.len() && previous[..last] == sets[..last] => {
                previous[last] |= sets[last]
            }
            _ => encodings.push(sets),
        }
    }
    encodings
}

fn choice_of(ir: &mut Ir, encodings: &[Vec<ByteSet>]) -> Id {
    let mut sequence = |sets: &Vec<ByteSet>| {
        let items: Vec<_> = sets.iter().map(|&set| ir.set(set)).collect();
        ir.sequence(&items)
    };
    let alternatives: Vec<_> = encodings.iter().map(&mut sequence).collect();
    ir.choice(&alternatives)
}

/// Spells out a small class whose first byte picks one encoding, such as `[а-я]` or `'é'i`.
pub(super) fn specialize(ir: &mut Ir, id: Id) -> Id {
    let Node::Class(chars) = &ir[id] else { return id };
    if chars.ranges().len() > MAX_RANGES || chars.contains(CharSet::INVALID) {
        return id;
    }
    let encodings = encodings(chars);
    let is_simple =
        encodings.len() <= 2 && encodings.windows(2).all(|pair| !pair[0][0].intersects(pair[1][0]));
    if is_simple { choice_of(ir, &encodings) } else { id }
}

/// Spells out any class, for programs of core instructions alone.
pub(super) fn spell_out(ir: &mut Ir, id: Id) -> Id {
    let Node::Class(chars) = ir[id].clone() else { return id };
    let mut body = choice_of(ir, &encodings(&chars));
    if chars.contains(CharSet::INVALID) {
        let valid = choice_of(ir, &encodings(&CharSet::new([(0x80, char::MAX.into())])));
        let invalid = [ir.add(Node::Not(valid)), ir.set(ByteSet::HIGH)];
        let invalid = ir.sequence(&invalid);
        body = ir.choice(&[body, invalid]);
    }
    ir.outline("class", None, body)
}
