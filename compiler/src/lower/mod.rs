//! The fourth stage: lowers a [`Grammar`] to an [`Ir`] that does only what its [`Target`] asks.

mod counts;
mod entry;
mod errors;
mod gaps;
mod left_loops;
mod milestones;
mod probes;
mod records;
mod rules;
mod seeds;
mod spacing;
mod trivia;

use bitvec::prelude::*;
use pegma_vm::isa::Text;
use pegma_vm::{ByteSet, Effects};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::{Analysis, Length};
use crate::grammar::{
    Capture, CaptureId, Class, ExprId, Grammar, Kind, Mode, NameId, Predicate, StackOp, Terminal,
};
use crate::ir::{Id, Ir, Node, Note, ProcId, Wrapper::*};
use crate::{Entry, Event, Goal, Item, Marker, Pass, Passes, Tag, Target};
use gaps::Ends;
use rules::Version;

/// An expression that is needed twice becomes a procedure if it has more nodes than this.
const MAX_COPIED: u32 = 12;
/// The optional rounds of a counted loop nest in groups of this many.
const NESTED_ROUNDS: u32 = 8;

/// How much of what happens in an expression is reported. A rule is lowered once for each.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reporting {
    Full,
    /// Nothing is noted as expected, except by [probes].
    Probed,
    /// Inside a rule whose description stands for it: nothing is noted as expected.
    Described,
    /// Inside a predicate: nothing is noted or logged, and labels are ignored.
    Silent,
    /// Silent, and directly inside a look-behind, beyond whose position it may consume nothing.
    Behind,
    /// Inside a leaf: no node or capture is logged, but labels still count.
    Leaf,
}

impl Reporting {
    fn is_silent(self) -> bool {
        matches!(self, Self::Silent | Self::Behind)
    }
}

pub(crate) fn lower(grammar: &Grammar, analysis: &Analysis, target: Target) -> Ir {
    let mut lowering = Lowering::new(grammar, analysis, target);
    // An explanation runs parts of a sequence alone, which then need the names.
    if target.passes.has(Pass::Counts)
        && !target.goal.takes_notes()
        && analysis.may(Effects::READS_CONTEXT)
    {
        lowering.held = counts::held_names(grammar, analysis);
    }
    lowering.survey_skips();
    lowering.survey_records();
    lowering.survey_spacing();
    lowering.survey_loops();
    if target.goal.takes_notes() {
        let grows = |rule| lowering.is_seeded(rule);
        (lowering.grows_seeds, lowering.reporting) =
            (grammar.rule_ids().any(grows), Reporting::Probed);
    }
    lowering.ir.procs[Ir::ENTRY.index()].body = lowering.entry();
    while let Some((proc, version)) = lowering.pending.pop() {
        (lowering.current, lowering.reporting) = (proc, version.reporting);
        (lowering.ignores_labels, lowering.is_in_skip) =
            (version.ignores_labels, version.is_in_skip);
        lowering.ir.procs[proc.index()].body = lowering.rule(version);
    }
    lowering.ir
}

/// The numbers under which a run with these `passes` notes the [milestones] of its loops.
pub(crate) fn loop_numbers(
    grammar: &Grammar,
    analysis: &Analysis,
    passes: Passes,
) -> FxHashMap<ExprId, u32> {
    let target = Target { goal: Goal::Recognize, entry: Entry::Start, passes };
    let mut lowering = Lowering::new(grammar, analysis, target);
    lowering.survey_loops();
    lowering.loop_numbers
}

struct Lowering<'a> {
    grammar: &'a Grammar,
    analysis: &'a Analysis,
    target: Target,
    ir: Ir,
    procs: FxHashMap<Version, ProcId>,
    pending: Vec<(ProcId, Version)>,
    current: ProcId,
    /// At the expression in hand.
    reporting: Reporting,
    /// Whether that is inside a lookahead that is run again for its notes.
    ignores_labels: bool,
    /// Whether it is inside a skip whose [trivia] are logged, and inside none of those.
    is_in_skip: bool,
    /// What [`Lowering::noting`] has made, with and without labels.
    noting: FxHashMap<(ExprId, bool), Id>,
    /// It is known only where there are probes.
    grows_seeds: bool,
    /// By rule. With `None`, each that is left-recursive does.
    needs_seed: Option<BitVec>,
    spacing: spacing::Facts,
    skips: trivia::Logged,
    /// The names whose numbers are kept on the stack.
    held: FxHashSet<NameId>,
    records: records::Facts,
    /// For the loops that have [milestones].
    loop_numbers: FxHashMap<ExprId, u32>,
}

impl<'a> Lowering<'a> {
    fn new(grammar: &'a Grammar, analysis: &'a Analysis, target: Target) -> Self {
        Self {
            grammar,
            analysis,
            target,
            ir: Ir::new(grammar.exprs.len(), target.entry == Entry::Streaming),
            procs: FxHashMap::default(),
            pending: Vec::new(),
            current: Ir::ENTRY,
            reporting: Reporting::Full,
            ignores_labels: false,
            is_in_skip: false,
            noting: FxHashMap::default(),
            grows_seeds: false,
            needs_seed: (analysis.has_left_recursion && target.passes.has(Pass::Seeds))
                .then(|| seeds::needed(grammar, analysis)),
            spacing: spacing::Facts::default(),
            skips: trivia::Logged::None,
            held: FxHashSet::default(),
            records: records::Facts::default(),
            loop_numbers: FxHashMap::default(),
        }
    }

    /// The name of `capture`, if something looks it up.
    fn bound_name(&self, capture: CaptureId) -> Option<NameId> {
        let name = self.grammar[capture].name;
        name.filter(|&name| self.analysis.is_referenced(name) && !self.held.contains(&name))
    }

    fn logs(&self) -> bool {
        self.target.goal.logs_captures() && self.reporting == Reporting::Full
    }

    fn explains(&self) -> bool {
        self.target.goal.takes_notes() && self.reporting == Reporting::Full
    }

    /// Whether failures here are noted, if only by probes.
    fn makes_notes(&self) -> bool {
        self.explains() || self.reporting == Reporting::Probed
    }

    /// `id` in a form that is cheap to repeat.
    fn shared(&mut self, id: Id) -> Id {
        if self.ir.size(id) <= MAX_COPIED { id } else { self.outline(id) }
    }

    fn outline(&mut self, id: Id) -> Id {
        let proc = &self.ir[self.current];
        let (name, cycle) = (proc.name.clone(), proc.cycle);
        let call = self.ir.outline(&name, cycle, id);
        let is_cold = self.explains();
        self.ir.procs.last_mut().into_iter().for_each(|proc| proc.is_cold = is_cold);
        call
    }

    fn sequence(&mut self, items: &[ExprId]) -> Id {
        let (mut lowered, mut may_have_moved) = (Vec::with_capacity(items.len()), false);
        for &item in items {
            if may_have_moved && self.reporting == Reporting::Probed {
                lowered.push(self.probe_before(item));
            }
            lowered.push(if may_have_moved { self.part(item) } else { self.expr(item) });
            may_have_moved |= self.analysis.outcomes(item).consumes;
        }
        self.holding_counts(items, lowered)
    }

    fn choice(&mut self, alternatives: &[ExprId]) -> Id {
        let alternative = |&item: &ExprId| {
            let lowered = self.expr(item);
            self.covered(item, lowered)
        };
        let alternatives: Vec<_> = alternatives.iter().map(alternative).collect();
        self.ir.choice(&alternatives)
    }

    fn expr(&mut self, id: ExprId) -> Id {
        grow_stack!(self.expr(id));
        if let Some(skip) = self.grammar.skip_before(id).filter(|_| self.moves_skips()) {
            let spaced = self.spaced(id, skip, Ends::EXACT);
            return if self.grammar[id].skip.is_none() {
                self.with_token_end(spaced)
            } else {
                spaced
            };
        }
        match self.grammar[id].kind {
            Kind::Sequence(ref items) => self.sequence(items),
            Kind::Choice(ref alternatives) => self.choice(alternatives),
            Kind::Repeat { body, min, max } => {
                let round = [self.part(body), self.probe(|this| this.noting(body))];
                self.repeat(Some(id), round, min, max)
            }
            Kind::Counted(count, body) => self.plain_counted(id, count, body),
            Kind::Call(rule) => self.call_from(id, rule, Ends::EXACT),
            Kind::Spaced { skip, token } => {
                let skip = self.expr_as(Reporting::Silent, skip);
                let items = [self.probe_before(token), self.part(token)];
                let lowered = self.ir.sequence(&items);
                self.skip_then(skip, lowered, self.analysis.outcomes(token).empty)
            }
            Kind::Capture(capture, body) => {
                let hides_names = self.grammar[capture].hides_names;
                let event = match self.grammar[capture] {
                    // Where a match starts is wanted even where its captures are not.
                    Capture { starts_match: true, .. } => {
                        let is_wanted =
                            !self.target.goal.takes_notes() && !self.reporting.is_silent();
                        is_wanted.then_some(Event::Marker(Marker::MatchStart))
                    }
                    other => {
                        (other.is_recorded() && self.logs()).then_some(Event::Capture(capture))
                    }
                };
                let wrappers = [
                    (hides_names && self.analysis.may(Effects::CONTEXT)).then_some(Scope),
                    self.bound_name(capture).map(|name| Bind(name, self.grammar.numeral(body))),
                    event.map(Tag::of).map(Record),
                ];
                let body = self.expr(body);
                wrappers
                    .into_iter()
                    .flatten()
                    .fold(body, |body, wrapper| self.ir.add(Node::Wrap(wrapper, body)))
            }
            Kind::Push(body) => {
                let body = self.expr(body);
                self.ir.add(Node::Wrap(Push, body))
            }
            Kind::Host(host, body) => {
                let (note, body) = (self.makes_notes().then_some(Item::Expr(id)), self.expr(body));
                self.ir.add(Node::Wrap(Ask { host, note }, body))
            }
            Kind::Labelled { body, recovery, .. } => self.labelled(id, body, recovery, &Self::expr),
            Kind::Predicate(predicate, body) => self.predicate(id, predicate, body),
            Kind::Kept(predicate) => self.kept(predicate),
            Kind::Upto(stop, mode) => self.upto(stop, mode),
            Kind::Terminal(ref terminal) => {
                let terminal = self.terminal(terminal);
                if terminal == Ir::EMPTY {
                    terminal
                } else if self.reporting == Reporting::Behind {
                    let items = [terminal, self.ir.add(Node::Within)];
                    self.ir.sequence(&items)
                } else {
                    self.or_expect(terminal, self.note_of(id))
                }
            }
        }
    }

    /// What `lower` gives under `reporting`, and with no trivia.
    fn reporting_as(&mut self, reporting: Reporting, lower: impl FnOnce(&mut Self) -> Id) -> Id {
        let outer = (self.reporting, self.is_in_skip);
        (self.reporting, self.is_in_skip) = (reporting, false);
        let lowered = lower(self);
        (self.reporting, self.is_in_skip) = outer;
        lowered
    }

    fn expr_as(&mut self, reporting: Reporting, id: ExprId) -> Id {
        self.reporting_as(reporting, |this| this.expr(id))
    }

    fn look_ahead(&mut self, node: fn(Id) -> Node, body: ExprId) -> Id {
        let body = self.expr_as(Reporting::Silent, body);
        self.ir.add(node(body))
    }

    fn predicate(&mut self, id: ExprId, asks: Predicate, body: ExprId) -> Id {
        let (predicate, item) = match asks {
            Predicate::Not if self.grammar.is_any(body) => (self.at_end(), Item::End),
            Predicate::Not => return self.not(body),
            Predicate::And => return self.and(body),
            Predicate::Behind(mode) => (self.behind(id, body, mode), Item::Nothing),
        };
        self.or_expect(predicate, Note::Item(item))
    }

    fn behind(&mut self, id: ExprId, body: ExprId, mode: Mode) -> Id {
        let length = self.analysis.behind_length(id);
        let is_terminal = matches!(self.grammar[body].kind, Kind::Terminal(_));
        // A body with several lengths could greedily pass the position, and so miss a shorter
        // match that ends there. It must check the horizon after each terminal.
        let body = if length.min == length.max || is_terminal {
            let body = self.expr_as(Reporting::Silent, body);
            self.shared(body)
        } else {
            let body = self.expr_as(Reporting::Behind, body);
            self.outline(body)
        };
        let behind = self.ir.behind(body, length, mode);
        // As a procedure, a nested look-behind is memoized once for each position. Inline, it would
        // be run again for each horizon of the outer one.
        if self.reporting == Reporting::Behind && length.min < length.max {
            self.outline(behind)
        } else {
            behind
        }
    }

    /// The body of a look-behind has one length in characters, so it needs no horizon.
    fn kept(&mut self, predicate: ExprId) -> Id {
        let reporting = if self.logs() { self.reporting } else { Reporting::Silent };
        let body = self.expr_as(reporting, self.grammar.kept_body(predicate));
        let node = if let Kind::Predicate(Predicate::Behind(mode), _) = self.grammar[predicate].kind
        {
            let Length { min, max } = self.analysis.behind_length(predicate);
            Node::KeptBehind { body: self.shared(body), min, max, mode }
        } else {
            Node::KeptAnd(body)
        };
        let kept = self.ir.add(node);
        self.or_expect(kept, Note::Item(Item::Nothing))
    }

    fn at_end(&mut self) -> Id {
        let any = self.ir.set(ByteSet::BYTES);
        self.ir.add(Node::Not(any))
    }

    /// `(!stop .)* &stop`
    fn upto(&mut self, stop: ExprId, mode: Mode) -> Id {
        let body = self.expr_as(Reporting::Silent, stop);
        let body = self.shared(body);
        let round = [self.ir.add(Node::Not(body)), self.class(&Class::any(mode))];
        let round = self.ir.sequence(&round);
        let found = self.ir.add(Node::And(body));
        let found = |this: &mut Self| this.or_expect(found, Note::Item(Item::Expr(stop)));
        let items = [self.ir.add(Node::Star(round)), self.probe(found), found(self)];
        self.ir.sequence(&items)
    }

    /// The optional rounds are `(body body?)?`, in groups that follow one another: once `body` has failed
    /// it would fail again. But each group then tries it, and a recursion would multiply that. So if it
    /// calls a rule, each group ends by calling the next.
    fn repeat(
        &mut self,
        id: Option<ExprId>,
        [body, probe]: [Id; 2],
        min: u32,
        max: Option<u32>,
    ) -> Id {
        let has_groups = max.is_some_and(|max| max - min > NESTED_ROUNDS);
        let is_chained = has_groups && self.ir.callees(body).next().is_some();
        let body = if max.unwrap_or(min + 1) > 1 { self.shared(body) } else { body };
        let mut items = [probe, body].repeat(min as usize);
        let Some(max) = max else {
            items.push(self.star(id, body, probe));
            return self.ir.sequence(&items);
        };
        for done in (min..max).step_by(NESTED_ROUNDS as usize) {
            let next = items.pop_if(|_| is_chained && done > min);
            let next = next.map_or(Ir::EMPTY, |group| self.outline(group));
            items.push((0..NESTED_ROUNDS.min(max - done)).fold(next, |later, _| {
                let round = self.ir.sequence(&[body, later]);
                let round = self.ir.optional(round);
                self.ir.sequence(&[probe, round])
            }));
        }
        self.ir.sequence(&items)
    }

    fn class(&mut self, class: &Class) -> Id {
        match class {
            Class::Chars(chars) => self.ir.chars(chars.clone()),
            Class::Bytes(bytes) => self.ir.set(*bytes),
        }
    }

    fn literal(&mut self, bytes: &[u8]) -> Id {
        if self.target.passes.has(Pass::Literals) {
            return self.ir.literal(bytes);
        }
        let items: Vec<_> = bytes.iter().map(|&byte| self.ir.literal(&[byte])).collect();
        self.ir.sequence(&items)
    }

    fn terminal(&mut self, terminal: &Terminal) -> Id {
        match terminal {
            Terminal::Literal(bytes) => self.literal(bytes),
            Terminal::Class(class) => self.class(class),
            Terminal::LineStart => {
                let within_line = self.ir.add(Node::After(ByteSet::BYTES - ByteSet::of(b'\n')));
                self.ir.add(Node::Not(within_line))
            }
            Terminal::Boundary(word) => self.ir.add(Node::Boundary(word.clone())),
            Terminal::Between(marks, folding, _) => {
                self.ir.add(Node::Same(Text::Between(marks.map(|mark| mark.0), *folding)))
            }
            Terminal::BackReference(name) => self.ir.add(Node::Same(Text::Named(name.0))),
            Terminal::Stack(operation) => {
                let all = *operation == StackOp::Clear;
                self.ir.add(operation.text().map_or(Node::Drop { all }, Node::Same))
            }
            Terminal::Token(body) => self.expr_as(Reporting::Silent, *body),
        }
    }
}
