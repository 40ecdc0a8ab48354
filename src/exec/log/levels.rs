//! Reading one level of a finished log. Each function takes from the front of `rest`, which holds
//! the indexes of the records still to be seen.

use std::ops::Range;

use pegma_compiler::grammar::{CaptureId, NameId};
use pegma_compiler::{Event, Marker, NodeKind};
use pegma_vm::LogRecord;

pub(crate) use super::is_skipped;
use super::{ERROR, GROUP, is_filler};

/// The indexes of the records inside that at `index`.
#[inline(always)]
pub(crate) fn inside(log: &[LogRecord], index: usize) -> Range<usize> {
    index + 1..index + log[index].size as usize
}

#[inline(always)]
pub(crate) fn node_name(record: &LogRecord) -> Option<NameId> {
    Event::node(record.tag)
}

/// The name of the rule, if `tag` is that of one of the trivia.
pub(crate) fn trivia_name(tag: u32) -> Option<NameId> {
    if let Event::Marker(Marker::Trivia(name)) = Event::from_tag(tag) { Some(name) } else { None }
}

/// The skips of a whole log, each followed by its trivia that are not empty. Nothing inside those counts.
pub(crate) fn skipped(log: &[LogRecord]) -> impl Iterator<Item = (usize, &LogRecord)> {
    let mut rest = 0..log.len();
    let all = std::iter::from_fn(move || {
        let index = rest.find(|&index| is_skipped(&log[index]))?;
        if Event::is_trivia(log[index].tag) {
            rest.start = inside(log, index).end;
        }
        Some((index, &log[index]))
    });
    all.filter(|(_, record)| record.start < record.end || !Event::is_trivia(record.tag))
}

/// The next node that is inside no other.
#[inline(always)]
pub(crate) fn next_node(log: &[LogRecord], rest: &mut Range<usize>) -> Option<usize> {
    let index = rest.find(|&index| node_name(&log[index]).is_some())?;
    rest.start = inside(log, index).end;
    Some(index)
}

/// Whether more than `count` records lie inside that at `index`, and inside none of its children.
#[inline(always)]
pub(crate) fn is_wider(log: &[LogRecord], index: usize, count: usize) -> bool {
    let Range { start, end } = inside(log, index);
    if end - start <= count {
        return false;
    }
    let mut at = start;
    for _ in 0..count {
        at += if node_name(&log[at]).is_some() { log[at].size as usize } else { 1 };
        if at >= end {
            return false;
        }
    }
    true
}

/// The next capture that is inside no node, nor one that was left out.
#[inline(always)]
pub(crate) fn next_capture(
    log: &[LogRecord],
    rest: &mut Range<usize>,
) -> Option<(usize, CaptureId)> {
    loop {
        let index = rest.next()?;
        if let Some(id) = Event::capture(log[index].tag) {
            return Some((index, id));
        } else if Event::is_node_or_collapsed(log[index].tag) {
            rest.start = inside(log, index).end;
        }
    }
}

/// The names that operands have as fields.
pub(crate) const OPERANDS: [&str; 3] = ["left", "right", "operand"];

/// The record of each of those that the one at `index` has.
#[inline(always)]
pub(crate) fn operands(log: &[LogRecord], index: usize) -> [Option<usize>; 3] {
    [
        operand(log, index, OPERANDS[0]),
        operand(log, index, OPERANDS[1]),
        operand(log, index, OPERANDS[2]),
    ]
}

/// The record of the operand that is called `name`, if that at `index` is an operator.
#[inline(always)]
pub(crate) fn operand(log: &[LogRecord], index: usize, name: &str) -> Option<usize> {
    let Event::Node(_, kind) = Event::from_tag(log[index].tag) else { return None };
    let Range { start, end } = inside(log, index);
    let part = match (kind, name) {
        (NodeKind::Infix, "left") | (NodeKind::Postfix, "operand") => start,
        (NodeKind::Infix, "right") | (NodeKind::Prefix, "operand") => {
            let (mut part, mut last) = (start, None);
            while part < end {
                last =
                    if is_filler(&log[part]) || log[part].tag == ERROR { last } else { Some(part) };
                part = inside(log, part).end;
            }
            last?
        }
        _ => return None,
    };
    (part..end).find(|&inner| ![GROUP, ERROR].contains(&log[inner].tag))
}
