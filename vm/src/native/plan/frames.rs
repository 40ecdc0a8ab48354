//! The instructions that use the stack, and the paths that failures take.

use super::{Op, Place, Planner, Word, failure};
use crate::isa::verify::{Shape, ShapeId};
use crate::isa::{Effects, FrameKind, Instr, Label, Wrapping};
use crate::native::protocol::{Exit, Service};
use crate::{ByteSet, LogRecord};

/// For the return addresses of a call and of routines.
const SPARE_WORDS: usize = 9;

impl<'a> Planner<'a> {
    /// The words of an entry, from its top down. A choice or a save holds only what the program can change.
    fn words_of(&self, entry: FrameKind) -> &'static [Word] {
        use Word::{Context, Count, LogLen, Position};
        let has = |effects| self.program.effects.intersects(effects);
        match entry {
            FrameKind::Bottom | FrameKind::Call => &[],
            FrameKind::Open => &[LogLen],
            FrameKind::Count => &[Count],
            FrameKind::Choice | FrameKind::Save => {
                match (has(Effects::LOGS), has(Effects::WRITES_CONTEXT)) {
                    (false, false) => &[Position],
                    (true, false) => &[Position, LogLen],
                    (false, true) => &[Position, Context],
                    (true, true) => &[Position, LogLen, Context],
                }
            }
        }
    }

    fn top_words(&self, shape: ShapeId) -> &'static [Word] {
        self.words_of(self.shapes.shapes[shape.index()].top)
    }

    pub(super) fn measure_frames(&mut self) {
        for &Shape { top, below, .. } in &self.shapes.shapes {
            let below = below.map_or(0, |below| self.frame_words[below.index()]);
            self.frame_words.push(below + self.words_of(top).len());
        }
    }

    /// The bytes of the deepest shape, and some to spare.
    pub(super) fn red_zone(&self) -> usize {
        (self.frame_words.iter().max().unwrap_or(&0) + SPARE_WORDS) * size_of::<usize>()
    }

    /// Pushes the entry that the table says the instruction pushes.
    pub(super) fn push(&mut self) {
        self.ops.extend(self.top_words(self.after()).iter().rev().map(|&word| Op::Push(word)));
    }

    /// Pops a save, and keeps its position as [`Word::Saved`].
    pub(super) fn pop_saved(&mut self) {
        self.ops.push(Op::Pop(Word::Saved));
        self.discard_all_but_one();
    }

    /// Pops a save, and restores its names.
    pub(super) fn forget_names(&mut self) {
        self.discard_all_but_one();
        self.ops.push(Op::PopNames);
    }

    fn discard_all_but_one(&mut self) {
        let words = self.top_words(self.before()).len() - 1;
        self.ops.extend((words > 0).then_some(Op::Discard(words)));
    }

    pub(super) fn commit(&mut self, to: Label) {
        self.ops.push(Op::Discard(self.top_words(self.before()).len()));
        self.jump(to);
    }

    /// For a moment, the stack is as it was before the loop, so that the rest can be replayed.
    pub(super) fn partial_commit(&mut self, to: Label) {
        self.ops.push(Op::Discard(self.top_words(self.before()).len()));
        self.site(self.shapes.shapes[self.before().index()].below.unwrap_or(ShapeId(0)));
        self.push();
        self.jump(to);
    }

    /// Adds an op that costs fuel, with its path for more. It leaves a frame of so many `words`.
    pub(super) fn pay(&mut self, op: fn(Place) -> Op<'a>, words: usize) {
        let (paid, landing) = (self.place(), self.landing(words));
        let refuel = self.cold([Op::Serve(Service::Refuel, 0), landing, Op::Jump(paid)]);
        self.ops.extend([op(refuel), Op::Here(paid)]);
    }

    /// Pops the position of the choice of `shape`, and goes there.
    fn rewind(&mut self, shape: ShapeId) {
        self.pay(Op::Rewind, self.frame_words[shape.index()] - 1);
        (self.known, self.is_loaded) = (ByteSet::ALL, false);
    }

    pub(super) fn retreat(&mut self, to: Label) {
        self.rewind(self.before());
        self.discard_all_but_one();
        self.jump(to);
    }

    /// Pops the choice of `shape`, and returns to its state.
    pub(super) fn restore(&mut self, shape: ShapeId) {
        self.rewind(shape);
        self.ops.extend(self.words_of(FrameKind::Choice)[1..].iter().map(|&word| Op::Pop(word)));
    }

    /// Goes to `to`, from the end of the instruction in hand.
    pub(super) fn jump(&mut self, to: Label) {
        let fails = self.program.assembly.code[to.index()] == Instr::Fail;
        if !fails {
            self.load();
        }
        let target = self.target_in(self.after(), to, self.known);
        self.ops.extend((fails || to.0 != self.address.0 + 1).then_some(Op::Jump(target)));
    }

    /// The way in for calls. A tail call that comes from the instruction before goes around it.
    pub(super) fn begin_rule(&mut self, entry: Place) {
        let (check, body) = (self.place(), self.place());
        let has_left =
            matches!(self.ops.last(), Some(Op::Jump(_) | Op::Report { .. } | Op::Exit(_)));
        self.ops.extend((!has_left).then_some(Op::Jump(body)));
        // One growth may not be enough after a large frame, so the check comes again.
        let grow = self.cold([Op::Serve(Service::GrowStack, 0), Op::Jump(check)]);
        self.ops.extend([Op::Here(entry), Op::Enter, Op::Here(check), Op::IfStackIsFull(grow)]);
        self.ops.push(Op::Here(body));
    }

    /// What follows a call from a frame of so many `words`.
    fn landing(&mut self, words: usize) -> Op<'a> {
        let place = self.place();
        self.landings.push((place, words));
        Op::Here(place)
    }

    fn call_of(&mut self, rule: Label) -> [Op<'a>; 2] {
        let entry = self.targets[rule.index()].by_call.expect("every callee has an entry");
        [Op::Call(entry), self.landing(self.frame_words[self.before().index()])]
    }

    pub(super) fn call(&mut self, rule: Label) {
        self.load();
        let check = Op::IfReported { has_failed: true, to: failure(self.before()) };
        let call = self.call_of(rule);
        self.ops.extend(call.into_iter().chain([check]));
        self.known = ByteSet::ALL;
    }

    /// The call is out of line, since the compiler writes `call-if` for what is seldom there.
    pub(super) fn call_if(&mut self, set: ByteSet, rule: Label) {
        let (done, failed) = (self.place(), failure(self.before()));
        let check = Op::IfReported { has_failed: false, to: done };
        let call = self.call_of(rule);
        let call = self.cold(call.into_iter().chain([check, Op::Jump(failed)]));
        self.await_symbol();
        self.branch_unless(!set, call);
        self.ops.push(Op::Here(done));
        self.known = ByteSet::ALL;
    }

    /// Makes sure that the log has room for a record.
    fn make_room(&mut self) {
        let roomy = self.place();
        let grow = self.cold([Op::Serve(Service::GrowLog, 0), Op::Jump(roomy)]);
        self.ops.extend([Op::IfLogIsFull(grow), Op::Here(roomy)]);
    }

    pub(super) fn wrap(&mut self, wrapping: Wrapping) {
        match wrapping {
            Wrapping::Record(tag) => {
                self.make_room();
                let rest = &self.top_words(self.before())[2..];
                self.ops.push(Op::Wrap(tag));
                self.ops.extend(rest.iter().map(|_| Op::Discard(1)));
            }
            Wrapping::Stamp(id) => {
                let (depth, done) =
                    (self.program.assembly.stamps[id.index()].depth(), self.place());
                let slow = self.cold([self.execute(), Op::Jump(done)]);
                self.pop_saved();
                self.ops
                    .extend([Op::Run { tag: LogRecord::run_tag(id), depth, slow }, Op::Here(done)]);
            }
        }
    }

    /// Milestones must know of each error.
    pub(super) fn mark(&mut self, tag: u32) {
        if tag & LogRecord::ERROR != 0 && self.has_milestones {
            self.ops.push(self.execute());
        }
        self.record(tag, false);
    }

    pub(super) fn milestone(&mut self, to: Label) {
        self.load();
        let done = self.place();
        let note = self.cold([
            Op::Pop(Word::Saved),
            Op::Push(Word::Position),
            self.execute(),
            Op::Jump(done),
        ]);
        self.ops.extend([Op::IfFar(note), Op::Here(done)]);
        self.jump(to);
    }

    pub(super) fn record(&mut self, tag: u32, is_open: bool) {
        self.make_room();
        if is_open {
            self.push();
        }
        self.ops.push(Op::Record { tag, is_open });
    }

    /// For each shape, the code that unwinds its top entry after a failure.
    pub(super) fn failure_paths(&mut self) {
        for shape in (0..self.shapes.shapes.len()).map(ShapeId::new) {
            self.ops.push(Op::Here(failure(shape)));
            self.exit_by_failure(shape);
            match self.shapes.shapes[shape.index()] {
                Shape { resume: Some(to), below: Some(below), .. } => {
                    self.restore(shape);
                    self.load();
                    let target = self.target_in(below, to, ByteSet::ALL);
                    self.ops.push(Op::Jump(target));
                }
                Shape { top, below: Some(below), .. } => self
                    .ops
                    .extend([Op::Discard(self.words_of(top).len()), Op::Jump(failure(below))]),
                Shape { top: FrameKind::Call, .. } => {
                    self.ops.push(Op::Report { has_failed: true })
                }
                Shape { .. } => self.ops.push(Op::Exit(Exit::Failed)),
            }
        }
    }
}
