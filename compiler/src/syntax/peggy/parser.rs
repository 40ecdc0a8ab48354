//! Rules and expressions.

use pegma_vm::{CharSet, Host};
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{self, Braces};
use super::{case, terminals, units};
use crate::desugar;
use crate::diagnostic::Diagnostic;
use crate::grammar::{Class, ExprId, Grammar, Kind, Mode, Predicate, RuleId, unicode};
use crate::message::{Message, Setting};
use crate::source::Span;
use crate::syntax::cursor::{Cursor, Parsed};
use crate::syntax::draft::{Draft, duplicate, undefined};

/// Returns the start rule.
pub(super) fn parse(cursor: Cursor<'_>, braces: Braces, draft: &mut Draft<'_>) -> Parsed<RuleId> {
    let (rules, imported, current, predicates, labels, captures, is_delimiter) = Default::default();
    let refuses_actions = !draft.options.ignores_actions;
    Parser {
        cursor,
        braces,
        draft,
        rules,
        imported,
        current,
        predicates,
        labels,
        captures,
        is_delimiter,
        refuses_actions,
    }
    .grammar()
}

struct Parser<'a, 'p, 'd> {
    cursor: Cursor<'a>,
    braces: Braces,
    draft: &'p mut Draft<'d>,
    /// Each name that has been met, and whether it is defined yet.
    rules: FxHashMap<&'a str, (RuleId, bool)>,
    imported: FxHashSet<&'a str>,
    /// The rule in hand, and how many semantic predicates it has had.
    current: &'a str,
    predicates: u32,
    /// Those of that rule.
    labels: Vec<&'a str>,
    captures: u32,
    /// Whether the next action that could change a result is a problem. One is enough.
    refuses_actions: bool,
    /// Whether a bar would close a repetition.
    is_delimiter: bool,
}

/// A JavaScript identifier that does not begin with `$`.
fn name<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let begins = cursor.rest().starts_with(|c: char| c.is_alphabetic() || c == '_');
    begins.then(|| cursor.take_while(|c| c.is_alphanumeric() || c == '_' || c == '$'))
}

/// `name` with only what pegma's names can hold.
fn plain_name(name: &str) -> String {
    let plain = |c: char| {
        if c.is_ascii_alphanumeric() || c == '_' {
            c.into()
        } else {
            format!("U{:04X}", u32::from(c))
        }
    };
    name.chars().map(plain).collect()
}

impl<'a> Parser<'a, '_, '_> {
    /// Takes `sign` if it comes next, after any space. Otherwise the space stays too, so that it is
    /// part of no expression's span.
    fn eat(&mut self, sign: &str) -> bool {
        let mut ahead = self.cursor;
        code::space(&mut ahead);
        ahead.eat(sign).then(|| self.cursor = ahead).is_some()
    }

    fn expect(&mut self, sign: &str) -> Parsed<()> {
        self.space();
        self.cursor.expect(sign)
    }

    /// Passes over space, and returns where what follows begins.
    fn space(&mut self) -> usize {
        code::space(&mut self.cursor);
        self.cursor.at
    }

    fn block(&mut self) -> Parsed<bool> {
        let mut ahead = self.cursor;
        code::space(&mut ahead);
        Ok(code::block(&mut ahead, self.braces)?.then(|| self.cursor = ahead).is_some())
    }

    /// Passes over an action or an initializer, if one is next.
    fn action(&mut self) -> Parsed<bool> {
        let mut code = self.cursor;
        let is_found = self.block()?;
        code.text = &code.text[..self.cursor.at];
        if let Some((span, effect)) =
            self.refuses_actions.then(|| code::interference(code, &self.labels)).flatten()
        {
            let message = format!("this JavaScript can {effect}, and pegma does not run it");
            let hint = Message::from("to match by the rules alone");
            let hint = hint.advise(", use ", Setting::IgnoreActions, "");
            self.draft.problems.push(Diagnostic::new("unsupported", span, message, hint));
            self.refuses_actions = false;
        }
        Ok(is_found)
    }

    fn add(&mut self, kind: impl Into<Kind>, start: usize) -> ExprId {
        self.draft.grammar.add(kind, self.cursor.span_from(start))
    }

    fn unsupported(&self, start: usize, message: &str, hint: &str) -> Diagnostic {
        Diagnostic::new("unsupported", self.cursor.span_from(start), message, hint)
    }

    fn grammar(mut self) -> Parsed<RuleId> {
        self.imports();
        while self.action()? || self.eat(";") {}
        let mut start = None;
        loop {
            let (name, rule) = self.rule()?;
            let wanted = self.draft.options.start;
            start = start.or(Some(rule).filter(|_| wanted.is_none_or(|wanted| wanted == name)));
            while self.eat(";") {}
            if self.space() == self.cursor.text.len() {
                break;
            }
        }
        let Draft { grammar, problems, options, .. } = self.draft;
        let defined = || self.rules.iter().filter(|(_, entry)| entry.1).map(|(name, _)| *name);
        for (name, &(rule, _)) in self.rules.iter().filter(|(_, entry)| !entry.1) {
            let span = grammar[rule].span;
            problems.push(if self.imported.contains(name) {
                let message = format!("`{name}` is from an imported parser, which is JavaScript");
                Diagnostic::new("unsupported", span, message, "copy its rules into this grammar")
            } else {
                undefined(name, span, defined(), problems)
            });
        }
        let wanted = options.start.unwrap_or_default();
        start.ok_or_else(|| undefined(wanted, Span::START, defined(), &[]))
    }

    /// Passes over imports, which actions may need, and notes their names.
    fn imports(&mut self) {
        loop {
            self.space();
            let mut ahead = self.cursor;
            if name(&mut ahead) != Some("import") || self.is_at_definition() {
                return;
            }
            // A string in braces names an export, and the first other one the module.
            let mut is_in_braces = false;
            loop {
                code::space(&mut ahead);
                match (terminals::string(&mut ahead), is_in_braces) {
                    (Ok(Some(_)), false) => break,
                    (Ok(Some(_)), true) => {}
                    (Ok(None), _) if !ahead.rest().is_empty() => match name(&mut ahead) {
                        Some(name) => _ = self.imported.insert(name),
                        None => is_in_braces ^= matches!(ahead.next(), Some('{' | '}')),
                    },
                    _ => return,
                }
            }
            self.cursor = ahead;
            self.eat(";");
        }
    }

    fn entry(&mut self, name: &'a str, span: Span) -> &mut (RuleId, bool) {
        let declare = || (self.draft.grammar.declare(name, !name.starts_with('_'), span), false);
        self.rules.entry(name).or_insert_with(declare)
    }

    fn is_at_definition(&self) -> bool {
        let mut ahead = self.cursor;
        let has_name = name(&mut ahead).is_some();
        code::space(&mut ahead);
        has_name && terminals::string(&mut ahead).is_ok() && {
            code::space(&mut ahead);
            ahead.eat("=")
        }
    }

    fn rule(&mut self) -> Parsed<(&'a str, RuleId)> {
        let start = self.space();
        let name = name(&mut self.cursor).ok_or_else(|| self.cursor.expected("a rule"))?;
        let span = self.cursor.span_from(start);
        (self.current, self.predicates, self.labels) = (name, 0, Vec::new());
        let entry = self.entry(name, span);
        let (rule, was_defined) = std::mem::replace(entry, (entry.0, true));
        self.draft.problems.extend(was_defined.then(|| duplicate(name, span)));
        self.space();
        let shown = |point| char::from_u32(point).unwrap_or(char::REPLACEMENT_CHARACTER);
        let description = terminals::string(&mut self.cursor)?;
        let declared = &mut self.draft.grammar.rules[rule.index()];
        declared.description = description.map(|points| points.into_iter().map(shown).collect());
        declared.span = span;
        self.expect("=")?;
        let body = self.choice()?;
        self.draft.grammar.define(rule, body);
        Ok((name, rule))
    }

    fn choice(&mut self) -> Parsed<ExprId> {
        grow_stack!(self.choice());
        self.cursor.enter()?;
        let start = self.space();
        let mut alternatives = vec![self.sequence()?];
        while self.eat("/") {
            alternatives.push(self.sequence()?);
        }
        self.cursor.leave();
        Ok(self.draft.grammar.choice(&alternatives, self.cursor.span_from(start)))
    }

    /// With its action, if it has one.
    fn sequence(&mut self) -> Parsed<ExprId> {
        let start = self.space();
        let (mut items, mut previous_start) = (Vec::new(), start);
        let end = loop {
            let item_start = self.space();
            let item = self.labelled()?;
            if let Some(previous) = items.last_mut()
                && let Some(chars) = self.pairs(*previous, item)
            {
                *previous = self.add(Class::Chars(chars), previous_start);
            } else if let Kind::Host(host, _) = self.draft.grammar[item].kind
                && self.cursor.text[item_start..].starts_with(['&', '!'])
            {
                let before = self.draft.grammar.sequence(&items, self.cursor.span_from(start));
                items = vec![self.add(Kind::Host(host, before), start)];
            } else {
                items.push(item);
            }
            previous_start = item_start;
            let end = self.cursor;
            self.space();
            let rest = self.cursor.rest();
            if rest.is_empty()
                || rest.starts_with(['/', ')', '|', '{', ';'])
                || self.is_at_definition()
            {
                break end;
            }
        };
        self.cursor = end;
        self.action()?;
        Ok(self.draft.grammar.sequence(&items, end.span_from(start)))
    }

    /// What two neighbours match together, if they spell out surrogate pairs.
    fn pairs(&self, first: ExprId, second: ExprId) -> Option<CharSet> {
        let grammar = &self.draft.grammar;
        match [first, second].map(|id| grammar[grammar.by_characters(id)].kind.class()) {
            [Some(Class::Chars(first)), Some(Class::Chars(second))] => units::pairs(first, second),
            _ => None,
        }
    }

    /// `@` only shapes a value, as `$` does.
    fn labelled(&mut self) -> Parsed<ExprId> {
        self.eat("@");
        let start = self.space();
        let before = self.cursor;
        let Some(label) = name(&mut self.cursor).filter(|_| self.eat(":")) else {
            self.cursor = before;
            return self.prefixed();
        };
        self.captures += 1;
        self.labels.extend(matches!(label, "error" | "expected").then_some(label));
        let capture = self.draft.grammar.add_capture(Some(self.captures), Some(label));
        let body = self.prefixed()?;
        Ok(self.add(Kind::Capture(capture, body), start))
    }

    fn prefixed(&mut self) -> Parsed<ExprId> {
        self.eat("$");
        let start = self.space();
        let predicates = [("&", Predicate::And), ("!", Predicate::Not)];
        let Some((_, predicate)) = predicates.into_iter().find(|(sign, _)| self.eat(sign)) else {
            return self.suffixed();
        };
        let sign = self.cursor;
        if self.block()? {
            return Ok(self.semantic_predicate(sign.span_from(start)));
        }
        let body = self.suffixed()?;
        Ok(self.add(predicate.of(units::for_runs(self.draft.grammar, body)), start))
    }

    /// The host's function stands in for the code. The sequence gives it the items before.
    fn semantic_predicate(&mut self, span: Span) -> ExprId {
        self.predicates += 1;
        let name = format!("{}_{}", plain_name(self.current), self.predicates);
        let Draft { grammar, problems, options, library, .. } = self.draft;
        let given = library.predicates().iter().find(|host| host.name == name).cloned();
        let given = given.map(|host| {
            if options.mode == Mode::Text { units::with_whole_texts(host) } else { host }
        });
        let assumed = || options.assumes_predicates.then(|| Host::new(name.clone(), |_| true));
        let Some(host) = given.or_else(assumed) else {
            let message =
                format!("a semantic predicate needs JavaScript, or `host::{name}` in its place");
            let hint =
                Message::from("write it as `&e` or `!e`, or remove it; a program defines it")
                    .advise(" with ", Setting::Predicate, "");
            problems.push(Diagnostic::new("unsupported", span, message, hint));
            return Grammar::PLACEHOLDER;
        };
        let (host, nothing) = (grammar.add_host(&host), grammar.sequence(&[], span));
        grammar.add(Kind::Host(host, nothing), span)
    }

    fn suffixed(&mut self) -> Parsed<ExprId> {
        let start = self.space();
        let body = self.primary()?;
        let signs = [("?", 0, Some(1)), ("*", 0, None), ("+", 1, None)];
        if let Some((_, min, max)) = signs.into_iter().find(|(sign, ..)| self.eat(sign)) {
            let body = if max.is_none() { units::for_runs(self.draft.grammar, body) } else { body };
            return Ok(self.add(Kind::Repeat { body, min, max }, start));
        }
        // A bar that no count follows closes the repetition that this is the delimiter of.
        let before = self.cursor;
        match self.eat("|").then(|| self.counts()).transpose()?.flatten() {
            Some((min, max)) => self.repetition(body, min, max, start),
            None => {
                self.cursor = before;
                Ok(body)
            }
        }
    }

    /// `n` or `min..max`, if one of them is next with a comma or a bar after it.
    fn counts(&mut self) -> Parsed<Option<(u32, Option<u32>)>> {
        let (start, mut is_computed) = (self.space(), false);
        let mut bound = |this: &mut Self| {
            this.space();
            let is_code = name(&mut this.cursor).is_some() || this.block().unwrap_or(false);
            is_computed |= is_code;
            if is_code { Some(1) } else { this.cursor.number() }
        };
        let counts = match (bound(self), self.eat("..")) {
            (min, true) => (min.unwrap_or(0), bound(self)),
            (Some(count), false) => (count, Some(count)),
            (None, false) => return Ok(None),
        };
        let mut ahead = self.cursor;
        code::space(&mut ahead);
        if !ahead.rest().starts_with([',', '|']) || is_computed && self.is_delimiter {
            Ok(None)
        } else if is_computed {
            Err(self.unsupported(start, "this count needs JavaScript", "write it as a number"))
        } else if counts.1.is_some_and(|max| max < counts.0.max(1)) {
            let hint = "the most must be at least 1, and at least the fewest";
            Err(Diagnostic::syntax(self.cursor.span_from(start), "this count is empty", hint))
        } else {
            Ok(Some(counts))
        }
    }

    /// The rest of `body|min..max, delimiter|`, which is `body (delimiter body){min-1,max-1}`.
    fn repetition(
        &mut self,
        body: ExprId,
        min: u32,
        max: Option<u32>,
        start: usize,
    ) -> Parsed<ExprId> {
        let outer = std::mem::replace(&mut self.is_delimiter, true);
        let delimiter = self.eat(",").then(|| self.choice()).transpose()?;
        self.is_delimiter = outer;
        self.expect("|")?;
        let Some(delimiter) = delimiter else {
            return Ok(self.add(Kind::Repeat { body, min, max }, start));
        };
        let round = self.add(Kind::Sequence(vec![delimiter, body]), start);
        let rounds =
            Kind::Repeat { body: round, min: min.saturating_sub(1), max: max.map(|max| max - 1) };
        let items = vec![body, self.add(rounds, start)];
        let some = self.add(Kind::Sequence(items), start);
        Ok(if min > 0 {
            some
        } else {
            self.add(Kind::Repeat { body: some, min, max: Some(1) }, start)
        })
    }

    fn primary(&mut self) -> Parsed<ExprId> {
        let start = self.cursor.at;
        let (ignores_case, mode) = (self.draft.options.ignores_case, self.draft.options.mode);
        let kind = if self.cursor.eat("(") {
            let inside = self.choice()?;
            return self.expect(")").map(|()| inside);
        } else if let Some(points) = terminals::string(&mut self.cursor)? {
            let ignores_case = self.cursor.eat("i") || ignores_case;
            return self.literal(&points, ignores_case, start);
        } else if let Some(chars) = terminals::class(&mut self.cursor, ignores_case, mode)? {
            return Ok(self.class(chars, start));
        } else if self.cursor.eat(".") {
            return Ok(self.class(CharSet::any(), start));
        } else {
            let fault = self.cursor.expected("an expression");
            let name = (!self.is_at_definition()).then(|| name(&mut self.cursor)).flatten();
            let name = name.ok_or(fault)?;
            let is_parser = self.imported.contains(name) && self.cursor.eat(".");
            _ = is_parser.then(|| self::name(&mut self.cursor));
            Kind::Call(self.entry(name, self.cursor.span_from(start)).0)
        };
        Ok(self.add(kind, start))
    }

    fn class(&mut self, set: CharSet, start: usize) -> ExprId {
        match self.draft.options.mode {
            Mode::Text => units::class(self.draft.grammar, set, self.cursor.span_from(start)),
            Mode::Bytes => self.add(unicode::class(set, Mode::Bytes), start),
        }
    }

    /// In byte mode, each unit is a byte.
    fn literal(&mut self, points: &[u32], ignores_case: bool, start: usize) -> Parsed<ExprId> {
        let mode = self.draft.options.mode;
        let bytes: Option<Vec<u8>> = match mode {
            Mode::Text => {
                let text: Option<String> = points.iter().copied().map(char::from_u32).collect();
                text.map(String::into_bytes)
            }
            Mode::Bytes => points.iter().map(|&point| point.try_into().ok()).collect(),
        };
        let span = self.cursor.span_from(start);
        match (bytes, points, mode) {
            (Some(bytes), [_, ..], Mode::Text) if ignores_case => {
                let hint = "write it as a choice of its spellings";
                let sets = case::of_string(&String::from_utf8_lossy(&bytes));
                let sets = sets
                    .ok_or_else(|| self.unsupported(start, "`İ` has no single lower case", hint))?;
                let classes = sets.into_iter().map(Class::Chars).collect();
                Ok(desugar::caseless(self.draft.grammar, classes, span))
            }
            (Some(bytes), ..) => {
                Ok(desugar::literal(self.draft.grammar, bytes, ignores_case, mode, span))
            }
            (None, &[half], Mode::Text) => Ok(self.class(CharSet::of(half), start)),
            (None, _, Mode::Text) => {
                let hint = "write the whole character, as \\u{H…}";
                Err(self.unsupported(start, "this string holds half a surrogate pair", hint))
            }
            (None, _, Mode::Bytes) => {
                let message = "in byte mode, a string cannot hold characters beyond \\xFF";
                Err(Diagnostic::new("byte-mode", span, message, "name its bytes as \\xHH"))
            }
        }
    }
}
