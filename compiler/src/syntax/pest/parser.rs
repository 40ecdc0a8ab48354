//! Reads pest's notation into a syntax tree.

use crate::grammar::{MAX_NESTING, StackOp};
use crate::source::{Diagnostic, Span};
use crate::stack_growth;
use crate::syntax::cursor::{Cursor, Parsed};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Modifier {
    None,
    /// `_`
    Silent,
    /// `@`
    Atomic,
    /// `$`
    Compound,
    /// `!`
    NonAtomic,
}

pub(super) struct Rule<'a> {
    pub(super) name: &'a str,
    pub(super) span: Span,
    pub(super) modifier: Modifier,
    pub(super) body: Expr<'a>,
    /// The names in its body.
    pub(super) uses: Vec<(&'a str, Span)>,
}

pub(super) struct Expr<'a> {
    pub(super) form: Form<'a>,
    pub(super) span: Span,
}

impl Drop for Expr<'_> {
    fn drop(&mut self) {
        if stack_growth::is_low() {
            let form = std::mem::replace(&mut self.form, Form::Name(""));
            stack_growth::grow(|| drop(form));
        }
    }
}

pub(super) enum Form<'a> {
    Literal { text: String, ignores_case: bool },
    Range(char, char),
    Name(&'a str),
    Slice(StackOp),
    Sequence(Vec<Expr<'a>>),
    Choice(Vec<Expr<'a>>),
    Repeat(Box<Expr<'a>>, u32, Option<u32>),
    And(Box<Expr<'a>>),
    Not(Box<Expr<'a>>),
    Push(Box<Expr<'a>>),
}

pub(super) fn parse(cursor: Cursor<'_>) -> Parsed<Vec<Rule<'_>>> {
    let mut parser = Parser { cursor, uses: Vec::new(), token_end: 0 };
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
        let body = self.bracketed("{", "}")?;
        Ok(Rule { name, span, modifier, body, uses: std::mem::take(&mut self.uses) })
    }

    fn bracketed(&mut self, open: &str, close: &str) -> Parsed<Expr<'a>> {
        self.expect(open)?;
        self.eat("|");
        let inside =
            self.list("|", Form::Choice, |parser| parser.list("~", Form::Sequence, Self::term))?;
        if self.eat(close) {
            Ok(inside)
        } else {
            Err(self.cursor.expected(&format!("`~`, `|` or `{close}`")))
        }
    }

    fn list(
        &mut self,
        separator: &str,
        form: fn(Vec<Expr<'a>>) -> Form<'a>,
        item: fn(&mut Self) -> Parsed<Expr<'a>>,
    ) -> Parsed<Expr<'a>> {
        let start = self.cursor.at;
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(if items.len() == 1 {
            items.remove(0)
        } else {
            Expr { form: form(items), span: self.span_from(start) }
        })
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
        let predicates = [("&", Form::And as fn(_) -> _), ("!", Form::Not)];
        let term = match predicates.into_iter().find(|(sign, _)| self.eat(sign)) {
            Some((_, predicate)) => {
                Expr { form: predicate(self.term()?.into()), span: self.span_from(start) }
            }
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
            term = Expr { form: Form::Repeat(term.into(), min, max), span: self.span_from(start) };
        }
        Err(Diagnostic::new(
            "too-deep",
            term.span,
            format!("more than {MAX_SUFFIXES} repetitions apply to one term"),
            "use fewer",
        ))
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
        let form = match self.cursor.rest().chars().next() {
            next if ignores_case || next == Some('"') => {
                Form::Literal { text: self.quoted("\"")?, ignores_case }
            }
            Some('(') => return self.bracketed("(", ")"),
            Some('\'') => {
                let first = self.character()?;
                self.expect("..")?;
                Form::Range(first, self.character()?)
            }
            _ => match self.name("an expression")? {
                "PUSH" => Form::Push(self.bracketed("(", ")")?.into()),
                "PEEK" if self.eat("[") => {
                    let slice = StackOp::slice(self.cursor.take_while(|c| c != ']'));
                    self.expect("]")?;
                    Form::Slice(slice.ok_or_else(|| {
                        Diagnostic::syntax(
                            self.span_from(start),
                            "this is no range",
                            "write it as PEEK[1..-1]",
                        )
                    })?)
                }
                name => {
                    self.uses.push((name, self.span_from(start)));
                    Form::Name(name)
                }
            },
        };
        Ok(Expr { form, span: self.span_from(start) })
    }

    fn character(&mut self) -> Parsed<char> {
        self.cursor.expect("'")?;
        let character = self.unit()?.ok_or_else(|| self.cursor.expected("a character"))?;
        self.expect("'").map(|()| character)
    }

    fn quoted(&mut self, quote: &str) -> Parsed<String> {
        let start = self.cursor.at;
        self.cursor.expect(quote)?;
        let opening = self.cursor.span_from(start);
        let mut text = String::new();
        while !self.eat(quote) {
            text.push(
                self.unit()?
                    .ok_or_else(|| Diagnostic::syntax(opening, "unclosed quote", "close it"))?,
            );
        }
        Ok(text)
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
