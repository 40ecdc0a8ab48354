//! What lets alternatives share a beginning that lies in different records.
//!
//! Captures of the same thing become one, which each alternative names afterwards:
//!
//! ```text
//! a:X y p / b:X y q   ⇒   unnamed:X y (name<a> p / name<b> q)
//! ```
//!
//! Any other record is *split*. Its beginning comes out as one record, and the rest goes around that:
//!
//! ```text
//! A<X p> / X q        ⇒   root<X> (around<A, p> / q)
//! ```

use pegma_vm::Effects;

use crate::ir::{Id, Ir, Node, ProcId, Wrapper};
use crate::{Event, Marker, Place, Tag};

/// To match so few nodes again costs less than to name their capture.
const CHEAP: u32 = 2;

const GROUP: Tag = Tag::of(Event::Marker(Marker::Group));

fn as_record(ir: &Ir, id: Id) -> Option<(Tag, Id)> {
    if let Node::Wrap(Wrapper::Record(tag), body) = ir[id] { Some((tag, body)) } else { None }
}

/// Whether its span is just that of its body.
fn is_exact(tag: Tag) -> bool {
    let is_plain = matches!(
        tag.event,
        Event::Node(..)
            | Event::Capture(_)
            | Event::Marker(Marker::Operand(_) | Marker::Unnamed | Marker::Hidden)
    );
    is_plain && matches!(tag.place, Place::First | Place::Last) && !tag.is_trimmed
}

/// The items of an alternative: the marks that name earlier captures, and the rest.
pub(super) fn after_names<'a>(ir: &'a Ir, alternative: &'a Id) -> (&'a [Id], &'a [Id]) {
    let items = ir.items(alternative);
    let is_name = |item: &&Id| as_record(ir, **item).is_some_and(|it| it.0.place == Place::Naming);
    items.split_at(items.iter().take_while(is_name).count())
}

/// The tag and the body of `id`, if it is a capture that is worth sharing.
fn as_capture(ir: &Ir, id: Id) -> Option<(Tag, Id)> {
    as_record(ir, id).filter(|&(tag, body)| {
        matches!((tag.event, tag.place), (Event::Capture(_), Place::First))
            && (ir.size(body) > CHEAP || ir.may(body, Effects::CALLS))
    })
}

/// What captures have in common if one can stand for all.
pub(super) fn captured(ir: &Ir, id: Id) -> Option<(Id, bool)> {
    as_capture(ir, id).map(|(tag, body)| (body, tag.is_trimmed))
}

/// Such a capture without its name, and the mark that gives it that.
pub(super) fn unnamed(ir: &mut Ir, id: Id) -> Option<[Id; 2]> {
    let (tag, body) = as_capture(ir, id)?;
    let name = Tag { place: Place::Naming, ..Tag::of(tag.event) };
    let unnamed = Tag { event: Event::Marker(Marker::Unnamed), ..tag };
    Some([ir.record(unnamed, body), ir.record(name, Ir::EMPTY)])
}

/// The body of `id`, if that is a record which can be split.
pub(super) fn inside(ir: &Ir, id: Id) -> Option<Id> {
    if let Node::Wrap(Wrapper::Root, body) = ir[id] {
        return Some(body);
    }
    as_record(ir, id).filter(|&(tag, _)| is_exact(tag)).map(|(_, body)| body)
}

/// `id`, and then each beginning that could be split off the one before. Only a call is worth that,
/// and not one that may well be absent.
pub(super) fn heads(ir: &Ir, id: Id) -> impl Iterator<Item = Id> {
    std::iter::successors(Some(id), |&id| {
        let head = ir.items(&inside(ir, id)?).first().copied();
        head.filter(|&head| ir.may(head, Effects::CALLS) && ir.first(head).may_be_empty.is_empty())
    })
}

/// `id` as a sequence that begins with the root of `head`, which is one of its [`heads`].
pub(super) fn split(ir: &mut Ir, id: Id, head: Id) -> Vec<Id> {
    grow_stack!(split(ir, id, head));
    let Some(body) = inside(ir, id).filter(|_| id != head) else {
        let is_root = matches!(ir[id], Node::Wrap(Wrapper::Root, _));
        return vec![if is_root { id } else { ir.add(Node::Wrap(Wrapper::Root, id)) }];
    };
    let items = ir.items(&body).to_vec();
    let (mut parts, rest) = (split(ir, items[0], head), ir.sequence(&items[1..]));
    let tag = as_record(ir, id).map(|(tag, _)| tag).or((rest != Ir::EMPTY).then_some(GROUP));
    parts.extend(tag.map(|tag| ir.record(Tag { place: Place::Around, ..tag }, rest)));
    parts
}

/// Makes a root of the one record that its body logs, or else of a group.
pub(super) fn root(ir: &mut Ir, id: Id) -> Id {
    let Node::Wrap(Wrapper::Root, body) = ir[id] else { return id };
    if let Node::Call(callee) = ir[body]
        && as_record(ir, ir[callee].body).is_some_and(|(tag, _)| is_exact(tag))
    {
        ir.procs[callee.index()].is_root = true;
        return body;
    }
    logged_last(ir, body)
}

/// Does what the callers of `proc` have come to rely on.
pub(super) fn finish_root(ir: &mut Ir, proc: ProcId) {
    if ir[proc].is_root {
        ir.procs[proc.index()].body = logged_last(ir, ir[proc].body);
    }
}

fn logged_last(ir: &mut Ir, id: Id) -> Id {
    let (tag, body) = as_record(ir, id).filter(|&(tag, _)| is_exact(tag)).unwrap_or((GROUP, id));
    ir.record(Tag { place: Place::Last, ..tag }, body)
}
