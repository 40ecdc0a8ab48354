//! The front end for LPeg's `re`. It always reads bytes.

use pegma_vm::{ByteSet, CharSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::{Cursor, Parsed};
use super::draft::{Draft, duplicate, undefined};
use crate::desugar;
use crate::diagnostic::Diagnostic;
use crate::grammar::{
    CaptureId, Class, ExprId, Grammar, Kind, Mode, Predicate, RuleId, Terminal, unicode,
};
use crate::source::Span;

pub(super) fn read(cursor: Cursor<'_>, draft: &mut Draft<'_>) -> Parsed<RuleId> {
    let Draft { grammar, problems, options, .. } = draft;
    grammar.mode = Mode::Bytes;
    grammar.conventions.reads_text_as_bytes = options.mode == Mode::Text;
    grammar.conventions.names_outlive_calls = true;
    grammar.conventions.captures_hide_names = true;
    let ignores_case = options.ignores_case;
    let (scopes, captures, text_captures) = Default::default();
    let first_expr = grammar.exprs.len();
    let mut parser =
        Parser { cursor, ignores_case, grammar, problems, scopes, captures, text_captures };
    parser.space();
    let start = if parser.is_at_definition() {
        parser.rules(options.start)?
    } else if let Some(name) = options.start {
        return Err(undefined(name, Span::START, [], &[]));
    } else {
        let (rule, body) = (parser.grammar.declare("", false, Span::START), parser.choice()?);
        parser.grammar.define(rule, body);
        rule
    };
    parser.check_back_references(first_expr);
    if parser.cursor.rest().is_empty() {
        Ok(start)
    } else {
        Err(parser.cursor.expected("an expression"))
    }
}

struct Parser<'a, 'g> {
    cursor: Cursor<'a>,
    ignores_case: bool,
    grammar: &'g mut Grammar,
    problems: &'g mut Vec<Diagnostic>,
    /// For each open grammar, its names and whether each is defined yet. None sees an outer one.
    scopes: Vec<FxHashMap<&'a str, (RuleId, bool)>>,
    captures: u32,
    /// Those that are written `{ e }`.
    text_captures: FxHashSet<CaptureId>,
}

fn is_space(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// `%name`, in the C locale.
fn predefined(name: &str) -> Option<ByteSet> {
    let is_negated = name.len() == 1 && name.as_bytes()[0].is_ascii_uppercase();
    let is_member = match &*if is_negated { name.to_lowercase() } else { name.into() } {
        "a" | "alpha" => u8::is_ascii_alphabetic,
        "c" | "cntrl" => u8::is_ascii_control,
        "d" | "digit" => u8::is_ascii_digit,
        "g" | "graph" => u8::is_ascii_graphic,
        "l" | "lower" => u8::is_ascii_lowercase,
        "p" | "punct" => u8::is_ascii_punctuation,
        "s" | "space" => is_space,
        "u" | "upper" => u8::is_ascii_uppercase,
        "w" | "alnum" => u8::is_ascii_alphanumeric,
        "x" | "xdigit" => u8::is_ascii_hexdigit,
        "print" => |byte: &u8| (b' '..=b'~').contains(byte),
        "nl" => |byte: &u8| *byte == b'\n',
        _ => return None,
    };
    Some((0..=255).filter(|byte| is_member(byte) != is_negated).collect())
}

/// Whether `root` reaches a capture without a name. What has been `seen` does not.
fn gives_value(grammar: &Grammar, root: ExprId, seen: &mut FxHashSet<ExprId>) -> bool {
    let mut pending = vec![root];
    while let Some(id) = pending.pop() {
        let kind = &grammar[id].kind;
        if let Kind::Capture(capture, _) = *kind {
            if grammar[capture].name.is_none() {
                return true;
            }
        } else if seen.insert(id) && !matches!(kind, Kind::Predicate(..)) {
            pending
                .extend(kind.operands().chain(grammar.callee(id).map(|rule| grammar[rule].body)));
        }
    }
    false
}

impl<'a> Parser<'a, '_> {
    fn space(&mut self) {
        self.cursor.take_while(|c| c.is_ascii() && is_space(&(c as u8)));
        while self.cursor.eat("--") {
            self.cursor.take_while(|c| c != '\n' && c != '\r');
            self.cursor.take_while(|c| c.is_ascii() && is_space(&(c as u8)));
        }
    }

    fn add(&mut self, kind: impl Into<Kind>, start: usize) -> ExprId {
        self.grammar.add(kind, self.cursor.span_from(start))
    }

    fn is_at_definition(&mut self) -> bool {
        let before = self.cursor;
        let has_name = self.cursor.name().is_some();
        self.space();
        has_name & std::mem::replace(&mut self.cursor, before).eat("<-")
    }

    fn expression(&mut self) -> Parsed<ExprId> {
        grow_stack!(self.expression());
        self.space();
        let start = self.cursor.at;
        if !self.is_at_definition() {
            return self.choice();
        }
        let first = self.rules(None)?;
        Ok(self.add(Kind::Call(first), start))
    }

    fn entry(&mut self, name: &'a str, span: Span) -> Parsed<&mut (RuleId, bool)> {
        let scope = self.scopes.last_mut().ok_or_else(|| undefined(name, span, [], &[]))?;
        Ok(scope
            .entry(name)
            .or_insert_with(|| (self.grammar.declare(name, !name.starts_with('_'), span), false)))
    }

    /// Definitions, up to the end of their bracket. Returns the rule called `wanted`, or the first.
    fn rules(&mut self, wanted: Option<&str>) -> Parsed<RuleId> {
        self.scopes.push(FxHashMap::default());
        let mut first = None;
        while self.is_at_definition() {
            let start = self.cursor.at;
            let name = self.cursor.name().unwrap_or_default();
            let span = self.cursor.span_from(start);
            let entry = self.entry(name, span)?;
            let (rule, was_defined) = std::mem::replace(entry, (entry.0, true));
            self.problems.extend(was_defined.then(|| duplicate(name, span)));
            self.grammar.rules[rule.index()].span = span;
            self.space();
            self.cursor.expect("<-")?;
            self.cursor.enter()?;
            let body = self.expression()?;
            self.cursor.leave();
            self.grammar.define(rule, body);
            first = first.or(Some(rule).filter(|_| wanted.is_none_or(|wanted| wanted == name)));
        }
        let scope = self.scopes.pop().unwrap_or_default();
        let defined = || scope.iter().filter(|(_, entry)| entry.1).map(|(name, _)| *name);
        for (name, &(rule, _)) in scope.iter().filter(|(_, entry)| !entry.1) {
            self.problems.push(undefined(name, self.grammar[rule].span, defined(), self.problems));
        }
        first.ok_or_else(|| undefined(wanted.unwrap_or_default(), Span::START, defined(), &[]))
    }

    fn choice(&mut self) -> Parsed<ExprId> {
        let start = self.cursor.at;
        let mut alternatives = vec![self.sequence()?];
        while self.cursor.eat("/") {
            self.space();
            alternatives.push(self.sequence()?);
        }
        Ok(self.grammar.choice(&alternatives, self.cursor.span_from(start)))
    }

    fn sequence(&mut self) -> Parsed<ExprId> {
        let start = self.cursor.at;
        let mut items = Vec::new();
        while !(self.cursor.rest().is_empty()
            || self.cursor.rest().starts_with(['/', ')', '}', ':', '~', '|'])
            || self.is_at_definition())
        {
            items.push(self.prefixed()?);
        }
        Ok(self.grammar.sequence(&items, self.cursor.span_from(start)))
    }

    fn prefixed(&mut self) -> Parsed<ExprId> {
        grow_stack!(self.prefixed());
        let start = self.cursor.at;
        self.cursor.enter()?;
        let predicates = [("&", Predicate::And), ("!", Predicate::Not)];
        let term = match predicates.into_iter().find(|(sign, _)| self.cursor.eat(sign)) {
            Some((_, predicate)) => {
                self.space();
                let body = self.prefixed()?;
                self.add(predicate.of(body), start)
            }
            None => self.suffixed()?,
        };
        self.cursor.leave();
        Ok(term)
    }

    fn suffixed(&mut self) -> Parsed<ExprId> {
        let start = self.cursor.at;
        let mut body = self.primary()?;
        loop {
            self.space();
            let operator = self.cursor.at;
            let signs = ["+", "*", "?", "^+", "^-", "^", "->", "=>", "~>"];
            let Some(sign) = signs.into_iter().find(|sign| self.cursor.eat(sign)) else {
                return Ok(body);
            };
            let mut count = || self.cursor.number().ok_or_else(|| self.cursor.expected("a count"));
            let (min, max) = match sign {
                "+" => (1, None),
                "*" => (0, None),
                "?" => (0, Some(1)),
                "^+" => (count()?, None),
                // To Lua, -0 is 0, which means any number.
                "^-" => (0, Some(count()?).filter(|&most| most > 0)),
                "^" => count().map(|count| (count, Some(count)))?,
                _ => {
                    self.shaping(sign, operator)?;
                    let capture = self.capture(None);
                    body = self.add(Kind::Capture(capture, body), start);
                    continue;
                }
            };
            body = self.add(Kind::Repeat { body, min, max }, start);
        }
    }

    /// What follows an arrow. It may shape a value, but not call Lua.
    fn shaping(&mut self, arrow: &str, start: usize) -> Parsed<()> {
        self.space();
        if let Some(name) = self.cursor.name() {
            let message = format!("`{arrow} {name}` needs the Lua value `{name}`");
            let hint = "capture the text with { … }, and compute the value afterwards";
            let span = self.cursor.span_from(start);
            return Err(Diagnostic::new("unsupported", span, message, hint));
        }
        let is_plain = arrow == "->"
            && (self.cursor.eat("{}")
                || self.cursor.number().is_some()
                || self.string()?.is_some());
        let fault = || self.cursor.expected("a string, a number, a name or `{}`");
        is_plain.then_some(()).ok_or_else(fault)
    }

    fn string(&mut self) -> Parsed<Option<&'a str>> {
        let start = self.cursor.at;
        let Some(quote) = ["'", "\""].into_iter().find(|quote| self.cursor.eat(quote)) else {
            return Ok(None);
        };
        let opening = self.cursor.span_from(start);
        let text = self.cursor.take_while(|c| !quote.contains(c));
        let unclosed =
            || Diagnostic::syntax(opening, "unclosed quote", "`re` has no backslash escapes");
        self.cursor.eat(quote).then_some(Some(text)).ok_or_else(unclosed)
    }

    fn capture(&mut self, name: Option<&str>) -> CaptureId {
        self.captures += 1;
        self.grammar.add_capture(Some(self.captures), name)
    }

    fn name(&mut self) -> Parsed<&'a str> {
        self.cursor.name().ok_or_else(|| self.cursor.expected("a name"))
    }

    fn primary(&mut self) -> Parsed<ExprId> {
        let start = self.cursor.at;
        let brackets = [("{:", ":}"), ("{~", "~}"), ("{|", "|}"), ("{", "}")];
        let kind = if self.cursor.eat("(") {
            let inside = self.expression()?;
            return self.cursor.expect(")").map(|()| inside);
        } else if let Some(text) = self.string()? {
            let (text, span) = (text.into(), self.cursor.span_from(start));
            return Ok(desugar::literal(self.grammar, text, self.ignores_case, Mode::Bytes, span));
        } else if self.cursor.eat("[") {
            Class::Bytes(self.class()?).into()
        } else if let Some(set) = self.defined()? {
            Class::Bytes(set).into()
        } else if let Some((open, close)) =
            brackets.into_iter().find(|(open, _)| self.cursor.eat(open))
        {
            let mut ahead = self.cursor;
            let name = ahead.name().filter(|_| open == "{:" && ahead.eat(":"));
            self.cursor = if name.is_some() { ahead } else { self.cursor };
            let capture = self.capture(name);
            self.text_captures
                .extend((open == "{" && !self.cursor.rest().starts_with('}')).then_some(capture));
            let kind = Kind::Capture(capture, self.expression()?);
            self.cursor.expect(close)?;
            kind
        } else if self.cursor.eat("=") {
            let name = self.name()?;
            Terminal::BackReference(self.grammar.intern(name)).into()
        } else if self.cursor.eat(".") {
            Class::any(Mode::Bytes).into()
        } else {
            let is_bracketed = self.cursor.eat("<");
            let name = self.cursor.name().ok_or_else(|| self.cursor.expected("an expression"))?;
            self.cursor.expect(if is_bracketed { ">" } else { "" })?;
            Kind::Call(self.entry(name, self.cursor.span_from(start))?.0)
        };
        Ok(self.add(kind, start))
    }

    /// LPeg's `=name` takes the first value of its group, which is the group's text only if no
    /// capture inside gives another.
    fn check_back_references(&mut self, first_expr: usize) {
        let (grammar, exprs) = (&*self.grammar, &self.grammar.exprs[first_expr..]);
        let mut readers: FxHashMap<_, _> =
            exprs.iter().filter_map(|expr| Some((expr.kind.name_read()?, expr.span))).collect();
        let mut without_values = FxHashSet::default();
        for expr in exprs {
            let Kind::Capture(group, body) = expr.kind else { continue };
            let Some(name) = grammar[group].name.filter(|name| readers.contains_key(name)) else {
                continue;
            };
            let is_text = matches!(grammar[body].kind, Kind::Capture(it, _) if self.text_captures.contains(&it));
            if !is_text && gives_value(grammar, body, &mut without_values) {
                let message =
                    format!("`={}` takes the value of a capture inside its group", &grammar[name]);
                let hint = "name only the text that must come again, as in `{:name: . :} .`";
                let span = readers.remove(&name).unwrap_or(expr.span);
                self.problems.push(Diagnostic::new("unsupported", span, message, hint));
                without_values.clear();
            }
        }
    }

    fn defined(&mut self) -> Parsed<Option<ByteSet>> {
        let (start, mut ahead) = (self.cursor.at, self.cursor);
        let Some(name) = ahead.eat("%").then(|| ahead.name()).flatten() else { return Ok(None) };
        self.cursor = ahead;
        let message = || format!("`%{name}` needs the Lua value `{name}`");
        let span = ahead.span_from(start);
        let fault = || Diagnostic::new("unsupported", span, message(), "write it as a rule");
        predefined(name).map(Some).ok_or_else(fault)
    }

    /// After `[`. Members are bytes, so a character beyond ASCII is several.
    fn class(&mut self) -> Parsed<ByteSet> {
        let is_negated = self.cursor.eat("^");
        let (first, text) = (self.cursor.at, self.cursor.text.as_bytes());
        let (mut at, mut set) = (first, ByteSet::EMPTY);
        loop {
            let (members, len) = match text[at..] {
                [] => {
                    let span = self.cursor.span_from(first);
                    return Err(Diagnostic::syntax(span, "unclosed class", "close it with `]`"));
                }
                [b']', ..] if at > first => break,
                [b'%', letter, ..] if letter.is_ascii_alphabetic() || letter == b'_' => {
                    self.cursor.at = at;
                    (self.defined()?.unwrap_or_default(), self.cursor.at - at)
                }
                [low, b'-', high, ..] if high != b']' => ((low..=high).collect(), 3),
                [byte, ..] => (ByteSet::of(byte), 1),
            };
            set |= members;
            at += len;
        }
        self.cursor.at = at + 1;
        if self.ignores_case {
            set = unicode::fold_case(&CharSet::from(set), Mode::Bytes).low_bytes();
        }
        Ok(if is_negated { ByteSet::BYTES - set } else { set })
    }
}
