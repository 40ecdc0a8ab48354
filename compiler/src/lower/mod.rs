//! The fourth stage: lowers a [`Grammar`] to an [`Ir`] that does only what its [`Target`] asks.

mod probes;
mod seeds;

use pegma_vm::{ByteSet, Effects};
use rustc_hash::FxHashMap;

use crate::check::Analysis;
use crate::grammar::{
    CaptureId, Class, ExprId, Grammar, Kind, Mode, NameId, Predicate, RuleId, Terminal,
};
use crate::ir::{Id, Ir, Node, ProcId, Wrapper::*};
use crate::prefilter;
use crate::{Event, Goal, Item, Pass, Target};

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
    /// Inside a rule with a description: nothing is noted as expected.
    Described,
    /// Inside a predicate: nothing is noted or logged, and labels are ignored.
    Silent,
    /// Silent, and directly inside a look-behind, beyond whose position it may consume nothing.
    Behind,
}

impl Reporting {
    fn is_silent(self) -> bool {
        matches!(self, Self::Silent | Self::Behind)
    }
}

pub(crate) fn lower(grammar: &Grammar, analysis: &Analysis, target: Target) -> Ir {
    let mut lowering = Lowering {
        grammar,
        analysis,
        target,
        ir: Ir::new(grammar.exprs.len()),
        procs: FxHashMap::default(),
        pending: Vec::new(),
        current: Ir::ENTRY,
        reporting: Reporting::Full,
        noting: FxHashMap::default(),
        grows_seeds: false,
        needs_seed: (analysis.has_left_recursion && target.passes.has(Pass::Seeds))
            .then(|| seeds::needed(grammar, analysis)),
    };
    if target.goal == Goal::Explain {
        let grows = |rule| analysis.cycle(rule).is_some() && lowering.left_loop(rule).is_none();
        (lowering.grows_seeds, lowering.reporting) =
            (grammar.rule_ids().any(grows), Reporting::Probed);
    }
    let probe = lowering.probe(|this| this.call(grammar.start, Reporting::Full));
    let start = lowering.call(grammar.start, lowering.reporting);
    let start = lowering.ir.sequence(&[probe, start]);
    lowering.ir.procs[Ir::ENTRY.index()].body =
        if target.searches { lowering.search(start) } else { start };
    while let Some((proc, rule, reporting)) = lowering.pending.pop() {
        (lowering.current, lowering.reporting) = (proc, reporting);
        lowering.ir.procs[proc.index()].body = lowering.rule(rule);
    }
    lowering.ir
}

struct Lowering<'a> {
    grammar: &'a Grammar,
    analysis: &'a Analysis,
    target: Target,
    ir: Ir,
    procs: FxHashMap<(RuleId, Reporting), ProcId>,
    pending: Vec<(ProcId, RuleId, Reporting)>,
    current: ProcId,
    /// At the expression in hand.
    reporting: Reporting,
    /// What [`Lowering::noting`] has made.
    noting: FxHashMap<ExprId, Id>,
    /// It is known only where there are probes.
    grows_seeds: bool,
    /// By rule. With `None`, each that is left-recursive does.
    needs_seed: Option<Vec<bool>>,
}

impl<'a> Lowering<'a> {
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

    fn call(&mut self, rule: RuleId, mut reporting: Reporting) -> Id {
        // Where nothing is ever reported, one version of the rule serves.
        let is_plain = self.target.goal == Goal::Recognize && !self.analysis.may(Effects::STOPS);
        if is_plain && reporting != Reporting::Behind {
            reporting = Reporting::Full;
        } else if reporting == Reporting::Probed && self.grammar[rule].description.is_some()
            || reporting == Reporting::Silent
                && self.target.goal == Goal::Explain
                && !self.analysis.may(Effects::STOPS)
        {
            reporting = Reporting::Described;
        }
        let proc = *self.procs.entry((rule, reporting)).or_insert_with(|| {
            let name = self.grammar.written_name(rule).unwrap_or("(pattern)");
            let suffix = ["", ".probed", ".described", ".silent", ".behind"][reporting as usize];
            let proc = self.ir.declare(format!("{name}{suffix}"), self.analysis.cycle(rule));
            let declared = &mut self.ir.procs[proc.index()];
            declared.reads_horizon = reporting == Reporting::Behind;
            declared.is_cold = self.target.goal == Goal::Explain && reporting == Reporting::Full;
            declared.rule = Some(rule).filter(|_| reporting != Reporting::Behind);
            self.pending.push((proc, rule, reporting));
            proc
        });
        self.ir.add(Node::Call(proc))
    }

    fn rule(&mut self, id: RuleId) -> Id {
        let rule = &self.grammar[id];
        if self.explains() && rule.description.is_some() {
            let insides = self.call(id, Reporting::Described);
            return self.or_expect(insides, Item::Rule(id));
        }
        let has_node =
            rule.has_node && self.target.goal == Goal::Tree && !self.reporting.is_silent();
        let body = match self.left_loop(id) {
            Some((tails, bases)) => {
                self.ir.procs[self.current.index()].cycle = None;
                let fold = Node::Mark(pegma_vm::Record::FOLD);
                let fold = if has_node { self.ir.add(fold) } else { Ir::EMPTY };
                let any_tail = |this: &mut Self| {
                    let tails: Vec<_> = tails.iter().map(|tail| this.sequence(tail)).collect();
                    this.ir.choice(&tails)
                };
                let (tail, probe) = (any_tail(self), self.probe(any_tail));
                let round = self.ir.sequence(&[fold, tail]);
                let items = [self.choice(bases), self.star(round, probe)];
                self.ir.sequence(&items)
            }
            None => {
                let needs_seed = self.needs_seed.as_ref().is_none_or(|needs| needs[id.index()]);
                self.ir.procs[self.current.index()].grows =
                    self.analysis.cycle(id).and(needs_seed.then_some(id));
                self.expr(rule.body)
            }
        };
        let body = if self.binds(rule.body) { self.ir.add(Node::Wrap(Scope, body)) } else { body };
        if has_node { self.ir.add(Node::Wrap(Record(Event::Node(rule.name)), body)) } else { body }
    }

    /// Whether `body` captures something that a back-reference reads.
    fn binds(&self, body: ExprId) -> bool {
        let binds = |id: ExprId| {
            let Kind::Capture(capture, _) = self.grammar[id].kind else { return false };
            self.bound_name(capture).is_some()
        };
        self.analysis.may(Effects::READS_CONTEXT)
            && !self.grammar.conventions.names_outlive_calls
            && self.grammar.walk(body).any(binds)
    }

    /// The name of `capture`, if some back-reference reads it.
    fn bound_name(&self, capture: CaptureId) -> Option<NameId> {
        self.grammar[capture].name.filter(|&name| self.analysis.is_referenced(name))
    }

    /// Splits `E <- E tail / … / base / …`, which is `(base / …) (tail / …)*` when every tail
    /// consumes, `E` reaches itself in no other way, and it names no text for a back-reference.
    fn left_loop(&self, rule: RuleId) -> Option<(Vec<&'a [ExprId]>, &'a [ExprId])> {
        let grammar = self.grammar;
        let cycle =
            self.analysis.cycle(rule).filter(|_| self.target.passes.has(Pass::LeftLoops))?;
        let Kind::Choice(alternatives) = &grammar[grammar[rule].body].kind else { return None };
        let tail = |alternative: &'a ExprId| match grammar.items(alternative) {
            [head, tail @ ..] if grammar[*head].kind == Kind::Call(rule) => Some(tail),
            _ => None,
        };
        let tails: Vec<_> = alternatives.iter().map_while(tail).collect();
        let all_consume =
            tails.iter().all(|tail| tail.iter().any(|&item| !self.analysis.outcomes(item).empty));
        let callees = self.analysis.left_calls(grammar, grammar[rule].body);
        let self_calls = callees.filter(|&callee| callee == rule).count();
        let bases = &alternatives[tails.len()..];
        (self.analysis.members(cycle).len() == 1
            && all_consume
            && self_calls == tails.len()
            && !self.binds(grammar[rule].body))
        .then_some((tails, bases))
    }

    fn explains(&self) -> bool {
        self.target.goal == Goal::Explain && self.reporting == Reporting::Full
    }

    fn or_expect(&mut self, id: Id, item: Item) -> Id {
        if !self.explains() {
            return id;
        }
        let expect = self.ir.add(Node::Expect(item));
        self.ir.choice(&[id, expect])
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
        self.ir.sequence(&lowered)
    }

    fn choice(&mut self, alternatives: &[ExprId]) -> Id {
        let alternatives: Vec<_> = alternatives.iter().map(|&item| self.expr(item)).collect();
        self.ir.choice(&alternatives)
    }

    fn expr(&mut self, id: ExprId) -> Id {
        grow_stack!(self.expr(id));
        match self.grammar[id].kind {
            Kind::Sequence(ref items) => self.sequence(items),
            Kind::Choice(ref alternatives) => self.choice(alternatives),
            Kind::Repeat { body, min, max } => {
                let round = [self.part(body), self.probe(|this| this.noting(body))];
                self.repeat(round, min, max)
            }
            Kind::Call(rule) => {
                let call = self.call(rule, self.reporting);
                if self.target.has_origins {
                    self.ir.add(Node::Wrap(Origin(id), call))
                } else {
                    call
                }
            }
            Kind::Capture(capture, body) => {
                let hides_names = self.grammar.conventions.captures_hide_names;
                let is_logged = matches!(self.target.goal, Goal::Capture | Goal::Tree)
                    && !self.grammar[capture].is_mark;
                let wrappers = [
                    (hides_names && self.analysis.may(Effects::CONTEXT)).then_some(Scope),
                    self.bound_name(capture).map(Bind),
                    (is_logged && !self.reporting.is_silent())
                        .then_some(Record(Event::Capture(capture))),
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
            Kind::Labelled { body, .. } if self.reporting.is_silent() => self.expr(body),
            Kind::Labelled { body, recovery, .. } => {
                let mark = self.ir.add(Node::Mark(Event::Error(id).tag()));
                let recovery = match recovery {
                    Some(call) => self.expr(call),
                    None => self.ir.add(Node::Stop),
                };
                let alternatives = [self.expr(body), self.ir.sequence(&[mark, recovery])];
                self.ir.choice(&alternatives)
            }
            Kind::Predicate(predicate, body) => self.predicate(id, predicate, body),
            Kind::Upto(stop, mode) => self.upto(stop, mode),
            Kind::Terminal(ref terminal) => {
                let terminal = self.terminal(terminal);
                if terminal == Ir::EMPTY {
                    terminal
                } else if self.reporting == Reporting::Behind {
                    let items = [terminal, self.ir.add(Node::Within)];
                    self.ir.sequence(&items)
                } else {
                    self.or_expect(terminal, Item::Expr(id))
                }
            }
        }
    }

    fn expr_as(&mut self, reporting: Reporting, id: ExprId) -> Id {
        let outer = std::mem::replace(&mut self.reporting, reporting);
        let lowered = self.expr(id);
        self.reporting = outer;
        lowered
    }

    fn look_ahead(&mut self, node: fn(Id) -> Node, body: ExprId) -> Id {
        let body = self.expr_as(Reporting::Silent, body);
        self.ir.add(node(body))
    }

    fn predicate(&mut self, id: ExprId, asks: Predicate, body: ExprId) -> Id {
        let (predicate, item) = match asks {
            Predicate::Not if self.grammar.is_any(body) => (self.at_end(), Item::End),
            Predicate::Not => (self.look_ahead(Node::Not, body), Item::Nothing),
            Predicate::And => (self.look_ahead(Node::And, body), Item::Nothing),
            Predicate::Behind(mode) => (self.behind(id, body, mode), Item::Nothing),
        };
        self.or_expect(predicate, item)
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
        let found = |this: &mut Self| this.or_expect(found, Item::Expr(stop));
        let items = [self.ir.add(Node::Star(round)), self.probe(found), found(self)];
        self.ir.sequence(&items)
    }

    /// Once `body` has failed it would fail again, so `body? body?` is `(body body?)?`.
    fn repeat(&mut self, [body, probe]: [Id; 2], min: u32, max: Option<u32>) -> Id {
        let body = if max.unwrap_or(min + 1) > 1 { self.shared(body) } else { body };
        let mut items = [probe, body].repeat(min as usize);
        let Some(max) = max else {
            items.push(self.star(body, probe));
            return self.ir.sequence(&items);
        };
        for done in (min..max).step_by(NESTED_ROUNDS as usize) {
            items.push((0..NESTED_ROUNDS.min(max - done)).fold(Ir::EMPTY, |later, _| {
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
            Terminal::Between(marks, folding, _) => self.ir.add(Node::Between(*marks, *folding)),
            Terminal::BackReference(name) => self.ir.add(Node::BackReference(*name)),
            Terminal::Stack(operation) => self.ir.add(Node::Stack(*operation)),
            Terminal::Token(body) => self.expr_as(Reporting::Silent, *body),
        }
    }
}
