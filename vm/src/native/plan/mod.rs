//! The portable half of translation: verified bytecode as a list of [`Op`]s.
//!
//! It decides all that does not depend on the processor: the frames, where each failure goes, what
//! is known of the next byte, how to test each set, and which paths are out of line. The symbol is
//! loaded at every jump's target, call and return, and elsewhere on demand.

mod counts;
mod frames;
mod input;
mod literal;
mod memo;
mod op;
mod sets;
mod streaming;

use rustc_hash::FxHashMap;

use super::protocol::{Exit, Reply, Service};
use crate::isa::sites::Sites;
use crate::isa::verify::{ShapeId, Shapes};
use crate::isa::{Binding, Flow, FrameKind, HELD, Instr, Label, Look, Portion, Stack, section};
use crate::{ByteSet, Program};
pub use literal::{Piece, pieces};
pub use op::{Op, Place, Word};
pub use sets::{BlockTest, Test};

pub struct Plan<'a> {
    /// A run begins at the first, with the symbol not loaded.
    pub ops: Vec<Op<'a>>,
    /// How many places they name.
    pub places: usize,
    /// The most bytes that are pushed between two checks of the stack.
    pub red_zone: usize,
    /// Where a replay resumes, for each exit.
    pub exits: Vec<(Label, Place)>,
    /// Where each call of a rule, or for fuel, returns to, and the words of the frame there.
    pub landings: Vec<(Place, usize)>,
}

/// Which of a program's translations.
#[derive(Clone, Copy)]
pub struct Variant {
    pub is_streaming: bool,
    pub memoizes: bool,
}

pub fn plan(
    program: &Program,
    has_vectors: bool,
    Variant { is_streaming, memoizes }: Variant,
) -> Plan<'_> {
    let shapes = &program.shapes;
    let mut planner = Planner {
        program,
        has_vectors,
        is_streaming,
        beginning: None,
        ops: Vec::with_capacity(8 * program.assembly.code.len()),
        cold: Vec::new(),
        places: shapes.shapes.len(),
        targets: vec![Target::default(); program.assembly.code.len()],
        span_routines: FxHashMap::default(),
        guesses: 0,
        address: Label::ENTRY,
        known: ByteSet::ALL,
        is_loaded: false,
        shapes,
        sites: memoizes.then(|| program.sites()),
        exits: Vec::new(),
        landings: Vec::new(),
        frame_words: Vec::new(),
        has_milestones: program
            .assembly
            .code
            .iter()
            .any(|it| matches!(it, Instr::Milestone { .. })),
    };
    planner.begin_batch();
    planner.measure_frames();
    planner.find_targets();
    if planner.shapes.before[Label::ENTRY.index()].is_none() {
        planner.ops.push(Op::Exit(Exit::Failed));
    }
    (1..program.assembly.code.len()).for_each(|address| planner.visit(Label::new(address)));
    planner.failure_paths();
    planner.ops.append(&mut planner.cold);
    let red_zone = planner.red_zone();
    let Planner { ops, places, exits, landings, .. } = planner;
    Plan { ops, places, red_zone, exits, landings }
}

/// Where a failure goes when the stack has `shape`. These are the first places.
fn failure(shape: ShapeId) -> Place {
    Place(shape.0)
}

/// How one instruction is reached, other than from the one before.
#[derive(Clone, Copy, Default)]
struct Target {
    by_jump: Option<Place>,
    /// It leads to a check of the stack.
    by_call: Option<Place>,
    /// The symbol, over all jumps here. It is complete when the planner arrives.
    known: ByteSet,
}

struct Planner<'a> {
    program: &'a Program,
    shapes: &'a Shapes,
    /// By shape: the words above the newest call.
    frame_words: Vec<usize>,
    /// Only if the translation memoizes.
    sites: Option<&'a Sites>,
    exits: Vec<(Label, Place)>,
    landings: Vec<(Place, usize)>,
    has_vectors: bool,
    has_milestones: bool,
    is_streaming: bool,
    /// Only if the translation can run a batch.
    beginning: Option<Place>,
    ops: Vec<Op<'a>>,
    /// Slow paths, which go after all the instructions.
    cold: Vec<Op<'a>>,
    places: usize,
    /// By address.
    targets: Vec<Target>,
    span_routines: FxHashMap<ByteSet, (Place, Option<BlockTest>)>,
    /// The number of the last guess. They are used again when they run out.
    guesses: u8,
    /// Of the instruction in hand.
    address: Label,
    /// The symbol is one of these. May be too many, never too few.
    known: ByteSet,
    is_loaded: bool,
}

impl<'a> Planner<'a> {
    fn place(&mut self) -> Place {
        self.places += 1;
        Place::new(self.places - 1)
    }

    /// Puts `path` out of line, and returns its place.
    fn cold(&mut self, path: impl IntoIterator<Item = Op<'a>>) -> Place {
        let place = self.place();
        self.cold.push(Op::Here(place));
        self.cold.extend(path);
        place
    }

    /// Gives a place to each address that is jumped to or called. Nothing is known at those that
    /// are reached from later on, by a call, or after backtracking.
    fn find_targets(&mut self) {
        let assembly = &self.program.assembly;
        for (address, &instr) in assembly.code.iter().enumerate() {
            let is_call = instr.spec().flow == Flow::Enter;
            let moves =
                matches!(instr.spec().stack, Stack::Push(FrameKind::Choice) | Stack::Restore);
            assembly.for_each_target(instr, |to| {
                let (place, target) = (self.place(), &mut self.targets[to.index()]);
                if is_call { &mut target.by_call } else { &mut target.by_jump }
                    .get_or_insert(place);
                if is_call || moves || to.index() <= address {
                    target.known = ByteSet::ALL;
                }
            });
        }
    }

    /// Where to jump for `to`, with a stack of `shape` and the symbol in `known`.
    fn target_in(&mut self, shape: ShapeId, to: Label, known: ByteSet) -> Place {
        if self.program.assembly.code[to.index()] == Instr::Fail {
            return failure(shape);
        }
        self.targets[to.index()].known |= known;
        self.targets[to.index()].by_jump.expect("every target has a place")
    }

    /// The same, from the start of the instruction in hand.
    fn target(&mut self, to: Label, known: ByteSet) -> Place {
        self.target_in(self.before(), to, known)
    }

    fn before(&self) -> ShapeId {
        self.shapes.before[self.address.index()].expect("only reachable instructions are planned")
    }

    fn after(&self) -> ShapeId {
        self.shapes.after[self.address.index()]
    }

    fn visit(&mut self, address: Label) {
        let Target { by_jump, by_call, known } = self.targets[address.index()];
        if self.shapes.before[address.index()].is_none() {
            // A `fail` has no code of its own, unless it is a whole rule.
            let fail = Op::Report { has_failed: true };
            let rule = by_call.map(|entry| [Op::Here(entry), Op::Enter, fail]);
            self.ops.extend(rule.into_iter().flatten());
            return;
        }
        self.address = address;
        if by_jump.or(by_call).is_some() {
            self.load();
            self.known |= known;
        }
        if let Some(entry) = by_call {
            self.begin_rule(entry);
        }
        self.ops.extend(by_jump.map(Op::Here));
        let code = &self.program.assembly.code[address.index()..];
        if !matches!(code[0], Instr::PartialCommit { .. }) {
            self.site(self.before());
        }
        self.exit();
        self.instruction(code[0]);
        if code[0].falls_through() {
            if code[1] != Instr::Fail {
                return;
            }
            self.ops.push(Op::Jump(failure(self.after())));
        }
        (self.known, self.is_loaded) = (ByteSet::EMPTY, true);
    }

    fn instruction(&mut self, instr: Instr) {
        let assembly = &self.program.assembly;
        let set = |id: crate::isa::SetId| assembly.sets[id.index()];
        match instr {
            Instr::Char { byte, or } => self.consume(ByteSet::of(byte), or),
            Instr::Set { set: id, or } => self.consume(set(id), or),
            Instr::Any { or } => self.consume(ByteSet::BYTES, or),
            Instr::Test { set: id, or } => self.test(set(id), or),
            Instr::TestSecond { byte, set: id, or } => self.test_second(byte, set(id), or),
            Instr::Dispatch { table } => self.dispatch(&assembly.tables[table.index()]),
            Instr::Literal { literal, or } => self.literal(literal, None, or),
            Instr::Keyword { literal, class, or } => self.literal(literal, Some(class), or),
            Instr::Words { trie, or } => self.words(trie, or),
            Instr::Class { class, or } => self.class(class, or),
            Instr::Span { run } => self.span(run, false),
            Instr::SetSpan { set: id, run, or } => {
                self.consume(set(id), or);
                self.span(run, set(id).is_subset(set(run)));
            }
            Instr::SpanSet { run, set: id, or } => {
                self.span(run, false);
                self.consume(set(id), or);
            }
            Instr::Assert { look: Look::After(id), or } => self.look_back(set(id), or),
            Instr::Assert { look: Look::Boundary(class), or } => self.boundary(class, or),
            Instr::Assert { look: Look::Aligned, or } => self.aligned(or),
            Instr::Back { count } => self.moving(Op::Back { count, miss: failure(self.before()) }),

            Instr::Choice { .. } | Instr::Save | Instr::Hold => self.push(),
            Instr::TestChoice { set: id, or, .. } => {
                self.test(set(id), or);
                self.push();
            }
            Instr::Commit { to } => self.commit(to),
            Instr::FailTwice => self.commit(Label::FAIL),
            Instr::PartialCommit { to } => self.partial_commit(to),
            Instr::BackCommit { to } => {
                self.restore(self.before());
                self.jump(to);
            }
            Instr::Jump { to } => self.jump(to),
            Instr::Fail => self.jump(Label::FAIL),
            Instr::Call { to } => self.call(to),
            Instr::CallIf { set: id, to } => self.call_if(set(id), to),
            Instr::Return => {
                self.load();
                self.ops.push(Op::Report { has_failed: false });
            }
            Instr::End => {
                self.ops.extend(self.beginning.map(Op::NextInBatch));
                self.ops.push(Op::Exit(Exit::Matched));
            }
            Instr::Stop => self.ops.push(Op::Exit(Exit::Stopped)),
            Instr::Found => self.ops.extend([Op::Pop(Word::MatchStart), Op::Exit(Exit::Matched)]),
            Instr::Open { tag } => self.record(tag, true),
            Instr::Mark { tag } => self.mark(tag),
            Instr::Milestone { to, .. } => self.milestone(to),
            Instr::Wrap { wrapping } => self.wrap(wrapping),
            Instr::Close => self.ops.push(Op::Close),
            Instr::Bind { binding: Binding::Forget } => self.forget_names(),
            Instr::Bind { .. } => {
                self.pop_saved();
                self.ops.push(self.execute());
                self.is_loaded = true;
            }
            Instr::Rejoin { or } => {
                if or != Label::FAIL {
                    self.load();
                }
                let moved = self.target(or, self.known);
                self.ops.push(Op::IfMoved(moved));
            }
            Instr::Retreat { to } => self.retreat(to),
            Instr::Near { to, .. } => {
                self.load();
                let probe = self.target(to, self.known);
                let (slow, done) = self.slow_path(probe);
                self.ops.extend([Op::IfNear(slow), Op::Here(done)]);
            }
            Instr::Tick { idle: false } => {
                self.pay(Op::Tick, self.frame_words[self.before().index()])
            }

            Instr::Number { numeral } => self.number(numeral),
            Instr::Ask { host, or } => {
                let refused =
                    Op::IfReplied(Reply::Miss, self.target_in(self.after(), or, self.known));
                let ask = Op::Serve(Service::Ask, host.0);
                self.pop_saved();
                self.ops.extend([ask, refused]);
                self.is_loaded = true;
            }
            Instr::Release => self.ops.push(Op::Pop(Word::Count)),
            Instr::Countdown { to } => self.countdown(to),
            Instr::Count { name: HELD, amount, or } => self.add(amount, or),
            Instr::Take { portion: Portion::Count, or: Label::FAIL } => self.take(),

            Instr::Seed { to, .. } => {
                let replayed = Op::IfReplied(Reply::Replayed, self.target(to, ByteSet::ALL));
                let missed = Op::IfReplied(Reply::Miss, failure(self.before()));
                self.ops.extend([self.execute(), replayed, missed]);
            }
            #[expect(unreachable_patterns, reason = "some have code of their own, above")]
            section!(slow_path) => {
                let mut or = Label::FAIL;
                assembly.for_each_target(instr, |label| or = label);
                let miss = self.target(or, ByteSet::ALL);
                self.ops.extend([self.execute(), Op::IfReplied(Reply::Miss, miss)]);
                (self.known, self.is_loaded) = (ByteSet::ALL, true);
            }
        }
    }

    /// Executes the instruction in hand in Rust.
    fn execute(&self) -> Op<'a> {
        Op::Serve(Service::Execute, self.address.0)
    }
}
