//! Left factoring: `a b / a c` is `a (b / c)`, since `a` would do the same again.

use pegma_vm::ByteSet;

use crate::ir::{Id, Ir, Node};

/// Bounds the depth that factoring can add.
const MAX_LEVELS: u32 = 24;

pub(super) fn factor(ir: &mut Ir, id: Id) -> Id {
    factor_levels(ir, id, MAX_LEVELS)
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

/// An alternative may move up to one with the same head, past those that cannot start where it can.
fn group_by_head(ir: &Ir, alternatives: &[Id]) -> Vec<Vec<Id>> {
    let mut groups: Vec<(Vec<Id>, ByteSet)> = Vec::new();
    for alternative in alternatives {
        let (head, start) = (ir.items(alternative).first(), ir.first(*alternative).start());
        let has_same_head = |group: &[Id]| head.is_some() && ir.items(&group[0]).first() == head;
        match groups
            .iter_mut()
            .rfind(|(group, starts)| has_same_head(group) || starts.intersects(start))
        {
            Some((group, starts)) if has_same_head(group) => {
                group.push(*alternative);
                *starts |= start;
            }
            _ => groups.push((vec![*alternative], start)),
        }
    }
    groups.into_iter().map(|(group, _)| group).collect()
}

fn join(ir: &mut Ir, group: &[Id], levels: u32) -> Id {
    if let [only] = group {
        return *only;
    }
    let sequences: Vec<_> =
        group.iter().map(|alternative| ir.items(alternative).to_vec()).collect();
    let is_common =
        |&at: &usize| sequences.iter().all(|items| items.get(at) == sequences[0].get(at));
    let common = (0..sequences[0].len()).take_while(is_common).count();
    if sequences
        .iter()
        .any(|items| items[common..].iter().any(|&item| matches!(ir[item], Node::Probe(_))))
    {
        return ir.choice(group);
    }
    let tails: Vec<_> = sequences.iter().map(|items| ir.sequence(&items[common..])).collect();
    let tail = ir.choice(&tails);
    let tail = factor_levels(ir, tail, levels - 1);
    ir.sequence(&[&sequences[0][..common], &[tail]].concat())
}
