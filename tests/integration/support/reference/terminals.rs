//! What the expressions without operands match.

use super::{Evaluator, Expr, State};

/// The units of `input`: where each starts, and its character if it is one.
pub fn units(input: &[u8], is_bytes: bool) -> Vec<(usize, Option<char>)> {
    let (mut units, mut at) = (Vec::new(), 0);
    while let Some((c, len)) = unit(input, at, is_bytes) {
        units.push((at, c));
        at += len;
    }
    units
}

fn unit(input: &[u8], at: usize, is_bytes: bool) -> Option<(Option<char>, usize)> {
    let longest = if is_bytes { 1 } else { 4 };
    let chunk = input[at..input.len().min(at + longest)].utf8_chunks().next()?;
    let c = chunk.valid().chars().next();
    Some((c, c.map_or(1, char::len_utf8)))
}

impl Evaluator<'_> {
    pub(super) fn unit(&self, at: usize) -> Option<(Option<char>, usize)> {
        let rest = &self.input[at..self.input.len().min(at + 4)];
        let is_cut =
            str::from_utf8(rest).is_err_and(|it| (it.valid_up_to(), it.error_len()) == (0, None));
        self.note_end(rest.is_empty() || is_cut && !self.grammar.is_bytes);
        unit(self.input, at, self.grammar.is_bytes)
    }

    fn note_end(&self, is_seen: bool) {
        self.sees_the_end.set(self.sees_the_end.get() || is_seen);
    }

    fn text(&self, text: &[u8], at: usize) -> Option<usize> {
        self.note_end(text.len() > self.input.len() - at && text.starts_with(&self.input[at..]));
        self.input[at..].starts_with(text).then_some(at + text.len())
    }

    /// What a back-reference or a stack rule must match, if there is such a text.
    pub(super) fn wanted_text(
        &self,
        expr: &Expr,
        State { bindings, stack, .. }: &State,
    ) -> Option<Vec<u8>> {
        let parts = match expr {
            Expr::Same(name) => vec![&bindings.iter().rfind(|binding| binding.0 == *name)?.1],
            Expr::Pop | Expr::Peek => vec![stack.last()?],
            Expr::PeekAll => stack.iter().rev().collect(),
            Expr::Slice(from, to) => {
                let depth = stack.len() as i32;
                let index = |bound: i32| if bound < 0 { depth + bound } else { bound };
                let (from, to) = (from.map_or(0, index), to.map_or(depth, index));
                [from, to].iter().all(|bound| (0..=depth).contains(bound)).then_some(())?;
                (from..to).map(|index| &stack[index as usize]).collect()
            }
            _ => return None,
        };
        Some(parts.into_iter().flat_map(|part| &self.input[part.clone()]).copied().collect())
    }

    /// Where an expression with no operands ends.
    pub(super) fn terminal(&self, expr: &Expr, state: &State) -> Option<usize> {
        let at = state.at;
        let is_word = |c: Option<char>| c.is_some_and(|c| c.is_alphanumeric() || c == '_');
        match expr {
            Expr::Literal(text) => self.text(text.as_bytes(), at),
            Expr::Caseless(text) if self.grammar.is_bytes => {
                text.bytes().try_fold(at, |at, wanted| {
                    self.unit(at)
                        .filter(|_| self.input[at].eq_ignore_ascii_case(&wanted))
                        .and(Some(at + 1))
                })
            }
            Expr::Caseless(text) => text.chars().try_fold(at, |at, wanted| {
                self.unit(at)
                    .filter(|(c, _)| c.is_some_and(|c| c.to_lowercase().eq(wanted.to_lowercase())))
                    .map(|(_, len)| at + len)
            }),
            Expr::Class(class) => {
                self.unit(at).filter(|&(c, _)| class.1(c)).map(|(_, len)| at + len)
            }
            Expr::Any => self.unit(at).map(|(_, len)| at + len),
            Expr::LineStart => (at == 0 || self.input[at - 1] == b'\n').then_some(at),
            Expr::LineEnd => {
                self.note_end(matches!(self.input[at..], [] | [b'\r']));
                matches!(self.input[at..], [] | [b'\n', ..] | [b'\r', b'\n', ..]).then_some(at)
            }
            Expr::Boundary => {
                let before =
                    units(&self.input[..at], self.grammar.is_bytes).pop().and_then(|(_, c)| c);
                (is_word(before) != is_word(self.unit(at).and_then(|(c, _)| c))).then_some(at)
            }
            Expr::Drop => state.stack.last().map(|_| at),
            Expr::Clear => Some(at),
            _ => self.text(&self.wanted_text(expr, state)?, at),
        }
    }
}
