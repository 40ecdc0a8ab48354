//! How many bytes a look-behind must go back.

use pegma_vm::CharSet;

use crate::grammar::{Class, ExprId, Grammar, Kind};
use crate::graph::Graph;

/// Bounds on the bytes that a match consumes. May be too wide, never too narrow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Length {
    pub(crate) min: u32,
    /// Saturates at `u32::MAX`, which stands for no bound.
    pub(crate) max: u32,
}

impl Length {
    const ZERO: Self = Self { min: 0, max: 0 };
    const UNBOUNDED: Self = Self { min: 0, max: u32::MAX };

    fn plus(self, next: Self) -> Self {
        Self { min: self.min.saturating_add(next.min), max: self.max.saturating_add(next.max) }
    }

    fn of_class(class: &Class) -> Self {
        let len = |point: u32| {
            [0, 0x80, 0x800, 0x1_0000].iter().filter(|&&bound| point >= bound).count() as u32
        };
        match class {
            Class::Chars(chars) => Self {
                min: chars
                    .ranges()
                    .first()
                    .filter(|_| !chars.contains(CharSet::INVALID))
                    .map_or(1, |range| len(range.0)),
                max: chars.ranges().last().map_or(1, |range| len(range.1)),
            },
            Class::Bytes(_) => Self { min: 1, max: 1 },
        }
    }
}

/// By expression: its length, or `None` if it reaches a recursive rule, even through a predicate.
pub(super) struct Lengths(Vec<Option<Length>>);

impl Lengths {
    pub(super) fn new(grammar: &Grammar, calls: &Graph) -> Self {
        let mut lengths = Self(vec![None; grammar.exprs.len()]);
        for rule in calls.search_all().postorder {
            let outer_first: Vec<_> = grammar.walk(grammar.rules[rule].body).collect();
            for &id in outer_first.iter().rev() {
                lengths.0[id.index()] = lengths.derive(grammar, id);
            }
        }
        lengths
    }

    pub(super) fn of(&self, id: ExprId) -> Option<Length> {
        self.0[id.index()]
    }

    fn derive(&self, grammar: &Grammar, id: ExprId) -> Option<Length> {
        let kind = &grammar[id].kind;
        let mut operands = kind.operands().map(|operand| self.of(operand));
        Some(match kind {
            Kind::Literal(bytes) => Length { min: bytes.len() as u32, max: bytes.len() as u32 },
            Kind::Caseless(classes) => {
                classes.iter().map(Length::of_class).fold(Length::ZERO, Length::plus)
            }
            Kind::Class(class) => Length::of_class(class),
            Kind::LineStart | Kind::LineEnd | Kind::Boundary(_) | Kind::Drop => Length::ZERO,
            Kind::BackReference(_) | Kind::Pop | Kind::Peek | Kind::StackOp(_) => Length::UNBOUNDED,
            Kind::Call(rule) => self.of(grammar[*rule].body)?,
            Kind::Sequence(_) | Kind::Capture(..) | Kind::Push(_) => {
                operands.try_fold(Length::ZERO, |sum, next| Some(sum.plus(next?)))?
            }
            Kind::Choice(_) => {
                let first = operands.next()??;
                operands.try_fold(first, |all, next| {
                    Some(Length { min: all.min.min(next?.min), max: all.max.max(next?.max) })
                })?
            }
            // A look-behind is a predicate, so no recovery runs in it.
            Kind::Labelled { .. } => operands.next()??,
            Kind::Repeat { min, max, .. } => {
                let body = operands.next()??;
                Length {
                    min: body.min.saturating_mul(*min),
                    max: body.max.saturating_mul(max.unwrap_or(u32::MAX)),
                }
            }
            Kind::And(_) | Kind::Not(_) | Kind::Behind(..) => {
                operands.next()?.and(Some(Length::ZERO))?
            }
            Kind::Upto(..) => operands.next()?.and(Some(Length::UNBOUNDED))?,
        })
    }
}
