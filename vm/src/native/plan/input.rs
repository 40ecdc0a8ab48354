//! The instructions that read the input, and what each teaches about the next byte.

use super::{BlockTest, Op, Place, Planner, Test};
use crate::isa::{ClassId, Label, LiteralId, SetId, TrieId};
use crate::native::protocol::Reply;
use crate::{ByteSet, JumpTable};

/// With more arms than this, a jump through a table beats a chain of tests.
const MAX_CHAINED_ARMS: usize = 4;
/// Up to so many instructions, a program is likely to read data, whose fields and indentation keep
/// their lengths. A larger one gains more from short code than from guessing them.
const SMALL_PROGRAM: usize = 1_000;
/// How many digits of a count are tested one by one.
const TESTED_DIGITS: usize = 4;

impl<'a> Planner<'a> {
    /// Adds an op that changes the position.
    pub(super) fn moving(&mut self, op: Op<'a>) {
        self.ops.push(op);
        (self.known, self.is_loaded) = (ByteSet::ALL, false);
    }

    pub(super) fn load(&mut self) {
        if !std::mem::replace(&mut self.is_loaded, true) {
            self.ops.push(Op::Load);
        }
    }

    /// Jumps to `target` unless the symbol is in `set`.
    pub(super) fn branch_unless(&mut self, set: ByteSet, target: Place) {
        if !self.known.is_subset(set) {
            self.load();
            self.ops.push(Op::Branch(Test::outside(set, self.known), target));
            self.known &= set;
        }
    }

    pub(super) fn test(&mut self, set: ByteSet, or: Label) {
        self.await_symbol();
        let target = self.target(or, self.known - set);
        self.branch_unless(set, target);
    }

    pub(super) fn test_second(&mut self, byte: u8, set: ByteSet, or: Label) {
        let (miss, done, known) = (self.miss_of_byte(or), self.place(), self.known);
        self.branch_unless(ByteSet::of(byte), done);
        self.await_bytes(2);
        self.ops.extend([Op::Second { set, miss }, Op::Here(done)]);
        self.known = known;
    }

    pub(super) fn consume(&mut self, set: ByteSet, or: Label) {
        self.test(set, or);
        self.moving(Op::Advance);
    }

    pub(super) fn dispatch(&mut self, table: &JumpTable) {
        self.await_symbol();
        self.load();
        let uncovered = table.iter().fold(ByteSet::ALL, |left, arm| left - arm.0);
        let mut arms = Vec::new();
        for &(set, to) in table.iter().chain([&(uncovered, Label::FAIL)]) {
            if set.intersects(self.known) {
                arms.push((set, self.target(to, set & self.known)));
            }
        }
        if arms.len() > MAX_CHAINED_ARMS {
            self.ops.push(Op::Switch(arms));
        } else {
            // The earlier tests leave only the last arm's symbols, so that one is a plain jump.
            arms.into_iter().for_each(|(set, target)| self.branch_unless(!set, target));
        }
    }

    /// Loads the symbol, and gives the place of `or` for an op that teaches nothing if it misses.
    fn miss(&mut self, or: Label) -> Place {
        self.load();
        self.target(or, self.known)
    }

    /// The same, for one that looks at the symbol.
    fn miss_of_byte(&mut self, or: Label) -> Place {
        self.await_symbol();
        self.miss(or)
    }

    /// A path that executes the instruction in Rust, and the place where it then goes on.
    pub(super) fn slow_path(&mut self, miss: Place) -> (Place, Place) {
        let done = self.place();
        (self.cold([self.execute(), Op::IfReplied(Reply::Miss, miss), Op::Jump(done)]), done)
    }

    fn ascii(&self, class: ClassId) -> ByteSet {
        self.program.assembly.classes[class.index()].ascii()
    }

    /// `literal`, or with a class, `keyword`. A follower beyond ASCII is judged in Rust.
    pub(super) fn literal(&mut self, literal: LiteralId, class: Option<ClassId>, or: Label) {
        let (bytes, miss) =
            (&self.program.assembly.literals[literal.index()], self.miss_of_byte(or));
        self.branch_unless(ByteSet::of(bytes[0]), miss);
        self.await_bytes(bytes.len() + usize::from(class.is_some()));
        let Some(class) = class else { return self.moving(Op::Literal { bytes, miss }) };
        let (mut suspects, mut suspect, mut done) = (self.ascii(class), miss, None);
        if !self.program.assembly.classes[class.index()].is_ascii() {
            let (slow, after) = self.slow_path(miss);
            suspect = self.cold([Op::IfFollowerIsAscii(miss), Op::Jump(slow)]);
            (suspects, done) = (suspects | ByteSet::HIGH, Some(after));
        }
        self.ops.push(Op::Keyword { bytes, miss, suspects, suspect });
        self.ops.extend(done.map(Op::Here));
        self.known = ByteSet::ALL;
    }

    pub(super) fn words(&mut self, trie: TrieId, or: Label) {
        let miss = self.miss_of_byte(or);
        self.await_bytes(
            self.program.assembly.tries[trie.index()].iter().map(Vec::len).max().unwrap_or(0),
        );
        self.moving(Op::Words { trie, miss });
    }

    /// ASCII by a test, two and three bytes by the class's bitmap, and the rest in Rust.
    pub(super) fn class(&mut self, id: ClassId, or: Label) {
        let (class, miss, taken) =
            (&self.program.classes[id.index()], self.miss_of_byte(or), self.place());
        let (slow, done) = self.slow_path(miss);
        let wide = self.cold([Op::WideChar { class, miss, slow }, Op::Jump(taken)]);
        self.branch_unless(self.ascii(id), wide);
        self.ops.extend([Op::Advance, Op::Here(taken), Op::Load, Op::Here(done)]);
        self.known = ByteSet::ALL;
    }

    pub(super) fn look_back(&mut self, set: ByteSet, or: Label) {
        let miss = self.miss(or);
        self.ops.push(Op::After { set, miss });
    }

    /// Between two ASCII bytes by a table, and otherwise in Rust.
    pub(super) fn boundary(&mut self, class: ClassId, or: Label) {
        let miss = self.miss_of_byte(or);
        let (slow, done) = self.slow_path(miss);
        self.ops.extend([Op::Boundary { set: self.ascii(class), miss, slow }, Op::Here(done)]);
    }

    /// Only a continuation byte can be inside a character, or one that is still to come.
    pub(super) fn aligned(&mut self, or: Label) {
        let (test, miss) =
            (Test::outside(self.outside(ByteSet::CONTINUATION), self.known), self.miss(or));
        let (slow, done) = self.slow_path(miss);
        self.ops.extend([Op::Branch(test, slow), Op::Here(done)]);
    }

    /// A byte or two by tests, and then a vector at a time. One that `has_begun` with the byte
    /// before may well go on, so no test would be predicted.
    pub(super) fn span(&mut self, id: SetId, has_begun: bool) {
        let set = self.program.assembly.sets[id.index()];
        let ((routine, vectors), done) = (self.span_routine(id, set), self.place());
        if !self.is_streaming {
            self.load();
        }
        let is_space = set.contains(b' ') && set.len() < 16;
        let is_small = self.program.assembly.code.len() <= SMALL_PROGRAM;
        if is_space || set.len() < 128 && !(has_begun && is_small) {
            self.await_symbol();
            self.branch_unless(set, done);
        }
        if is_space {
            // White space is mostly absent or one byte long.
            self.moving(Op::Advance);
            self.await_symbol();
            self.branch_unless(set, done);
        }
        if self.is_before_number() {
            // What follows waits for the number, and need not wait for a predicted test.
            for _ in 0..TESTED_DIGITS {
                self.await_symbol();
                self.branch_unless(set, done);
                self.moving(Op::Advance);
            }
            self.ops.push(Op::Call(routine));
        } else if is_space && !is_small {
            self.ops.push(Op::Call(routine));
        } else {
            // A number has one of a few lengths at random, which is the worst case for a guess.
            let has_guess = is_small && (is_space || set.len() > 16);
            self.guesses = self.guesses.wrapping_add(1);
            let short = self.place();
            let full =
                self.cold([Op::AdvanceBlock, Op::Here(short), Op::Call(routine), Op::Jump(done)]);
            self.ops.push(block(vectors, has_guess.then_some(self.guesses), short, full));
        }
        self.ops.push(Op::Here(done));
        (self.known, self.is_loaded) = (self.outside(set), true);
    }

    /// A routine that finishes a span of `set` and loads the symbol after it, and its test.
    fn span_routine(&mut self, id: SetId, set: ByteSet) -> (Place, Option<BlockTest>) {
        if let Some(&routine) = self.span_routines.get(&set) {
            return routine;
        }
        let [next_block, next_byte, tail] = [(); 3].map(|()| self.place());
        let vectors = self.has_vectors.then(|| BlockTest::new(set));
        // The first vector is read whether the memo point is on or not.
        let point = self.span_point(id, tail);
        let (early, late) = if self.has_vectors { (None, point) } else { (point, None) };
        let routine = self
            .cold(early.into_iter().chain([block(vectors, None, tail, next_block), Op::Return]));
        let load = self.load_in_span(routine);
        self.cold.extend([Op::Here(next_block), Op::AdvanceBlock]);
        let rest = vectors.map(|test| Op::Blocks { test, short: routine });
        self.cold.extend(late.into_iter().chain(rest).chain([Op::Return]));
        self.cold.extend([Op::Here(next_byte), Op::Advance, Op::Here(tail), load]);
        self.cold.extend([Op::Branch(Test::outside(!set, ByteSet::ALL), next_byte), Op::Return]);
        *self.span_routines.entry(set).or_insert((routine, vectors))
    }
}

/// With no vectors, every block is short.
fn block<'a>(vectors: Option<BlockTest>, guess: Option<u8>, short: Place, full: Place) -> Op<'a> {
    vectors.map_or(Op::Jump(short), |test| Op::Block { test, guess, short, full })
}
