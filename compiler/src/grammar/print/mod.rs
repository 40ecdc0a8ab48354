//! Writes expressions of any dialect in pegma's notation, with their sugar where it has a spelling.

mod terminals;

use std::borrow::Cow;

use pegma_vm::CharSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::unicode::Shorthand;
use crate::grammar::{
    CaptureId, Class, Count, ExprId, Grammar, Kind, Mode, NameId, Predicate, RuleId, Sugar,
    Terminal,
};
pub(crate) use terminals::stack_op;
pub use terminals::{Refusal, class, literal, members, quote, set};

/// A longer rule gets a line for each alternative.
pub const LINE_WIDTH: usize = 100;

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Binding {
    /// `a / b`
    Choice,
    /// `a b`
    Sequence,
    /// `!e`
    Prefix,
    /// `e*`, and what has no operands.
    Primary,
}

impl Binding {
    /// `text`, which binds like this, as an operand in `context`.
    pub fn within(self, context: Self, text: String) -> String {
        if self < context { format!("({text})") } else { text }
    }
}

/// An expression for a message: as it is written or, for a regex, as the PEG that it became.
pub fn spell(grammar: &Grammar, id: ExprId) -> Cow<'_, str> {
    match grammar.spelling(id) {
        "" => Printer::new(grammar)
            .expr(id, Binding::Choice)
            .unwrap_or_else(|_| "a byte".into())
            .into(),
        spelling => spelling.into(),
    }
}

/// Writes the expressions of one grammar.
pub struct Printer<'a> {
    grammar: &'a Grammar,
    /// What to call rules, in place of their own names.
    pub names: FxHashMap<RuleId, String>,
    /// The names that the printed rules capture. What reads any other always fails.
    pub bound: Option<FxHashSet<NameId>>,
    /// Whether the capture numbered `n` is written as a call of `_groupn<…>`.
    pub wraps_captures: bool,
}

impl<'a> Printer<'a> {
    /// One that changes no name.
    pub fn new(grammar: &'a Grammar) -> Self {
        Self { grammar, names: FxHashMap::default(), bound: None, wraps_captures: false }
    }

    /// `items`, each as an operand in `context`.
    pub fn joined(
        &self,
        items: &[ExprId],
        sign: &str,
        context: Binding,
    ) -> Result<String, Refusal> {
        let texts: Result<Vec<_>, _> = items.iter().map(|&item| self.expr(item, context)).collect();
        Ok(texts?.join(sign))
    }

    /// `body` in `capture`, by its name if the notation allows that.
    pub fn capture(&self, capture: CaptureId, body: String) -> String {
        let is_plain =
            |name: &&str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        match self.grammar[capture].name.map(|name| &self.grammar[name]).filter(is_plain) {
            Some(name) => format!("{name}:{body}"),
            None => format!("{{ {body} }}"),
        }
    }

    /// `id` as an operand in `context`.
    pub fn expr(&self, id: ExprId, context: Binding) -> Result<String, Refusal> {
        grow_stack!(self.expr(id, context));
        use Binding::*;
        let (grammar, id) = (self.grammar, self.grammar.by_characters(id));
        let (inner, primary) = (|body| self.expr(body, Choice), |body| self.expr(body, Primary));
        let (binding, text) = match grammar[id].kind {
            Kind::Terminal(Terminal::Token(body)) if grammar[id].sugar == Some(Sugar::Keyword) => {
                return self.expr(grammar.items(&body)[0], context);
            }
            Kind::Terminal(ref terminal) => self.terminal(id, terminal)?,
            Kind::Choice(ref items) => (Choice, self.joined(items, " / ", Choice)?),
            Kind::Sequence(ref items) if items.is_empty() => (Primary, "''".into()),
            Kind::Sequence(ref items) => (Sequence, self.joined(items, " ", Sequence)?),
            Kind::Repeat { body, min, max } => (Primary, primary(body)? + &count(min, max)),
            Kind::Counted(Count { name, .. }, _) if self.is_unbound(name) => (Primary, "[]".into()),
            Kind::Counted(Count { name, offset }, body) => {
                let mut count = count_from(&grammar[name], offset);
                // Alone in braces, a rule's name is a captured call.
                if self.names.values().any(|rule| *rule == count) {
                    count += "+0";
                }
                (Primary, format!("{}{{{count}}}", primary(body)?))
            }
            Kind::Predicate(Predicate::And, body) => {
                (Prefix, format!("&{}", self.expr(body, Prefix)?))
            }
            Kind::Predicate(Predicate::Not, body) => {
                (Prefix, format!("!{}", self.expr(body, Prefix)?))
            }
            // Some byte comes before exactly when some character does.
            Kind::Predicate(_, body) if grammar[body].kind == Class::any(Mode::Bytes).into() => {
                (Primary, "text::behind<.>".into())
            }
            Kind::Predicate(Predicate::Behind(_), body) => {
                (Primary, format!("text::behind<{}>", inner(body)?))
            }
            Kind::Call(_) if grammar.as_written(id) != id => {
                return self.expr(grammar.as_written(id), context);
            }
            Kind::Call(rule) => {
                (Primary, self.names.get(&rule).map_or(grammar.rule_name(rule), |name| name).into())
            }
            Kind::Spaced { token: body, .. } | Kind::Kept(body) => return self.expr(body, context),
            Kind::Upto(stop, _) => (Primary, format!("text::upto<{}>", inner(stop)?)),
            Kind::Capture(capture, body) if self.wraps_captures => {
                (Primary, format!("_group{}<{}>", capture.0 + 1, inner(body)?))
            }
            Kind::Capture(capture, body) if grammar[capture].name.is_some() => {
                (Prefix, self.capture(capture, self.expr(body, Prefix)?))
            }
            Kind::Capture(capture, body) => (Primary, self.capture(capture, inner(body)?)),
            Kind::Push(body) => (Primary, format!("stack::push<{}>", inner(body)?)),
            Kind::Host(host, body) => {
                (Primary, format!("host::{}<{}>", grammar[host].name, inner(body)?))
            }
            Kind::Labelled { body, label, .. } if grammar[id].sugar == Some(Sugar::Message) => {
                (Primary, format!("{}@{}", primary(body)?, quote(&grammar[label])))
            }
            Kind::Labelled { body, label, recovery } => {
                let label = recovery.map_or(Ok(grammar[label].into()), inner)?;
                (Primary, format!("{}@{label}", primary(body)?))
            }
        };
        Ok(binding.within(context, text))
    }

    fn is_unbound(&self, name: NameId) -> bool {
        self.bound.as_ref().is_some_and(|bound| !bound.contains(&name))
    }

    fn terminal(&self, id: ExprId, terminal: &Terminal) -> Result<(Binding, String), Refusal> {
        let (grammar, mode) = (self.grammar, self.grammar.mode);
        let (binding, text) = match terminal {
            Terminal::Literal(bytes) => (Binding::Primary, literal(bytes, mode)?),
            Terminal::Class(members) => (Binding::Primary, class(members, mode)?),
            Terminal::LineStart => (Binding::Primary, "^".into()),
            Terminal::Boundary(word) => boundary(word, mode)?,
            Terminal::BackReference(name) if self.is_unbound(*name) => {
                (Binding::Primary, "[]".into())
            }
            Terminal::BackReference(name) => (Binding::Primary, format!("={}", &grammar[*name])),
            Terminal::Between(..) => return Err("it has a regex's back-reference".into()),
            Terminal::Stack(operation) => (Binding::Primary, stack_op(*operation)),
            Terminal::Token(body) => (Binding::Sequence, self.expr(*body, Binding::Sequence)?),
        };
        // Only a Unicode property makes a class so long, and its name reads better.
        let written = Some(grammar.spelling(id)).filter(|_| text.len() > LINE_WIDTH);
        let sugared = grammar[id].sugar.and_then(|sugar| match sugar {
            Sugar::Caseless => terminals::caseless(grammar, terminal),
            Sugar::LineEnd => Some("$".into()),
            Sugar::Pop => Some("stack::pop".into()),
            Sugar::WithProperties => written.map(String::from),
            Sugar::Property => written.map(|name| format!("\\p{{{name}}}")),
            Sugar::Keyword | Sugar::Message | Sugar::Unordered | Sugar::Unit => None,
        });
        Ok(sugared.map_or((binding, text), |text| (Binding::Primary, text)))
    }
}

/// `\b`, or the same for other characters of words.
fn boundary(word: &CharSet, mode: Mode) -> Result<(Binding, String), Refusal> {
    if *word == Shorthand::Word.chars(mode) {
        return Ok((Binding::Primary, r"\b".into()));
    }
    let word = class(&Class::Chars(word.clone()), mode)?;
    Ok((Binding::Choice, format!("text::behind<{word}> !{word} / !text::behind<{word}> &{word}")))
}

fn count(min: u32, max: Option<u32>) -> String {
    match (min, max) {
        (0, None) => "*".into(),
        (1, None) => "+".into(),
        (0, Some(1)) => "?".into(),
        (_, None) => format!("{{{min},}}"),
        (_, Some(max)) if min == max => format!("{{{min}}}"),
        (_, Some(max)) => format!("{{{min},{max}}}"),
    }
}

/// A count from the input, without its braces.
pub fn count_from(name: &str, offset: i32) -> String {
    if offset == 0 { name.into() } else { format!("{name}{offset:+}") }
}

/// An expression, short enough for a message.
pub fn brief(grammar: &Grammar, id: ExprId) -> String {
    const MAX_CHARS: usize = 40;
    let spelling = spell(grammar, id);
    let text = spelling.split_whitespace().take(MAX_CHARS).collect::<Vec<_>>().join(" ");
    let text =
        if spelling.contains('\n') || spelling.len() > MAX_CHARS { &text } else { &*spelling };
    crate::printable::shortened(text.into(), MAX_CHARS)
}

/// An input, in quotes.
pub fn show(input: &[u8]) -> String {
    str::from_utf8(input)
        .map_or_else(|_| format!("\"{}\"", input.escape_ascii()), |text| format!("{text:?}"))
}
