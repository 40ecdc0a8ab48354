//! Left factoring: `a b / a c` is `a (b / c)`, since `a` would do the same again. It holds
//! too where each `a` lies in [records] of its own.

use std::collections::VecDeque;

use pegma_vm::{ByteSet, Effects};

use super::records;
use crate::ir::{Id, Ir, Node};

/// Bounds the depth that factoring can add.
const MAX_LEVELS: u32 = 24;
/// The most nodes of an item that [`factor_options`] copies.
const MAX_BETWEEN: u32 = 8;

pub(super) fn factor(ir: &mut Ir, id: Id) -> Id {
    let id = factor_options(ir, id);
    factor_levels(ir, id, MAX_LEVELS)
}

/// `(A '.')? A` is `A ('.' A / !'.')`, where `A` is a call and what follows it in the option is cheap.
fn factor_options(ir: &mut Ir, id: Id) -> Id {
    let Node::Sequence(items) = &ir[id] else { return id };
    let option = |pair: &[Id]| {
        let [option, Ir::EMPTY] = ir.alternatives(&pair[0]) else { return None };
        let (&head, between) = ir.items(option).split_first()?;
        let is_cheap =
            |&item: &Id| !ir.may(item, !Effects::CONSUMES) && ir.size(item) <= MAX_BETWEEN;
        (head == pair[1] && matches!(ir[head], Node::Call(_)) && between.iter().all(is_cheap))
            .then(|| between.to_vec())
    };
    let found = items.windows(2).enumerate().find_map(|(at, pair)| Some((at, option(pair)?)));
    let Some((at, between)) = found else { return id };
    let (mut items, between) = (items.to_vec(), ir.sequence(&between));
    let ways = [ir.sequence(&[between, items[at + 1]]), ir.add(Node::Not(between))];
    (items[at], items[at + 1]) = (items[at + 1], ir.choice(&ways));
    ir.sequence(&items)
}

fn factor_levels(ir: &mut Ir, id: Id, levels: u32) -> Id {
    grow_stack!(factor_levels(ir, id, levels));
    let Node::Choice(alternatives) = &ir[id] else { return id };
    // An option, the commonest choice, has nothing to share.
    if let [_, Ir::EMPTY] = alternatives[..] {
        return id;
    }
    let groups = group_by_head(ir, alternatives);
    if levels == 0 || groups.len() == alternatives.len() {
        return id;
    }
    let alternatives: Vec<_> = groups.iter().map(|group| join(ir, group, levels)).collect();
    ir.choice(&alternatives)
}

/// What alternatives have in common if their beginnings can be shared.
#[derive(Clone, Copy, PartialEq)]
enum Head {
    Item(Id),
    Captured((Id, bool)),
}

fn head_of(ir: &Ir, alternative: Id) -> Option<Head> {
    let first = *records::after_names(ir, &alternative).1.first()?;
    let innermost = records::heads(ir, first).last()?;
    Some(records::captured(ir, innermost).map_or(Head::Item(innermost), Head::Captured))
}

/// An alternative may move up to one with the same head, past those that cannot start where it can.
fn group_by_head(ir: &Ir, alternatives: &[Id]) -> Vec<Vec<Id>> {
    let mut groups: Vec<(Vec<Id>, Option<Head>, ByteSet)> = Vec::new();
    for &alternative in alternatives {
        let (head, start) = (head_of(ir, alternative), ir.first(alternative).start());
        let is_same = |other: Option<Head>| head.is_some() && other == head;
        match groups
            .iter_mut()
            .rfind(|(_, other, starts)| is_same(*other) || starts.intersects(start))
        {
            Some((group, other, starts)) if is_same(*other) => {
                group.push(alternative);
                *starts |= start;
            }
            _ => groups.push((vec![alternative], head, start)),
        }
    }
    groups.into_iter().map(|(group, ..)| group).collect()
}

/// An alternative that is giving up its beginning.
struct Tail {
    /// The marks that name the captures before it, the last capture first.
    names: Vec<Id>,
    items: VecDeque<Id>,
}

fn join(ir: &mut Ir, group: &[Id], levels: u32) -> Id {
    if let [only] = group {
        return *only;
    }
    let mut tails = Vec::from_iter(group.iter().map(|alternative| {
        let (names, items) = records::after_names(ir, alternative);
        Tail { names: names.into(), items: items.iter().copied().collect() }
    }));
    let mut common = Vec::from_iter(std::iter::from_fn(|| take_common(ir, &mut tails)));
    if common.is_empty() {
        split_heads(ir, &mut tails);
        common.extend(std::iter::from_fn(|| take_common(ir, &mut tails)));
    }
    let has_probe = |tail: &Tail| tail.items.iter().any(|&it| matches!(ir[it], Node::Probe(_)));
    if common.is_empty() || tails.iter().any(has_probe) {
        return ir.choice(group);
    }
    let whole = |Tail { mut names, items }| {
        names.extend(items);
        ir.sequence(&names)
    };
    let tails = Vec::from_iter(tails.into_iter().map(whole));
    let tail = ir.choice(&tails);
    common.push(factor_levels(ir, tail, levels - 1));
    ir.sequence(&common)
}

/// Takes the first item of each of `tails`, if one item can stand for all those.
fn take_common(ir: &mut Ir, tails: &mut [Tail]) -> Option<Id> {
    let firsts: Vec<_> =
        tails.iter().map(|tail| tail.items.front().copied()).collect::<Option<_>>()?;
    let mut common = firsts[0];
    if firsts.iter().any(|&first| first != common) {
        let captured = records::captured(ir, common)?;
        if firsts.iter().any(|&first| records::captured(ir, first) != Some(captured)) {
            return None;
        }
        for (tail, first) in tails.iter_mut().zip(firsts) {
            let name;
            [common, name] = records::unnamed(ir, first)?;
            tail.names.insert(0, name);
        }
    }
    tails.iter_mut().for_each(|tail| _ = tail.items.pop_front());
    Some(common)
}

/// Splits off the most that all of `tails` begin with, if there is anything.
fn split_heads(ir: &mut Ir, tails: &mut [Tail]) {
    let heads = |tail: &Tail| records::heads(ir, tail.items[0]);
    let is_common = |head: &Id| tails.iter().all(|tail| heads(tail).any(|other| other == *head));
    let Some(head) = heads(&tails[0]).find(is_common) else { return };
    for Tail { items, .. } in tails {
        let parts = items.pop_front().map(|first| records::split(ir, first, head));
        parts.into_iter().flatten().rev().for_each(|part| items.push_front(part));
    }
}
