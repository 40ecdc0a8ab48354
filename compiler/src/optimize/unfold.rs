//! Factoring through calls. With `B <- X y`, the choice `X z / B` is `X z / X y`, which factors.

use pegma_vm::Effects;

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
            let head = |side: Option<&Id>| side.and_then(|it| ir.items(it).first().copied());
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
    let mut forms = vec![id];
    while forms.len() <= MAX_CALLS
        && let Some((&head, rest)) = ir.items(&forms[forms.len() - 1]).split_first()
        && let Node::Call(callee) = ir[head]
        && ir[callee].is_optimized
        && ir[callee].grows.is_none()
        && !ir[callee].reads_horizon
        && ir.size(ir[callee].body) <= MAX_COPIED
    {
        let items = [&[ir[callee].body], rest].concat();
        forms.push(ir.sequence(&items));
    }
    forms
}
