//! The text form of an [`Ir`]: the notation, with `name<…>` for what it lacks.

use std::fmt;

use super::{Id, Ir, Node};
use crate::grammar::print::Binding;

fn quoted(bytes: &[u8]) -> String {
    format!("'{}'", bytes.escape_ascii()).replace("\\\"", "\"")
}

impl Ir {
    fn text(&self, id: Id, context: Binding) -> String {
        grow_stack!(self.text(id, context));
        let join = |items: &[Id], separator: &str, binding| {
            items.iter().map(|&item| self.text(item, binding)).collect::<Vec<_>>().join(separator)
        };
        let inner = |body: &Id| self.text(*body, Binding::Choice);
        let (text, binding) = match &self[id] {
            Node::Choice(items) if !items.is_empty() => {
                (join(items, " / ", Binding::Sequence), Binding::Choice)
            }
            Node::Sequence(items) if !items.is_empty() => {
                (join(items, " ", Binding::Prefix), Binding::Sequence)
            }
            Node::Not(body) => (format!("!{}", self.text(*body, Binding::Prefix)), Binding::Prefix),
            Node::And(body) => (format!("&{}", self.text(*body, Binding::Prefix)), Binding::Prefix),
            node => (
                match node {
                    Node::Choice(_) => "[]".into(),
                    Node::Star(body) => format!("{}*", self.text(*body, Binding::Primary)),
                    Node::Call(callee) => self[*callee].name.clone(),
                    Node::Set(set) => {
                        set.single().map_or_else(|| set.to_string(), |byte| quoted(&[byte]))
                    }
                    Node::Class(chars) => format!("class<{}>", chars.brief()),
                    Node::Test(set) => format!("test<{set}>"),
                    Node::Literal(bytes) => quoted(bytes),
                    Node::Keyword(bytes, chars) => {
                        format!("keyword<{}, {}>", quoted(bytes), chars.brief())
                    }
                    Node::Words(words) => format!(
                        "words<{}>",
                        words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(", ")
                    ),
                    Node::Span(set) => format!("span<{set}>"),
                    Node::SpanLoop { span, other } => format!("span<{span}, {}>", inner(other)),
                    Node::Scan(stop) => format!("scan<{}>", quoted(stop)),
                    Node::After(set) => format!("after<{set}>"),
                    Node::Boundary(_) => "\\b".into(),
                    Node::Behind { body, .. } => format!("text::behind<{}>", inner(body)),
                    Node::Within => "within<>".into(),
                    Node::Record(tag, body) => format!("record<{tag}, {}>", inner(body)),
                    Node::Mark(tag) => format!("mark<{tag}>"),
                    Node::Stop => "stop<>".into(),
                    Node::Expect(item) => format!("expect<{item}>"),
                    Node::Bind(name, body) => format!("bind<{}, {}>", name.0, inner(body)),
                    Node::Scope(body) => format!("scope<{}>", inner(body)),
                    Node::BackReference(name) => format!("same<{}>", name.0),
                    Node::Push(body) => format!("stack::push<{}>", inner(body)),
                    Node::Stack(operation) => crate::grammar::print::stack_op(*operation),
                    Node::Search([pattern, advance], _) => {
                        format!("search<{}, {}>", inner(pattern), inner(advance))
                    }

                    Node::Sequence(_) | Node::Not(_) | Node::And(_) => "''".into(),
                },
                Binding::Primary,
            ),
        };
        binding.within(context, text)
    }
}

impl fmt::Display for Ir {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut procs = self.live_procs().into_iter().rev().map(|id| &self[id]);
        procs.try_for_each(|proc| {
            writeln!(f, "{} <- {}", proc.name, self.text(proc.body, Binding::Choice))
        })
    }
}
