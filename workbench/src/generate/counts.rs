//! Counts in a guess. Left to chance, most would be far too large to fill.

use pegma_compiler::grammar::{Count, ExprId, Grammar, Kind, NameId};
use pegma_vm::Numeral;
use rustc_hash::FxHashMap;

use super::Guess;

/// The most rounds that a count is written for.
const MAX_ROUNDS: u64 = 6;
/// The most digits that it is padded to.
const MAX_WIDTH: usize = 64;

/// For each name that a loop takes its count from, the least number that suits all such loops.
pub(super) fn least_numbers(grammar: &Grammar) -> FxHashMap<NameId, u64> {
    let mut least = FxHashMap::default();
    for expr in &grammar.exprs {
        if let Kind::Counted(Count { name, offset }, _) = expr.kind {
            let number: &mut u64 = least.entry(name).or_default();
            *number = (*number).max(offset.min(0).unsigned_abs().into());
        }
    }
    least
}

/// `number` in `width` digits, or in more if it is text and needs them.
fn written(number: u64, numeral: Numeral, width: usize) -> Vec<u8> {
    let lowest_first = number.to_le_bytes().into_iter().take(width);
    match numeral {
        Numeral::Decimal => format!("{number:0width$}").into(),
        Numeral::Hexadecimal => format!("{number:0width$x}").into(),
        Numeral::BigEndian => lowest_first.rev().collect(),
        Numeral::LittleEndian => lowest_first.collect(),
        Numeral::Varint => {
            let rests =
                std::iter::successors(Some(number), |rest| Some(rest >> 7).filter(|&it| it > 0));
            rests.map(|rest| (rest % 128) as u8 | u8::from(rest >= 128) << 7).collect()
        }
    }
}

impl Guess<'_> {
    /// Writes a small number for `body`, if its capture `name` gives a count. Now and then a text is
    /// left to chance after all, since `body` may allow no such number.
    pub(super) fn small_number(&mut self, name: Option<NameId>, body: ExprId) -> bool {
        let Some(least) = name.and_then(|name| self.least_numbers.get(&name)) else { return false };
        let numeral = self.prover.grammar.numeral(body);
        if numeral == Numeral::Decimal && self.rng.u32(..8) == 0 {
            return false;
        }
        let most = if self.text.len() > self.size { 1 } else { MAX_ROUNDS };
        let width = (self.shortest[body.index()] as usize).min(MAX_WIDTH);
        let text = written(least + self.rng.u64(..=most), numeral, width);
        self.append(&text)
    }

    pub(super) fn counted(
        &mut self,
        Count { name, offset }: Count,
        body: ExprId,
        depth: u32,
    ) -> bool {
        let binding = self.state.binding(name);
        let number = binding.and_then(|it| it.numeral.value(self.text.get(it.text.clone())?));
        let rounds = number.and_then(|number| u64::try_from(number + i128::from(offset)).ok());
        rounds.is_some_and(|rounds| (0..rounds).all(|_| self.expr(body, depth)))
    }
}
