//! Counts from the input.

use super::{Evaluator, Expr, Node, Outcome, Results, State};

impl Evaluator<'_> {
    /// Whether a back-reference or a count reads `name`.
    pub(super) fn is_read(&self, name: &str) -> bool {
        let forms = [["=", ""], ["{", "}"], ["{", "+"], ["{", "-"]];
        !name.is_empty() && forms.iter().any(|form| self.text.contains(&form.join(name)))
    }

    pub(super) fn count(&self, name: &str, offset: i32, state: &State) -> Option<i64> {
        let (_, span, is_binary) = state.bindings.iter().rfind(|binding| binding.0 == name)?;
        let text = &self.input[span.clone()];
        let number = match is_binary {
            true => text.iter().rfold(0, |number, &byte| number * 256 + i64::from(byte)),
            false => str::from_utf8(text).ok()?.parse().ok().filter(|&it: &i64| it < 1 << 62)?,
        };
        Some(number + i64::from(offset)).filter(|&count| count >= 0)
    }

    pub(super) fn binary(&mut self, width: usize, state: &State) -> Outcome {
        let mut so_far = (state.clone(), Results::default());
        (0..width).try_for_each(|_| self.then(&mut so_far, &Expr::Any))?;
        let (name, span) = (self.grammar.spell(&Expr::Binary(width)), state.at..so_far.0.at);
        so_far.1.nodes.push(Node { name, span, children: Vec::new() });
        Ok(so_far)
    }
}
