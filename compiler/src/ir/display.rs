//! The text form of an [`Ir`]: the notation, with `name<…>` for what it lacks.

use std::fmt;

use pegma_vm::quoted;

use super::{Id, Ir, Node, Wrapper::*};
use crate::event::tag_text;
use crate::grammar::Grammar;
use crate::grammar::print::Binding;

/// An [`Ir`] and its grammar, which has the names of its records.
pub(crate) struct Listing<'a>(pub(crate) &'a Ir, pub(crate) &'a Grammar);

impl Listing<'_> {
    fn text(&self, id: Id, context: Binding) -> String {
        grow_stack!(self.text(id, context));
        let &Self(ir, grammar) = self;
        let join = |items: &[Id], separator: &str, binding| {
            items.iter().map(|&item| self.text(item, binding)).collect::<Vec<_>>().join(separator)
        };
        let inner = |body: &Id| self.text(*body, Binding::Choice);
        let prefixed = |sign, body| {
            Binding::Prefix.within(context, format!("{sign}{}", self.text(body, Binding::Prefix)))
        };
        match &ir[id] {
            Node::Choice(items) if items.is_empty() => "[]".into(),
            Node::Sequence(items) if items.is_empty() => "''".into(),
            Node::Choice(items) => {
                Binding::Choice.within(context, join(items, " / ", Binding::Sequence))
            }
            Node::Sequence(items) => {
                Binding::Sequence.within(context, join(items, " ", Binding::Prefix))
            }
            Node::Not(body) => prefixed('!', *body),
            Node::And(body) => prefixed('&', *body),
            Node::Star(body) => format!("{}*", self.text(*body, Binding::Primary)),
            Node::Call(callee) => ir[*callee].name.clone(),
            Node::Set(set) => set.single().map_or_else(|| set.to_string(), |byte| quoted(&[byte])),
            Node::Class(chars) => format!("class<{}>", chars.brief()),
            Node::Test(set) => format!("test<{set}>"),
            Node::Literal(bytes) => quoted(bytes),
            Node::Keyword(bytes, chars) => format!("keyword<{}, {}>", quoted(bytes), chars.brief()),
            Node::Words(words) => format!(
                "words<{}>",
                Vec::from_iter(words.iter().map(|word| quoted(word))).join(", ")
            ),
            Node::Span(set) => format!("span<{set}>"),
            Node::SpanLoop { span, stamp: None, other } => {
                format!("span<{span}, {}>", inner(other))
            }
            Node::SpanLoop { span, stamp: Some(stamp), other } => {
                format!("span<stamp<{}, {span}>, {}>", stamp.0, inner(other))
            }
            Node::Wrap(Stamp(stamp), body) => format!("stamp<{}, {}>", stamp.0, inner(body)),
            Node::Scan(stop) => format!("scan<{}>", quoted(stop)),
            Node::After(set) => format!("after<{set}>"),
            Node::Boundary(_) => "\\b".into(),
            Node::Behind { body, .. } => format!("text::behind<{}>", inner(body)),
            Node::KeptAnd(body) => format!("kept_and<{}>", inner(body)),
            Node::KeptBehind { body, .. } => format!("kept_behind<{}>", inner(body)),
            Node::Within => "within<>".into(),
            Node::Wrap(Record(tag), body) => {
                format!("record<{}, {}>", tag_text(grammar, tag.bits()), inner(body))
            }
            Node::Spaced([skip, token]) => format!("spaced<{}, {}>", inner(skip), inner(token)),
            Node::Wrap(Bind(name, _), body) => format!("bind<{}, {}>", name.0, inner(body)),
            Node::Wrap(Count { name, offset, .. }, body) => {
                let name = name.map_or("held".into(), |name| name.0.to_string());
                format!("count<{name}, {offset}, {}>", inner(body))
            }
            Node::Wrap(Ask { host, .. }, body) => format!("ask<{}, {}>", host.0, inner(body)),
            Node::Wrap(Milestones(id), body) => format!("milestones<{id}, {}>", inner(body)),
            Node::Leap([_, body], id) => format!("leap<{id}, {}>", inner(body)),
            Node::Rounds(body) => format!("rounds<{}>", inner(body)),
            Node::Take => "take<>".into(),
            Node::Held(items, _) => format!("hold<{}>", join(items, ", ", Binding::Choice)),
            Node::Wrap(Scope, body) => format!("scope<{}>", inner(body)),
            Node::Wrap(Push, body) => format!("stack::push<{}>", inner(body)),
            Node::Wrap(Origin(_) | Root, body) => self.text(*body, context),
            Node::Mark(tag) => format!("mark<{}>", tag_text(grammar, *tag)),
            Node::Stop => "stop<>".into(),
            Node::Expect(note) => format!("expect<{note:?}>"),
            Node::Reached { is_loose } => {
                format!("reached<{}>", if *is_loose { "nearly" } else { "" })
            }
            Node::LogContext => "log_context<>".into(),
            Node::Probe(body) => format!("probe<{}>", inner(body)),
            Node::Same(text) => format!("same<{text:?}>"),
            Node::Drop { all } => format!("drop<{}>", if *all { "all" } else { "" }),
            Node::Search([body, step], _) => format!("search<{}, {}>", inner(body), inner(step)),
        }
    }
}

impl fmt::Display for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut procs = self.0.live_procs().into_iter().rev().map(|id| &self.0[id]);
        procs.try_for_each(|proc| {
            writeln!(f, "{} <- {}", proc.name, self.text(proc.body, Binding::Choice))
        })
    }
}
