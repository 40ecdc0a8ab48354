//! A grammar's regular approximation: a regex that may match too much, and never too little.

use pegma_vm::{ByteSet, CharSet};
use regex_syntax::hir::{Hir, Look};

use super::SURVEYED_DEPTH;
use crate::grammar::regular::{Regular, any_line_end, repeated};
use crate::grammar::unicode::{byte_class_regex, char_class_regex};
use crate::grammar::{Class, ExprId, Grammar, Kind, Predicate, RuleId, StackOp, Sugar, Terminal};
use crate::syntax::never_backtracks;

/// How many operators of a grammar are read. The rest counts as any text.
const SURVEYED_NODES: u32 = 2_000;

/// A regex that matches every text that the grammar can consume, and perhaps more.
pub(super) fn approximate(grammar: &Grammar) -> Regular {
    let mut approximator =
        Approximator { grammar, budget: SURVEYED_NODES, calls: Vec::new(), is_literal: true };
    let hir = approximator.approximate(grammar[grammar.start].body, SURVEYED_DEPTH);
    let is_exact = approximator.is_literal && never_backtracks(&hir);
    Regular::new(hir, is_exact)
}

struct Approximator<'a> {
    grammar: &'a Grammar,
    budget: u32,
    /// The rules that are being read.
    calls: Vec<RuleId>,
    /// Whether each operator so far has become the regex operator that looks like it.
    is_literal: bool,
}

impl Approximator<'_> {
    fn loosely(&mut self, hir: Hir) -> Hir {
        self.is_literal = false;
        hir
    }

    fn anything(&mut self) -> Hir {
        self.loosely(repeated(byte_class_regex(ByteSet::BYTES), 0, None))
    }

    fn approximate(&mut self, id: ExprId, depth: u32) -> Hir {
        if depth == 0 || self.budget == 0 {
            return self.anything();
        }
        let grammar = self.grammar;
        // So a list of words is read to its end, unless it is reached over and over.
        let is_free = depth + 2 >= SURVEYED_DEPTH && matches!(grammar[id].kind, Kind::Terminal(_));
        self.budget -= u32::from(!is_free);
        let mut inner = |id: &ExprId| self.approximate(*id, depth - 1);
        match &grammar[id].kind {
            Kind::Terminal(_) if grammar[id].sugar == Some(Sugar::LineEnd) => {
                self.loosely(any_line_end())
            }
            Kind::Terminal(terminal) => self.terminal(terminal),
            Kind::Predicate(Predicate::Not, body) if grammar.is_any(*body) => Hir::look(Look::End),
            Kind::Predicate(..) | Kind::Kept(_) => self.loosely(Hir::empty()),
            Kind::Sequence(items) => Hir::concat(items.iter().map(inner).collect()),
            Kind::Choice(items) => Hir::alternation(items.iter().map(inner).collect()),
            Kind::Repeat { body, min, max } => repeated(inner(body), *min, *max),
            Kind::Counted(_, body) => {
                let rounds = repeated(inner(body), 0, None);
                self.loosely(rounds)
            }
            Kind::Call(rule) => self.call(*rule, depth),
            Kind::Capture(_, body) | Kind::Push(body) => inner(body),
            // A match that had to recover is none, and the host may refuse any.
            Kind::Labelled { body, .. } | Kind::Host(_, body) => {
                let body = inner(body);
                self.loosely(body)
            }
            Kind::Spaced { skip, token } => {
                let (skip, token) = (inner(skip), inner(token));
                let may_be_empty = token.properties().minimum_len() == Some(0);
                let both = Hir::concat(vec![skip, token]);
                self.loosely(if may_be_empty { repeated(both, 0, Some(1)) } else { both })
            }
            Kind::Upto(..) => self.anything(),
        }
    }

    /// To unroll a recursion would tell little more, and make the regex exponentially larger.
    fn call(&mut self, rule: RuleId, depth: u32) -> Hir {
        if self.calls.contains(&rule) {
            return self.anything();
        }
        self.calls.push(rule);
        let hir = self.approximate(self.grammar[rule].body, depth - 1);
        self.calls.pop();
        hir
    }

    fn terminal(&mut self, terminal: &Terminal) -> Hir {
        match terminal {
            Terminal::Literal(bytes) => Hir::literal(bytes.clone()),
            Terminal::Class(Class::Bytes(bytes)) => byte_class_regex(*bytes),
            Terminal::Class(Class::Chars(chars)) if chars.contains(CharSet::INVALID) => {
                let wide = repeated(byte_class_regex(ByteSet::HIGH), 1, Some(4));
                self.loosely(Hir::alternation(vec![byte_class_regex(chars.ascii()), wide]))
            }
            Terminal::Class(Class::Chars(chars)) => char_class_regex(chars),
            Terminal::LineStart => Hir::look(Look::StartLF),
            Terminal::Boundary(word) if word.is_ascii() => Hir::look(Look::WordAscii),
            Terminal::Boundary(_) => Hir::look(Look::WordUnicode),
            // A token counts as one operator, however long it is.
            Terminal::Token(body) => {
                let budget = std::mem::replace(&mut self.budget, u32::MAX);
                let hir = self.approximate(*body, SURVEYED_DEPTH);
                self.budget = budget;
                hir
            }
            Terminal::Stack(StackOp::Drop) => self.loosely(Hir::empty()),
            Terminal::BackReference(_) | Terminal::Between(..) | Terminal::Stack(_) => {
                self.anything()
            }
        }
    }
}
