//! Whether back-references would see the same texts in pegma's notation. There a name ends with its
//! rule. In `re` it outlives that, and ends with the capture around it.

use bitvec::prelude::*;
use pegma_compiler::grammar::print::Refusal;
use pegma_compiler::grammar::{ExprId, Grammar, Kind, NameId, RuleId};
use pegma_compiler::grow_stack;

/// May refuse a grammar in which they would.
pub(super) fn check(grammar: &Grammar, rules: &[RuleId]) -> Result<(), Refusal> {
    if !rules.iter().any(|&rule| grammar[rule].keeps_names) {
        return Ok(());
    }
    let mut names = Vec::from_iter(grammar.exprs.iter().filter_map(|expr| expr.kind.name_read()));
    names.sort_unstable();
    names.dedup();
    for name in names {
        let none = || bitvec![0; grammar.rules.len()];
        let mut flow = Flow { grammar, name, leaking: none(), reading: none() };
        while rules.iter().fold(false, |has_grown, &rule| flow.learn(rule) | has_grown) {}
        if rules.iter().any(|&rule| flow.run(grammar[rule].body, false).is_none()) {
            return Err(format!(
                "`={}` may read a capture that has another scope in `re`",
                &grammar[name]
            ));
        }
    }
    Ok(())
}

/// Follows one name. It is *stale* where its newest text may differ between the two notations.
struct Flow<'a> {
    grammar: &'a Grammar,
    name: NameId,
    /// The rules after which it is stale.
    leaking: BitVec,
    /// The rules that may read the text that it had when they were called.
    reading: BitVec,
}

impl Flow<'_> {
    /// Returns whether anything was new.
    fn learn(&mut self, rule: RuleId) -> bool {
        let body = self.grammar[rule].body;
        let (leaks, reads) =
            (self.grammar[rule].keeps_names && self.leaks(body), self.run(body, true).is_none());
        (leaks && !self.leaking.replace(rule.index(), true))
            | (reads && !self.reading.replace(rule.index(), true))
    }

    fn leaks(&self, id: ExprId) -> bool {
        grow_stack!(self.leaks(id));
        match self.grammar[id].kind {
            Kind::Capture(capture, _) => self.grammar[capture].name == Some(self.name),
            Kind::Call(rule) => self.leaking[rule.index()],
            Kind::Predicate(..) => false,
            ref kind => kind.operands().any(|operand| self.leaks(operand)),
        }
    }

    /// Whether it is stale after `id`. `None` if it may be read while it is.
    fn run(&self, id: ExprId, is_stale: bool) -> Option<bool> {
        grow_stack!(self.run(id, is_stale));
        let grammar = self.grammar;
        let binds = |id: ExprId| matches!(grammar[id].kind, Kind::Capture(it, _) if grammar[it].name == Some(self.name));
        match grammar[id].kind {
            Kind::Capture(capture, body) if grammar[capture].hides_names => self
                .run(body, is_stale)
                .map(|_| !binds(id) && (is_stale || grammar.walk(body).any(binds))),
            Kind::Call(rule) if is_stale && self.reading[rule.index()] => None,
            Kind::Call(rule) => Some(is_stale || self.leaking[rule.index()]),
            Kind::Predicate(_, body) => self.run(body, is_stale).map(|_| is_stale),
            Kind::Choice(ref items) => {
                items.iter().try_fold(false, |any, &item| Some(self.run(item, is_stale)? | any))
            }
            Kind::Repeat { body, .. } if self.run(body, is_stale)? && !is_stale => {
                self.run(body, true).map(|_| true)
            }
            Kind::Repeat { .. } => Some(is_stale),
            ref kind if is_stale && kind.name_read() == Some(self.name) => None,
            ref kind => {
                kind.operands().try_fold(is_stale, |is_stale, item| self.run(item, is_stale))
            }
        }
    }
}
