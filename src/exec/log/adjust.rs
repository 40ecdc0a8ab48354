//! What a record can only learn from the finished ones inside it. Each function is given the log
//! from that record on.

use pegma_compiler::{Event, Marker};
use pegma_vm::LogRecord;

use super::{SKIP, SPENT, is_skipped};

const TOKEN: u32 = Event::Marker(Marker::Token).tag();
const DISCARD: u32 = Event::Marker(Marker::Discard).tag();

fn is_empty(record: &LogRecord) -> bool {
    record.start == record.end
}

/// Starts the record at its first token: after the skip of that, or where the first record with any
/// text starts.
#[inline(always)]
pub(super) fn trim(log: &mut [LogRecord]) {
    let [record, later @ ..] = log else { return };
    let mut inside = later.iter().take(record.size as usize - 1);
    if !is_empty(record)
        && let Some(first) = inside.find(|it| it.tag == SKIP || it.tag != TOKEN && !is_empty(it))
    {
        record.start = if first.tag == SKIP { first.end } else { first.start };
    }
}

/// Settles a record that [depends on its inside](Event::depends_on_inside). `names` has the tags for
/// the captures that still lack theirs, the next one last.
#[inline(always)]
pub(super) fn settle(log: &mut [LogRecord], names: &mut Vec<u32>) {
    // The commonest is an optional node around nothing but one child.
    if let [record, first, ..] = log
        && let Some(name) = Event::node(record.tag)
        && Event::is_node_or_collapsed(first.tag)
            & ((first.start, first.end, first.size + 1) == (record.start, record.end, record.size))
    {
        record.tag = Event::Marker(Marker::Collapsed(name)).tag();
    } else {
        settle_any(log, names);
    }
}

#[inline(never)]
fn settle_any(log: &mut [LogRecord], names: &mut Vec<u32>) {
    let [record, later @ ..] = log else { return };
    let inside = &mut later[..record.size as usize - 1];
    if let Some(name) = Event::node(record.tag) {
        if only_wraps(record, inside) {
            record.tag = Event::Marker(Marker::Collapsed(name)).tag();
        }
    } else if record.tag == Event::Marker(Marker::Unnamed).tag() {
        record.tag = names.pop().unwrap_or(SPENT);
    } else if record.tag == DISCARD {
        discard(inside);
    } else if record.tag == TOKEN && is_empty(record) {
        // It has given its skip back, so what it logged belongs at the end of the token before.
        for inner in inside {
            (inner.start, inner.end) = (record.start, record.start);
            inner.tag = if is_skipped(inner) { SPENT } else { inner.tag };
        }
    }
}

/// Takes the meaning from all but errors, the start of the match, and skips.
fn discard(mut records: &mut [LogRecord]) {
    while let [record, later @ ..] = records {
        let is_done = record.tag == DISCARD;
        let is_start = record.tag == Event::Marker(Marker::MatchStart).tag();
        if !(is_done || is_start || record.is_error() || is_skipped(record)) {
            record.tag = SPENT;
        }
        records = &mut later[if is_done { record.size as usize - 1 } else { 0 }..];
    }
}

/// Whether `node` has one child, of the same span.
fn only_wraps(node: &LogRecord, inside: &[LogRecord]) -> bool {
    let is_child = |record: &LogRecord| Event::is_child(record.tag);
    inside.iter().position(is_child).is_some_and(|at| {
        (inside[at].start, inside[at].end) == (node.start, node.end)
            && !inside[at + inside[at].size as usize..].iter().any(is_child)
    })
}
