//! Which left-recursive rules need no seed.

use bitvec::prelude::*;

use crate::check::Analysis;
use crate::grammar::{Grammar, Kind, Role, RuleId};

#[derive(Clone, Copy, PartialEq)]
enum Callers {
    None,
    /// This rule alone, and only where it starts.
    Leftmost(RuleId),
    Other,
}

/// By rule: whether it could read its own seed. May say yes where it could not.
///
/// Take `Sub` in `E <- Sub / N`, `Sub <- E '-' N`. If only `E` calls it, and only at its own start,
/// then `E` is under way wherever `Sub` is, and answers from its seed before it could call it
/// again.
pub(super) fn needed(grammar: &Grammar, analysis: &Analysis) -> BitVec {
    let mut callers = vec![Callers::None; grammar.rules.len()];
    callers[grammar.start.index()] = Callers::Other;
    for rule in grammar.rule_ids().filter(|rule| analysis.reachable[rule.index()]) {
        let has_seed = analysis.cycle(rule).is_some() && grammar[rule].role == Role::Written;
        let mut pending = vec![(grammar[rule].body, has_seed)];
        while let Some((id, mut is_leftmost)) = pending.pop() {
            let kind = &grammar[id].kind;
            if let Kind::Call(callee) = *kind {
                let (known, this) = (&mut callers[callee.index()], Callers::Leftmost(rule));
                let is_only = [Callers::None, this].contains(known) && callee != rule;
                let is_in_cycle = analysis.cycle(callee) == analysis.cycle(rule);
                *known = if is_leftmost && is_only && is_in_cycle { this } else { Callers::Other };
            }
            is_leftmost &= matches!(kind, Kind::Sequence(_) | Kind::Choice(_) | Kind::Capture(..));
            for operand in kind.operands() {
                pending.push((operand, is_leftmost));
                is_leftmost &= matches!(kind, Kind::Choice(_));
            }
        }
    }
    callers.into_iter().map(|callers| callers == Callers::Other).collect()
}
