//! Splits a grammar's text into tokens.

use bumpalo::Bump;

use crate::diagnostic::Diagnostic;
use crate::grammar::unicode::Shorthand;
use crate::source::{SourceId, Span};
use crate::syntax::cursor::Cursor;
use crate::syntax::quotes;
use crate::syntax::tree::{Member, Terminal, Unit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Name(&'a str),
    /// `module::name`
    Path(&'a str, &'a str),
    /// `%name`
    Directive(&'a str),
    Terminal(Terminal<'a>),
    /// `{min,max}`
    Count(u32, Option<u32>),
    /// `{name+offset}`. With no offset it is three tokens, since it may be a capture.
    CountFrom(&'a str, i32),
    /// `<-`, or `<~`.
    Arrow {
        is_spaced: bool,
    },
    Symbol(char),
    /// A mistake that has been reported.
    Invalid,
    End,
}

pub(super) struct Lexed<'a> {
    /// The last is [`Token::End`].
    pub(super) tokens: Vec<(Token<'a>, Span)>,
    pub(super) problems: Vec<Diagnostic>,
    /// Whether a literal or class holds a line break, as happens when it is left open.
    pub(super) spans_lines: bool,
    /// From each `//` to the end of its line.
    pub(super) slashes: Vec<Span>,
}

/// `one_line` makes a line break end a literal or class, as an error.
pub(super) fn lex<'a>(
    text: &'a str,
    source: SourceId,
    arena: &'a Bump,
    one_line: bool,
) -> Lexed<'a> {
    let out = Lexed {
        tokens: Vec::with_capacity((text.len() / 3).clamp(32, 1 << 12)),
        problems: Vec::new(),
        spans_lines: false,
        slashes: Vec::new(),
    };
    let mut lexer =
        Lexer { cursor: Cursor::new(text, source), arena, one_line, has_seen_bnf: false, out };
    loop {
        lexer.skip_spacing();
        let start = lexer.cursor.at;
        let token = lexer.token(start);
        lexer.out.tokens.push((token, lexer.span_from(start)));
        if token == Token::End {
            return lexer.out;
        }
    }
}

/// `text` with no byte-order mark, and with LF for each CRLF or CR between its tokens. Those in a literal
/// or a class stay, so it means the same. `None` if it has neither.
pub(super) fn tidy(text: &str) -> Option<String> {
    let rest = text.strip_prefix('\u{FEFF}').unwrap_or(text);
    if rest.len() == text.len() && !text.contains('\r')
        || Diagnostic::too_long(text, SourceId(0)).is_some()
    {
        return None;
    }
    let (mut tidy, mut copied) = (String::new(), 0);
    for (_, span) in lex(rest, SourceId(0), &Bump::new(), false).tokens {
        tidy += &rest[copied..span.range().start].replace("\r\n", "\n").replace('\r', "\n");
        tidy += &rest[span.range()];
        copied = span.range().end;
    }
    Some(tidy)
}

struct Lexer<'a> {
    cursor: Cursor<'a>,
    arena: &'a Bump,
    one_line: bool,
    has_seen_bnf: bool,
    out: Lexed<'a>,
}

impl<'a> Lexer<'a> {
    fn span_from(&self, start: usize) -> Span {
        Span::new(self.cursor.source, start..self.cursor.at)
    }

    fn report(&mut self, start: usize, message: impl Into<String>, hint: &str) -> Token<'a> {
        self.out.problems.push(Diagnostic::syntax(self.span_from(start), message, hint));
        Token::Invalid
    }

    fn skip_spacing(&mut self) {
        self.cursor.take_while(char::is_whitespace);
        while self.cursor.eat("#") {
            self.cursor.take_while(|c| c != '\n' && c != '\r');
            self.cursor.take_while(char::is_whitespace);
        }
    }

    fn token(&mut self, start: usize) -> Token<'a> {
        if let Some(name) = self.cursor.name() {
            let mut ahead = self.cursor;
            let Some(last) = ahead.eat("::").then(|| ahead.name()).flatten() else {
                return Token::Name(name);
            };
            self.cursor = ahead;
            return Token::Path(name, last);
        }
        let starts_count = |c: char| c.is_ascii_digit() || c == ',';
        match self.cursor.next() {
            None => Token::End,
            Some('←') => Token::Arrow { is_spaced: false },
            Some('<') if self.cursor.eat("-") => Token::Arrow { is_spaced: false },
            Some('<') if self.cursor.eat("~") => Token::Arrow { is_spaced: true },
            Some(':') if self.cursor.eat(":=") => {
                if !std::mem::replace(&mut self.has_seen_bnf, true) {
                    let hint = "write `<-`, and `/` in place of `|` between alternatives";
                    self.report(start, "`::=` does not define a rule", hint);
                }
                Token::Arrow { is_spaced: false }
            }
            Some('ε') => Token::Terminal(Terminal::Literal(&[])),
            Some('.') => Token::Terminal(Terminal::Any),
            Some('^') => Token::Terminal(Terminal::LineStart),
            Some('$') => Token::Terminal(Terminal::LineEnd),
            Some(quote @ ('\'' | '"')) => self.literal(start, quote),
            Some('[') => self.class(start),
            Some('\\') => self.bare_escape(start),
            Some('%') => {
                Token::Directive(self.cursor.take_while(|c| c.is_ascii_alphanumeric() || c == '_'))
            }
            Some('{') if self.cursor.rest().trim_start().starts_with(starts_count) => {
                self.count(start)
            }
            Some('{') => self.count_from(start).unwrap_or(Token::Symbol('{')),
            Some('/') if self.cursor.rest().starts_with('/') && self.is_past_slashes(start) => {
                let len = self.cursor.rest().find(['\n', '\r']).unwrap_or(self.cursor.rest().len());
                self.out.slashes.push(Span::new(self.cursor.source, start..start + 1 + len));
                Token::Symbol('/')
            }
            Some(c) if "/|&!?*+()}<>,:=@".contains(c) => Token::Symbol(c),
            Some(c) => {
                self.cursor.take_while(|next| next.is_alphanumeric() && c.is_alphanumeric());
                let stray = self.cursor.text[start..self.cursor.at].escape_debug();
                let hint = match c {
                    '\0' => {
                        "the grammar may be UTF-16 with no byte-order mark: save it as UTF-8".into()
                    }
                    '‘' | '’' | '“' | '”' => {
                        "literals take straight quotes: ' or \"".into()
                    }
                    _ => format!("to match this text, put it in quotes: '{stray}'"),
                };
                self.report(start, format!("unexpected `{stray}`"), &hint)
            }
        }
    }

    fn is_past_slashes(&self, at: usize) -> bool {
        self.out.slashes.last().is_none_or(|line| line.range().end <= at)
    }

    fn count(&mut self, start: usize) -> Token<'a> {
        let inside =
            self.cursor.take_while(|c| c.is_ascii_digit() || c == ',' || c.is_whitespace());
        let is_closed = self.cursor.eat("}");
        let (min, max) = inside.split_once(',').unwrap_or((inside, inside));
        // A count too large for its type is too large for the grammar's size limit as well.
        let number = |digits: &str| match digits.trim() {
            "" => Ok(None),
            digits if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                Ok(Some(digits.parse().unwrap_or(u32::MAX)))
            }
            _ => Err(()),
        };
        match (number(min), number(max)) {
            (Ok(Some(min)), Ok(Some(max))) if is_closed && min > max => {
                self.report(start, "this count is reversed", &format!("write {{{max},{min}}}"))
            }
            (Ok(min), Ok(max)) if is_closed && min.or(max).is_some() => {
                Token::Count(min.unwrap_or(0), max)
            }
            _ => self.report(start, "this count is malformed", "write {n}, {n,}, {,m} or {n,m}"),
        }
    }

    /// The rest of `{name+offset}` or `{name-offset}`, if that is next.
    fn count_from(&mut self, start: usize) -> Option<Token<'a>> {
        let mut ahead = self.cursor;
        ahead.take_while(char::is_whitespace);
        let name = ahead.name()?;
        ahead.take_while(char::is_whitespace);
        let sign = ahead.next().filter(|&sign| sign == '+' || sign == '-')?;
        ahead.take_while(char::is_whitespace);
        let digits = Some(ahead.take_while(|c| c.is_ascii_digit())).filter(|it| !it.is_empty())?;
        ahead.take_while(char::is_whitespace);
        let is_closed = ahead.eat("}");
        self.cursor = ahead;
        Some(match format!("{sign}{digits}").parse() {
            Ok(offset) if is_closed => Token::CountFrom(name, offset),
            _ => {
                let hint = "write {name}, {name+K} or {name-K}, with a number K below 2³¹";
                self.report(start, "this count is malformed", hint)
            }
        })
    }

    /// The next character of a literal or class, unless that is left open.
    fn next_inside(&mut self) -> Option<char> {
        let is_line_end = self.cursor.rest().starts_with('\n');
        self.out.spans_lines |= is_line_end;
        if is_line_end && self.one_line { None } else { self.cursor.next() }
    }

    /// Reports the literal or class at `start`, or else the earlier literal that is the cause.
    fn unclosed(&mut self, start: usize) -> Token<'a> {
        let (text, tokens) = (self.cursor.text, &mut self.out.tokens);
        let index = quotes::left_open(text, start).and_then(|open| {
            tokens.binary_search_by_key(&open, |token| token.1.range().start).ok()
        });
        let start = index.map_or(start, |index| tokens[index].1.range().start);
        tokens.truncate(index.unwrap_or(usize::MAX));
        while index.is_some()
            && self.out.problems.pop_if(|it| it.span.range().start >= start).is_some()
        {}
        match &text[start..=start] {
            "[" => self.report(start, "unclosed class", "end the class with ]"),
            quote => self.report(start, "unclosed quote", &format!("end the literal with {quote}")),
        }
    }

    fn literal(&mut self, start: usize, quote: char) -> Token<'a> {
        let mut units = Vec::new();
        loop {
            let at = self.cursor.at;
            match self.next_inside() {
                None => return self.unclosed(start),
                Some(c) if c == quote => {
                    return Token::Terminal(Terminal::Literal(self.arena.alloc_slice_copy(&units)));
                }
                Some('\\') => match self.escape(at) {
                    Some(Member::Range(unit, _)) => units.push(unit),
                    Some(_) => {
                        let hint = "move it outside the quotes";
                        _ = self.report(at, "a class cannot stand inside a literal", hint)
                    }
                    None => {}
                },
                Some(c) => units.push(Unit::Char(c)),
            }
        }
    }

    fn class(&mut self, start: usize) -> Token<'a> {
        let is_negated = self.cursor.eat("^");
        let mut members = Vec::new();
        while !self.cursor.eat("]") {
            let at = self.cursor.at;
            let Some(c) = self.next_inside() else {
                return self.unclosed(start);
            };
            match self.member(at, c) {
                Some(Member::Range(first, _))
                    if !self.cursor.rest().starts_with("-]") && self.cursor.eat("-") =>
                {
                    members.extend(self.range(at, first));
                }
                member => members.extend(member),
            }
        }
        Token::Terminal(Terminal::Class {
            members: self.arena.alloc_slice_copy(&members),
            is_negated,
        })
    }

    fn member(&mut self, at: usize, c: char) -> Option<Member<'a>> {
        if c == '\\' { self.escape(at) } else { Some(Member::Range(Unit::Char(c), Unit::Char(c))) }
    }

    /// The rest of a range, after its dash.
    fn range(&mut self, start: usize, first: Unit) -> Option<Member<'a>> {
        let at = self.cursor.at;
        let c = self.next_inside()?;
        match self.member(at, c)? {
            Member::Range(last, _) if first.char() <= last.char() => {
                return Some(Member::Range(first, last));
            }
            Member::Range(..) => {
                let (high, low) =
                    (&self.cursor.text[start..at - 1], &self.cursor.text[at..self.cursor.at]);
                let hint = format!("write {low}-{high}, or \\- for a dash");
                self.report(start, "this range is reversed", &hint)
            }
            Member::Shorthand { .. } | Member::Property { .. } => {
                self.report(start, "a range cannot end in a class", "write \\- for a dash")
            }
        };
        None
    }

    fn bare_escape(&mut self, start: usize) -> Token<'a> {
        if self.cursor.eat("b") {
            return Token::Terminal(Terminal::Boundary);
        }
        if self.cursor.rest().is_empty() || self.cursor.rest().starts_with(['\n', '\r']) {
            let hint = "to match one, write '\\\\'";
            return self.report(start, "nothing follows this backslash", hint);
        }
        match self.escape(start) {
            Some(Member::Range(..)) => {
                let hint =
                    format!("put it in quotes: '{}'", &self.cursor.text[start..self.cursor.at]);
                self.report(start, "this escape must stand in a literal or class", &hint)
            }
            Some(member) => Token::Terminal(Terminal::Class {
                members: self.arena.alloc([member]),
                is_negated: false,
            }),
            None => Token::Invalid,
        }
    }

    /// What follows a backslash. A single character is a range of one.
    fn escape(&mut self, start: usize) -> Option<Member<'a>> {
        let c = self.next_inside()?;
        let is_negated = c.is_ascii_uppercase();
        let unit = match c {
            'd' | 'D' => return Some(Member::Shorthand { which: Shorthand::Digit, is_negated }),
            's' | 'S' => return Some(Member::Shorthand { which: Shorthand::Space, is_negated }),
            'w' | 'W' => return Some(Member::Shorthand { which: Shorthand::Word, is_negated }),
            'p' | 'P' => match self.braced().or_else(|| self.digits(1, 36)) {
                Some(name) => return Some(Member::Property { name, is_negated }),
                None => Err("write a property as \\p{Greek}"),
            },
            'n' => Ok(Unit::Char('\n')),
            'r' => Ok(Unit::Char('\r')),
            't' => Ok(Unit::Char('\t')),
            'f' => Ok(Unit::Char('\x0C')),
            'v' => Ok(Unit::Char('\x0B')),
            '0'..='7' => {
                self.cursor.at -= 1;
                let digits =
                    (1..=if c < '4' { 3 } else { 2 }).rev().find_map(|count| self.digits(count, 8));
                digits
                    .and_then(|digits| u8::from_str_radix(digits, 8).ok())
                    .map(Unit::Number)
                    .ok_or("write \\0 to \\377")
            }
            'x' => {
                let byte =
                    self.digits(2, 16).and_then(|digits| u8::from_str_radix(digits, 16).ok());
                byte.map(Unit::Number).ok_or("write \\x and two hexadecimal digits")
            }
            'u' => {
                let digits = self
                    .braced()
                    .or_else(|| self.digits(4, 16))
                    .filter(|digits| !digits.starts_with('+'));
                let point = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
                point
                    .and_then(char::from_u32)
                    .map(Unit::Char)
                    .ok_or("write \\uHHHH or \\u{H…}: a code point, and not a surrogate")
            }
            c if c.is_ascii_punctuation() => Ok(Unit::Char(c)),
            _ => Err(
                "write \\\\ for a backslash; the escapes are \\n \\r \\t \\f \\v \\xHH \\uHHHH and octal",
            ),
        };
        let message = |lexer: &Self| {
            format!(
                "`\\{}` is not an escape",
                lexer.cursor.text[start + 1..lexer.cursor.at].escape_debug()
            )
        };
        unit.map(|unit| Member::Range(unit, unit))
            .map_err(|hint| self.report(start, message(self), hint))
            .ok()
    }

    fn digits(&mut self, count: usize, radix: u32) -> Option<&'a str> {
        self.cursor
            .rest()
            .get(..count)
            .filter(|text| text.chars().all(|c| c.is_digit(radix)))
            .inspect(|_| self.cursor.at += count)
    }

    fn braced(&mut self) -> Option<&'a str> {
        let rest = self.cursor.rest().strip_prefix('{')?;
        let len = rest.find(|c: char| !c.is_ascii_alphanumeric() && !" _-=:!.".contains(c))?;
        rest[len..].starts_with('}').then(|| &rest[..len]).inspect(|_| self.cursor.at += len + 2)
    }
}
