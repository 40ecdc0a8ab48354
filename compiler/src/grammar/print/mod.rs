//! Writes a [`Grammar`] of any dialect in pegma's notation.

mod terminals;

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::Analysis;
use crate::grammar::unicode::Shorthand;
use crate::grammar::{CaptureId, Class, ExprId, Grammar, Kind, NameId, RuleId, Sugar};
pub use terminals::quote;
pub use terminals::{Refusal, class, literal, members, set, texts};

/// A longer rule gets a line for each alternative.
const LINE_WIDTH: usize = 100;

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Binding {
    Choice,
    Sequence,
    Prefix,
    Primary,
}

impl Binding {
    /// `text`, which binds like this, as an operand in `context`.
    pub fn within(self, context: Self, text: String) -> String {
        if self < context { format!("({text})") } else { text }
    }
}

/// Hands out names that differ from each other.
#[derive(Default)]
pub struct Names(FxHashMap<String, u32>);

impl Names {
    pub fn fresh(&mut self, wanted: &str) -> String {
        let wanted = wanted.replace("::", "_");
        loop {
            let uses = self.0.entry(wanted.clone()).and_modify(|uses| *uses += 1).or_insert(1);
            if *uses == 1 {
                return wanted;
            }
            let numbered = format!("{wanted}_{uses}");
            if !self.0.contains_key(&numbered) {
                self.0.insert(numbered.clone(), 1);
                return numbered;
            }
        }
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

/// The rules that the start rule reaches, and that one first.
pub fn grammar(grammar: &Grammar, analysis: &Analysis) -> Result<String, Refusal> {
    let mut rules: Vec<_> =
        grammar.rule_ids().filter(|rule| analysis.reachable[rule.index()]).collect();
    rules.sort_by_key(|&rule| (rule != grammar.start, grammar[rule].span));
    check_bindings(grammar, analysis, &rules)?;
    let mut printer = Printer::new(grammar);
    let mut names = Names::default();
    // A rule with a parameter gives all its uses one name in trees, or one number as a capture.
    let mut wrappers = Vec::new();
    let mut versions = FxHashMap::<_, u32>::default();
    rules
        .iter()
        .filter(|&&rule| grammar[rule].has_node)
        .for_each(|&rule| *versions.entry(grammar[rule].name).or_default() += 1);
    let is_wrapped = |rule: RuleId| {
        grammar.conventions.has_rule_versions
            && grammar[rule].has_node
            && versions[&grammar[rule].name] > 1
    };
    let mut wrapped = FxHashSet::default();
    for &rule in &rules {
        let name = grammar.rule_name(rule);
        if is_wrapped(rule) && wrapped.insert(name) {
            wrappers.push(format!("{}<Body> <- Body", names.fresh(name)));
        }
        let wanted = match (grammar[rule].has_node && !is_wrapped(rule), name.starts_with('_')) {
            _ if name.is_empty() && rule == grammar.start => String::new(),
            (true, true) => format!("Rule{name}"),
            (false, false) => format!("_{name}"),
            _ => name.into(),
        };
        printer.names.insert(rule, names.fresh(&wanted));
    }
    let in_text = rules.iter().flat_map(|&rule| grammar.walk(grammar[rule].body));
    let captures: Vec<_> = in_text
        .filter_map(|id| {
            if let Kind::Capture(capture, _) = grammar[id].kind { Some(capture) } else { None }
        })
        .collect();
    printer.bound = Some(captures.iter().filter_map(|&capture| grammar[capture].name).collect());
    let is_in_order = captures.iter().map(|capture| capture.index()).eq(0..grammar.captures.len());
    if grammar.conventions.has_generated_rules && !is_in_order {
        printer.wraps_captures = true;
        let wrapper = |index| {
            format!(
                "_group{}<Body> <- {}",
                index + 1,
                printer.capture(CaptureId::new(index), "Body".into())
            )
        };
        wrappers.extend((0..grammar.captures.len()).map(wrapper));
    }

    let mut lines = Vec::new();
    lines.extend((grammar.mode == crate::grammar::Mode::Bytes).then(|| "%bytes".into()));
    for &rule in &rules {
        lines.push(printer.rule(rule, is_wrapped(rule))?);
    }
    Ok(lines.into_iter().chain(wrappers).map(|line| line + "\n").collect())
}

/// In `re` a capture outlives the call of its rule, and in pegma's notation it does not.
fn check_bindings(grammar: &Grammar, analysis: &Analysis, rules: &[RuleId]) -> Result<(), Refusal> {
    let mut homes = FxHashMap::default();
    let mut readers = Vec::new();
    for &rule in
        rules.iter().filter(|_| grammar.conventions.names_outlive_calls && analysis.reads_context)
    {
        for id in grammar.walk(grammar[rule].body) {
            match grammar[id].kind {
                Kind::BackReference(name) => readers.push((name, rule)),
                Kind::Capture(capture, _) if rule != grammar.start => {
                    homes.extend(grammar[capture].name.map(|name| (name, rule)))
                }
                _ => {}
            }
        }
    }
    let is_inside = |home: RuleId, reader| {
        home == reader || grammar.callees(grammar[home].body).any(|callee| callee == reader)
    };
    match readers
        .into_iter()
        .find(|(name, reader)| homes.get(name).is_some_and(|&home| !is_inside(home, *reader)))
    {
        Some((name, _)) => {
            Err(format!("`={}` may read a capture from a rule that has returned", &grammar[name]))
        }
        None => Ok(()),
    }
}

struct Printer<'a> {
    grammar: &'a Grammar,
    names: FxHashMap<RuleId, String>,
    /// The names that the printed rules capture. A back-reference to any other always fails.
    bound: Option<FxHashSet<NameId>>,
    wraps_captures: bool,
}

impl<'a> Printer<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        Self { grammar, names: FxHashMap::default(), bound: None, wraps_captures: false }
    }

    fn rule(&self, id: RuleId, is_wrapped: bool) -> Result<String, Refusal> {
        let rule = &self.grammar[id];
        let description =
            rule.description.as_ref().map(|text| format!(" {}", quote(text))).unwrap_or_default();
        let head = match &*self.names[&id] {
            "" => String::new(),
            name => format!("{name}{description} <- "),
        };
        let body = self.expr(rule.body, Binding::Choice)?;
        Ok(match &self.grammar[rule.body].kind {
            _ if is_wrapped => format!("{head}{}<{body}>", self.grammar.rule_name(id)),
            Kind::Choice(alternatives) if head.len() + body.len() > LINE_WIDTH => {
                let separator = format!("\n{:1$}/ ", "", head.len().saturating_sub(2));
                head + &self.joined(alternatives, &separator, Binding::Sequence)?
            }
            _ => head + &body,
        })
    }

    fn joined(
        &self,
        items: &[ExprId],
        separator: &str,
        context: Binding,
    ) -> Result<String, Refusal> {
        Ok(items
            .iter()
            .map(|&item| self.expr(item, context))
            .collect::<Result<Vec<_>, _>>()?
            .join(separator))
    }

    fn capture(&self, capture: CaptureId, body: String) -> String {
        let is_plain =
            |name: &&str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        match self.grammar[capture].name.map(|name| &self.grammar[name]).filter(is_plain) {
            Some(name) => format!("{name}:{body}"),
            None => format!("{{ {body} }}"),
        }
    }

    fn class(&self, id: ExprId, members: &Class) -> Result<String, Refusal> {
        let text = class(members, self.grammar.mode)?;
        // Only a Unicode property is so long, and its name reads better.
        Ok(match self.grammar[id].sugar.filter(|_| text.len() > LINE_WIDTH) {
            Some(Sugar::WithProperties) => self.grammar.spelling(id).into(),
            Some(Sugar::Property) => format!("\\p{{{}}}", self.grammar.spelling(id)),
            _ => text,
        })
    }

    fn expr(&self, id: ExprId, context: Binding) -> Result<String, Refusal> {
        grow_stack!(self.expr(id, context));
        let (grammar, mode) = (self.grammar, self.grammar.mode);
        let inner = |body: &ExprId| self.expr(*body, Binding::Choice);
        let primary = |body: &ExprId| self.expr(*body, Binding::Primary);
        let (text, binding) = match &grammar[id].kind {
            Kind::Choice(items) => (self.joined(items, " / ", Binding::Choice)?, Binding::Choice),
            Kind::Sequence(items) if !items.is_empty() => {
                (self.joined(items, " ", Binding::Sequence)?, Binding::Sequence)
            }
            Kind::Caseless(classes) => match terminals::caseless(classes, mode)
                .filter(|_| grammar.name_id("i").is_none())
            {
                Some(text) => (text, Binding::Primary),
                None => (
                    classes
                        .iter()
                        .map(|members| class(members, mode))
                        .collect::<Result<Vec<_>, _>>()?
                        .join(" "),
                    Binding::Sequence,
                ),
            },
            Kind::And(body) => {
                (format!("&{}", self.expr(*body, Binding::Prefix)?), Binding::Prefix)
            }
            Kind::Not(body) => {
                (format!("!{}", self.expr(*body, Binding::Prefix)?), Binding::Prefix)
            }
            Kind::Capture(capture, body) if self.wraps_captures => {
                (format!("_group{}<{}>", capture.0 + 1, inner(body)?), Binding::Primary)
            }
            Kind::Capture(capture, body) if grammar[*capture].name.is_some() => {
                (self.capture(*capture, self.expr(*body, Binding::Prefix)?), Binding::Prefix)
            }
            Kind::Boundary(word) if *word != Shorthand::Word.chars(mode) => {
                let word = class(&Class::Chars(word.clone()), mode)?;
                (
                    format!("text::behind<{word}> !{word} / !text::behind<{word}> &{word}"),
                    Binding::Choice,
                )
            }
            kind => (
                match kind {
                    Kind::Literal(bytes) => literal(bytes, mode)?,
                    Kind::Class(members) => self.class(id, members)?,
                    Kind::LineStart => "^".into(),
                    Kind::LineEnd => "$".into(),
                    Kind::Boundary(_) => r"\b".into(),
                    Kind::Repeat { body, min, max } => primary(body)? + &count(*min, *max),
                    Kind::Call(rule) => {
                        self.names.get(rule).map_or(grammar.rule_name(*rule), String::as_str).into()
                    }
                    Kind::Capture(capture, body) => self.capture(*capture, inner(body)?),
                    Kind::BackReference(name)
                        if self.bound.as_ref().is_some_and(|bound| !bound.contains(name)) =>
                    {
                        "[]".into()
                    }
                    Kind::BackReference(name) => format!("={}", &grammar[*name]),
                    Kind::Labelled { body, recovery: Some(call), .. } => {
                        format!("{}@{}", primary(body)?, inner(call)?)
                    }
                    Kind::Labelled { body, label, .. } => {
                        format!("{}@{}", primary(body)?, &grammar[*label])
                    }
                    Kind::Upto(stop, _) => format!("text::upto<{}>", inner(stop)?),
                    // Some byte comes before exactly when some character does.
                    Kind::Behind(body, _)
                        if grammar[*body].kind
                            == Kind::Class(Class::any(crate::grammar::Mode::Bytes)) =>
                    {
                        "text::behind<.>".into()
                    }
                    Kind::Behind(body, _) => format!("text::behind<{}>", inner(body)?),
                    Kind::Push(body) => format!("stack::push<{}>", inner(body)?),
                    Kind::Pop => "stack::pop".into(),
                    Kind::Peek => "stack::peek".into(),
                    Kind::Drop => "stack::drop".into(),
                    Kind::StackOp(operation) => texts(*operation),
                    _ => "''".into(),
                },
                Binding::Primary,
            ),
        };
        Ok(binding.within(context, text))
    }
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

/// An expression, short enough for a message.
pub fn brief(grammar: &Grammar, id: ExprId) -> String {
    const MAX_CHARS: usize = 40;
    let spelling = spell(grammar, id);
    let text = spelling.split_whitespace().take(MAX_CHARS).collect::<Vec<_>>().join(" ");
    let text =
        if spelling.contains('\n') || spelling.len() > MAX_CHARS { &text } else { &*spelling };
    text.char_indices().nth(MAX_CHARS).map_or(text.into(), |(cut, _)| format!("{}…", &text[..cut]))
}

/// An input, in quotes.
pub fn show(input: &[u8]) -> String {
    str::from_utf8(input)
        .map_or_else(|_| format!("\"{}\"", input.escape_ascii()), |text| format!("{text:?}"))
}
