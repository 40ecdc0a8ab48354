//! Code generation: an [`Ir`] becomes instructions. `isa.md` shows the same templates.

mod branches;
mod builder;
mod follow;
mod peephole;
mod procs;

use pegma_vm::isa::{Instr, Label};
use pegma_vm::{Assembly, ByteSet};

use crate::grammar::Mode;
use crate::ir::{Id, Ir, Node, ProcId};
use crate::{Pass, Target};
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
        uses_context: if target.memoizes { procs::using_context(ir) } else { Vec::new() },
        current: Ir::ENTRY,
        slow_paths: Vec::new(),
        out,
    };
    procs.iter().rev().for_each(|&id| generator.procedure(id));
    generator.out.link();
    peephole::optimize(&mut generator.out, target.passes);
    Assembly { is_metered: target.memoizes, ..generator.out.assembly }
}

/// What is known at the place where a node is emitted.
#[derive(Clone, Copy)]
struct Site {
    /// The next byte, or the end, is one of these.
    known: ByteSet,
    /// What may come after the node: see [`follow`].
    follow: ByteSet,
    /// Where a failure goes. Anything but [`Label::FAIL`] needs [`Generator::fails_in_place`].
    miss: Label,
}

impl Site {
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
    /// By [`ProcId`], as are `follows` and `uses_context`.
    labels: Vec<Label>,
    follows: Vec<ByteSet>,
    uses_context: Vec<bool>,
    current: ProcId,
    /// What goes after the current procedure, out of the way of its common path.
    slow_paths: Vec<(Label, branches::Attempt)>,
}

impl Generator<'_> {
    /// Emits `id`, and returns what is known of the next byte once it has succeeded.
    fn emit(&mut self, id: Id, mut site: Site) -> ByteSet {
        grow_stack!(self.emit(id, site));
        let ir = self.ir;
        let first = ir.first(id);
        if !self.predicts {
            site.known = ByteSet::ALL;
        } else if !first.start().intersects(site.known) {
            self.out.jump(site.miss);
            return ByteSet::EMPTY;
        } else if site.miss != Label::FAIL && !first.may_fail_inside().intersects(site.known) {
            site = Site {
                known: self.test(first.start(), site.known, site.miss),
                miss: Label::FAIL,
                ..site
            };
        }
        let or = site.miss;
        let instr = match &ir[id] {
            Node::Sequence(items) => return self.sequence(items, site),
            Node::Choice(alternatives) => return self.choice(alternatives, site),
            Node::Star(body) => return self.repeat(id, None, *body, site),
            Node::SpanLoop { span, other } => return self.repeat(id, Some(*span), *other, site),
            Node::Test(set) => return self.test(*set, site.known, or),
            Node::Record(tag, body) => {
                return self.between(Instr::Open { tag: *tag }, *body, Instr::Close, site);
            }
            Node::Bind(name, body) => {
                return self.between(Instr::Save, *body, Instr::Bind { name: name.0 }, site);
            }
            Node::Scope(body) => return self.between(Instr::Save, *body, Instr::Unbind, site),
            Node::Push(body) => return self.between(Instr::Save, *body, Instr::Push, site),
            Node::Not(body) => return self.not(*body, site) & first.may_be_empty,
            Node::And(body) => return self.and(*body, site) & first.may_be_empty,
            &Node::Behind { body, min, max, mode } if ir.reads_horizon(body) => {
                return self
                    .with_horizon(site, |this, site| this.behind(body, min..=max, mode, site));
            }
            &Node::Behind { body, min, max, mode } => {
                return self.behind(body, min..=max, mode, site);
            }
            Node::Span(run) => {
                let instr = Instr::Span { run: self.out.set(*run) };
                self.out.emit(instr);
                return !*run;
            }
            Node::Call(callee) => {
                debug_assert!(site.follow.is_subset(self.follows[callee.index()]));
                Instr::Call { to: self.labels[callee.index()] }
            }
            Node::Set(set) => {
                self.out.consume(if site.known.is_subset(*set) { ByteSet::BYTES } else { *set }, or)
            }
            Node::Class(_) if site.known.is_subset(first.cannot_fail & ByteSet::ASCII) => {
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
            Node::After(set) => Instr::After { set: self.out.set(*set), or },
            Node::Boundary(chars) => Instr::Boundary { class: self.out.class(chars), or },
            Node::Mark(tag) => Instr::Mark { tag: *tag },
            Node::Stop => Instr::Stop,
            Node::Expect(item) => Instr::Expect { item: *item },
            Node::BackReference(name) => Instr::Same { name: name.0 },
            Node::Within => Instr::Within { name: HORIZON },
            Node::Stack(operation) => operation.instr(),
            &Node::Search([pattern, advance], mode) => return self.search(pattern, advance, mode),
        };
        self.out.emit(instr);
        if first.may_consume.intersects(site.known) {
            ByteSet::ALL
        } else {
            site.known & first.may_be_empty
        }
    }

    /// Whether `id` can be emitted so that it fails only before it has changed anything. Then a
    /// jump serves in place of a backtrack entry.
    fn fails_in_place(&self, id: Id, known: ByteSet) -> bool {
        grow_stack!(self.fails_in_place(id, known));
        let ir = self.ir;
        if !ir.first(id).may_fail_inside().intersects(known) {
            return true;
        }
        match &ir[id] {
            Node::Class(_) | Node::Literal(_) | Node::Keyword(..) | Node::Words(_) => true,
            Node::Choice(alternatives) => {
                alternatives.iter().all(|&alternative| self.fails_in_place(alternative, known))
            }
            Node::Sequence(items) => {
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
            node => node.is_predicate(),
        }
    }

    /// Goes to `or` unless the next byte is in `set`, and returns what is then known.
    fn test(&mut self, set: ByteSet, known: ByteSet, or: Label) -> ByteSet {
        if !known.is_subset(set) {
            let set = self.out.set(set);
            self.out.emit(Instr::Test { set, or });
        }
        known & set
    }

    fn sequence(&mut self, items: &[Id], mut site: Site) -> ByteSet {
        let mut follows = vec![site.follow; items.len()];
        for at in (1..items.len()).rev() {
            follows[at - 1] = self.ir.first(items[at]).followed_by(follows[at]);
        }
        for (&item, follow) in items.iter().zip(follows) {
            site.known = self.emit(item, Site { follow, ..site });
            if !self.ir[item].is_predicate() {
                site.miss = Label::FAIL;
            }
        }
        site.known
    }

    fn between(&mut self, before: Instr, body: Id, after: Instr, site: Site) -> ByteSet {
        self.out.emit(before);
        let known = self.emit(body, site);
        self.out.emit(after);
        known
    }

    /// Emits `body` under a backtrack entry, having first gone to `otherwise` if it cannot start.
    fn guard(&mut self, body: Id, known: ByteSet, otherwise: Label) -> ByteSet {
        let known = if self.predicts {
            self.test(self.ir.first(body).start(), known, otherwise)
        } else {
            known
        };
        self.out.emit(Instr::Choice { to: otherwise });
        self.emit(body, Site::guarded(known))
    }

    /// ```text
    ///         choice done         or, if `body` fails in place:
    ///         <body>                      <body, or done>
    ///         fail-twice                  fail
    /// done:                       done:
    /// ```
    fn not(&mut self, body: Id, site: Site) -> ByteSet {
        let done = self.out.label();
        let can_abandon = site.miss == Label::FAIL || self.ir[body].is_predicate();
        if self.predicts && can_abandon && self.fails_in_place(body, site.known) {
            self.emit(body, Site { miss: done, ..Site::guarded(site.known) });
            self.out.jump(site.miss);
        } else {
            self.guard(body, site.known, done);
            self.out.emit(if site.miss == Label::FAIL {
                Instr::FailTwice
            } else {
                Instr::BackCommit { to: site.miss }
            });
        }
        self.out.place(done);
        site.known
    }

    /// ```text
    ///         choice fail
    ///         <body>
    ///         back-commit done
    /// done:
    /// ```
    fn and(&mut self, body: Id, site: Site) -> ByteSet {
        let done = self.out.label();
        self.guard(body, site.known, site.miss);
        self.out.emit(Instr::BackCommit { to: done });
        self.out.place(done);
        site.known
    }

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
        self.emit(advance, Site::guarded(known));
        self.out.jump(again);
        ByteSet::EMPTY
    }

    /// ```text
    ///         choice fail
    ///         save
    ///         bind HORIZON
    ///         <body>
    ///         back-commit done
    /// done:
    /// ```
    fn with_horizon(
        &mut self,
        site: Site,
        body: impl FnOnce(&mut Self, Site) -> ByteSet,
    ) -> ByteSet {
        let done = self.out.label();
        self.out.emit(Instr::Choice { to: site.miss });
        self.out.emit(Instr::Save);
        self.out.emit(Instr::Bind { name: HORIZON });
        let known = body(self, Site::guarded(site.known));
        self.out.emit(Instr::BackCommit { to: done });
        self.out.place(done);
        known
    }

    /// For each length:
    ///
    /// ```text
    ///         choice longer
    ///         back LENGTH
    ///         aligned             in text mode
    ///         <body>
    ///         rejoin
    ///         back-commit done
    /// longer:
    /// ```
    fn behind(
        &mut self,
        body: Id,
        lengths: std::ops::RangeInclusive<u32>,
        mode: Mode,
        site: Site,
    ) -> ByteSet {
        let done = self.out.label();
        for count in lengths {
            let longer = self.out.label();
            self.out.emit(Instr::Choice { to: longer });
            self.out.emit(Instr::Back { count });
            if mode == Mode::Text {
                self.out.emit(Instr::Aligned { or: Label::FAIL });
            }
            self.emit(body, Site::guarded(ByteSet::ALL));
            self.out.emit(Instr::Rejoin);
            self.out.emit(Instr::BackCommit { to: done });
            self.out.place(longer);
        }
        self.out.jump(site.miss);
        self.out.place(done);
        site.known
    }
}
