//! Factoring through calls. With `B <- X y`, the choice `X z / B` is `X z / X y`, which factors.

use pegma_vm::Effects;

use super::records;
use crate::ir::{Id, Ir, Node, ProcId};

/// How many calls deep to look for a common head.
const MAX_CALLS: usize = 3;
/// The most nodes of a rule that is copied for this.
const MAX_COPIED: u32 = 96;
/// The most nodes that a [`Descent`] copies, and that all of a program's do.
const MAX_DESCENT: u32 = 2_000;
const MAX_DESCENDED: u32 = 5 * MAX_DESCENT;

/// Unfolds neighbouring alternatives just as far as makes them begin with the same call.
pub(super) fn unfold(ir: &mut Ir, id: Id) -> Id {
    let Node::Choice(alternatives) = &ir[id] else { return id };
    if !ir.may(id, Effects::CALLS) {
        return id;
    }
    let alternatives = alternatives.clone();
    let mut unfolded = Vec::with_capacity(alternatives.len());
    for &later in alternatives.iter() {
        let overlaps = |earlier: &mut Id| {
            ir.first(*earlier).may_consume.intersects(ir.first(later).may_consume)
        };
        match unfolded.pop_if(overlaps) {
            Some(earlier) => {
                unfolded.extend(meet(ir, earlier, later).unwrap_or_else(|| vec![earlier, later]))
            }
            None => unfolded.push(later),
        }
    }
    if unfolded[..] == alternatives[..] { id } else { ir.choice(&unfolded) }
}

/// The same two alternatives, in a form in which neighbours begin with the same call.
fn meet(ir: &mut Ir, earlier: Id, later: Id) -> Option<Vec<Id>> {
    let (earlier, forms_of_later) = (forms(ir, earlier), forms(ir, later));
    let heads = Vec::from_iter(earlier.iter().filter_map(|form| {
        let last = *ir.alternatives(form).last()?;
        Some((*form, last, first_call(ir, last)?))
    }));
    for &(earlier, _, head) in &heads {
        let begins = |form: &&Id| {
            ir.alternatives(form).first().and_then(|&first| first_call(ir, first)) == Some(head)
        };
        if let Some(&later) = forms_of_later.iter().find(begins) {
            return Some(vec![earlier, later]);
        }
    }
    heads.into_iter().find_map(|(earlier, last, head)| {
        let budget = MAX_DESCENT.min(MAX_DESCENDED - ir.descended);
        let mut descent = Descent { head, budget };
        // If the earlier one cannot fail after the call, the later one gains nothing.
        let [with, without] =
            { descent }.through(ir, last).is_none().then(|| descent.through(ir, later))??;
        ir.descended += budget - descent.budget;
        Some(vec![earlier, with, without])
    })
}

fn first_call(ir: &Ir, id: Id) -> Option<Id> {
    let head = records::heads(ir, *ir.items(&id).first()?).last();
    head.filter(|&head| matches!(ir[head], Node::Call(_)))
}

/// The body of `callee`, if a copy of that can stand for a call.
fn copy_of(ir: &Ir, callee: ProcId) -> Option<Id> {
    let proc = &ir[callee];
    (proc.is_optimized && proc.grows.is_none() && !proc.reads_horizon).then_some(proc.body)
}

/// The way down many levels of operators to the call `head`, as in `Target '=' Value / Sum`, where a
/// `Sum` may begin with a `Target` too.
#[derive(Clone, Copy)]
struct Descent {
    head: Id,
    /// The nodes that may still be copied.
    budget: u32,
}

impl Descent {
    /// `id` as two alternatives, of which the first begins with the head and cannot fail after it. The
    /// second is what `id` does if the head fails.
    fn through(&mut self, ir: &mut Ir, id: Id) -> Option<[Id; 2]> {
        grow_stack!(self.through(ir, id));
        let unless_failed = |inner: Id, whole: Id| if inner == Ir::FAIL { inner } else { whole };
        if id == self.head {
            return Some([id, Ir::FAIL]);
        } else if let Node::Call(callee) = ir[id] {
            let body = copy_of(ir, callee)?;
            self.budget = self.budget.checked_sub(ir.size(body))?;
            return self.through(ir, body);
        } else if let Some(body) = records::inside(ir, id) {
            let bodies = self.through(ir, body)?;
            return Some(bodies.map(|body| unless_failed(body, ir.map_operands(id, |_, _| body))));
        }
        let is_sequence = matches!(ir[id], Node::Sequence(_));
        let (Node::Sequence(parts) | Node::Choice(parts)) = ir[id].clone() else { return None };
        let (&first, rest) = parts.split_first()?;
        if is_sequence && !rest.iter().all(|&item| ir.first(item).never_fails()) {
            return None;
        }
        let [with, without] = self.through(ir, first)?;
        let and_rest = |first: Id| [&[first], rest].concat();
        Some(match is_sequence {
            true => {
                [with, without].map(|first| unless_failed(first, ir.sequence(&and_rest(first))))
            }
            false => [with, ir.choice(&and_rest(without))],
        })
    }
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
        copy_of(ir, callee).filter(|&body| ir.size(body) <= MAX_COPIED)?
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
