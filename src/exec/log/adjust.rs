//! What a record can only learn from the finished ones inside it.

use std::collections::TryReserveError;

use pegma_compiler::{Event, Marker, NodeKind, Place, TagBits};
use pegma_vm::LogRecord;

use super::{GROUP, SKIP};

const TOKEN: u32 = Event::Marker(Marker::Token).tag();

/// Adjusts the first of `records`, which was logged with `bits`. `names` has the tags for the
/// captures that still lack theirs, the next one last.
#[inline(never)]
pub(super) fn adjust(
    records: &mut [LogRecord],
    bits: TagBits,
    names: &mut Vec<u32>,
) -> Result<(), TryReserveError> {
    let [record, later @ ..] = records else { return Ok(()) };
    let inside = &mut later[..record.size as usize - 1];
    record.tag = bits.finished();
    if bits.is_at(Place::Naming) {
        names.try_reserve(1)?;
        names.push(std::mem::replace(&mut record.tag, GROUP));
    } else if bits.is_trimmed() && !is_empty(record) {
        record.start = first_token(inside).unwrap_or(record.start);
    }
    match Event::from_tag(record.tag) {
        Event::Node(name, NodeKind::Optional) if only_wraps(record, inside) => {
            record.tag = Event::Marker(Marker::Collapsed(name)).tag();
        }
        Event::Marker(Marker::Unnamed) => record.tag = names.pop().unwrap_or(GROUP),
        // It has given its skip back, so what it logged belongs at the end of the token before.
        Event::Marker(Marker::Token) if is_empty(record) => {
            for inner in inside {
                (inner.start, inner.end) = (record.start, record.start);
                inner.tag = if inner.tag == SKIP { GROUP } else { inner.tag };
            }
        }
        _ => {}
    }
    Ok(())
}

fn is_empty(record: &LogRecord) -> bool {
    record.start == record.end
}

/// Where the first token starts: after its skip, or where the first record with any text does.
fn first_token(inside: &[LogRecord]) -> Option<u32> {
    let first = inside.iter().find(|it| it.tag == SKIP || it.tag != TOKEN && !is_empty(it))?;
    Some(if first.tag == SKIP { first.end } else { first.start })
}

/// Whether `node` has one child, of the same span.
fn only_wraps(node: &LogRecord, inside: &[LogRecord]) -> bool {
    let is_child = |record: &LogRecord| Event::from_tag(record.tag).is_child();
    inside.iter().position(is_child).is_some_and(|at| {
        (inside[at].start, inside[at].end) == (node.start, node.end)
            && !inside[at + inside[at].size as usize..].iter().any(is_child)
    })
}
