//! Rules that lack their arrows.
//!
//! `Num [0-9]+` reads as more of the rule before it, and then each call of `Num` is an error on a line
//! that is right. So in a faulty grammar such a rule is given its arrow, and the text is parsed again.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::super::lexer::{Lexed, Token};
use super::Parser;
use crate::diagnostic::{Diagnostic, MAX_SUGGESTIONS, nearest};
use crate::message::Message;
use crate::source::Span;

/// What other notations have in place of the arrow, and slips for it. The longer come first.
const SIGNS: [&str; 13] = ["->", "~>", "=>", ":=", ":-", "<=", "< -", "→", "⟵", "=", ":", "<", "-"];

/// The head of a rule, with no arrow after it.
struct Slip {
    /// The tokens that stand in place of the arrow, if any do.
    sign: Range<usize>,
    problem: Diagnostic,
}

impl<'a> Parser<'a> {
    /// The tokens that were parsed, with each missing arrow supplied and reported. `lex` gives them
    /// again. `None` if no arrow is missing.
    pub(super) fn with_arrows(
        &self,
        text: &str,
        lex: impl FnOnce() -> Lexed<'a>,
    ) -> Option<Lexed<'a>> {
        let is_faulty = !(self.undefined.is_empty() && self.problems.is_empty());
        let slips = is_faulty.then(|| self.slips(text)).filter(|slips| !slips.is_empty())?;
        let (mut lexed, mut copied, mut signs) = (lex(), 0, FxHashSet::default());
        lexed.tokens.clear();
        for Slip { sign, problem } in &slips {
            lexed.tokens.extend(&self.tokens[copied..sign.start]);
            lexed.tokens.push((Token::Arrow { is_spaced: false }, problem.span));
            signs.extend(self.tokens[sign.clone()].iter().map(|token| token.1));
            copied = sign.end;
        }
        lexed.tokens.extend(&self.tokens[copied..]);
        lexed.problems.retain(|problem| !signs.contains(&problem.span));
        lexed.problems.extend(slips.into_iter().map(|slip| slip.problem));
        Some(lexed)
    }

    fn slips(&self, text: &str) -> Vec<Slip> {
        let heads =
            Vec::from_iter((0..self.tokens.len()).filter_map(|at| Some((at, self.head_at(at)?.0))));
        let named = |at| self.name_at(at).map(|name| name.text);
        let is_head = |at: &usize| heads.binary_search_by_key(at, |head| head.0).is_ok();
        let called = FxHashSet::from_iter(
            (0..self.tokens.len()).filter(|at| !is_head(at)).filter_map(named),
        );
        let unused =
            || heads.iter().map(|head| head.1.name.text).filter(|name| !called.contains(name));

        let (mut slips, mut doubts) = (Vec::<Slip>::new(), 0);
        for at in 0..self.tokens.len() {
            let Some(name) = self.name_at(at).filter(|name| !self.rules.contains(name.text)) else {
                continue;
            };
            let (before, after) = heads.split_at(heads.partition_point(|head| head.0 < at));
            let parameters = before.last().map_or(&[][..], |head| head.1.parameters);
            if parameters.iter().any(|parameter| parameter.text == name.text)
                || self.awaits_operand(at)
                || slips.last().is_some_and(|slip| at <= slip.sign.end)
            {
                continue;
            }
            let end = self.signature_at(at).map_or(at + 1, |signature| signature.1);
            let signed = [end, end + usize::from(self.text_at(end).is_some())]
                .into_iter()
                .find_map(|first| {
                    let rest = &text[self.token_at(first).1.range().start..];
                    Some((first, SIGNS.into_iter().find(|sign| rest.starts_with(sign))?))
                });
            let indent = self.indent(text, at);
            let neighbours = before.last().into_iter().chain(after.first());
            let margin = neighbours.filter_map(|head| self.indent(text, head.0)).max();
            let is_like_a_head =
                indent.is_some_and(|indent| margin.is_none_or(|margin| indent <= margin));
            let is_slip = match signed {
                // That may be a capture, unless it is also called.
                Some((_, ":")) => is_like_a_head && self.undefined.contains(name.text),
                // That begins a call's arguments.
                Some((first, "<")) if self.gap(text, first).is_empty() => false,
                Some((_, "<" | "-")) => is_like_a_head && !heads.is_empty(),
                // Inside a line, that may begin a back-reference.
                Some((_, "=")) => indent.is_some(),
                Some(_) => {
                    indent.is_some() || !heads.is_empty() && self.undefined.contains(name.text)
                }
                // That may be a call with a slip in its name, of a rule that nothing else calls.
                None if is_like_a_head && margin.is_some() && self.goes_on(text, end) => {
                    doubts += 1;
                    doubts > MAX_SUGGESTIONS
                        || nearest(name.text, unused().filter(|_| at == 0)).is_none()
                }
                None => false,
            };
            if is_slip {
                slips.push(self.slip(text, at..end, signed));
            }
        }
        slips
    }

    /// `signed` is the first token of what stands in place of the arrow, and its text.
    fn slip(&self, text: &str, signature: Range<usize>, signed: Option<(usize, &str)>) -> Slip {
        let (span, end) = (self.tokens[signature.start].1, signature.end);
        let last = self.tokens[signed.map_or(end, |signed| signed.0) - 1].1;
        let write = format!("write `{} <- …`", &text[span.to(last).range()]);
        let Some((first, sign)) = signed else {
            let other = if signature.start > 0 {
                ", or indent the line further if it continues a rule"
            } else {
                ""
            };
            let message = format!("rule `{}` lacks its arrow", &text[span.range()]);
            return Slip {
                sign: end..end,
                problem: Diagnostic::syntax(span, message, &(write + other)),
            };
        };
        let start = self.tokens[first].1;
        let is_in_sign =
            |token: &&(_, Span)| token.1.range().start < start.range().start + sign.len();
        let last = first + self.tokens[first..].iter().take_while(is_in_sign).count() - 1;
        let hint = match sign {
            "=" => Message::from("define a rule with `<-`").or_use(&["pest", "peggy"]),
            _ => write.into(),
        };
        let message = format!("`{sign}` does not define a rule");
        Slip {
            sign: first..last + 1,
            problem: Diagnostic::syntax(start.to(self.tokens[last].1), message, hint),
        }
    }

    /// Whether the token before that at `at` needs something after it.
    fn awaits_operand(&self, at: usize) -> bool {
        at.checked_sub(1).is_some_and(|before| match self.tokens[before].0 {
            Token::Symbol(sign) => "/|&!({<,:=@".contains(sign),
            token => matches!(token, Token::Arrow { .. }),
        })
    }

    /// The text between the token at `at` and the one before.
    fn gap<'t>(&self, text: &'t str, at: usize) -> &'t str {
        let start = at.checked_sub(1).map_or(0, |before| self.token_at(before).1.range().end);
        &text[start..self.token_at(at).1.range().start]
    }

    /// The bytes before the token at `at` on its line, if it is the first there.
    fn indent(&self, text: &str, at: usize) -> Option<usize> {
        let gap = self.gap(text, at);
        gap.rsplit_once('\n').map(|(_, indent)| indent).or((at == 0).then_some(gap)).map(str::len)
    }

    /// Whether a body could begin at `at`: on the same line, or indented on the next.
    fn goes_on(&self, text: &str, at: usize) -> bool {
        let is_operand = !matches!(
            self.token_at(at).0,
            Token::End
                | Token::Directive(_)
                | Token::Count(..)
                | Token::Symbol('/' | '|' | '*' | '+' | ')')
        );
        is_operand && self.head_at(at).is_none() && self.indent(text, at) != Some(0)
    }
}
