//! What a tree's program logs of its skips.
//!
//! For trivia, it is each call that a skip makes of such a rule, inside a record of that skip. For tokens, it is
//! also every other skip. No token has a record: one ends where a skip begins, even an empty one.
//!
//! ```text
//! input:   f      (      )     #c       ;
//! trivia:                  Skip(Trivia)
//! tokens:    Skip   Skip   Skip(Trivia)
//! ```

use bitvec::prelude::*;

use super::gaps::{Ends, Gap};
use super::{Lowering, Reporting};
use crate::grammar::{ExprId, RuleId};
use crate::graph::Graph;
use crate::ir::{Id, Ir, Node};
use crate::{Event, Goal, Marker, Tag};

pub(super) const SKIP: Tag = Tag::of(Event::Marker(Marker::Skip));

/// Which skips are logged, beside those that a trimmed record needs.
pub(super) enum Logged {
    None,
    /// Those that have trivia. By rule, it has whether a call may give any.
    WithTrivia(BitVec),
    All,
}

impl Lowering<'_> {
    pub(super) fn survey_skips(&mut self) {
        let grammar = self.grammar;
        if self.target.goal == Goal::Tokens {
            self.skips = Logged::All;
        } else if self.target.goal == Goal::Tree && grammar.keeps_trivia {
            let trivia = grammar.rule_ids().filter(|&rule| grammar[rule].is_trivia);
            let gives = Graph::of_calls(grammar).reversed().reachable(trivia.map(RuleId::index));
            self.skips = match grammar.skip_rules()[..] {
                ref skips if !skips.iter().any(|skip| gives[skip.index()]) => Logged::None,
                // Otherwise the text between two tokens could be that of several skips.
                [only] if !self.read_context(&[only]) => Logged::WithTrivia(gives),
                _ => Logged::All,
            };
        }
    }

    /// Whether a skip here may be logged. It is in a leaf too, so that no comment is lost.
    pub(super) fn logs_skips(&self) -> bool {
        !matches!(self.skips, Logged::None)
            && matches!(self.reporting, Reporting::Full | Reporting::Leaf)
    }

    /// Whether `rule` itself has a skip to log.
    pub(super) fn has_logged_skip(&self, rule: RuleId) -> bool {
        let rule = &self.grammar[rule];
        !matches!(self.skips, Logged::None) && (rule.spacing.is_some() || rule.is_implicit_skip)
    }

    /// The call `skip`, in a record if that is needed. Most skips have no trivia, and then log nothing:
    ///
    /// ```text
    /// (!trivia other)* !trivia / record<skip>
    /// ```
    pub(super) fn logged_skip(&mut self, skip: ExprId, from: Gap, reporting: Reporting) -> Id {
        let grammar = self.grammar;
        let Some(rule) = grammar.callee(skip) else { return Ir::EMPTY };
        let call = self.reporting_as(reporting, |this| {
            this.is_in_skip = true;
            this.call(rule, Ends::EXACT)
        });
        let logged = self.ir.record(SKIP, call);
        let (Logged::WithTrivia(gives), Gap::Before) = (&self.skips, from) else { return logged };
        let round = grammar.skipped(skip);
        let may_give = |&&id: &&ExprId| grammar.callees(id).any(|rule| gives[rule.index()]);
        let (trivia, others): (Vec<_>, Vec<_>) =
            grammar.alternatives(&round).iter().partition(may_give);
        let trivia = self.reporting_as(Reporting::Silent, |this| this.choice(&trivia));
        let no_trivia = self.ir.add(Node::Not(trivia));
        let other = [no_trivia, self.reporting_as(reporting, |this| this.choice(&others))];
        let other = self.ir.sequence(&other);
        let plain = [self.ir.add(Node::Star(other)), no_trivia];
        let ways = [self.ir.sequence(&plain), logged];
        self.ir.choice(&ways)
    }

    /// The call `id` of `rule`, if that is a skip or one of the trivia, and must be logged as such.
    pub(super) fn call_for_trivia(&mut self, id: ExprId, rule: RuleId, ends: Ends) -> Option<Id> {
        let callee = &self.grammar[rule];
        if self.is_in_skip && callee.is_trivia {
            let call = self.reporting_as(self.reporting, |this| this.call_from(id, rule, ends));
            Some(self.ir.record(Tag::of(Event::Marker(Marker::Trivia(callee.name))), call))
        } else {
            // pest's skip is not silent: it can make nodes.
            (callee.is_implicit_skip && self.logs_skips())
                .then(|| self.logged_skip(id, Gap::Before, self.reporting))
        }
    }

    /// `spaced`, which a plain rule has called, and then a mark where its last token ends.
    pub(super) fn with_token_end(&mut self, spaced: Id) -> Id {
        if self.target.goal != Goal::Tokens || !self.logs_skips() {
            return spaced;
        }
        let items = [spaced, self.ir.record(SKIP, Ir::EMPTY)];
        self.ir.sequence(&items)
    }
}
