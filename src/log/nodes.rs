//! The shape of a tree: operators around their left operands, and optional nodes left out.

use pegma_compiler::{Event, Marker, NodeKind};
use pegma_vm::Record;

use super::SKIP;

/// Whether a record with `tag` belongs around the one before it.
#[inline]
pub(super) fn follows_its_operand(tag: u32) -> bool {
    matches!(Event::from_tag(tag), Event::Node(_, NodeKind::Infix | NodeKind::Postfix))
}

/// Turns `a [+ b] [- c]` into `[[a + b] - c]`.
pub(super) fn nest_operators(log: &mut [Record]) {
    let mut firsts = first_operands(log);
    // The operators whose first operand is still to come, with its index.
    let mut waiting: Vec<(u32, Record)> = Vec::new();
    // Records only move up, so one pass from the end does it in place.
    for index in (0..log.len()).rev() {
        let (record, at) = (log[index], index as u32);
        if let Some(first) = firsts.pop_if(|_| follows_its_operand(record.tag)) {
            waiting.push((first, Record { size: at + record.size - first, ..record }));
            continue;
        }
        log[index + waiting.len()] = record;
        let mut inner = record;
        while let Some((_, mut operator)) = waiting.pop_if(|operator| operator.0 == at) {
            // An empty operand has no token to start at.
            if inner.start < inner.end {
                operator.start = inner.start;
            }
            (log[index + waiting.len()], inner) = (operator, operator);
        }
    }
}

/// For each infix and postfix record, the index of the operand that its chain of them begins with.
fn first_operands(log: &[Record]) -> Vec<u32> {
    let mut firsts = Vec::new();
    // For each record that is open: the index after it, and that of its first operand or itself.
    let mut open: Vec<(u32, u32)> = Vec::new();
    let mut before = 0;
    for (index, record) in (0..).zip(log) {
        while let Some(closed) = open.pop_if(|open| open.0 <= index) {
            before = closed.1;
        }
        if follows_its_operand(record.tag) {
            firsts.push(before);
            open.push((index + record.size, before));
        } else if record.size > 1 {
            open.push((index + record.size, index));
        } else if record.tag != SKIP {
            before = index;
        }
    }
    firsts
}

/// Hides each optional node that has one child, of the same span. Whether or not that is hidden in
/// turn, it leaves one node of that span.
pub(super) fn collapse(log: &mut [Record]) {
    let is_node = |record: &Record| matches!(Event::from_tag(record.tag), Event::Node(..));
    for index in 0..log.len() {
        let Record { tag, start, end, size } = log[index];
        let Event::Node(_, NodeKind::Optional) = Event::from_tag(tag) else { continue };
        let inside = &log[index + 1..index + size as usize];
        if let Some(first) = inside.iter().position(is_node)
            && (inside[first].start, inside[first].end) == (start, end)
            && !inside[first + inside[first].size as usize..].iter().any(is_node)
        {
            log[index].tag = Event::Marker(Marker::Collapsed).tag();
        }
    }
}
