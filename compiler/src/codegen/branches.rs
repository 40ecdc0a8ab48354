//! Choices and loops: the places that decide whether a backtrack entry is needed.

use pegma_vm::ByteSet;
use pegma_vm::isa::{Instr, Label, StampId};

use super::{EmitContext, Generator};
use crate::Pass;
use crate::ir::{Id, Node};

/// With fewer destinations, tests are as quick as a jump table.
const MIN_TABLE_ARMS: usize = 3;

/// An alternative, or a round of a loop.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    pub(super) body: Id,
    /// Its `miss` is where to go on if `body` fails.
    pub(super) cx: EmitContext,
    /// The bytes on which going on there could lead to a match.
    pub(super) otherwise: ByteSet,
    /// Where to go if `body` succeeds.
    pub(super) success: Label,
}

/// What is known of the next byte after an [`Attempt`].
pub(super) struct Known {
    on_success: ByteSet,
    pub(super) on_miss: ByteSet,
}

struct Arm {
    body: Id,
    /// The bytes on which it is tried and can start.
    start: ByteSet,
    /// The bytes on which a later arm could lead to a match.
    otherwise: ByteSet,
    label: Label,
}

impl Generator<'_> {
    /// The cheapest of three forms:
    ///
    /// ```text
    /// <body, or miss>      test FIRST(body) or miss      test FIRST(body) or miss
    /// jump success         <body>                        choice miss
    ///                      jump success                  <body>
    ///                                                    commit success
    /// ```
    ///
    /// The first needs a body that fails in place. The second needs that, wherever the body starts
    /// and then fails, going on at `miss` would have failed too.
    pub(super) fn attempt(&mut self, Attempt { body, cx, otherwise, success }: Attempt) -> Known {
        let first = self.ir.first(body);
        let mut on_miss = cx.known - first.cannot_fail;
        let on_success = if self.predicts && self.fails_in_place(body, cx.known) {
            self.emit(body, cx)
        } else if self.predicts && !first.may_fail_inside().intersects(cx.known & otherwise) {
            on_miss -= first.start();
            let known = self.test(first.start(), cx.known, cx.miss);
            self.emit(body, EmitContext { known, miss: Label::FAIL, ..cx })
        } else {
            let on_success = self.guard(body, cx.known, cx.miss);
            self.out.emit(Instr::Commit { to: success });
            return Known { on_success, on_miss };
        };
        self.out.jump(success);
        Known { on_success, on_miss }
    }

    /// The alternatives that can be reached and can start.
    fn arms(&mut self, alternatives: &[Id], cx: EmitContext) -> Vec<Arm> {
        let mut arms = Vec::new();
        let mut reach = cx.known;
        for &body in alternatives {
            let first = self.ir.first(body);
            if !self.predicts || first.start().intersects(reach) {
                let (start, label) = (first.start() & reach, self.out.label());
                arms.push(Arm { body, start, otherwise: ByteSet::EMPTY, label });
                reach -= first.cannot_fail;
            }
        }
        for at in (1..arms.len()).rev() {
            arms[at - 1].otherwise =
                arms[at].otherwise | self.ir.first(arms[at].body).followed_by(cx.follow);
        }
        arms
    }

    /// An attempt at each alternative, which is always valid. With many, a jump table picks the
    /// first that can start, and after each miss another picks the next.
    pub(super) fn choice(&mut self, alternatives: &[Id], cx: EmitContext) -> ByteSet {
        let arms = self.arms(alternatives, cx);
        let Some((last, earlier)) = arms.split_last() else {
            self.out.jump(cx.miss);
            return ByteSet::EMPTY;
        };
        let first_routes = || routes(&arms, cx.known, Label::FAIL).into_iter();
        let uses_table = self.predicts
            && self.target.passes.has(Pass::Dispatch)
            && first_routes().filter(|route| route.1 != Label::FAIL).count() >= MIN_TABLE_ARMS;
        let done = self.out.label();
        let (mut known, mut known_after) = (cx.known, ByteSet::EMPTY);
        for (index, arm) in earlier.iter().enumerate() {
            if uses_table {
                known = self.enter_by_table(&arms[index..], known, cx.miss);
            }
            let miss = self.out.label();
            let (body, otherwise, cx) =
                (arm.body, arm.otherwise, EmitContext { known, miss, ..cx });
            let result = self.attempt(Attempt { body, cx, otherwise, success: done });
            self.out.place(miss);
            known = result.on_miss;
            known_after |= result.on_success;
        }
        if uses_table {
            known = self.enter_by_table(&arms[earlier.len()..], known, cx.miss);
        }
        known_after |= self.emit(last.body, EmitContext { known, ..cx });
        self.out.place(done);
        known_after
    }

    /// Jumps to the first of `arms` that can start. Then places the label of `arms[0]`, and returns
    /// what is known there.
    fn enter_by_table(&mut self, arms: &[Arm], known: ByteSet, miss: Label) -> ByteSet {
        let routes = routes(arms, known, miss);
        match routes[..] {
            [] => self.out.jump(Label::FAIL),
            [(_, only)] => self.out.jump(only),
            [(set, first), (_, second)] => {
                self.test(set, known, second);
                self.out.jump(first);
            }
            _ => {
                let table = self.out.table(routes);
                self.out.emit(Instr::Dispatch { table });
            }
        }
        self.out.place(arms[0].label);
        arms[0].start
    }

    /// `body*`, or `span (body span)*`, which is the node `id`. Valid since `body` always consumes.
    ///
    /// ```text
    /// again:  span SPAN
    ///         <attempt at body: on success to again, on a miss to done>
    /// done:
    /// ```
    pub(super) fn repeat(
        &mut self,
        id: Id,
        span: Option<(ByteSet, Option<StampId>)>,
        body: Id,
        cx: EmitContext,
    ) -> ByteSet {
        let done = self.out.label();
        if !self.predicts && span.is_none() {
            self.out.emit(Instr::Choice { to: done });
            let again = self.out.label_here();
            self.emit(body, EmitContext::guarded(ByteSet::ALL));
            self.out.emit(Instr::PartialCommit { to: again });
            self.out.place(done);
            return ByteSet::ALL;
        }
        let again = self.out.label_here();
        let known = span.map_or(ByteSet::ALL, |(run, stamp)| self.span(run, stamp, ByteSet::ALL));
        let round =
            EmitContext { known, follow: self.ir.first(id).may_consume | cx.follow, miss: done };
        let attempt = Attempt { body, cx: round, otherwise: cx.follow, success: again };
        let known_after = if self.predicts && matches!(self.ir[id], Node::SpanLoop { .. }) {
            // Most runs end after the span, so the attempt at `body` goes out of line.
            let (start, slow) = (self.ir.first(body).start(), self.out.label());
            self.test(!start, known, slow);
            self.slow_paths.push((
                slow,
                Attempt { cx: EmitContext { known: known & start, ..round }, ..attempt },
            ));
            known - self.ir.first(body).cannot_fail
        } else {
            self.attempt(attempt).on_miss
        };
        self.out.place(done);
        known_after
    }
}

/// For each byte of `known`, the first of `arms` that can start on it, or else `miss`.
fn routes(arms: &[Arm], known: ByteSet, miss: Label) -> Vec<(ByteSet, Label)> {
    let mut routes = Vec::new();
    let mut left = known;
    for (start, label) in
        arms.iter().map(|arm| (arm.start, arm.label)).chain([(ByteSet::ALL, miss)])
    {
        if start.intersects(left) {
            routes.push((start & left, label));
            left -= start;
        }
    }
    routes
}
