//! Narrows a pattern's classes as [`LineEnds`](super::LineEnds) asks.

use pegma_vm::{ByteSet, CharSet};
use regex_syntax::hir::{self, Hir, HirKind};

use crate::grammar::regular::rewritten;
use crate::grammar::unicode::{class_to_regex, from_byte_class, from_regex_class};
use crate::grammar::{Class, Expr, ExprId, Grammar, Kind, RuleId};

const CR: &[u8] = b"\r";
const BOTH: &[u8] = b"\r\n";

fn without(class: &Class, bytes: &[u8]) -> Class {
    let bytes: ByteSet = bytes.iter().copied().collect();
    match class {
        Class::Chars(chars) => Class::Chars(chars.difference(&CharSet::from(bytes))),
        Class::Bytes(members) => Class::Bytes(*members - bytes),
    }
}

fn has(class: &Class, byte: u8) -> bool {
    match class {
        Class::Chars(chars) => chars.contains(byte.into()),
        Class::Bytes(bytes) => bytes.contains(byte),
    }
}

/// The class `id` without CR and LF.
pub(super) fn within_line(grammar: &mut Grammar, id: ExprId) -> ExprId {
    let narrowed = grammar[id].kind.class().map(|class| without(class, BOTH));
    narrowed.map_or(id, |class| grammar.add(class, grammar[id].span))
}

/// Keeps white space at either end of `rule` from joining lines.
pub(super) fn trim_edges(grammar: &mut Grammar, rule: RuleId) {
    let mut pending = [false, true].map(|is_end| (grammar[rule].body, is_end)).to_vec();
    while let Some((id, is_end)) = pending.pop() {
        let kind = &grammar[id].kind;
        // Only `\s` has a vertical tab. A class that names its line break does not.
        if let Some(class) = kind.class().filter(|class| has(class, 0x0B)) {
            grammar.exprs[id.index()].kind = without(class, BOTH).into();
        } else if let Kind::Sequence(items) = kind {
            pending.extend(
                if is_end { items.last() } else { items.first() }.map(|&item| (item, is_end)),
            );
        } else if matches!(kind, Kind::Choice(_) | Kind::Repeat { .. } | Kind::Capture(..)) {
            pending.extend(kind.operands().map(|operand| (operand, is_end)));
        }
    }
}

/// Whether it is meant to stop at the end of a line, and yet takes a CR with the controls around that.
fn overruns(class: &Class) -> bool {
    !has(class, b'\n') && [0x0C, b'\r', 0x0E].iter().all(|&byte| has(class, byte))
}

fn overrunning<'a>(grammar: &Grammar, expr: &'a Expr) -> Option<&'a Class> {
    expr.kind
        .class()
        .filter(|class| overruns(class) && !grammar.sources[expr.span.source].is_bundled())
}

/// Whether [`LineEnds::Crlf`](super::LineEnds::Crlf) would change it.
pub fn overruns_crlf(grammar: &Grammar) -> bool {
    grammar.exprs.iter().any(|expr| overrunning(grammar, expr).is_some())
}

pub(super) fn spare_carriage_returns(grammar: &mut Grammar) {
    for index in 0..grammar.exprs.len() {
        if let Some(class) = overrunning(grammar, &grammar.exprs[index]) {
            grammar.exprs[index].kind = without(class, CR).into();
        }
    }
    let mut narrowed = |part: &Hir| {
        let HirKind::Class(class) = part.kind() else { return None };
        let class = match class {
            hir::Class::Unicode(class) => Class::Chars(from_regex_class(class)),
            hir::Class::Bytes(class) => Class::Bytes(from_byte_class(class)),
        };
        overruns(&class).then(|| class_to_regex(&without(&class, CR)))
    };
    if let Some(regular) = &mut grammar.regular {
        regular.core = rewritten(&regular.core, &mut narrowed);
    }
}
