//! Where a program begins.

use pegma_vm::ByteSet;

use super::gaps::{Ends, Gap};
use super::{Lowering, Reporting};
use crate::check::Length;
use crate::grammar::{Class, ExprId, Grammar, Mode, Start};
use crate::ir::{Id, Ir, Node};
use crate::{Entry, Event, Goal, Pass, prefilter};

impl Lowering<'_> {
    pub(super) fn entry(&mut self) -> Id {
        match self.target.entry {
            Entry::Start | Entry::Streaming | Entry::Demanding(_) => {
                let start = self.probed(Self::start);
                self.rounded(start)
            }
            Entry::Unrounded => self.start(),
            Entry::Skip(index) => {
                let skip = self.grammar.starts.get(index as usize).and_then(|start| start.skip);
                skip.map_or(Ir::EMPTY, |skip| self.skip(skip, Gap::Before))
            }
            Entry::Part(id) if self.target.goal == Goal::Recognize => {
                self.expr_as(Reporting::Silent, id)
            }
            Entry::Part(id) => self.probed(|this| this.expr(id)),
            Entry::Candidate => self.candidate(),
            Entry::Search => {
                let pattern = self.candidate();
                self.search(pattern)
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
            _ if self.target.goal == Goal::Which => self.any_start(false),
            [Start { expr, skip: Some(_) }] => self.expr(expr),
            _ => self.call(self.grammar.start, Ends::EXACT),
        }
    }

    /// A choice among the grammars or plain texts that the pattern was made of. In a candidate for
    /// a search, a spaced one must have nothing to skip.
    fn any_start(&mut self, is_candidate: bool) -> Id {
        let Grammar { starts, literals, .. } = self.grammar;
        let end = if literals.is_empty() { Ir::EMPTY } else { self.at_end() };
        let texts = literals.iter().map(|&expr| Start { expr, skip: None });
        let alternative = |(index, Start { expr, skip })| {
            let skipped = skip.filter(|_| is_candidate).map(|skip| self.grammar.skipped(skip));
            let guard = skipped.map_or(Ir::EMPTY, |body| self.look_ahead(Node::Not, body));
            let items = [guard, self.expr(expr), end, self.alternative_mark(Goal::Which, index)];
            self.ir.sequence(&items)
        };
        let all = (0..).zip(starts.iter().copied().chain(texts));
        let alternatives = Vec::from_iter(all.map(alternative));
        self.ir.choice(&alternatives)
    }

    /// The mark of the alternative `number`, if the program is for `goal`.
    fn alternative_mark(&mut self, goal: Goal, number: u32) -> Id {
        let mark = Node::Mark(Event::Alternative(number).tag());
        if self.target.goal == goal { self.ir.add(mark) } else { Ir::EMPTY }
    }

    /// `lowered`, which is the alternative or row `id`, with a mark after it if that is asked for.
    pub(super) fn covered(&mut self, id: ExprId, lowered: Id) -> Id {
        if self.target.goal != Goal::Coverage {
            return lowered;
        }
        let items = [lowered, self.alternative_mark(Goal::Coverage, id.0)];
        self.ir.sequence(&items)
    }

    /// What `lower` gives, after a probe of it.
    fn probed(&mut self, lower: impl Fn(&mut Self) -> Id) -> Id {
        let items = [self.probe(&lower), lower(self)];
        self.ir.sequence(&items)
    }

    /// The start rule, where it has nothing to skip.
    fn candidate(&mut self) -> Id {
        let any = if self.grammar.has_spaced_start() { self.any_start(true) } else { self.start() };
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
            let run = self.repeat(None, [member, Ir::EMPTY], 1, None);
            advance = self.ir.choice(&[run, advance]);
        }
        self.ir.add(Node::Search([pattern, advance], mode))
    }
}
