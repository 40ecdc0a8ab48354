//! A walk over a grammar's [`Network`], which can be taken back to where it stood and go on with other text.
//!
//! The machine is far quicker, but must begin at the start. A walk is shown only some of the text, and
//! halts before it would look at more. So all that it has done holds however the text goes on. Its stack
//! is a linked list, whose frames a [`Snapshot`] freezes, so that going back costs nothing at any depth.

mod context;
mod enter;
mod leave;
mod memo;
mod notes;
mod samples;
mod stack;
mod terminals;
mod threads;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use pegma_compiler::grammar::{ExprId, Grammar};
use pegma_compiler::network::{Network, NodeId, Op};
use pegma_vm::Milestones;
use rustc_hash::FxHasher;

use crate::error::{Limit, LimitError};
use crate::exec::Matcher;
use context::{Context, Contexts};
use memo::Memo;
pub(super) use notes::{Listing, Note};
pub(super) use samples::Supplied;
use stack::{Frame, Stack};
pub(super) use threads::Opening;

/// The steps that a walk may take: at first, for each run, and for each byte that a run is shown. Only
/// what falls outside the guarantee of linear time takes so many.
const STEPS: u64 = 1 << 27;
const STEPS_PER_RUN: u64 = 1 << 14;
const STEPS_PER_BYTE: u64 = 1 << 12;
const STEPS_PER_CHECK: u64 = 1 << 16;

/// How many of the newest frames tell one stack from another.
const SHAPE_FRAMES: usize = 256;

/// No position is so far on.
const NOWHERE: u32 = u32::MAX;

/// What follows the text that a run is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Beyond {
    /// More may.
    More,
    /// The end of the input.
    End,
    /// Something that no terminal matches.
    Nothing,
}

/// Why a run has returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    /// It must see more of the text.
    Waits,
    Matched,
    Failed,
    /// This labelled expression has failed, and has no recovery.
    Stopped(ExprId),
}

/// What a walk does next.
#[derive(Clone, Copy)]
enum Move {
    Enter(NodeId),
    Succeed,
    Fail,
}

/// A run is over, and has noted why. With the reason in it, a [`Step`] would not stay in registers, and a walk
/// would take half as long again.
struct Halted;

type Step = Result<Move, Halted>;

/// What counts at the place in hand.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mode {
    Full,
    /// In a `&e` that has failed, and is run again for what it expects. Labels are ignored.
    Ahead,
    /// In a predicate, a skip or a token. Nor do failures count.
    Silent,
}

/// How many places a walk may fall back to, with no progress, before it is taken to have failed. Only
/// those before `anchor` count.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    pub(super) retreats: u32,
    pub(super) anchor: u32,
}

impl Patience {
    pub(super) const ENDLESS: Self = Self::of(u32::MAX);

    pub(super) const fn of(retreats: u32) -> Self {
        Self { retreats, anchor: NOWHERE }
    }
}

#[derive(Clone, Copy)]
struct Registers {
    next: Result<Move, Halt>,
    at: u32,
    context: Context,
    mode: Mode,
    /// Inside a look-behind, the position that no terminal may pass.
    horizon: u32,
    /// Where the latest skip began and ended.
    skip: (u32, u32),
    /// Where a loop has last ended, and how many did there before.
    exits: (u32, u32),
    farthest: u32,
    /// The lowest start of a frame that has failed since that was reached, and how often it has fallen.
    lowest: u32,
    retreats: u32,
}

/// Where a walk has stood.
#[derive(Clone, Copy)]
pub(super) struct Snapshot {
    registers: Registers,
    stack: stack::Mark,
    memo: usize,
}

/// What an earlier run of the machine has noted, on a text that is the same up to `valid_to`.
#[derive(Clone)]
pub(super) struct Leaps {
    pub(super) milestones: Arc<Milestones>,
    pub(super) valid_to: usize,
}

pub(super) struct Walker<'a> {
    grammar: &'a Grammar,
    network: &'a Network,
    now: Registers,
    stack: Stack,
    contexts: Contexts,
    memo: Memo,
    listing: Listing,
    pub(super) patience: Patience,
    pub(super) leaps: Option<Leaps>,
    steps: u64,
    max_steps: u64,
    next_check: u64,
    heartbeat: Option<fn()>,
}

/// One run of a walker, on the text that it is shown.
struct Run<'r, 'a> {
    walker: &'r mut Walker<'a>,
    network: &'a Network,
    text: &'r [u8],
    beyond: Beyond,
    outcome: Result<Halt, LimitError>,
}

impl<'a> Walker<'a> {
    /// One that is about to match `root` from `start`.
    pub(super) fn new(
        matcher: &'a Matcher,
        (root, start): (NodeId, usize),
    ) -> Result<Self, LimitError> {
        let ((grammar, network), limits) = (matcher.programs.network()?, matcher.limits.memory);
        Ok(Self {
            grammar,
            network,
            now: Registers::before(root, start),
            stack: Stack::new(limits.stack),
            contexts: Contexts::new(limits.stack),
            memo: Memo::new(network.node_count(), grammar.rules.len(), limits.memo),
            listing: Listing::default(),
            patience: Patience::ENDLESS,
            leaps: None,
            steps: 0,
            max_steps: STEPS,
            next_check: STEPS_PER_CHECK,
            heartbeat: matcher.programs.settings.heartbeat,
        })
    }

    /// Begins another match in the same text.
    pub(super) fn restart(&mut self, root: NodeId, start: usize) {
        self.now = Registers::before(root, start);
        self.stack.clear();
    }

    /// Goes on, for as long as `text` is enough. That must begin with what earlier runs were shown.
    pub(super) fn run(&mut self, text: &[u8], beyond: Beyond) -> Result<Halt, LimitError> {
        let unread = text.len().saturating_sub(self.at()) as u64;
        self.max_steps = self.max_steps.saturating_add(STEPS_PER_RUN + STEPS_PER_BYTE * unread);
        let mut next = match self.now.next {
            Ok(next) => next,
            Err(halt) => return Ok(halt),
        };
        let mut run =
            Run { network: self.network, walker: self, text, beyond, outcome: Ok(Halt::Waits) };
        loop {
            run.walker.steps += 1;
            let step = match next {
                Move::Enter(id) => run.enter(id),
                Move::Succeed => run.succeed(),
                Move::Fail => run.fail(),
            };
            let Ok(then) = step else { return run.outcome };
            next = then;
        }
    }

    #[cold]
    fn check(&mut self) -> Result<(), LimitError> {
        self.heartbeat.into_iter().for_each(|beat| beat());
        self.next_check = self.steps + STEPS_PER_CHECK;
        if self.steps > self.max_steps {
            Err(LimitError { limit: Limit::Steps, value: self.max_steps })
        } else {
            Ok(())
        }
    }

    pub(super) fn at(&self) -> usize {
        self.now.at as usize
    }

    /// The farthest position where anything has failed that counts.
    pub(super) fn farthest(&self) -> usize {
        self.now.farthest as usize
    }

    pub(super) fn snapshot(&mut self) -> Snapshot {
        Snapshot { registers: self.now, stack: self.stack.freeze(), memo: self.memo.len() }
    }

    /// Goes back. Any later snapshot is then of no use.
    pub(super) fn restore(&mut self, snapshot: &Snapshot) {
        self.now = snapshot.registers;
        self.stack.restore(snapshot.stack);
        self.memo.truncate(snapshot.memo);
    }

    /// Counts retreats from here on.
    pub(super) fn regain_patience(&mut self, patience: Patience) {
        (self.patience, self.now.lowest, self.now.retreats) = (patience, patience.anchor, 0);
    }

    /// Two walks that wait at one place with the same shape will most likely fare alike.
    pub(super) fn shape(&self) -> u64 {
        let (mut frames, mut hasher) = (self.stack.down_from(self.stack.top), FxHasher::default());
        for (_, frame) in frames.by_ref().take(SHAPE_FRAMES) {
            let counts = matches!(self.network[frame.node].op, Op::Times { .. } | Op::Counted(..));
            (frame.node, frame.context.texts, counts.then_some(frame.count)).hash(&mut hasher);
        }
        frames.next().map(|(_, frame)| frame.start).hash(&mut hasher);
        hasher.finish()
    }
}

impl Registers {
    fn before(root: NodeId, start: usize) -> Self {
        Self {
            next: Ok(Move::Enter(root)),
            at: start as u32,
            context: Context::default(),
            mode: Mode::Full,
            horizon: NOWHERE,
            skip: (NOWHERE, NOWHERE),
            exits: (NOWHERE, 0),
            farthest: start as u32,
            lowest: NOWHERE,
            retreats: 0,
        }
    }
}

impl Run<'_, '_> {
    /// Halts, so that the next run begins with `id`.
    fn wait(&mut self, id: NodeId) -> Halted {
        self.walker.now.next = Ok(Move::Enter(id));
        Halted
    }

    /// Halts for good.
    fn end(&mut self, halt: Halt) -> Halted {
        (self.walker.now.next, self.outcome) = (Err(halt), Ok(halt));
        Halted
    }

    /// Halts if `result` is an error.
    #[inline(always)]
    fn within_limits<T>(
        &mut self,
        result: impl FnOnce(&mut Walker<'_>) -> Result<T, LimitError>,
    ) -> Result<T, Halted> {
        result(self.walker).map_err(|error| {
            self.outcome = Err(error);
            Halted
        })
    }

    #[inline(always)]
    fn push(&mut self, frame: Frame) -> Result<(), Halted> {
        self.within_limits(|walker| walker.stack.push(frame))
    }

    /// Notes that something has failed at `at`.
    #[inline(always)]
    fn reach(&mut self, at: u32) {
        let Walker { now, patience, .. } = &mut *self.walker;
        if at > now.farthest && now.mode != Mode::Silent {
            (now.farthest, now.lowest, now.retreats) = (at, patience.anchor, 0);
        }
    }
}
