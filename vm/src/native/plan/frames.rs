//! The instructions that use the stack, and the paths that failures take.

use super::{Op, Place, Planner, Word, failure};
use crate::ByteSet;
use crate::isa::verify::{Shape, ShapeId};
use crate::isa::{Effects, Entry, Instr, Label};
use crate::native::state::{Exit, Service};

/// For the return addresses of a call and of routines.
const SPARE_WORDS: usize = 8;

impl Planner<'_> {
    /// The words of an entry, from its top down. A choice holds only what the program can change.
    fn words_of(&self, entry: Entry) -> &'static [Word] {
        use Word::{Context, LogLen, Position};
        let has = |effects| self.program.effects.intersects(effects);
        match entry {
            Entry::Bottom | Entry::Call => &[],
            Entry::Open => &[LogLen],
            Entry::Save => &[Position, Context],
            Entry::Choice => match (has(Effects::LOGS), has(Effects::WRITES_CONTEXT)) {
                (false, false) => &[Position],
                (true, false) => &[Position, LogLen],
                (false, true) => &[Position, Context],
                (true, true) => &[Position, LogLen, Context],
            },
        }
    }

    fn top_words(&self, shape: ShapeId) -> &'static [Word] {
        self.words_of(self.shapes.shapes[shape.index()].top)
    }

    /// The bytes of the deepest shape, and some to spare.
    pub(super) fn overdraft(&self) -> usize {
        let mut depths: Vec<usize> = Vec::new();
        for &Shape { top, below, .. } in &self.shapes.shapes {
            depths.push(below.map_or(1, |below| depths[below.index()]) + self.words_of(top).len());
        }
        (depths.into_iter().max().unwrap_or(0) + SPARE_WORDS) * size_of::<usize>()
    }

    /// Pushes the entry that the table says the instruction pushes.
    pub(super) fn push(&mut self) {
        self.ops.extend(self.top_words(self.after()).iter().rev().map(|&word| Op::Push(word)));
    }

    pub(super) fn commit(&mut self, to: Label) {
        self.ops.push(Op::Discard(self.top_words(self.before()).len()));
        self.jump(to);
    }

    pub(super) fn partial_commit(&mut self, to: Label) {
        let words = self.words_of(Entry::Choice).iter().enumerate();
        self.ops.extend(words.map(|(depth, &word)| Op::Overwrite(word, depth)));
        self.jump(to);
    }

    /// Pops a choice and returns to its state.
    pub(super) fn restore(&mut self) {
        self.moving(Op::Rewind);
        self.ops.extend(self.words_of(Entry::Choice)[1..].iter().map(|&word| Op::Pop(word)));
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

    fn entry(&self, rule: Label) -> Place {
        self.targets[rule.index()].by_call.expect("every callee has an entry")
    }

    pub(super) fn call(&mut self, rule: Label) {
        self.load();
        let check = Op::IfReported { has_failed: true, to: failure(self.before()) };
        self.ops.extend([Op::Call(self.entry(rule)), check]);
        self.known = ByteSet::ALL;
    }

    /// The call is out of line, since the compiler writes `call-if` for what is seldom there.
    pub(super) fn call_if(&mut self, set: ByteSet, rule: Label) {
        let (done, failed) = (self.place(), failure(self.before()));
        let check = Op::IfReported { has_failed: false, to: done };
        let call = self.cold([Op::Call(self.entry(rule)), check, Op::Jump(failed)]);
        self.branch_unless(!set, call);
        self.ops.push(Op::Here(done));
        self.known = ByteSet::ALL;
    }

    pub(super) fn record(&mut self, tag: u32, is_open: bool) {
        let roomy = self.place();
        let grow = self.cold([Op::Serve(Service::GrowLog, self.address), Op::Jump(roomy)]);
        self.ops.extend([Op::IfLogIsFull(grow), Op::Here(roomy)]);
        if is_open {
            self.push();
        }
        self.ops.push(Op::Record { tag, is_open });
    }

    /// For each shape, the code that unwinds its top entry after a failure.
    pub(super) fn failure_paths(&mut self) {
        for shape in (0..self.shapes.shapes.len()).map(ShapeId::new) {
            self.ops.push(Op::Here(failure(shape)));
            match self.shapes.shapes[shape.index()] {
                Shape { resume: Some(to), below: Some(below), .. } => {
                    self.restore();
                    self.load();
                    let target = self.target_in(below, to, ByteSet::ALL);
                    self.ops.push(Op::Jump(target));
                }
                Shape { top, below: Some(below), .. } => self
                    .ops
                    .extend([Op::Discard(self.words_of(top).len()), Op::Jump(failure(below))]),
                Shape { top: Entry::Call, .. } => self.ops.push(Op::Report { has_failed: true }),
                Shape { .. } => self.ops.push(Op::Exit(Exit::Failed)),
            }
        }
    }
}
