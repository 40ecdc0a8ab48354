//! Factoring through calls. With `B <- X y`, the choice `X z / B` is `X z / X y`, which factors.

use pegma_vm::Effects;

use super::records;
use crate::ir::{Id, Ir, Node};

/// How many calls deep to look for a common head.
const MAX_CALLS: usize = 3;
/// The most nodes of a rule that is copied for this.
const MAX_COPIED: u32 = 96;

/// Unfolds neighbouring alternatives just as far as makes them begin with the same call.
pub(super) fn unfold(ir: &mut Ir, id: Id) -> Id {
    let Node::Choice(alternatives) = &ir[id] else { return id };
    if !ir.may(id, Effects::CALLS) {
        return id;
    }
    let alternatives = alternatives.clone();
    let mut unfolded = alternatives.to_vec();
    for at in 1..unfolded.len() {
        let (earlier, later) = (unfolded[at - 1], unfolded[at]);
        if !ir.first(earlier).may_consume.intersects(ir.first(later).may_consume) {
            continue;
        }
        let (earlier, later) = (forms(ir, earlier), forms(ir, later));
        let pairs = earlier.iter().flat_map(|a| later.iter().map(move |b| (a, b)));
        let meet = |(a, b): &(&Id, &Id)| {
            let head = |side: Option<&Id>| records::heads(ir, *ir.items(side?).first()?).last();
            let common = head(ir.alternatives(a).last());
            common.is_some_and(|call| matches!(ir[call], Node::Call(_)))
                && common == head(ir.alternatives(b).first())
        };
        if let Some((&earlier, &later)) = pairs.into_iter().find(meet) {
            (unfolded[at - 1], unfolded[at]) = (earlier, later);
        }
    }
    if unfolded[..] == alternatives[..] { id } else { ir.choice(&unfolded) }
}

/// `id`, and the same with one call after another at its head replaced by that rule's body.
fn forms(ir: &mut Ir, id: Id) -> Vec<Id> {
    std::iter::successors(Some(id), |&id| unfolded(ir, id)).take(MAX_CALLS + 1).collect()
}

fn unfolded(ir: &mut Ir, id: Id) -> Option<Id> {
    grow_stack!(unfolded(ir, id));
    let (&head, rest) = ir.items(&id).split_first()?;
    let rest = rest.to_vec();
    let head = if let Node::Call(callee) = ir[head] {
        let proc = &ir[callee];
        let can_copy = proc.is_optimized && proc.grows.is_none() && !proc.reads_horizon;
        Some(proc.body).filter(|&body| can_copy && ir.size(body) <= MAX_COPIED)?
    } else {
        let body = records::inside(ir, head)?;
        let is_choice = matches!(ir[body], Node::Choice(_));
        let body =
            if is_choice { Some(body).filter(|_| rest.is_empty()) } else { unfolded(ir, body) }?;
        ir.map_operands(head, |_, _| body)
    };
    Some(if rest.is_empty() {
        distributed(ir, head)
    } else {
        ir.sequence(&[&[head], &rest[..]].concat())
    })
}

/// A record around a choice as a choice of records, so that the first and the last can be seen.
fn distributed(ir: &mut Ir, id: Id) -> Id {
    let Some(body) = records::inside(ir, id) else { return id };
    let alternatives = ir.alternatives(&body).to_vec();
    let each = Vec::from_iter(alternatives.into_iter().map(|it| ir.map_operands(id, |_, _| it)));
    ir.choice(&each)
}
