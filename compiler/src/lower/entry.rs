//! Where a program begins.

use pegma_vm::Effects;

use super::spacing::Ends;
use super::{Lowering, Reporting};
use crate::grammar::{Class, Start};
use crate::ir::{Id, Ir, Node};
use crate::{Entry, Event, Goal, Pass, prefilter};

impl Lowering<'_> {
    pub(super) fn entry(&mut self) -> Id {
        match self.target.entry {
            Entry::Start => self.probed(Self::start),
            Entry::Part(id) if self.target.goal == Goal::Recognize => {
                self.expr_as(Reporting::Silent, id)
            }
            Entry::Part(id) => {
                let has_context = self.analysis.may(Effects::READS_CONTEXT);
                let context = if has_context { self.ir.add(Node::LoadContext) } else { Ir::EMPTY };
                let items = [context, self.probed(|this| this.expr(id))];
                self.ir.sequence(&items)
            }
            Entry::Candidate => self.candidate(),
            Entry::Search => {
                let pattern = self.candidate();
                self.search(pattern)
            }
            Entry::Which => self.each_start(|this, index, start| {
                [this.expr(start.expr), this.ir.add(Node::Mark(Event::Start(index).tag()))]
            }),
        }
    }

    fn start(&mut self) -> Id {
        match self.grammar.starts[..] {
            [Start { expr, skip: Some(_) }] => self.expr(expr),
            _ => self.call(self.grammar.start, Ends::EXACT),
        }
    }

    /// What `lower` gives, after a probe of it.
    fn probed(&mut self, lower: impl Fn(&mut Self) -> Id) -> Id {
        let items = [self.probe(&lower), lower(self)];
        self.ir.sequence(&items)
    }

    /// A choice of the sequences that `lower` gives for each start and its index.
    fn each_start(&mut self, lower: impl Fn(&mut Self, u32, Start) -> [Id; 2]) -> Id {
        let starts = &self.grammar.starts;
        let alternative = |(index, &start)| {
            let items = lower(self, index, start);
            self.ir.sequence(&items)
        };
        let alternatives: Vec<_> = (0..).zip(starts).map(alternative).collect();
        self.ir.choice(&alternatives)
    }

    /// The start rule, where it has nothing to skip.
    fn candidate(&mut self) -> Id {
        if !self.grammar.has_spaced_start() {
            return self.start();
        }
        self.each_start(|this, _, Start { expr, skip }| {
            let skipped = skip.map(|skip| this.grammar.skipped(skip));
            [skipped.map_or(Ir::EMPTY, |body| this.look_ahead(Node::Not, body)), this.expr(expr)]
        })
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
