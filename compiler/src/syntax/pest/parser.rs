//! Reads pest's notation into the surface tree.

use bumpalo::Bump;

use super::Modifier;
use crate::desugar::Operator;
use crate::diagnostic::{Diagnostic, MAX_NESTING};
use crate::grammar::StackOp;
use crate::source::Span;
use crate::syntax::cursor::{Cursor, Parsed};
use crate::syntax::tree::{Expr, Kind, Member, Terminal, Unit};

pub(super) struct Rule<'a> {
    pub(super) name: &'a str,
    pub(super) span: Span,
    pub(super) modifier: Modifier,
    pub(super) body: Expr<'a>,
    /// The names in its body.
    pub(super) uses: Vec<(&'a str, Span)>,
}

pub(super) fn parse<'a>(cursor: Cursor<'a>, arena: &'a Bump) -> Parsed<Vec<Rule<'a>>> {
    let mut parser = Parser { cursor, arena, uses: Vec::new(), token_end: 0 };
    let mut rules = Vec::new();
    parser.space();
    while !parser.cursor.rest().is_empty() {
        rules.push(parser.rule()?);
    }
    Ok(rules)
}

/// Each method leaves the cursor after any white space and comments.
struct Parser<'a> {
    cursor: Cursor<'a>,
    arena: &'a Bump,
    uses: Vec<(&'a str, Span)>,
    token_end: usize,
}

impl<'a> Parser<'a> {
    fn space(&mut self) {
        self.token_end = self.cursor.at;
        let mut open_comments = 0;
        loop {
            if self.cursor.eat("/*") {
                open_comments += 1;
            } else if open_comments > 0 {
                if self.cursor.eat("*/") {
                    open_comments -= 1;
                } else if self.cursor.next().is_none() {
                    return;
                }
            } else if self.cursor.eat("//") {
                self.cursor.take_while(|c| c != '\n' && c != '\r');
            } else if self.cursor.take_while(|c| c.is_ascii_whitespace()).is_empty() {
                return;
            }
        }
    }

    fn span_from(&self, start: usize) -> Span {
        Span::new(self.cursor.source, start..self.token_end)
    }

    fn eat(&mut self, text: &str) -> bool {
        self.cursor.eat(text).then(|| self.space()).is_some()
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        self.cursor.expect(text).map(|()| self.space())
    }

    fn name(&mut self, what: &str) -> Parsed<&'a str> {
        self.cursor.name().inspect(|_| self.space()).ok_or_else(|| self.cursor.expected(what))
    }

    fn rule(&mut self) -> Parsed<Rule<'a>> {
        let start = self.cursor.at;
        let name = self.name("the name of a rule")?;
        let span = self.span_from(start);
        self.expect("=")?;
        let modifiers = [
            ("_", Modifier::Silent),
            ("@", Modifier::Atomic),
            ("$", Modifier::Compound),
            ("!", Modifier::NonAtomic),
        ];
        let modifier = modifiers
            .into_iter()
            .find(|(sign, _)| self.eat(sign))
            .map_or(Modifier::None, |found| found.1);
        let body = super::lists::rewrite(self.arena, self.bracketed("{", "}")?, modifier);
        Ok(Rule { name, span, modifier, body, uses: std::mem::take(&mut self.uses) })
    }

    fn bracketed(&mut self, open: &str, close: &str) -> Parsed<Expr<'a>> {
        self.expect(open)?;
        self.eat("|");
        let sequence = |parser: &mut Self| parser.list("~", Operator::Sequence, Self::term);
        let inside = self.list("|", Operator::Choice, sequence)?;
        if self.eat(close) {
            Ok(inside)
        } else {
            Err(self.cursor.expected(&format!("`~`, `|` or `{close}`")))
        }
    }

    fn list(
        &mut self,
        separator: &str,
        operator: Operator,
        item: fn(&mut Self) -> Parsed<Expr<'a>>,
    ) -> Parsed<Expr<'a>> {
        let start = self.cursor.at;
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(Expr::list(self.arena, operator, &items, self.span_from(start)))
    }

    fn unary(&self, operator: Operator, body: Expr<'a>, start: usize) -> Expr<'a> {
        Expr {
            kind: Kind::Operation(operator, self.arena.alloc([body])),
            span: self.span_from(start),
        }
    }

    fn term(&mut self) -> Parsed<Expr<'a>> {
        grow_stack!(self.term());
        // A tag means nothing under pest's default features.
        if self.cursor.eat("#") {
            self.name("a tag")?;
            self.expect("=")?;
        }
        let start = self.cursor.at;
        self.cursor.enter()?;
        let predicates = [("&", Operator::And), ("!", Operator::Not)];
        let term = match predicates.into_iter().find(|(sign, _)| self.eat(sign)) {
            Some((_, predicate)) => self.term().map(|body| self.unary(predicate, body, start))?,
            None => self.suffixed()?,
        };
        self.cursor.leave();
        Ok(term)
    }

    fn suffixed(&mut self) -> Parsed<Expr<'a>> {
        const MAX_SUFFIXES: usize = MAX_NESTING / 100;
        let start = self.cursor.at;
        let mut term = self.primary()?;
        for _ in 0..=MAX_SUFFIXES {
            let (min, max) = match ["?", "*", "+", "{"].into_iter().find(|sign| self.eat(sign)) {
                None => return Ok(term),
                Some("?") => (0, Some(1)),
                Some("*") => (0, None),
                Some("+") => (1, None),
                Some(_) => self.count()?,
            };
            term = self.unary(Operator::Repeat(min, max), term, start);
        }
        let message = format!("more than {MAX_SUFFIXES} repetitions apply to one term");
        Err(Diagnostic::new("too-deep", term.span, message, "use fewer"))
    }

    fn count(&mut self) -> Parsed<(u32, Option<u32>)> {
        let start = self.cursor.at;
        let min = self.cursor.number().inspect(|_| self.space());
        let max = if self.eat(",") { self.cursor.number().inspect(|_| self.space()) } else { min };
        self.expect("}")?;
        match (min.or(max).and(Some(min.unwrap_or(0))), max) {
            (Some(min), _) if max.is_none_or(|max| max >= min.max(1)) => Ok((min, max)),
            _ => Err(Diagnostic::syntax(
                self.span_from(start),
                "this count allows no round",
                "write {n}, {n,}, {,m} or {n,m}, with n at most m",
            )),
        }
    }

    fn primary(&mut self) -> Parsed<Expr<'a>> {
        let start = self.cursor.at;
        let ignores_case = self.eat("^");
        let kind = match self.cursor.rest().chars().next() {
            next if ignores_case || next == Some('"') => {
                Kind::Terminal { terminal: Terminal::Literal(self.quoted()?), ignores_case }
            }
            Some('(') => return self.bracketed("(", ")"),
            Some('\'') => {
                let (first, (), last) = (self.character()?, self.expect("..")?, self.character()?);
                let range = self.arena.alloc([Member::Range(Unit::Char(first), Unit::Char(last))]);
                let members = &range[..usize::from(first <= last)];
                Kind::Terminal {
                    terminal: Terminal::Class { members, is_negated: false },
                    ignores_case,
                }
            }
            _ => match self.name("an expression")? {
                "PUSH" => {
                    return self
                        .bracketed("(", ")")
                        .map(|body| self.unary(Operator::Push, body, start));
                }
                "PEEK" if self.eat("[") => {
                    let slice = StackOp::slice(self.cursor.take_while(|c| c != ']'));
                    self.expect("]")?;
                    let (span, hint) = (self.span_from(start), "write it as PEEK[1..-1]");
                    let fault = || Diagnostic::syntax(span, "this is no range", hint);
                    Kind::Operation(Operator::Stack(slice.ok_or_else(fault)?), &[])
                }
                name => {
                    self.uses.push((name, self.span_from(start)));
                    Kind::Reference { module: None, name, arguments: &[] }
                }
            },
        };
        Ok(Expr { kind, span: self.span_from(start) })
    }

    fn character(&mut self) -> Parsed<char> {
        self.cursor.expect("'")?;
        let character = self.unit()?.ok_or_else(|| self.cursor.expected("a character"))?;
        self.expect("'").map(|()| character)
    }

    fn quoted(&mut self) -> Parsed<&'a [Unit]> {
        let start = self.cursor.at;
        self.cursor.expect("\"")?;
        let opening = self.cursor.span_from(start);
        let unclosed = || Diagnostic::syntax(opening, "unclosed quote", "close it");
        let mut units = Vec::new();
        while !self.eat("\"") {
            units.push(Unit::Char(self.unit()?.ok_or_else(unclosed)?));
        }
        Ok(self.arena.alloc_slice_copy(&units))
    }

    /// A character or an escape, or `None` at the end.
    fn unit(&mut self) -> Parsed<Option<char>> {
        let start = self.cursor.at;
        if !self.cursor.eat("\\") {
            return Ok(self.cursor.next());
        }
        let from_hex = |digits: &str| u32::from_str_radix(digits, 16).ok().and_then(char::from_u32);
        let escaped = match self.cursor.next() {
            Some('n') => Some('\n'),
            Some('r') => Some('\r'),
            Some('t') => Some('\t'),
            Some('0') => Some('\0'),
            Some('x') => {
                self.cursor.rest().get(..2).inspect(|_| self.cursor.at += 2).and_then(from_hex)
            }
            Some('u') if self.cursor.eat("{") => {
                from_hex(self.cursor.take_while(|c| c.is_ascii_hexdigit()))
                    .filter(|_| self.cursor.eat("}"))
            }
            other => other.filter(|c| "\\\"'".contains(*c)),
        };
        let hint = r#"pest has \n \r \t \0 \\ \" \' \xHH and \u{…}"#;
        escaped
            .map(Some)
            .ok_or_else(|| Diagnostic::syntax(self.cursor.span_from(start), "unknown escape", hint))
    }
}
