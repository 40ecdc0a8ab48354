//! Builds a syntax tree from tokens, going on after a mistake to find the others.

#![expect(clippy::wildcard_enum_match_arm, reason = "a token that no arm wants is a syntax error")]

mod arrows;
mod rules;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use super::lexer::{Lexed, Token, lex};
use crate::desugar::Operator;
use crate::diagnostic::{Diagnostic, MAX_NESTING};
use crate::message::Message;
use crate::source::{SourceId, Span};
use crate::syntax::Library;
use crate::syntax::draft::Draft;
use crate::syntax::tree::{Expr, File, Kind, Name, Rule, Terminal};

pub(super) fn parse<'a>(
    text: &'a str,
    source: SourceId,
    arena: &'a Bump,
    Draft { problems, library, .. }: &mut Draft<'_>,
) -> File<'a> {
    if let Some(problem) = Diagnostic::too_long(text, source) {
        problems.push(problem);
        return File::default();
    }
    let lexed = lex(text, source, arena, false);
    let spans_lines = lexed.spans_lines;
    let (mut file, mut parser) = Parser::run(lexed, arena, *library);
    // A literal may hold line breaks, but in a faulty grammar it more likely lacks its quote.
    let mut one_line = false;
    if spans_lines && !(parser.problems.is_empty() && parser.undefined.is_empty()) {
        let other = Parser::run(lex(text, source, arena, true), arena, *library);
        // A problem that both readings have says nothing about the quotes.
        let shared = FxHashSet::from_iter(other.1.problems.iter().map(|problem| problem.span));
        one_line = parser.problems.iter().any(|problem| !shared.contains(&problem.span))
            || other.1.undefined.len() < parser.undefined.len();
        if one_line {
            (file, parser) = other;
        }
    }
    if let Some(mended) = parser.with_arrows(text, || lex(text, source, arena, one_line)) {
        (file, parser) = Parser::run(mended, arena, *library);
    }
    problems.extend(parser.problems);
    file
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, Span)>,
    at: usize,
    arena: &'a Bump,
    problems: Vec<Diagnostic>,
    /// Whether a rule or parameter is called `i`, so that `'a'i` is a sequence.
    defines_i: bool,
    /// The rules that the file can call, and the parameters of the rule in hand. `e{name}` captures a
    /// call of one of those, and with any other name it is a count.
    rules: FxHashSet<&'a str>,
    parameters: &'a [Name<'a>],
    /// The names that are called, and are none of those.
    undefined: FxHashSet<&'a str>,
    captures: u32,
    captured: Vec<&'a str>,
    depth: usize,
    /// Where the last skip after a mistake ended.
    gave_up_at: Option<usize>,
}

impl<'a> Parser<'a> {
    fn run(lexed: Lexed<'a>, arena: &'a Bump, library: &dyn Library) -> (File<'a>, Self) {
        let Lexed { tokens, problems, slashes, .. } = lexed;
        let mut parser = Self {
            tokens,
            at: 0,
            arena,
            problems,
            defines_i: false,
            rules: FxHashSet::default(),
            parameters: &[],
            undefined: FxHashSet::default(),
            captures: 0,
            captured: Vec::new(),
            depth: 0,
            gave_up_at: None,
        };
        for at in 0..parser.tokens.len() {
            let given = parser.name_at(at).filter(|name| library.definition(name.text).is_some());
            parser.rules.extend(given.map(|name| name.text));
            let Some((Rule { name, parameters, .. }, _)) = parser.head_at(at) else { continue };
            parser.rules.insert(name.text);
            parser.defines_i |= parameters.iter().chain([&name]).any(|name| name.text == "i");
        }
        let file = parser.file();
        (File { slashes, captured: std::mem::take(&mut parser.captured), ..file }, parser)
    }

    fn token_at(&self, at: usize) -> (Token<'a>, Span) {
        self.tokens[at.min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token<'a> {
        self.token_at(self.at).0
    }

    fn span(&self) -> Span {
        self.token_at(self.at).1
    }

    fn span_from(&self, start: Span) -> Span {
        start.to(self.token_at(self.at.saturating_sub(1)).1)
    }

    /// Whether no space comes before the next token.
    fn is_adjacent(&self) -> bool {
        self.token_at(self.at - 1).1.range().end == self.span().range().start
    }

    fn eat(&mut self, token: Token<'_>) -> bool {
        let found = self.peek() == token;
        self.at += usize::from(found);
        found
    }

    fn name_at(&self, at: usize) -> Option<Name<'a>> {
        match self.token_at(at) {
            (Token::Name(text), span) => Some(Name { text, span }),
            _ => None,
        }
    }

    fn text_at(&self, at: usize) -> Option<Name<'a>> {
        let (Token::Terminal(Terminal::Literal(units)), span) = self.token_at(at) else {
            return None;
        };
        Some(Name {
            text: self.arena.alloc_str(&units.iter().map(|unit| unit.char()).collect::<String>()),
            span,
        })
    }

    fn report(
        &mut self,
        span: Span,
        message: impl Into<String>,
        hint: impl Into<Message>,
    ) -> Kind<'a> {
        self.problems.push(Diagnostic::syntax(span, message, hint));
        Kind::Invalid
    }

    /// A whole rule's expression. What is left over is a mistake.
    fn body(&mut self) -> Expr<'a> {
        let body = self.choice();
        if self.is_at_rule_end() { body } else { Expr { kind: self.stray(), ..body } }
    }

    /// Reports a token that nothing can use, and gives up on the rest of the rule.
    fn stray(&mut self) -> Kind<'a> {
        let (message, hint) = match self.peek() {
            Token::Arrow { is_spaced } => (
                format!("`{}` must follow a rule's name", if is_spaced { "<~" } else { "<-" }),
                "names are letters, digits and `_`".into(),
            ),
            Token::Symbol('*')
                if self.at > 0
                    && self.token_at(self.at - 1).0 == Token::Symbol('/')
                    && self.is_adjacent() =>
            {
                ("`/*` does not begin a comment".into(), "begin each of its lines with `#`".into())
            }
            Token::Symbol(c @ ('?' | '*' | '+')) => {
                (format!("`{c}` has nothing to repeat"), format!("to match it, write '{c}'"))
            }
            Token::Symbol(c) => (format!("unexpected `{c}`"), format!("to match it, write '{c}'")),
            _ => (
                "this count has nothing to repeat".to_string(),
                "put it after an expression".to_string(),
            ),
        };
        let kind = self.report(self.span(), message, &hint);
        while !self.is_at_rule_end() {
            self.at += 1;
        }
        self.gave_up_at = Some(self.at);
        kind
    }

    /// `|` binds more tightly than `/`.
    fn choice(&mut self) -> Expr<'a> {
        grow_stack!(self.choice());
        self.separated('/', Operator::Choice, |parser| {
            parser.separated('|', Operator::Unordered, Self::sequence)
        })
    }

    fn separated(
        &mut self,
        sign: char,
        join: Operator,
        item: fn(&mut Self) -> Expr<'a>,
    ) -> Expr<'a> {
        let start = self.span();
        let mut items = vec![item(self)];
        while self.eat(Token::Symbol(sign)) {
            items.push(item(self));
        }
        Expr::list(self.arena, join, &items, self.span_from(start))
    }

    fn sequence(&mut self) -> Expr<'a> {
        let start = self.span();
        let items: Vec<_> = std::iter::from_fn(|| self.term()).collect();
        Expr::list(self.arena, Operator::Sequence, &items, self.span_from(start))
    }

    /// Gives up on the rest of the file, since nothing after this point can be matched up.
    fn too_deep(&mut self, span: Span) -> Kind<'a> {
        self.problems.push(Diagnostic::too_deep(span));
        self.at = self.tokens.len();
        self.gave_up_at = Some(self.at);
        Kind::Invalid
    }

    fn next_capture(&mut self) -> u32 {
        self.captures += 1;
        self.captures
    }

    /// Prefixes, a primary and suffixes.
    fn term(&mut self) -> Option<Expr<'a>> {
        let mut prefixes = Vec::new();
        loop {
            let (token, span) = self.token_at(self.at);
            match token {
                Token::Symbol('&' | '!') => prefixes.push((token, span, 0)),
                Token::Name(name) if self.token_at(self.at + 1).0 == Token::Symbol(':') => {
                    self.captured.push(name);
                    prefixes.push((token, span, self.next_capture()));
                    self.at += 1;
                }
                _ => break,
            }
            self.at += 1;
        }
        let mut term = match (self.suffixed(), prefixes.last()) {
            (_, Some(&(_, span, _))) if prefixes.len() > MAX_NESTING => {
                return Some(Expr { kind: self.too_deep(span), span });
            }
            (Some(term), _) => term,
            (None, Some(&(_, span, _))) => {
                let hint = "add one, or remove this";
                Expr { kind: self.report(span, "an expression must follow this", hint), span }
            }
            (None, None) => return None,
        };
        for (token, start, number) in prefixes.into_iter().rev() {
            let body = &*self.arena.alloc([term]);
            let kind = match token {
                Token::Name(name) => Kind::Capture { number, name: Some(name), body: &body[0] },
                Token::Symbol('&') => Kind::Operation(Operator::And, body),
                _ => Kind::Operation(Operator::Not, body),
            };
            term = Expr { kind, span: self.span_from(start) };
        }
        Some(term)
    }

    fn suffixed(&mut self) -> Option<Expr<'a>> {
        let start = self.span();
        let mut term = self.primary()?;
        for _ in 0..=MAX_NESTING {
            let repeat =
                |min, max| Kind::Operation(Operator::Repeat(min, max), self.arena.alloc([term]));
            let kind = match (self.peek(), self.name_at(self.at + 1)) {
                (Token::Symbol('?'), _) => repeat(0, Some(1)),
                (Token::Symbol('*'), _) => repeat(0, None),
                (Token::Symbol('+'), _) => repeat(1, None),
                (Token::Count(min, max), _) => repeat(min, max),
                (Token::CountFrom(text, offset), _) => {
                    let name = Name { text, span: self.span() };
                    Kind::Counted { body: self.arena.alloc(term), name, offset }
                }
                (Token::Symbol('{'), Some(name))
                    if self.token_at(self.at + 2).0 == Token::Symbol('}')
                        && !self.is_callable(name.text) =>
                {
                    self.at += 2;
                    Kind::Counted { body: self.arena.alloc(term), name, offset: 0 }
                }
                (Token::Symbol('@'), Some(label)) => {
                    self.at += 1;
                    Kind::Labelled { body: self.arena.alloc(term), label: label.text }
                }
                (Token::Symbol('@'), None) => {
                    let Some(Name { text, .. }) = self.text_at(self.at + 1) else {
                        return Some(term);
                    };
                    self.at += 1;
                    Kind::Message { body: self.arena.alloc(term), text }
                }
                _ => return Some(term),
            };
            self.at += 1;
            term = Expr { kind, span: self.span_from(start) };
        }
        Some(Expr { kind: self.too_deep(start), span: start })
    }

    fn is_callable(&self, name: &str) -> bool {
        self.rules.contains(name) || self.parameters.iter().any(|parameter| parameter.text == name)
    }

    fn primary(&mut self) -> Option<Expr<'a>> {
        if self.is_at_rule_end() {
            return None;
        }
        let (token, start) = self.token_at(self.at);
        self.at += 1;
        let kind = match (token, self.peek()) {
            (Token::Invalid, _) => Kind::Invalid,
            (Token::Terminal(terminal), _) => {
                let has_case = matches!(terminal, Terminal::Literal(_) | Terminal::Class { .. });
                let ignores_case =
                    has_case && !self.defines_i && self.is_adjacent() && self.eat(Token::Name("i"));
                Kind::Terminal { terminal, ignores_case }
            }
            (Token::Name(name), _) => self.reference(None, name),
            (Token::Path(module, name), _) => self.reference(Some(module), name),
            (Token::Symbol('='), Token::Name(name)) if self.is_adjacent() => {
                self.at += 1;
                Kind::BackReference(name)
            }
            (Token::Symbol('('), _) => {
                return Some(
                    self.bracketed(start, ')', Self::choice)
                        .unwrap_or(Expr { kind: Kind::Invalid, span: start }),
                );
            }
            (Token::Symbol('{'), _) => {
                let number = self.next_capture();
                let body = self.bracketed(start, '}', Self::choice);
                body.map_or(Kind::Invalid, |body| Kind::Capture {
                    number,
                    name: None,
                    body: self.arena.alloc(body),
                })
            }
            (Token::Symbol('='), _) => {
                let hint = Message::from("define a rule with `<-`").or_use(&["pest", "peggy"]);
                self.report(start, "unexpected `=`", hint.then("; match an equals sign with '='"))
            }
            _ => {
                self.at -= 1;
                return None;
            }
        };
        Some(Expr { kind, span: self.span_from(start) })
    }

    fn reference(&mut self, module: Option<&'a str>, name: &'a str) -> Kind<'a> {
        if module.is_none() && !self.is_callable(name) {
            self.undefined.insert(name);
        }
        let open = self.span();
        if !(self.is_adjacent() && self.eat(Token::Symbol('<'))) {
            return Kind::Reference { module, name, arguments: &[] };
        }
        let arguments = self.bracketed(open, '>', |parser| {
            let mut arguments = vec![parser.choice()];
            while parser.eat(Token::Symbol(',')) {
                arguments.push(parser.choice());
            }
            arguments
        });
        arguments.map_or(Kind::Invalid, |arguments| Kind::Reference {
            module,
            name,
            arguments: self.arena.alloc_slice_copy(&arguments),
        })
    }

    fn bracketed<T>(
        &mut self,
        open: Span,
        close: char,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        if self.depth == MAX_NESTING {
            self.too_deep(open);
            return None;
        }
        self.depth += 1;
        let inside = inside(self);
        self.depth -= 1;
        if self.eat(Token::Symbol(close)) {
            return Some(inside);
        }
        // A bad token may have swallowed the bracket.
        let is_explained =
            self.gave_up_at == Some(self.at) || self.token_at(self.at - 1).0 == Token::Invalid;
        if !self.is_at_rule_end() {
            self.stray();
        } else if !is_explained {
            self.report(open, "unclosed bracket", format!("close it with `{close}`"));
        }
        None
    }
}
