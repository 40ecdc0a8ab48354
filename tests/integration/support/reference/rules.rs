//! Calls: left recursion, nodes and operator tables.

use super::super::syntax::{Fixity, Grammar, Row, Rule};
use super::{Call, Evaluator, Failure, Node, Outcome, Results, Skip, State, extend, optional};

/// Puts the nodes of a match that began at `start` into a node.
fn wrap(name: &str, start: usize, (after, results): &mut (State, Results)) {
    let span = results.first_token.unwrap_or(start)..after.at;
    let children = std::mem::take(&mut results.nodes);
    results.nodes = vec![Node { name: name.into(), span, children }];
}

fn empty_if_leaf(grammar: &Grammar, name: &str, results: &mut Results) {
    if grammar.selection.is_leaf(name) {
        (results.nodes, results.captures) = Default::default();
    }
}

fn count(nodes: &[Node]) -> usize {
    nodes.iter().map(|node| 1 + count(&node.children)).sum()
}

impl Evaluator<'_> {
    pub(super) fn call(&mut self, rule: usize, state: &State) -> Outcome {
        let has_tokens = self.is_spaced || self.calls.is_empty();
        let len = self.trail.len();
        let (outcome, inside) = self.apart(|this| this.grow(rule, state));
        let outcome = outcome?;
        self.trail.truncate(len);
        self.describe(rule, (state, outcome.as_ref().map(|(after, _)| after)), inside)?;
        // A plain rule has no tokens.
        let is_spaced = self.grammar.rules[rule].is_spaced;
        let trimmed = |(after, mut results): (State, Results)| {
            results
                .skips
                .extend(is_spaced.then(|| Skip { span: after.at..after.at, trivia: Vec::new() }));
            (after, Results { first_token: results.first_token.filter(|_| has_tokens), ..results })
        };
        match outcome.map(trimmed) {
            Some(success) if self.grammar.is_re => Ok(success),
            Some((after, results)) => {
                Ok((State { bindings: state.bindings.clone(), ..after }, results))
            }
            None => Err(Failure::Plain),
        }
    }

    /// Treats every rule as left-recursive. One whose seed is never asked for is done in one round.
    fn grow(&mut self, rule: usize, state: &State) -> Result<Option<(State, Results)>, Failure> {
        if let Some(Call { inherited, seed, is_recursive, reruns, .. }) =
            self.calls.iter_mut().find(|call| (call.rule, call.at) == (rule, state.at))
        {
            *is_recursive = true;
            self.depends_on_seeds |= self.reruns > *reruns;
            return Ok(seed.clone().map(|(after, results)| {
                let bindings = [&state.bindings[..], &after.bindings[*inherited..]].concat();
                (State { bindings, ..after }, results)
            }));
        }
        let written = &self.grammar.rules[rule];
        let index = self.calls.len();
        let (at, inherited) = (state.at, state.bindings.len());
        self.calls.push(Call {
            rule,
            at,
            inherited,
            reruns: self.reruns,
            seed: None,
            is_recursive: false,
        });
        let len = self.trail.len();
        while let Some(mut round) = optional(self.body(written, state))? {
            self.trail.truncate(len);
            let Call { seed, is_recursive, .. } = &mut self.calls[index];
            if seed.as_ref().is_some_and(|(best, _)| round.0.at <= best.at) {
                break;
            }
            empty_if_leaf(self.grammar, &written.name, &mut round.1);
            if !written.name.starts_with('_') {
                round.1.calls = vec![(written.name.clone(), at..round.0.at)];
                wrap(&written.name, at, &mut round);
                let node = &mut round.1.nodes[0];
                if written.is_optional
                    && matches!(&node.children[..], [only] if only.span == node.span)
                {
                    *node = node.children.remove(0);
                }
            }
            // A seed used twice in a round doubles the results at no other cost.
            let Results { nodes, captures, labels, calls, skips, .. } = &round.1;
            if count(nodes) + captures.len() + labels.len() + calls.len() + skips.len() > 10_000 {
                return Err(Failure::TooLong);
            }
            *seed = Some(round);
            if !*is_recursive {
                break;
            }
        }
        Ok(self.calls.pop().and_then(|call| call.seed))
    }

    /// Precedence climbing with backtracking. Levels count from 1.
    fn climb(&mut self, rule: &Rule, min: usize, state: &State) -> Outcome {
        let tightest_first =
            || (1..=rule.rows.len()).rev().map(|level| (level, &rule.rows[level - 1]));
        let mut first = None;
        for (level, row) in tightest_first().filter(|(_, row)| row.fixity == Fixity::Prefix) {
            let mut used = (state.clone(), Results::default());
            if optional(self.apply(rule, level, row, state.at, &mut used))?.is_some() {
                first = Some((used, level));
                break;
            }
        }
        let (mut so_far, mut most) = match first {
            Some(first) => first,
            None => (self.eval(&rule.body, state)?, usize::MAX),
        };
        'rounds: loop {
            // The names that an operand or a row gives end with it.
            so_far.0.bindings.truncate(state.bindings.len());
            for (level, row) in tightest_first().filter(|(_, row)| row.fixity != Fixity::Prefix) {
                if (min..=most).contains(&level)
                    && optional(self.apply(rule, level, row, state.at, &mut so_far))?.is_some()
                {
                    most = match row.fixity {
                        Fixity::Postfix => usize::MAX,
                        Fixity::Nonassoc => level - 1,
                        _ => level,
                    };
                    continue 'rounds;
                }
            }
            return Ok(so_far);
        }
    }

    /// Goes on with a use of `row` from `so_far`, which began at `start`.
    fn apply(
        &mut self,
        rule: &Rule,
        level: usize,
        row: &Row,
        start: usize,
        so_far: &mut (State, Results),
    ) -> Result<(), Failure> {
        let used = self.tracked(|this| {
            let outer = std::mem::replace(&mut this.written_in, row.name.clone());
            let used = this.eval(&row.expr, &so_far.0);
            this.written_in = outer;
            let mut used = used?;
            if row.fixity != Fixity::Postfix {
                let min = if row.fixity == Fixity::Right { level } else { level + 1 };
                let operand = this.climb(rule, min, &used.0);
                extend(&mut used, operand)?;
            }
            Ok(used)
        });
        extend(so_far, used)?;
        empty_if_leaf(self.grammar, &row.name, &mut so_far.1);
        wrap(&row.name, start, so_far);
        Ok(())
    }

    fn body(&mut self, rule: &Rule, state: &State) -> Outcome {
        let outer = std::mem::replace(&mut self.is_spaced, rule.is_spaced);
        let caller = std::mem::replace(&mut self.written_in, rule.name.clone());
        let outcome = if rule.rows.is_empty() {
            self.eval(&rule.body, state)
        } else {
            self.climb(rule, 1, state)
        };
        (self.is_spaced, self.written_in) = (outer, caller);
        outcome
    }
}
