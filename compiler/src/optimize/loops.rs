//! Loops that take many bytes in one instruction.

use pegma_vm::isa::Stamp;
use pegma_vm::{ByteSet, CharSet};

use crate::ir::{Id, Ir, Node, Wrapper, leaves};
use crate::{Event, Marker, NodeKind, Place, Tag};

/// How many calls deep to look for the single characters of a loop's body.
const CALLS_SEEN_THROUGH: u32 = 5;
/// The most records around one byte of a span.
const MAX_STAMPED: usize = 16;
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
/// If it logs records around those, the span is stamped with them.
pub(super) fn span(ir: &mut Ir, id: Id) -> Id {
    // A loop that has become a span or a scan is quick enough to read again.
    if let Node::Wrap(Wrapper::Milestones(_), body) | Node::Leap([_, body], _) = ir[id] {
        return if matches!(ir[body], Node::Star(_)) { id } else { body };
    }
    let Node::Star(body) = ir[id] else { return id };
    let survey = |within| Survey::of(ir, body, within).widest();
    let Some((span, stamp)) = survey(ByteSet::BYTES).or_else(|| survey(ByteSet::ASCII)) else {
        return id;
    };
    let stamp = stamp.map(|stamp| ir.stamp(stamp));
    let is_needed = |other: &Id| !ir.first(*other).start().is_subset(span);
    let others: Vec<_> = ir.alternatives(&body).iter().copied().filter(is_needed).collect();
    if others.is_empty() {
        return ir.span(span, stamp);
    }
    let other = [ir.add(Node::Test(!span)), ir.choice(&others)];
    let other = ir.sequence(&other);
    ir.add(Node::SpanLoop { span, stamp, other })
}

struct Survey<'a> {
    ir: &'a Ir,
    /// The bytes on which a round surely succeeds, takes that byte and then only some of `also_taken`,
    /// and leaves no trace but these records around it. May be too few, never too many.
    singles: Vec<(ByteSet, Vec<u32>)>,
    /// What a round that logs nothing may take after its first byte. The span must hold all of it.
    also_taken: ByteSet,
    /// The records around the node in hand, the outermost first.
    around: Vec<Event>,
    budget: u32,
}

impl<'a> Survey<'a> {
    fn of(ir: &'a Ir, round: Id, within: ByteSet) -> Self {
        let (singles, also_taken, around) = Default::default();
        let mut survey = Self { ir, singles, also_taken, around, budget: SURVEYED_NODES };
        survey.visit(round, within, CALLS_SEEN_THROUGH);
        survey
    }

    /// The most bytes that all get as many records, and their stamp if that is more than none.
    fn widest(&self) -> Option<(ByteSet, Option<Stamp>)> {
        let kinds = |depth| self.singles.iter().filter(move |(_, tags)| tags.len() == depth);
        let span = |depth| kinds(depth).fold(ByteSet::EMPTY, |all, kind| all | kind.0);
        let deepest = self.singles.iter().map(|(_, tags)| tags.len()).max()?;
        let depth = (0..=deepest).rev().max_by_key(|&depth| span(depth).len())?;
        if depth == 0 {
            return self.also_taken.is_subset(span(0)).then_some((span(0), None));
        }
        let stamp = Stamp::new(depth, kinds(depth).map(|(set, tags)| (*set, &tags[..])));
        Some((span(depth), Some(stamp)))
    }

    /// The records around the node in hand, as they are in a finished log.
    fn tags(&self) -> Vec<u32> {
        let tag = |(at, &event): (usize, &Event)| {
            if let Event::Node(name, NodeKind::Optional) = event
                && self.around[at + 1..].iter().any(|inner| Event::is_child(inner.tag()))
            {
                return Event::Marker(Marker::Collapsed(name)).tag();
            }
            event.tag()
        };
        self.around.iter().enumerate().map(tag).collect()
    }

    fn visit(&mut self, id: Id, within: ByteSet, calls: u32) {
        grow_stack!(self.visit(id, within, calls));
        let ir = self.ir;
        let within = within & ir.first(id).cannot_fail;
        if within.is_empty() || self.budget == 0 {
            return;
        }
        self.budget -= 1;
        use Node::*;
        match &ir[id] {
            Set(_) => self.singles.push((within, self.tags())),
            Class(_) => {
                if within.intersects(ByteSet::HIGH) {
                    self.also_taken |= ByteSet::CONTINUATION;
                }
                self.singles.push((within, self.tags()));
            }
            &Wrap(Wrapper::Record(tag), body)
                if is_stampable(tag) && self.around.len() < MAX_STAMPED =>
            {
                self.around.push(tag.event);
                self.visit(body, within & ByteSet::ASCII, calls);
                self.around.pop();
            }
            Call(callee) if calls > 0 => self.visit(ir[*callee].body, within, calls - 1),
            Choice(alternatives) => {
                let mut left = within;
                for &alternative in alternatives.iter() {
                    self.visit(alternative, left, calls);
                    left -= ir.first(alternative).start();
                }
            }
            Sequence(items) => {
                let predicates = items.iter().take_while(|&&item| ir[item].is_predicate()).count();
                if let [only] = items[predicates..] {
                    self.visit(only, within, calls);
                } else if let [first, rest] = items[predicates..]
                    && let Span(run) = ir[rest]
                {
                    let known = self.singles.len();
                    self.also_taken |= run;
                    self.visit(first, within, calls);
                    // A record would not cover the rest.
                    self.singles.extract_if(known.., |(_, tags)| !tags.is_empty()).for_each(drop);
                }
            }
            Call(_) | Star(_) | Not(_) | And(_) | Wrap(..) | leaves!() => {}
            SpanLoop { .. } | Behind { .. } | Probe(_) | Spaced(_) | Leap(..) => {}
            Search(..) | Rounds(_) | Held(..) | KeptAnd(_) | KeptBehind { .. } => {}
        }
    }
}

/// Whether all about such a record around one byte is known when compiling.
fn is_stampable(Tag { event, place, is_trimmed }: Tag) -> bool {
    matches!(event, Event::Node(..) | Event::Capture(_) | Event::Marker(Marker::Hidden))
        && matches!(place, Place::First | Place::Last)
        && !is_trimmed
}
