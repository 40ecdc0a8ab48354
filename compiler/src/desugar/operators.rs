//! Operator tables, as a rule for each level that an operand can be climbed from.
//!
//! After an operator only looser ones may follow, so the contract's loop is a sequence of *steps*,
//! one for each row from the tightest down. Only a postfix row goes back to the tightest:
//!
//! ```text
//! climb(min) <- Prefix steps(below Prefix, down to min) / … / operand steps(down to min)
//! step       <- Left* | Right* | Nonassoc? | (Postfix steps(down to above Postfix))*
//! Left       <- expression climb(level + 1)
//! ```
//!
//! A use of a row so logs its record *after* its operands, and the library moves it in front of them.

use std::ops::Range;

use crate::grammar::{ExprId, Fixity, Grammar, Kind, Role, RuleId, Table};
use crate::source::Span;

/// `%left(Name) expr`
pub(crate) struct Row {
    pub(crate) fixity: Fixity,
    pub(crate) name: String,
    pub(crate) expr: ExprId,
    pub(crate) span: Span,
}

/// Makes the body of `rule` the operand of `rows`. The rules that it adds come after all others.
pub(crate) fn expand(grammar: &mut Grammar, rule: RuleId, rows: &[Row]) {
    let (name, written) = (grammar.rule_name(rule).to_owned(), grammar[rule].body);
    let mut table = Expansion { grammar, name, span: Span::START, rows, steps: Vec::new() };
    table.span = table.grammar[written].span;
    let operand = table.operand(written);
    let climbs = Vec::from_iter((0..=rows.len()).map(|_| table.declare(Role::Part)));
    let uses = Vec::from_iter((0..rows.len()).map(|level| table.row(level, &climbs)));
    table.find_steps(&uses);
    for (min, &climb) in climbs.iter().enumerate() {
        let is_prefix = |level: &usize| rows[*level].fixity == Fixity::Prefix;
        let prefixes = (0..rows.len()).rev().filter(is_prefix).map(|level| (uses[level], level));
        let firsts = prefixes.chain([(operand, rows.len())]);
        let ways = Vec::from_iter(firsts.map(|(first, top)| table.then_steps(first, min..top)));
        let body = table.grammar.choice(&ways, table.span);
        table.grammar.define(climb, body);
        if table.grammar.excess().is_some() {
            break;
        }
    }
    let body = table.call(climbs[0]);
    grammar.redefine(rule, body);
    grammar.rules[rule.index()].table = Some(Table { operand, rows: uses });
}

struct Expansion<'a> {
    grammar: &'a mut Grammar,
    name: String,
    /// That of the operand.
    span: Span,
    rows: &'a [Row],
    /// By level, from 0. A prefix row has none.
    steps: Vec<Option<ExprId>>,
}

impl Expansion<'_> {
    fn declare(&mut self, role: Role) -> RuleId {
        self.grammar.declare_part(&self.name, role, self.span)
    }

    fn part(&mut self, role: Role, body: ExprId) -> RuleId {
        let rule = self.grammar.declare_part(&self.name, role, self.grammar[body].span);
        self.grammar.define(rule, body);
        rule
    }

    fn call(&mut self, rule: RuleId) -> ExprId {
        self.grammar.add(Kind::Call(rule), self.grammar[rule].span)
    }

    /// Each alternative is a rule, so that the lowering can make it log exactly one record.
    fn operand(&mut self, written: ExprId) -> RuleId {
        let mut alternatives = self.grammar.alternatives(&written).to_vec();
        for alternative in &mut alternatives {
            let rule = self.part(Role::Operand, *alternative);
            *alternative = self.call(rule);
        }
        let mut body = self.grammar.choice(&alternatives, self.span);
        if alternatives.len() > 1 {
            body = self.grammar.written_as(body, self.grammar[written].sugar);
        }
        self.part(Role::Part, body)
    }

    fn row(&mut self, level: usize, climbs: &[RuleId]) -> RuleId {
        let Row { fixity, ref name, expr, span } = self.rows[level];
        let operand = match fixity {
            Fixity::Left | Fixity::Nonassoc | Fixity::Prefix => Some(climbs[level + 1]),
            Fixity::Right => Some(climbs[level]),
            Fixity::Postfix => None,
        };
        let items = [expr].into_iter().chain(operand.map(|climb| self.call(climb))).collect();
        let rule = self.grammar.declare(name, true, span);
        let declared = &mut self.grammar.rules[rule.index()];
        (declared.role, declared.is_trivia) = (Role::Row(fixity), false);
        let body = self.grammar.add(Kind::Sequence(items), span);
        self.grammar.define(rule, body);
        rule
    }

    fn find_steps(&mut self, uses: &[RuleId]) {
        self.steps = vec![None; uses.len()];
        for level in (0..uses.len()).rev() {
            let Row { fixity, span, .. } = self.rows[level];
            let (body, max) = match fixity {
                Fixity::Prefix => continue,
                Fixity::Left | Fixity::Right => (self.call(uses[level]), None),
                Fixity::Nonassoc => (self.call(uses[level]), Some(1)),
                Fixity::Postfix => (self.then_tighter(uses[level], level), None),
            };
            self.steps[level] = Some(self.grammar.add(Kind::Repeat { body, min: 0, max }, span));
        }
    }

    /// A use of a postfix row, and the steps above it. Those are a rule, so that they are not
    /// doubled for each such row.
    fn then_tighter(&mut self, postfix: RuleId, level: usize) -> ExprId {
        let tighter = Vec::from_iter(self.steps[level + 1..].iter().rev().flatten().copied());
        let mut items = vec![self.call(postfix)];
        if !tighter.is_empty() {
            let body = self.grammar.sequence(&tighter, self.span);
            let rule = self.part(Role::Part, body);
            items.push(self.call(rule));
        }
        self.grammar.sequence(&items, self.rows[level].span)
    }

    fn then_steps(&mut self, first: RuleId, levels: Range<usize>) -> ExprId {
        let mut items = vec![self.call(first)];
        items.extend(self.steps.get(levels).into_iter().flatten().rev().flatten());
        self.grammar.sequence(&items, self.grammar[first].span)
    }
}
