//! Set merging: whatever one byte or character decides becomes one set.

use pegma_vm::{ByteSet, CharSet};

use crate::grammar::Mode;
use crate::ir::{Id, Ir, Node, leaves};

pub(super) fn merge(ir: &mut Ir, id: Id) -> Id {
    use Node::*;
    match ir[id].clone() {
        Choice(alternatives) => {
            let merged = merge_alternatives(ir, &alternatives);
            if merged.len() == alternatives.len() { id } else { ir.choice(&merged) }
        }
        Sequence(items) if items.iter().any(|&item| ir[item].is_predicate()) => {
            let merged = merge_predicates(ir, &items);
            ir.sequence(&merged)
        }
        Not(body) | And(body) if ir.first(body).may_fail_inside().is_empty() => {
            match ir.first(id).cannot_fail {
                ByteSet::ALL => Ir::EMPTY,
                set => ir.add(Test(set)),
            }
        }
        Not(_) | And(_) => ir.map_operands(id, trim),
        Behind { body, mode, .. } => {
            let Set(set) = ir[body] else { return id };
            if mode == Mode::Bytes || set.is_subset(ByteSet::ASCII) {
                ir.add(After(set))
            } else {
                id
            }
        }
        Sequence(_) | Star(_) | Call(_) | Set(_) | Class(_) | Wrap(..) | leaves!() => id,
        SpanLoop { .. } | Probe(_) | Spaced(_) | Search(..) | Leap(..) => id,
        Rounds(_) | Held(..) | KeptAnd(_) | KeptBehind { .. } => id,
    }
}

/// One character may move up to another, past the alternatives that cannot start where it can.
fn merge_alternatives(ir: &mut Ir, ids: &[Id]) -> Vec<Id> {
    let mut merged: Vec<Id> = Vec::with_capacity(ids.len());
    'next: for &id in ids {
        if matches!(ir[id], Node::Set(_)) || as_chars(&ir[id]).is_some() {
            for earlier in merged.iter_mut().rev() {
                if let Some(both) = union(ir, *earlier, id) {
                    *earlier = both;
                    continue 'next;
                } else if ir.first(*earlier).start().intersects(ir.first(id).start()) {
                    break;
                }
            }
        }
        merged.push(id);
    }
    merged
}

fn merge_predicates(ir: &mut Ir, ids: &[Id]) -> Vec<Id> {
    let mut merged: Vec<Id> = Vec::with_capacity(ids.len());
    for mut id in ids.iter().copied() {
        while let Some(both) = merged.last().and_then(|&previous| restrict(ir, previous, id)) {
            merged.pop();
            id = both;
        }
        merged.push(id);
    }
    merged
}

/// The characters of a node that takes exactly one.
fn as_chars(node: &Node) -> Option<CharSet> {
    if let Node::Set(set) = *node {
        return set.is_subset(ByteSet::ASCII).then(|| set.into());
    }
    if let Node::Literal(bytes) = node {
        let (point, len) = pegma_vm::decode(bytes)?;
        return (len == bytes.len()).then(|| CharSet::of(point));
    }
    if let Node::Class(chars) = node { Some(chars.clone()) } else { None }
}

/// The characters whose first byte is in `set`, if that byte alone tells.
pub(super) fn chars_starting_with(set: ByteSet) -> Option<CharSet> {
    let ascii = CharSet::from(set & ByteSet::ASCII);
    match set & ByteSet::HIGH {
        ByteSet::EMPTY => Some(ascii),
        ByteSet::HIGH => Some(ascii.union(&CharSet::new([(0x80, CharSet::INVALID)]))),
        _ => None,
    }
}

/// `first / second`
fn union(ir: &mut Ir, first: Id, second: Id) -> Option<Id> {
    match (&ir[first], &ir[second]) {
        (&Node::Set(first), &Node::Set(second)) => Some(ir.set(first | second)),
        (first @ (Node::Class(_) | Node::Literal(_)), second)
        | (second, first @ (Node::Class(_) | Node::Literal(_))) => {
            let chars = as_chars(first)?.union(&as_chars(second)?);
            Some(ir.chars(chars))
        }
        _ => None,
    }
}

/// `predicate next`
fn restrict(ir: &mut Ir, predicate: Id, next: Id) -> Option<Id> {
    let chars = match (&ir[predicate], &ir[next]) {
        (&Node::Test(test), &Node::Test(set)) => return Some(ir.add(Node::Test(test & set))),
        (&Node::Test(test), &Node::Set(set)) => return Some(ir.set(test & set)),
        (Node::Test(test), Node::Class(chars)) => chars.intersection(&chars_starting_with(*test)?),
        (Node::Not(body), next) => {
            as_chars(&ir[*body]).and_then(|excluded| Some(as_chars(next)?.difference(&excluded)))?
        }
        _ => return None,
    };
    Some(ir.chars(chars))
}

/// A predicate's body without its ending, where that cannot fail and so cannot matter.
fn trim(ir: &mut Ir, id: Id) -> Id {
    grow_stack!(trim(ir, id));
    if let Node::Choice(_) = ir[id] {
        return ir.map_operands(id, trim);
    }
    let Node::Sequence(items) = &ir[id] else { return id };
    let last = items.iter().rposition(|&item| !ir.first(item).never_fails());
    let mut items = items[..last.map_or(0, |last| last + 1)].to_vec();
    if let Some(last) = items.last_mut() {
        *last = trim(ir, *last);
    }
    ir.sequence(&items)
}
