//! The tokens of spaced rules.

use super::super::syntax::Class;
use super::{Evaluator, Expr, Failure, Node, Outcome, Skip, State, units};

const SPACE: Class = Class("", |c| matches!(c, Some(' ' | '\t' | '\r' | '\n')));
const WORD: Class = Class("", |c| c.is_some_and(|c| c.is_alphanumeric() || c == '_'));

fn move_to(at: usize, nodes: &mut [Node]) {
    for node in nodes {
        node.span = at..at;
        move_to(at, &mut node.children);
    }
}

impl Evaluator<'_> {
    pub(super) fn is_token(&self, expr: &Expr) -> bool {
        use Expr::*;
        match expr {
            Call(rule) => !self.grammar.rules[*rule].is_spaced,
            Not(body) => matches!(**body, Any),
            Capture(name, _) => self.is_read(name),
            Sequence(_) | Choice(_) | Repeat(..) | And(_) | Labelled(..) | Message(_) => false,
            Counted(..) => false,
            _ => true,
        }
    }

    /// Matches `%skip` as often as it can be.
    pub(super) fn skip(&mut self, state: &State) -> Result<State, Failure> {
        Ok(State { at: self.skipped(state)?.span.end, ..state.clone() })
    }

    pub(super) fn skipped(&mut self, state: &State) -> Result<Skip, Failure> {
        let skip = self.grammar.skip.clone().unwrap_or(Expr::Class(SPACE));
        let outer = std::mem::replace(&mut self.is_spaced, false);
        let skipped = self.silently(|this| this.eval(&Expr::Repeat(skip.into(), 0, None), state));
        self.is_spaced = outer;
        let (after, mut results) = skipped?;
        results.calls.retain(|call| !call.1.is_empty());
        Ok(Skip { span: state.at..after.at, trivia: results.calls })
    }

    pub(super) fn token(&mut self, expr: &Expr, before: &State) -> Outcome {
        let skip = self.skipped(before)?;
        let start = State { at: skip.span.end, ..before.clone() };
        // A capture that is read again begins after the skip, and holds tokens of its own.
        self.is_spaced = matches!(expr, Expr::Capture(..));
        let outcome = self.form(expr, &start);
        self.is_spaced = true;
        let (mut after, mut results) = outcome?;
        if self.is_part_of_a_word(expr, after.at) {
            return self.fail(start.at, Some(self.name(expr)));
        }
        if after.at > start.at {
            results.first_token = Some(start.at);
            results.skips.insert(0, skip);
            results.skips.push(Skip { span: after.at..after.at, trivia: Vec::new() });
        } else {
            results.skips = vec![Skip { span: before.at..before.at, trivia: Vec::new() }];
            after.at = before.at;
            move_to(before.at, &mut results.nodes);
            results.captures.iter_mut().for_each(|capture| capture.1 = before.at..before.at);
        }
        Ok((after, results))
    }

    fn is_part_of_a_word(&self, expr: &Expr, end: usize) -> bool {
        let (Expr::Literal(text) | Expr::Caseless(text)) = expr else { return false };
        let is_word = self.grammar.word.unwrap_or(WORD).1;
        let last = |text: String| units(text.as_bytes(), self.grammar.is_bytes).pop();
        let mut spellings = vec![text.clone()];
        if let Expr::Caseless(_) = expr {
            spellings.extend([text.to_lowercase(), text.to_uppercase()]);
        }
        spellings.into_iter().filter_map(last).any(|(_, c)| is_word(c))
            && self.unit(end).is_some_and(|(c, _)| is_word(c))
    }
}
