//! Set merging: whatever one byte or character decides becomes one set.

use pegma_vm::{ByteSet, CharSet};

use crate::grammar::Mode;
use crate::ir::{Id, Ir, Node};

pub(super) fn merge(ir: &mut Ir, id: Id) -> Id {
    match ir[id].clone() {
        Node::Choice(alternatives) => {
            let merged = merge_neighbours(ir, &alternatives, union);
            ir.choice(&merged)
        }
        Node::Sequence(items) if items.iter().any(|&item| ir[item].is_predicate()) => {
            let merged = merge_neighbours(ir, &items, restrict);
            ir.sequence(&merged)
        }
        Node::Not(body) | Node::And(body) if ir.first(body).may_fail_inside().is_empty() => {
            match ir.first(id).cannot_fail {
                ByteSet::ALL => Ir::EMPTY,
                set => ir.add(Node::Test(set)),
            }
        }
        Node::Not(_) | Node::And(_) => ir.map_operands(id, trim),
        Node::Behind { body, mode, .. } => match ir[body] {
            Node::Set(set) if mode == Mode::Bytes || set.is_subset(ByteSet::ASCII) => {
                ir.add(Node::After(set))
            }
            _ => id,
        },
        _ => id,
    }
}

fn merge_neighbours(ir: &mut Ir, ids: &[Id], merge: fn(&mut Ir, Id, Id) -> Option<Id>) -> Vec<Id> {
    let mut merged: Vec<Id> = Vec::with_capacity(ids.len());
    for mut id in ids.iter().copied() {
        while let Some(both) = merged.last().and_then(|&previous| merge(ir, previous, id)) {
            merged.pop();
            id = both;
        }
        merged.push(id);
    }
    merged
}

/// The characters of a node that takes exactly one.
fn as_chars(node: &Node) -> Option<CharSet> {
    match node {
        Node::Class(chars) => Some(chars.clone()),
        Node::Set(set) if set.is_subset(ByteSet::ASCII) => Some((*set).into()),
        _ => None,
    }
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
        (first @ Node::Class(_), second) | (second, first @ Node::Class(_)) => {
            let chars = as_chars(second)?.union(&as_chars(first)?);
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
    match &ir[id] {
        Node::Choice(_) => ir.map_operands(id, trim),
        Node::Sequence(items) => {
            let needed = items
                .iter()
                .rposition(|&item| !ir.first(item).never_fails())
                .map_or(0, |last| last + 1);
            let mut items = items[..needed].to_vec();
            if let Some(last) = items.last_mut() {
                *last = trim(ir, *last);
            }
            ir.sequence(&items)
        }
        _ => id,
    }
}
