//! What each node does first.

use pegma_compiler::grammar::{Mode as TextMode, RuleId};
use pegma_compiler::network::{Glance, Node, NodeId, Op};
use pegma_vm::is_char_start;

use super::memo::{Key, Memo, Point};
use super::stack::Frame;
use super::{Beyond, Halted, Mode, Move, NOWHERE, Run, Step};

/// A loop's stretches begin and end at its first round in a block of so many bytes.
const BLOCK: u32 = 256;

impl Run<'_, '_> {
    #[inline(always)]
    pub(super) fn frame(&self, node: NodeId) -> Frame {
        let now = &self.walker.now;
        Frame::new(node, now.at, now.context, now.mode)
    }

    /// Lets `frame` wait for `operand`.
    #[inline(always)]
    pub(super) fn descend(&mut self, frame: Frame, operand: NodeId) -> Step {
        self.push(frame)?;
        Ok(Move::Enter(operand))
    }

    #[inline(always)]
    fn silently(&mut self, id: NodeId, operand: NodeId) -> Step {
        let frame = self.frame(id);
        self.walker.now.mode = Mode::Silent;
        self.descend(frame, operand)
    }

    /// What `node` is sure to do, and where it looks. `None` if that must wait for more text.
    #[inline(always)]
    fn glance(&self, node: &Node) -> Option<(Glance, u32)> {
        let now = &self.walker.now;
        let at = if node.is_spaced && now.at == now.skip.0 { now.skip.1 } else { now.at };
        let Some(&byte) = self.text.get(at as usize) else {
            return (self.beyond != Beyond::More).then_some((Glance::Unknown, at));
        };
        let is_blind =
            at >= now.horizon || at == self.walker.listing.at && now.mode != Mode::Silent;
        Some((
            if is_blind { Glance::Unknown } else { self.network.glances(node)[usize::from(byte)] },
            at,
        ))
    }

    #[inline(always)]
    pub(super) fn enter(&mut self, mut id: NodeId) -> Step {
        let network = self.network;
        loop {
            let node = &network[id];
            let Some((glance, at)) = self.glance(node) else { return Err(self.wait(id)) };
            match glance {
                Glance::Unknown => {}
                Glance::One => {
                    self.walker.now.at = at + 1;
                    return Ok(Move::Succeed);
                }
                Glance::Fails | Glance::Empty => {
                    self.reach(at);
                    return Ok(if glance == Glance::Fails { Move::Fail } else { Move::Succeed });
                }
            }
            // These two are most of the steps, and often need no frame.
            id = match node.op {
                Op::Then(first, rest) => match self.glance(&network[first]) {
                    Some((Glance::One, at)) => {
                        self.walker.now.at = at + 1;
                        rest
                    }
                    Some((Glance::Empty, _)) => rest,
                    _ => {
                        self.push(self.frame(id))?;
                        first
                    }
                },
                Op::Or(first, rest) => {
                    if let Some((Glance::Fails, at)) = self.glance(&network[first]) {
                        self.reach(at);
                        rest
                    } else {
                        if !matches!(self.glance(&network[rest]), Some((Glance::Fails, _))) {
                            self.push(self.frame(id))?;
                        }
                        first
                    }
                }
                _ => match self.begin(id, node)? {
                    Move::Enter(operand) => operand,
                    other => return Ok(other),
                },
            };
            self.walker.steps += 1;
        }
    }

    #[inline(always)]
    fn begin(&mut self, id: NodeId, node: &Node) -> Step {
        let frame = self.frame(id);
        match node.op {
            Op::Empty => Ok(Move::Succeed),
            Op::Fail => Ok(Move::Fail),
            Op::Terminal | Op::Any(_) | Op::End => self.terminal(id),
            Op::Call(rule) => self.call(id, rule),
            Op::Star(round) => self.round(Frame { other: NOWHERE, ..frame }, round),
            Op::Times { body, max, .. } => self.count_down(Frame { count: max, ..frame }, body),
            Op::Counted(count, body) => {
                match self.walker.contexts.count(frame.context.names, count, self.text) {
                    Some(count) => self.count_down(Frame { count, ..frame }, body),
                    None => Ok(self.miss(id)),
                }
            }
            Op::Token(body) => self.silently(id, body),
            Op::Until(body) | Op::Not(body) | Op::And { body, .. } => {
                let horizon = std::mem::replace(&mut self.walker.now.horizon, NOWHERE);
                self.walker.now.mode = Mode::Silent;
                self.descend(Frame { other: horizon, ..frame }, body)
            }
            Op::Behind { min, .. } => self.look_behind(Frame {
                count: min.into(),
                other: self.walker.now.horizon,
                ..frame
            }),
            Op::Spaced { skip, token } => {
                let now = &mut self.walker.now;
                if !(node.is_spaced && now.skip.0 == now.at && now.horizon == NOWHERE) {
                    return self.silently(id, skip);
                }
                now.at = now.skip.1;
                self.token(frame, token)
            }
            Op::Labelled { body, .. } if frame.mode != Mode::Full => Ok(Move::Enter(body)),
            Op::Leap { number, may_end, .. } => Ok(self.leap(number, may_end)),
            Op::Then(body, _) | Op::Or(body, _) | Op::Labelled { body, .. } | Op::Scope(body) => {
                self.descend(frame, body)
            }
            Op::Bind(.., body)
            | Op::Push(body)
            | Op::Host(_, body)
            | Op::Space(body)
            | Op::Group(_, body) => self.descend(frame, body),
        }
    }

    /// Goes on from the end of the skip of a spaced token.
    #[inline(always)]
    pub(super) fn token(&mut self, frame: Frame, token: NodeId) -> Step {
        let at = self.walker.now.at;
        self.note_space(frame.start);
        self.descend(Frame { is_second: true, other: at, ..frame }, token)
    }

    #[inline(always)]
    pub(super) fn key(&self, point: Point) -> Key {
        let now = &self.walker.now;
        Key { point, at: now.at, context: now.context, mode: now.mode }
    }

    /// The frame of a call has the steps at its start, unless its result must not be remembered.
    #[inline(always)]
    fn call(&mut self, id: NodeId, rule: RuleId) -> Step {
        if self.network[rule].cycle.is_some() {
            return self.call_in_cycle(id, rule);
        }
        let is_free = self.walker.now.horizon == NOWHERE;
        match self.recall(rule) {
            Some(known) => Ok(known),
            None => {
                let count =
                    if is_free { self.walker.memo.clock(self.walker.steps) } else { NOWHERE };
                self.descend(Frame { count, ..self.frame(id) }, self.network[rule].body)
            }
        }
    }

    #[inline(always)]
    fn recall(&mut self, rule: RuleId) -> Option<Move> {
        let key = Some(self.key(self.walker.memo.of_rule(rule)))
            .filter(|_| self.walker.now.horizon == NOWHERE)?;
        let Some((at, context)) = self.walker.memo.visit(key)? else { return Some(Move::Fail) };
        (self.walker.now.at, self.walker.now.context) = (at, context);
        Some(Move::Succeed)
    }

    /// A rule that grows has two frames: that of a call, and above it one with the end of its seed.
    #[inline(never)]
    fn call_in_cycle(&mut self, id: NodeId, rule: RuleId) -> Step {
        let (network, at) = (self.network, self.walker.now.at);
        let stack = &self.walker.stack;
        let here = stack.down_from(stack.top).take_while(|(_, frame)| frame.start == at);
        let callee = |frame: &Frame| {
            if let Op::Call(rule) = network[frame.node].op { Some(rule) } else { None }
        };
        let mut cycle = here.filter(|(_, frame)| {
            callee(frame).is_some_and(|it| network[it].cycle == network[rule].cycle)
        });
        let is_alone = cycle.clone().next().is_none();
        let owner =
            cycle.find(|(_, frame)| frame.has_seed && callee(frame) == Some(rule)).map(|it| it.0);
        drop(cycle);
        if let Some(owner) = owner {
            // A frozen frame may change so, since one more round changes no result.
            let seed = &mut self.walker.stack[owner];
            seed.is_second = true;
            let (end, number, now) = (seed.count, seed.other, self.walker.now.context);
            if end == NOWHERE {
                self.reach(at);
                return Ok(Move::Fail);
            }
            (self.walker.now.at, self.walker.now.context) =
                (end, self.within_limits(|it| it.contexts.replay(now, number, at))?);
            return Ok(Move::Succeed);
        }
        if let Some(known) = is_alone.then(|| self.recall(rule)).flatten() {
            return Ok(known);
        }
        let frame = self.frame(id);
        let count = if is_alone { self.walker.memo.clock(self.walker.steps) } else { NOWHERE };
        if network[rule].grows {
            self.push(Frame { count, ..frame })?;
            return self
                .descend(Frame { count: NOWHERE, has_seed: true, ..frame }, network[rule].body);
        }
        self.descend(Frame { count, ..frame }, network[rule].body)
    }

    /// Begins a round of a loop. `last` is the frame of the one before, and has where the stretch in hand began.
    #[inline(always)]
    pub(super) fn round(&mut self, last: Frame, round: NodeId) -> Step {
        let (node, now) = (&self.network[round], &self.walker.now);
        let mut stretch = if now.context == last.context { last.other } else { NOWHERE };
        let mut block_end = (last.start / BLOCK).saturating_add(1).saturating_mul(BLOCK);
        loop {
            let now = &mut self.walker.now;
            let (glances, bound) =
                (self.network.glances(node), block_end.min(now.horizon) as usize);
            let run =
                self.text.get(now.at as usize..bound.min(self.text.len())).unwrap_or_default();
            now.at +=
                run.iter().take_while(|&&byte| glances[usize::from(byte)] == Glance::One).count()
                    as u32;
            if now.at < block_end || now.horizon != NOWHERE {
                break;
            }
            stretch = self.pass_stretches(last.node, stretch)?;
            block_end = (stretch / BLOCK).saturating_add(1).saturating_mul(BLOCK);
        }
        if let Some((Glance::Fails, at)) = self.glance(node) {
            self.reach(at);
            return Ok(self.leave_loop(last.node));
        }
        self.descend(Frame { other: stretch, ..self.frame(last.node) }, round)
    }

    /// Ends the stretch that began at `from`, passes those that are known from here on, and gives where they end.
    #[inline(never)]
    fn pass_stretches(&mut self, star: NodeId, from: u32) -> Result<u32, Halted> {
        let (point, mut starts) =
            (Memo::of_loop(star), Vec::from_iter((from != NOWHERE).then_some(from)));
        while let Some(Some((end, _))) = self.walker.memo.visit(self.key(point)) {
            starts.push(std::mem::replace(&mut self.walker.now.at, end));
        }
        let end = self.key(point);
        self.walker.steps += u64::from(BLOCK) / 16;
        if self.walker.memo.is_worth_storing(point) {
            for at in starts {
                self.within_limits(|it| {
                    it.memo.store(Key { at, ..end }, Some((end.at, end.context)))
                })?;
            }
        }
        Ok(end.at)
    }

    /// Begins one of the rounds that `frame` has left.
    pub(super) fn count_down(&mut self, frame: Frame, body: NodeId) -> Step {
        match frame.count.checked_sub(1) {
            Some(count) => self.descend(Frame { count, ..self.frame(frame.node) }, body),
            None => Ok(Move::Succeed),
        }
    }

    /// Tries the lengths from that of `frame` on.
    pub(super) fn look_behind(&mut self, frame: Frame) -> Step {
        let Op::Behind { body, max, mode, .. } = self.network[frame.node].op else {
            return Ok(Move::Fail);
        };
        let mut lengths = frame.count..=frame.start.min(max.into());
        let fits = |len: &u32| {
            mode == TextMode::Bytes || is_char_start(self.text, (frame.start - len) as usize)
        };
        let Some(count) = lengths.find(fits) else {
            self.walker.now.horizon = frame.other;
            return Ok(self.miss(frame.node));
        };
        let now = &mut self.walker.now;
        (now.at, now.horizon, now.mode) = (frame.start - count, frame.start, Mode::Silent);
        self.descend(Frame { count, ..frame }, body)
    }

    fn leap(&mut self, number: u32, may_end: bool) -> Move {
        let (now, leaps) = (&mut self.walker.now, self.walker.leaps.as_ref());
        let leaps = leaps.filter(|_| now.horizon == NOWHERE);
        let end = leaps.and_then(|it| {
            it.milestones.leap(number, now.at as usize, it.valid_to.min(self.text.len()), may_end)
        });
        end.map_or(Move::Fail, |end| {
            now.at = end as u32;
            Move::Succeed
        })
    }
}
