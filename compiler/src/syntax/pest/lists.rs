//! pest reads `(a ~ b)* ~ a` at the end of a sequence as `a ~ (b ~ a)*`. That also takes the `a` of a
//! list with a last `b`, and grammars rely on it.

#![expect(clippy::wildcard_enum_match_arm, reason = "pest has few of the kinds of expression")]

use bumpalo::Bump;

use super::Modifier;
use crate::desugar::Operator::{self, Choice, Repeat, Sequence};
use crate::source::Span;
use crate::syntax::tree::{Expr, Kind, Terminal};

pub(super) fn rewrite<'a>(arena: &'a Bump, body: Expr<'a>, modifier: Modifier) -> Expr<'a> {
    Lists { arena, modifier }.rewrite(body)
}

struct Lists<'a> {
    arena: &'a Bump,
    modifier: Modifier,
}

/// The operands of `expr`, and of any inside it that have the same `operator`.
fn flat<'a>(expr: Expr<'a>, operator: Operator) -> Vec<Expr<'a>> {
    let (mut items, mut pending) = (Vec::new(), vec![expr]);
    while let Some(next) = pending.pop() {
        match next.kind {
            Kind::Operation(own, operands) if own == operator => {
                pending.extend(operands.iter().rev())
            }
            _ => items.push(next),
        }
    }
    items
}

fn is_same(a: &Expr<'_>, b: &Expr<'_>) -> bool {
    grow_stack!(is_same(a, b));
    match (a.kind, b.kind) {
        (Kind::Operation(own @ (Sequence | Choice), _), Kind::Operation(other, _))
            if own == other =>
        {
            are_same(&flat(*a, own), &flat(*b, own))
        }
        (Kind::Operation(own, ours), Kind::Operation(other, theirs)) => {
            own == other && are_same(ours, theirs)
        }
        (Kind::Reference { name, .. }, Kind::Reference { name: other, .. }) => name == other,
        (
            Kind::Terminal { terminal, ignores_case },
            Kind::Terminal { terminal: other, ignores_case: too },
        ) => (terminal, ignores_case) == (other, too),
        _ => false,
    }
}

fn are_same(a: &[Expr<'_>], b: &[Expr<'_>]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
}

impl<'a> Lists<'a> {
    fn apply(&self, operator: Operator, operands: &[Expr<'a>], span: Span) -> Expr<'a> {
        Expr { kind: Kind::Operation(operator, self.arena.alloc_slice_copy(operands)), span }
    }

    fn sequence(&self, items: &[Expr<'a>], span: Span) -> Expr<'a> {
        Expr::list(self.arena, Sequence, items, span)
    }

    fn rewrite(&self, expr: Expr<'a>) -> Expr<'a> {
        grow_stack!(self.rewrite(expr));
        let Kind::Operation(operator, operands) = expr.kind else { return expr };
        let mut operands = if matches!(operator, Sequence | Choice) {
            flat(expr, operator)
        } else {
            operands.to_vec()
        };
        // pest factors the last two alternatives first, which can part a list from its end.
        if let (Choice, &[.., a, b]) = (operator, &operands[..])
            && [a, b].iter().any(|&it| self.as_list(&flat(it, Sequence)).is_some())
            && let Some(both) = self.factor(a, b)
        {
            operands.splice(operands.len() - 2.., [both]);
        }
        operands.iter_mut().for_each(|operand| *operand = self.rewrite(*operand));
        if let Some(list) = self.as_list(&operands).filter(|_| operator == Sequence) {
            operands.splice(operands.len() - 2.., list);
        }
        match operator {
            Choice => Expr::list(self.arena, Choice, &operands, expr.span),
            _ => self.apply(operator, &operands, expr.span),
        }
    }

    /// What takes the place of the last two `items`, if they are a list.
    fn as_list(&self, items: &[Expr<'a>]) -> Option<[Expr<'a>; 2]> {
        let &[.., rounds, last] = items else { return None };
        let Kind::Operation(Repeat(0, None), &[round]) = rounds.kind else { return None };
        let (_, rest) = self.split(round).filter(|(head, _)| is_same(head, &last))?;
        let round = self.sequence(&[rest, last], round.span);
        Some([last, self.apply(Repeat(0, None), &[round], rounds.span)])
    }

    /// `a | b` with what both begin with taken out, if there is any.
    fn factor(&self, a: Expr<'a>, b: Expr<'a>) -> Option<Expr<'a>> {
        grow_stack!(self.factor(a, b));
        let is_atomic = matches!(self.modifier, Modifier::Atomic | Modifier::Compound);
        let (head, rest) = match (self.split(a), self.split(b)) {
            (Some((head, a)), Some((other, b))) if is_same(&head, &other) => {
                (head, self.factor(a, b).unwrap_or_else(|| self.apply(Choice, &[a, b], a.span)))
            }
            (Some((head, rest)), None) if is_atomic && is_same(&head, &b) => {
                (head, self.apply(Repeat(0, Some(1)), &[rest], rest.span))
            }
            (None, Some((head, _))) if is_same(&a, &head) => return Some(a),
            _ => return None,
        };
        Some(self.sequence(&[head, rest], a.span))
    }

    /// The first term of `expr` and the rest, if pest makes a sequence of it.
    fn split(&self, expr: Expr<'a>) -> Option<(Expr<'a>, Expr<'a>)> {
        grow_stack!(self.split(expr));
        let (Kind::Operation(operator, operands), span) = (expr.kind, expr.span) else {
            return None;
        };
        let (head, rest) = match (operator, operands) {
            (Sequence, _) => {
                let items = flat(expr, Sequence);
                (items[0], self.sequence(&items[1..], span))
            }
            (Repeat(min @ 1.., max), &[body]) if max != Some(1) => {
                (body, self.apply(Repeat(min - 1, max.map(|max| max - 1)), &[body], span))
            }
            (Choice, &[a, b]) => return self.split(self.factor(a, b)?),
            _ => return None,
        };
        (!self.is_one_string(head, rest)).then_some((head, rest))
    }

    /// Whether pest joins them, as it does the strings of an atomic rule.
    fn is_one_string(&self, head: Expr<'a>, rest: Expr<'a>) -> bool {
        let case = |expr: Expr<'_>| match expr.kind {
            Kind::Terminal { terminal: Terminal::Literal(_), ignores_case } => Some(ignores_case),
            _ => None,
        };
        let is_alike = |item: Expr<'a>| match item.kind {
            Kind::Operation(Repeat(min, Some(max)), &[body]) if min == max => {
                case(body) == case(head)
            }
            _ => case(item) == case(head),
        };
        self.modifier == Modifier::Atomic
            && case(head).is_some()
            && flat(rest, Sequence).into_iter().all(is_alike)
    }
}
