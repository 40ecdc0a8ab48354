//! A grammar's regular approximation: a regex that may match too much, and never too little.

use pegma_vm::{ByteSet, CharSet};
use regex_syntax::hir::{self, Hir, HirKind};

use super::SURVEYED_DEPTH;
use crate::grammar::unicode::{char_ranges, from_byte_class};
use crate::grammar::{Class, ExprId, Grammar, Kind, StackOp};

/// How much of a grammar is read. The rest counts as any text.
const SURVEYED_NODES: u32 = 2_000;
/// A class with more members than this yields no literals.
const SMALL_CLASS: u32 = 10;

/// The bytes that a match can hold.
pub(super) fn alphabet(hir: &Hir) -> ByteSet {
    use HirKind::*;
    match hir.kind() {
        Literal(text) => text.0.iter().copied().collect(),
        Class(hir::Class::Bytes(class)) => from_byte_class(class),
        Class(hir::Class::Unicode(class)) => {
            String::from_iter(class.iter().flat_map(|range| range.start()..=range.end()))
                .bytes()
                .collect()
        }
        Empty | Look(_) | Repetition(_) | Capture(_) | Concat(_) | Alternation(_) => {
            hir.kind().subs().iter().fold(ByteSet::EMPTY, |all, sub| all | alphabet(sub))
        }
    }
}

/// A regex that matches every text that the grammar can consume, and perhaps more.
pub(super) fn approximate(grammar: &Grammar) -> Hir {
    Approximator { grammar, budget: SURVEYED_NODES }
        .approximate(grammar[grammar.start].body, SURVEYED_DEPTH)
}

struct Approximator<'a> {
    grammar: &'a Grammar,
    budget: u32,
}

fn one_of(bytes: ByteSet) -> Hir {
    let ranges =
        bytes.ranges().into_iter().map(|(first, last)| hir::ClassBytesRange::new(first, last));
    Hir::class(hir::Class::Bytes(hir::ClassBytes::new(ranges)))
}

fn repeated(sub: Hir, min: u32, max: Option<u32>) -> Hir {
    Hir::repetition(hir::Repetition { min, max, greedy: true, sub: sub.into() })
}

fn class(class: &Class) -> Hir {
    let chars = match class {
        Class::Bytes(bytes) => return one_of(*bytes),
        Class::Chars(chars) => chars,
    };
    let size: u32 = chars.ranges().iter().map(|range| range.1 - range.0 + 1).sum();
    let ascii = chars.ascii();
    if size as usize == ascii.len() {
        one_of(ascii)
    } else if size <= SMALL_CLASS && !chars.contains(CharSet::INVALID) {
        let ranges = char_ranges(chars)
            .into_iter()
            .map(|(first, last)| hir::ClassUnicodeRange::new(first, last));
        Hir::class(hir::Class::Unicode(hir::ClassUnicode::new(ranges)))
    } else {
        repeated(one_of(ascii | ByteSet::HIGH), 1, Some(4))
    }
}

impl Approximator<'_> {
    fn approximate(&mut self, id: ExprId, depth: u32) -> Hir {
        let anything = || repeated(one_of(ByteSet::BYTES), 0, None);
        if depth == 0 || self.budget == 0 {
            return anything();
        }
        self.budget -= 1;
        use crate::grammar::Terminal::*;
        let grammar = self.grammar;
        let mut inner = |id: &ExprId| self.approximate(*id, depth - 1);
        match &grammar[id].kind {
            Kind::Terminal(Literal(bytes)) => Hir::literal(bytes.clone()),
            Kind::Terminal(Class(members)) => class(members),
            Kind::Terminal(LineStart | Boundary(_) | Stack(StackOp::Drop))
            | Kind::Predicate(..) => Hir::empty(),
            // A token counts as one node, however long it is.
            Kind::Terminal(Token(body)) => {
                Approximator { grammar, budget: u32::MAX }.approximate(*body, SURVEYED_DEPTH)
            }
            Kind::Sequence(items) => Hir::concat(items.iter().map(inner).collect()),
            Kind::Choice(items) => Hir::alternation(items.iter().map(inner).collect()),
            Kind::Repeat { body, min, max } => repeated(inner(body), *min, *max),
            Kind::Call(rule) => inner(&grammar[*rule].body),
            // A match that had to recover is none.
            Kind::Capture(_, body) | Kind::Push(body) | Kind::Labelled { body, .. } => inner(body),
            Kind::Terminal(BackReference(_) | Stack(_)) | Kind::Upto(..) => anything(),
        }
    }
}
