//! Where a program begins.

use pegma_vm::ByteSet;

use super::gaps::Ends;
use super::{Lowering, Reporting};
use crate::check::Length;
use crate::grammar::{Class, ExprId, Grammar, Mode, Start};
use crate::ir::{Id, Ir, Node};
use crate::{Entry, Event, Goal, Pass, prefilter};

impl Lowering<'_> {
    pub(super) fn entry(&mut self) -> Id {
        match self.target.entry {
            Entry::Start | Entry::Streaming | Entry::Coverage => {
                let start = self.probed(Self::start);
                self.rounded(start)
            }
            Entry::Unrounded => self.start(),
            Entry::Part(id) if self.target.goal == Goal::Recognize => {
                self.expr_as(Reporting::Silent, id)
            }
            Entry::Part(id) => self.probed(|this| this.expr(id)),
            Entry::Candidate => self.candidate(),
            Entry::Search => {
                let pattern = self.candidate();
                self.search(pattern)
            }
            Entry::Which => {
                let which = self.which();
                self.rounded(which)
            }
        }
    }

    /// `body`, and then the rest of a character that it has taken half of.
    fn rounded(&mut self, body: Id) -> Id {
        if !self.grammar.conventions.splits_characters || self.target.goal.takes_notes() {
            return body;
        }
        let [lead, more] =
            [ByteSet::range(0xF0, 0xF4), ByteSet::CONTINUATION].map(|set| self.ir.set(set));
        let half = self.ir.sequence(&[lead, more]);
        let rest = [self.ir.behind(half, Length { min: 2, max: 2 }, Mode::Bytes), more, more];
        let rest = self.ir.sequence(&rest);
        let items = [body, self.ir.optional(rest)];
        self.ir.sequence(&items)
    }

    fn start(&mut self) -> Id {
        match self.grammar.starts[..] {
            [Start { expr, skip: Some(_) }] => self.expr(expr),
            _ => self.call(self.grammar.start, Ends::EXACT),
        }
    }

    fn which(&mut self) -> Id {
        let Grammar { starts, literals, .. } = self.grammar;
        let end = if literals.is_empty() { Ir::EMPTY } else { self.at_end() };
        let exprs = starts.iter().map(|start| start.expr).chain(literals.iter().copied());
        let alternative = |(index, expr)| {
            let items =
                [self.expr(expr), end, self.ir.add(Node::Mark(Event::Alternative(index).tag()))];
            self.ir.sequence(&items)
        };
        let alternatives = Vec::from_iter((0..).zip(exprs).map(alternative));
        self.ir.choice(&alternatives)
    }

    /// `lowered`, which is the alternative or row `id`, with a mark after it if that is asked for.
    pub(super) fn covered(&mut self, id: ExprId, lowered: Id) -> Id {
        if self.target.entry != Entry::Coverage {
            return lowered;
        }
        let items = [lowered, self.ir.add(Node::Mark(Event::Alternative(id.0).tag()))];
        self.ir.sequence(&items)
    }

    /// What `lower` gives, after a probe of it.
    fn probed(&mut self, lower: impl Fn(&mut Self) -> Id) -> Id {
        let items = [self.probe(&lower), lower(self)];
        self.ir.sequence(&items)
    }

    /// The start rule, where it has nothing to skip.
    fn candidate(&mut self) -> Id {
        if !self.grammar.has_spaced_start() {
            let start = self.start();
            return self.rounded(start);
        }
        let starts = &self.grammar.starts;
        let alternative = |&Start { expr, skip }| {
            let skipped = skip.map(|skip| self.grammar.skipped(skip));
            let items = [
                skipped.map_or(Ir::EMPTY, |body| self.look_ahead(Node::Not, body)),
                self.expr(expr),
            ];
            self.ir.sequence(&items)
        };
        let alternatives = Vec::from_iter(starts.iter().map(alternative));
        let any = self.ir.choice(&alternatives);
        self.rounded(any)
    }

    /// A pattern that begins with a run of a class, and fails, would fail from anywhere in that
    /// run.
    fn search(&mut self, pattern: Id) -> Id {
        let mode = self.grammar.mode;
        let mut advance = self.class(&Class::any(mode));
        if let Some(class) = prefilter::leading_run(self.grammar, self.analysis)
            .filter(|_| self.target.passes.has(Pass::Search))
        {
            let member = self.class(class);
            let run = self.repeat([member, Ir::EMPTY], 1, None);
            advance = self.ir.choice(&[run, advance]);
        }
        self.ir.add(Node::Search([pattern, advance], mode))
    }
}
