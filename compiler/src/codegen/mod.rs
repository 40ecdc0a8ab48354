//! The last stage: an [`Ir`] becomes instructions. `isa.md` shows the same templates.

mod branches;
mod builder;
mod counts;
mod follow;
mod milestones;
mod notes;
mod peephole;
mod predicates;
mod procs;
mod records;

use pegma_vm::isa::{Binding, Instr, Label, Look, Portion};
use pegma_vm::{Assembly, ByteSet, Effects};

use crate::grammar::Mode;
use crate::ir::{Id, Ir, Node, ProcId, Wrapper};
use crate::{Entry, Pass, Target};
use builder::Builder;

/// The name of the empty text that marks a look-behind's position. No grammar has so many names.
const HORIZON: u32 = 1 << 30;

pub(crate) fn generate(ir: &Ir, target: Target) -> Assembly {
    let procs = ir.live_procs();
    let predicts = target.passes.has(Pass::Predict);
    let mut out = Builder::new();
    let mut generator = Generator {
        ir,
        target,
        predicts,
        labels: ir.procs.iter().map(|_| out.label()).collect(),
        follows: if predicts && target.passes.has(Pass::Follow) {
            follow::follow_sets(ir, &procs)
        } else {
            vec![ByteSet::ALL; ir.procs.len()]
        },
        current: Ir::ENTRY,
        slow_paths: Vec::new(),
        probes: Vec::new(),
        out,
    };
    procs.iter().rev().for_each(|&id| generator.procedure(id));
    generator.out.link();
    peephole::optimize(&mut generator.out, target.passes);
    Assembly { stamps: ir.stamps.clone(), ..generator.out.assembly }
}

/// What is known at the place where a node is emitted.
#[derive(Clone, Copy)]
struct EmitContext {
    /// The next byte, or the end, is one of these.
    known: ByteSet,
    /// What may come after the node: see [`follow`].
    follow: ByteSet,
    /// Where a failure goes. Anything but [`Label::FAIL`] needs [`Generator::fails_in_place`].
    miss: Label,
}

impl EmitContext {
    /// Directly under a new backtrack entry.
    fn guarded(known: ByteSet) -> Self {
        Self { known, follow: ByteSet::ALL, miss: Label::FAIL }
    }
}

struct Generator<'a> {
    ir: &'a Ir,
    target: Target,
    predicts: bool,
    out: Builder,
    /// By [`ProcId`], as is `follows`.
    labels: Vec<Label>,
    follows: Vec<ByteSet>,
    current: ProcId,
    /// What goes after the current procedure, out of the way of its common path.
    slow_paths: Vec<(Label, branches::Attempt)>,
    /// The same for probes: where each begins, its body, and where it comes back to.
    probes: Vec<(Label, Id, Label)>,
}

impl Generator<'_> {
    /// Emits `id`, and returns what is known of the next byte once it has succeeded.
    fn emit(&mut self, id: Id, mut cx: EmitContext) -> ByteSet {
        grow_stack!(self.emit(id, cx));
        let ir = self.ir;
        let first = ir.first(id);
        if !self.predicts {
            cx.known = ByteSet::ALL;
        } else if !first.start().intersects(cx.known) && !ir.may(id, Effects::EXPECTS) {
            self.out.jump(cx.miss);
            return ByteSet::EMPTY;
        } else if cx.miss != Label::FAIL && !first.may_fail_inside().intersects(cx.known) {
            cx = EmitContext {
                known: self.test(first.start(), cx.known, cx.miss),
                miss: Label::FAIL,
                ..cx
            };
        }
        let (or, back_commit) = (cx.miss, |to| Instr::BackCommit { to });
        let instr = match &ir[id] {
            Node::Sequence(items) => return self.sequence(items, cx),
            Node::Choice(alternatives) => return self.choice(alternatives, cx),
            Node::Star(body) => return self.repeat(id, None, *body, cx),
            &Node::SpanLoop { span, stamp, other } => {
                return self.repeat(id, Some((span, stamp)), other, cx);
            }
            Node::Test(set) => return self.test(*set, cx.known, or),
            Node::Wrap(wrapper, body) => return self.wrap(*wrapper, *body, cx),
            Node::Not(body) => return self.not(*body, cx) & first.may_be_empty,
            Node::And(body) => return self.and(*body, back_commit, cx) & first.may_be_empty,
            &Node::Behind { body, min, max, mode } if ir.may(body, Effects::READS_HORIZON) => {
                return self.with_horizon(cx, |this, cx| {
                    this.behind(body, (min..=max, mode), back_commit, cx)
                });
            }
            &Node::Behind { body, min, max, mode } => {
                return self.behind(body, (min..=max, mode), back_commit, cx);
            }
            Node::KeptAnd(body) => return self.and(*body, |to| Instr::Retreat { to }, cx),
            &Node::KeptBehind { body, min, max, mode } => {
                return self.behind(body, (min..=max, mode), |to| Instr::Commit { to }, cx);
            }
            &Node::Spaced([skip, token]) => return self.spaced(skip, token, cx),
            &Node::Leap(operands, id) => return self.leap(operands, id, cx),
            Node::Rounds(body) => return self.rounds(*body, cx),
            &Node::Held(items, numeral) => return self.held(items, numeral, cx),
            Node::Probe(body) => return self.probe(*body, cx),
            Node::Span(run) => return self.span(*run, None, cx.known),
            Node::Call(callee) => {
                debug_assert!(cx.follow.is_subset(self.follows[callee.index()]));
                Instr::Call { to: self.labels[callee.index()] }
            }
            Node::Set(set) => {
                self.out.consume(if cx.known.is_subset(*set) { ByteSet::BYTES } else { *set }, or)
            }
            Node::Class(_) if cx.known.is_subset(first.cannot_fail & ByteSet::ASCII) => {
                Instr::Any { or }
            }
            Node::Class(chars) => Instr::Class { class: self.out.class(chars), or },
            Node::Literal(bytes) => Instr::Literal { literal: self.out.literal(bytes), or },
            Node::Keyword(bytes, chars) => Instr::Keyword {
                literal: self.out.literal(bytes),
                class: self.out.class(chars),
                or,
            },
            Node::Words(words) => Instr::Words {
                trie: self.out.trie(words.iter().map(|word| word.to_vec()).collect()),
                or,
            },
            Node::Scan(stop) => Instr::Scan { needle: self.out.needle(stop) },
            Node::After(set) => Instr::Assert { look: Look::After(self.out.set(*set)), or },
            Node::Boundary(chars) => {
                Instr::Assert { look: Look::Boundary(self.out.class(chars)), or }
            }
            Node::Mark(tag) => Instr::Mark { tag: *tag },
            Node::Take => Instr::Take { portion: Portion::Count, or: Label::FAIL },
            Node::Stop => Instr::Stop,
            Node::Expect(note) => self.expect(*note),
            &Node::Reached { is_loose } => return self.reached(is_loose, cx),
            Node::LogContext => Instr::LogContext,
            &Node::Same(text) => Instr::Same { text },
            &Node::Drop { all } => Instr::Drop { all },
            Node::Within => Instr::Assert { look: Look::Within(HORIZON), or },
            &Node::Search([pattern, advance], mode) => return self.search(pattern, advance, mode),
        };
        self.out.emit(instr);
        if first.may_consume.intersects(cx.known) {
            ByteSet::ALL
        } else {
            cx.known & first.may_be_empty
        }
    }

    /// Whether `id` can be emitted so that it fails only before it has changed anything. Then a
    /// jump serves in place of a backtrack entry. May say no where it could.
    fn fails_in_place(&self, id: Id, known: ByteSet) -> bool {
        grow_stack!(self.fails_in_place(id, known));
        let ir = self.ir;
        if !ir.first(id).may_fail_inside().intersects(known) {
            return true;
        }
        use Node::*;
        match &ir[id] {
            Class(_) | Literal(_) | Keyword(..) | Words(_) | Set(_) | Span(_) | Scan(_) => true,
            Test(_) | Not(_) | And(_) | After(_) | Boundary(_) | Behind { .. } => true,
            Star(_) | SpanLoop { .. } | Call(_) | Wrap(..) | Search(..) | Probe(_) => false,
            Spaced(_) | LogContext | Rounds(_) | Take | Held(..) | Leap(..) => false,
            Reached { .. } => true,
            KeptAnd(_) | KeptBehind { .. } => false,
            Within | Mark(_) | Stop | Expect(_) | Same(_) | Drop { .. } => false,
            Choice(alternatives) => {
                alternatives.iter().all(|&alternative| self.fails_in_place(alternative, known))
            }
            Sequence(items) => {
                let (predicates, rest) = items
                    .split_at(items.iter().take_while(|&&item| ir[item].is_predicate()).count());
                let known = predicates
                    .iter()
                    .fold(known, |known, &item| known & ir.first(item).may_be_empty);
                rest.split_first().is_none_or(|(&first, rest)| {
                    rest.iter().all(|&item| ir.first(item).never_fails())
                        && self.fails_in_place(first, known)
                })
            }
        }
    }

    /// Goes to `or` unless the next byte is in `set`, and returns what is then known.
    fn test(&mut self, set: ByteSet, known: ByteSet, or: Label) -> ByteSet {
        if set.is_empty() {
            self.out.jump(or);
        } else if !known.is_subset(set) {
            let set = self.out.set(set);
            self.out.emit(Instr::Test { set, or });
        }
        known & set
    }

    /// The items in turn. Only up to the first that is no predicate can a failure be a jump.
    fn sequence(&mut self, items: &[Id], mut cx: EmitContext) -> ByteSet {
        let mut follows = vec![cx.follow; items.len()];
        for at in (1..items.len()).rev() {
            follows[at - 1] = follow::before(self.ir, items[at], follows[at]);
        }
        for (&item, follow) in items.iter().zip(follows) {
            cx.known = self.emit(item, EmitContext { follow, ..cx });
            if !self.ir[item].is_predicate() {
                cx.miss = Label::FAIL;
            }
        }
        cx.known
    }

    /// `before; <body>; after`. Valid where a failure backtracks, which drops what `before` pushed.
    fn wrap(&mut self, wrapper: Wrapper, body: Id, cx: EmitContext) -> ByteSet {
        let (before, after) = match wrapper {
            Wrapper::Record(tag) => return self.record(tag, body, cx),
            Wrapper::Milestones(id) => return self.with_milestones(body, id, cx),
            Wrapper::Root => unreachable!("the optimiser leaves none"),
            Wrapper::Stamp(stamp) => {
                return self.span(self.ir.first(body).may_consume, Some(stamp), cx.known);
            }
            Wrapper::Bind(name, numeral) => {
                (Instr::Save, Instr::Bind { binding: Binding::Name(name.0, numeral) })
            }
            Wrapper::Count { name, offset, note } => {
                self.count(name, offset, note);
                return self.emit(body, cx);
            }
            Wrapper::Ask { host, note } => return self.ask(host, note, body, cx),
            Wrapper::Scope => (Instr::Save, Instr::Bind { binding: Binding::Forget }),
            Wrapper::Push => (Instr::Save, Instr::Bind { binding: Binding::Top }),
            Wrapper::Origin(expr) => {
                let here = self.out.label_here();
                self.out.assembly.origins.push((here, expr.0));
                return self.emit(body, cx);
            }
        };
        self.between([before, after], body, cx)
    }

    fn between(&mut self, [before, after]: [Instr; 2], body: Id, cx: EmitContext) -> ByteSet {
        self.out.emit(before);
        let known = self.emit(body, cx);
        self.out.emit(after);
        known
    }

    /// A token that may match nothing, after its skip. It is always valid.
    ///
    /// ```text
    ///         choice fail
    ///         <skip>
    ///         choice fail
    ///         <token>
    ///         rejoin or moved
    ///         commit next
    ///         retreat done
    /// moved:  commit next
    ///         commit done
    /// done:
    /// ```
    fn spaced(&mut self, skip: Id, token: Id, cx: EmitContext) -> ByteSet {
        let [moved, done] = [(); 2].map(|()| self.out.label());
        [skip, token].into_iter().fold(cx.known, |known, body| {
            self.out.emit(Instr::Choice { to: Label::FAIL });
            self.emit(body, EmitContext::guarded(known))
        });
        self.out.emit(Instr::Rejoin { or: moved });
        for (last, place) in
            [(Instr::Retreat { to: done }, moved), (Instr::Commit { to: done }, done)]
        {
            let next = self.out.label();
            self.out.emit(Instr::Commit { to: next });
            self.out.place(next);
            self.out.emit(last);
            self.out.place(place);
        }
        ByteSet::ALL
    }

    /// Emits `body` under a backtrack entry, having first gone to `otherwise` if it cannot start.
    fn guard(&mut self, body: Id, known: ByteSet, otherwise: Label) -> ByteSet {
        let known = if self.predicts {
            let known = self.test(self.ir.first(body).start(), known, otherwise);
            self.test_second(body, known, otherwise);
            known
        } else {
            known
        };
        self.out.emit(Instr::Choice { to: otherwise });
        self.emit(body, EmitContext::guarded(known))
    }

    /// Goes to `or` if `body` would fail on the byte after the next. That is tried for a byte that
    /// is known, and for a space, with which every operator of a grammar may begin.
    fn test_second(&mut self, body: Id, known: ByteSet, or: Label) {
        // Beyond this, the test would seldom spare anything.
        const MOST_PASSING: usize = 48;
        // What fails on its second byte must still reach its probes. A streaming run would wait for that
        // byte, though `body` may fail sooner.
        if self.target.passes.has(Pass::SecondByte)
            && !self.target.goal.takes_notes()
            && self.target.entry != Entry::Streaming
            && let Some(byte) = known.single().or(known.contains(b' ').then_some(b' '))
        {
            let second = self.ir.second(body, byte);
            if (1..=MOST_PASSING).contains(&second.len()) {
                let set = self.out.set(second);
                self.out.emit(Instr::TestSecond { byte, set, or });
            }
        }
    }

    /// The leftmost match. Valid only as the whole program, since `found` ends the run.
    ///
    /// ```text
    /// again:  span ¬FIRST(pattern)
    ///         choice next
    ///         <pattern>
    ///         found
    /// next:   <advance>
    ///         jump again
    /// ```
    fn search(&mut self, pattern: Id, advance: Id, mode: Mode) -> ByteSet {
        let mut hopeless = ByteSet::BYTES - self.ir.first(pattern).start();
        if mode == Mode::Text && !ByteSet::CONTINUATION.is_subset(hopeless) {
            // The span must not stop inside a character.
            hopeless -= ByteSet::HIGH;
        }
        let (again, next) = (self.out.label_here(), self.out.label());
        let mut known = ByteSet::ALL;
        if self.predicts && !hopeless.is_empty() {
            let run = self.out.set(hopeless);
            self.out.emit(Instr::Span { run });
            known = !hopeless;
        }
        self.guard(pattern, known, next);
        self.out.emit(Instr::Found);
        self.out.place(next);
        self.emit(advance, EmitContext::guarded(known));
        self.out.jump(again);
        ByteSet::EMPTY
    }
}
