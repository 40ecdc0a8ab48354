//! Loops that take many bytes in one instruction.

use pegma_vm::{ByteSet, CharSet};

use crate::ir::{Id, Ir, Node, leaves};

/// How many calls deep to look for the single characters of a loop's body.
const CALLS_SEEN_THROUGH: u32 = 2;
/// How many nodes to look at for them.
const SURVEYED_NODES: u32 = 1_000;

/// `(!'text' .)*` is a search for the text. Where `.` takes characters, the text must not begin
/// with a continuation byte, or the search could stop inside one.
pub(super) fn scan(ir: &mut Ir, id: Id) -> Id {
    if let Node::Star(body) = &ir[id]
        && let &[predicate, step] = ir.items(body)
        && let Node::Not(stop) = ir[predicate]
        && let Node::Literal(stop) = &ir[stop]
        && (ir[step] == Node::Set(ByteSet::BYTES)
            || ir[step] == Node::Class(CharSet::any()) && !ByteSet::CONTINUATION.contains(stop[0]))
    {
        return ir.add(Node::Scan(stop.clone()));
    }
    id
}

/// `body*` is `span (body span)*`, where `span` holds the bytes that `body` would take one by one.
pub(super) fn span(ir: &mut Ir, id: Id) -> Id {
    let Node::Star(body) = ir[id] else { return id };
    let survey = |within| {
        let mut survey = Survey { ir, also_taken: ByteSet::EMPTY, budget: SURVEYED_NODES };
        let span = survey.singles(body, within, CALLS_SEEN_THROUGH);
        (!span.is_empty() && survey.also_taken.is_subset(span)).then_some(span)
    };
    let Some(span) = survey(ByteSet::BYTES).or_else(|| survey(ByteSet::ASCII)) else { return id };
    let is_needed = |other: &Id| !ir.first(*other).start().is_subset(span);
    let others: Vec<_> = ir.alternatives(&body).iter().copied().filter(is_needed).collect();
    if others.is_empty() {
        return ir.add(Node::Span(span));
    }
    let other = [ir.add(Node::Test(!span)), ir.choice(&others)];
    let other = ir.sequence(&other);
    ir.add(Node::SpanLoop { span, other })
}

struct Survey<'a> {
    ir: &'a Ir,
    /// What a round may take after its first byte. The span must hold all of it.
    also_taken: ByteSet,
    budget: u32,
}

impl Survey<'_> {
    /// The bytes of `within` on which `id` surely succeeds, leaves no trace, and takes that byte
    /// and then only some of `also_taken`. May be too few, never too many.
    fn singles(&mut self, id: Id, within: ByteSet, calls: u32) -> ByteSet {
        grow_stack!(self.singles(id, within, calls));
        let ir = self.ir;
        let within = within & ir.first(id).cannot_fail;
        if within.is_empty() || self.budget == 0 {
            return ByteSet::EMPTY;
        }
        self.budget -= 1;
        use Node::*;
        match &ir[id] {
            Set(_) => within,
            Class(_) => {
                if within.intersects(ByteSet::HIGH) {
                    self.also_taken |= ByteSet::CONTINUATION;
                }
                within
            }
            Call(callee) if calls > 0 => self.singles(ir[*callee].body, within, calls - 1),
            Choice(alternatives) => {
                let (mut singles, mut left) = (ByteSet::EMPTY, within);
                for &alternative in alternatives.iter() {
                    singles |= self.singles(alternative, left, calls);
                    left -= ir.first(alternative).start();
                }
                singles
            }
            Sequence(items) => {
                let predicates = items.iter().take_while(|&&item| ir[item].is_predicate()).count();
                match items[predicates..] {
                    [only] => self.singles(only, within, calls),
                    [first, rest] => {
                        let Span(run) = ir[rest] else { return ByteSet::EMPTY };
                        self.also_taken |= run;
                        self.singles(first, within, calls)
                    }
                    _ => ByteSet::EMPTY,
                }
            }
            Call(_) | Star(_) | Not(_) | And(_) | Wrap(..) | leaves!() => ByteSet::EMPTY,
            SpanLoop { .. } | Behind { .. } | Probe(_) | Spaced(_) => ByteSet::EMPTY,
            Search(..) | Rounds(_) | Held(..) | KeptAnd(_) | KeptBehind { .. } => ByteSet::EMPTY,
        }
    }
}
