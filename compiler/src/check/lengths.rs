//! How many bytes a look-behind must go back.

use pegma_vm::CharSet;
use rustc_hash::FxHashMap;

use crate::grammar::{Class, ExprId, Grammar, Kind, StackOp, Terminal};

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

    fn or(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    fn times(self, min: u32, max: u32) -> Self {
        Self { min: self.min.saturating_mul(min), max: self.max.saturating_mul(max) }
    }

    fn of_class(class: &Class) -> Self {
        let len = |point: u32| {
            [0, 0x80, 0x800, 0x1_0000].iter().filter(|&&bound| point >= bound).count() as u32
        };
        let Class::Chars(chars) = class else { return Self { min: 1, max: 1 } };
        let lowest = chars.ranges().first().filter(|_| !chars.contains(CharSet::INVALID));
        let max = chars.ranges().last().map_or(1, |range| len(range.1));
        Self { min: lowest.map_or(1, |range| len(range.0)), max }
    }
}

/// By expression: its length. That is `None` while it is being found, which is how recursion shows.
#[derive(Default)]
pub(super) struct Lengths(FxHashMap<ExprId, Option<Length>>);

impl Lengths {
    /// `None` if `id` reaches a recursive rule, even through a predicate.
    pub(super) fn of(&mut self, grammar: &Grammar, id: ExprId) -> Option<Length> {
        grow_stack!(self.of(grammar, id));
        if let Some(&known) = self.0.get(&id) {
            return known;
        }
        self.0.insert(id, None);
        self.derive(grammar, id).inspect(|&length| _ = self.0.insert(id, Some(length)))
    }

    fn derive(&mut self, grammar: &Grammar, id: ExprId) -> Option<Length> {
        use Terminal::*;
        let mut of = |id: ExprId| self.of(grammar, id);
        Some(match grammar[id].kind {
            Kind::Terminal(Literal(ref bytes)) => {
                Length { min: bytes.len() as u32, max: bytes.len() as u32 }
            }
            Kind::Terminal(Class(ref class)) => Length::of_class(class),
            Kind::Terminal(LineStart | Boundary(_) | Stack(StackOp::Drop)) => Length::ZERO,
            Kind::Terminal(BackReference(_) | Between(..) | Stack(_)) => Length::UNBOUNDED,
            Kind::Terminal(Token(body)) | Kind::Capture(_, body) | Kind::Push(body) => of(body)?,
            Kind::Host(_, body) | Kind::Kept(body) => of(body)?,
            // A look-behind is a predicate, so no recovery runs in it.
            Kind::Labelled { body, .. } => of(body)?,
            Kind::Sequence(ref items) => {
                items.iter().try_fold(Length::ZERO, |sum, &item| Some(sum.plus(of(item)?)))?
            }
            Kind::Choice(ref items) => {
                items.iter().map(|&item| of(item)).reduce(|a, b| Some(a?.or(b?)))??
            }
            Kind::Repeat { body, min, max } => of(body)?.times(min, max.unwrap_or(u32::MAX)),
            Kind::Predicate(_, body) => of(body).and(Some(Length::ZERO))?,
            Kind::Upto(body, _) | Kind::Counted(_, body) => {
                of(body).and(Some(Length::UNBOUNDED))?
            }
            Kind::Spaced { .. } => Length::UNBOUNDED,
            Kind::Call(rule) => of(grammar[rule].body)?,
        })
    }
}
