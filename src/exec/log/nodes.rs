//! The shape of a tree: operators around their left operands, and optional nodes left out.

use std::collections::TryReserveError;

use pegma_compiler::{Event, Marker, NodeKind};
use pegma_vm::LogRecord;

use super::{SKIP, levels};

/// Whether a record with `tag` belongs around the one before it.
#[inline]
pub(super) fn follows_its_operand(tag: u32) -> bool {
    matches!(Event::from_tag(tag), Event::Node(_, NodeKind::Infix | NodeKind::Postfix))
}

/// Turns `a [+ b] [- c]` into `[[a + b] - c]`.
pub(super) fn nest_operators(log: &mut [LogRecord]) -> Result<(), TryReserveError> {
    let siblings = previous_siblings(log)?;
    // The operators whose left operand is still to come: its index, their own, and their record.
    let mut waiting: Vec<(u32, u32, LogRecord)> = Vec::new();
    // Records only move up, so one pass from the end does it in place.
    for index in (0..log.len()).rev() {
        let (mut inner, first) = (log[index], index as u32);
        if follows_its_operand(inner.tag) {
            let mut operand = siblings[index];
            while log[operand as usize].tag == SKIP {
                operand = siblings[operand as usize];
            }
            waiting.try_reserve(1)?;
            waiting.push((operand, first, inner));
            continue;
        }
        log[index + waiting.len()] = inner;
        let mut operand = first;
        while let Some((_, at, operator)) = waiting.pop_if(|operator| operator.0 == operand) {
            // An empty operand has no token to start at.
            let start = if inner.start < inner.end { inner.start } else { operator.start };
            (inner, operand) =
                (LogRecord { start, size: at + operator.size - first, ..operator }, at);
            log[index + waiting.len()] = inner;
        }
    }
    Ok(())
}

/// By index, the outermost record that ends there. It has no branch, since none could be predicted.
fn previous_siblings(log: &[LogRecord]) -> Result<Vec<u32>, TryReserveError> {
    let mut siblings = Vec::new();
    siblings.try_reserve_exact(log.len() + 1)?;
    siblings.resize(log.len() + 1, 0);
    for (index, record) in log.iter().enumerate().rev() {
        siblings[index + record.size as usize] = index as u32;
    }
    Ok(siblings)
}

/// Hides each optional node that has one child, of the same span. Whether or not that is hidden in
/// turn, it leaves one node of that span.
pub(super) fn collapse(log: &mut [LogRecord]) {
    let is_node = |record: &LogRecord| levels::node_name(record).is_some();
    for index in 0..log.len() {
        let LogRecord { tag, start, end, .. } = log[index];
        let Event::Node(name, NodeKind::Optional) = Event::from_tag(tag) else { continue };
        let inside = &log[levels::inside(log, index)];
        if let Some(first) = inside.iter().position(is_node)
            && (inside[first].start, inside[first].end) == (start, end)
            && !inside[first + inside[first].size as usize..].iter().any(is_node)
        {
            log[index].tag = Event::Marker(Marker::Collapsed(name)).tag();
        }
    }
}
