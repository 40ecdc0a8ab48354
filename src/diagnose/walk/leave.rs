//! What each node does once its operand has succeeded or failed.

use pegma_compiler::grammar::RuleId;
use pegma_compiler::network::{NodeId, Op};

use super::memo::Key;
use super::stack::{Frame, FrameId};
use super::{Beyond, Halt, Halted, Mode, Move, NOWHERE, Run, Step, Walker};

/// After so many frames that had nothing to do, a success takes a shortcut. A list that is written as
/// right recursion would otherwise be gone through for each repair that is tried.
const IDLE_FRAMES: u32 = 256;

impl Run<'_, '_> {
    /// Returns to what the walk had when `frame` began.
    #[inline(always)]
    fn rewind(&mut self, frame: &Frame) {
        let now = &mut self.walker.now;
        (now.at, now.context, now.mode) = (frame.start, frame.context, frame.mode);
    }

    #[inline(always)]
    pub(super) fn succeed(&mut self) -> Step {
        for _ in 0..IDLE_FRAMES {
            let top = self.walker.stack.top;
            let Some(frame) = self.walker.stack.pop() else { return Err(self.end(Halt::Matched)) };
            match self.after_success(top, frame)? {
                Move::Succeed => {}
                other => return Ok(other),
            }
        }
        self.take_shortcut();
        Ok(Move::Succeed)
    }

    #[inline(always)]
    fn after_success(&mut self, top: FrameId, frame: Frame) -> Step {
        let (node, now) = (&self.network[frame.node], &mut self.walker.now);
        match node.op {
            Op::Then(_, rest) => return Ok(Move::Enter(rest)),
            Op::Star(round) => return self.round(frame, round),
            Op::Call(rule) if frame.has_seed => return self.grow(frame, rule),
            Op::Call(rule) => self.leave_call(top, &frame, rule, true)?,
            // After a round that changes nothing, so would all the others.
            Op::Times { .. } | Op::Counted(..)
                if (now.at, now.context) == (frame.start, frame.context) => {}
            Op::Times { body, .. } | Op::Counted(_, body) => return self.count_down(frame, body),
            Op::Token(_) => now.mode = frame.mode,
            Op::Spaced { token, .. } if !frame.is_second => {
                (now.mode, now.context) = (frame.mode, frame.context);
                if now.horizon == NOWHERE {
                    now.skip = (frame.start, now.at);
                }
                return self.token(frame, token);
            }
            Op::Spaced { .. } if now.at == frame.other => now.at = frame.start,
            Op::Space(_) => self.note_space(frame.start),
            Op::Not(_) => {
                let end = now.at;
                now.horizon = frame.other;
                self.rewind(&frame);
                return Ok(self.refuse(end));
            }
            Op::And { .. } if frame.is_second => {
                now.horizon = frame.other;
                return Ok(Move::Fail);
            }
            Op::Behind { .. } if now.at != frame.start => return self.after_failure(top, frame),
            Op::Until(_) | Op::And { .. } | Op::Behind { .. } => {
                let keeps =
                    matches!(node.op, Op::And { keeps: true, .. } | Op::Behind { keeps: true, .. });
                let context = if keeps { now.context } else { frame.context };
                now.horizon = frame.other;
                self.rewind(&Frame { context, ..frame });
            }
            Op::Scope(_) => now.context.names = frame.context.names,
            Op::Bind(name, numeral, _) => {
                let (names, text) = (now.context.names, [frame.start, now.at]);
                self.walker.now.context.names =
                    self.within_limits(|it| it.contexts.bind(names, (name, numeral), text))?;
            }
            Op::Push(_) => {
                let (texts, text) = (now.context.texts, [frame.start, now.at]);
                self.walker.now.context.texts =
                    self.within_limits(|it| it.contexts.push(texts, text))?;
            }
            Op::Host(host, _)
                if !self.walker.grammar[host]
                    .accepts(&self.text[frame.start as usize..now.at as usize]) =>
            {
                return Ok(self.miss(frame.node));
            }
            _ => {}
        }
        Ok(Move::Succeed)
    }

    #[inline(always)]
    pub(super) fn fail(&mut self) -> Step {
        if self.walker.steps > self.walker.next_check {
            self.within_limits(|walker| walker.check())?;
        }
        loop {
            let top = self.walker.stack.top;
            let Some(frame) = self.walker.stack.pop() else { return Err(self.end(Halt::Failed)) };
            let now = &mut self.walker.now;
            if frame.start < now.lowest && frame.mode != Mode::Silent {
                (now.lowest, now.retreats) = (frame.start, now.retreats.saturating_add(1));
                if now.retreats > self.walker.patience.retreats {
                    return Err(self.end(Halt::Failed));
                }
            }
            match self.after_failure(top, frame)? {
                Move::Fail => {}
                other => return Ok(other),
            }
        }
    }

    #[inline(always)]
    fn after_failure(&mut self, top: FrameId, frame: Frame) -> Step {
        let node = &self.network[frame.node];
        self.rewind(&frame);
        if matches!(node.op, Op::Not(_) | Op::Until(_) | Op::And { .. }) {
            self.walker.now.horizon = frame.other;
        }
        Ok(match node.op {
            Op::Or(_, rest) => Move::Enter(rest),
            Op::Star(_) => self.leave_loop(frame.node),
            Op::Not(_) => Move::Succeed,
            Op::Times { min, max, .. } if max - frame.count > min => Move::Succeed,
            Op::Call(_) if frame.has_seed => self.harvest(&frame),
            Op::Call(rule) => self.leave_call(top, &frame, rule, false).map(|()| Move::Fail)?,
            Op::Token(_) | Op::Until(_) | Op::And { keeps: true, .. } => self.miss(frame.node),
            Op::And { body, .. } if !frame.is_second && frame.mode != Mode::Silent => {
                self.walker.now.mode = Mode::Ahead;
                return self.descend(Frame { is_second: true, ..frame }, body);
            }
            Op::Behind { .. } => {
                return self.look_behind(Frame { count: frame.count + 1, ..frame });
            }
            // No text can follow a cut, so a recovery there would only list what follows an error.
            Op::Labelled { recovery, .. } => {
                let is_cut =
                    self.beyond == Beyond::Nothing && self.walker.farthest() >= self.text.len();
                Move::Enter(
                    recovery
                        .filter(|_| !is_cut)
                        .ok_or_else(|| self.end(Halt::Stopped(node.origin)))?,
                )
            }
            _ => Move::Fail,
        })
    }

    #[inline(always)]
    fn leave_call(
        &mut self,
        top: FrameId,
        frame: &Frame,
        rule: RuleId,
        has_matched: bool,
    ) -> Result<(), Halted> {
        if self.network[rule].is_described && !self.walker.listing.notes.is_empty() {
            self.describe(top, frame, has_matched);
        }
        if frame.count == NOWHERE {
            return Ok(());
        }
        self.within_limits(|Walker { memo, now, steps, .. }| {
            let key = Key {
                point: memo.of_rule(rule),
                at: frame.start,
                context: frame.context,
                mode: frame.mode,
            };
            memo.offer(key, has_matched.then_some((now.at, now.context)), frame.count, *steps)
        })
    }

    /// After a round of a left-recursive rule has matched.
    fn grow(&mut self, frame: Frame, rule: RuleId) -> Step {
        let now = self.walker.now;
        if frame.count != NOWHERE && now.at <= frame.count {
            return Ok(self.harvest(&frame));
        } else if !frame.is_second {
            return Ok(Move::Succeed);
        }
        let seed = Frame {
            count: now.at,
            other: self.within_limits(|it| it.contexts.keep(now.context))?,
            is_second: false,
            ..frame
        };
        self.rewind(&frame);
        self.descend(seed, self.network[rule].body)
    }

    fn harvest(&mut self, seed: &Frame) -> Move {
        if seed.count == NOWHERE {
            return Move::Fail;
        }
        (self.walker.now.at, self.walker.now.context) =
            (seed.count, self.walker.contexts.kept(seed.other));
        Move::Succeed
    }

    /// Ends the loop `star`, whose round has failed.
    #[inline(always)]
    pub(super) fn leave_loop(&mut self, star: NodeId) -> Move {
        let now = &mut self.walker.now;
        now.exits = if now.exits.0 == now.at { (now.at, now.exits.1 + 1) } else { (now.at, 0) };
        if now.exits.1 > IDLE_FRAMES {
            self.leave_outer_loops(star);
        }
        Move::Succeed
    }

    /// In a chain of right operators, a round of each `star` around that one would fail here too. So this passes
    /// those, and lets each remember the outermost.
    #[cold]
    fn leave_outer_loops(&mut self, star: NodeId) {
        let (now, mut passed) = (self.walker.now, Vec::new());
        loop {
            self.take_shortcut();
            let stack = &mut self.walker.stack;
            let frame = stack[stack.top];
            let is_alike = (frame.node, frame.context, frame.mode) == (star, now.context, now.mode)
                && frame.start < now.at;
            if !is_alike || !stack.is_frozen(stack.top) {
                break;
            }
            passed.push(stack.top);
            stack.top =
                if frame.shortcut == FrameId::BOTTOM { frame.parent } else { frame.shortcut };
        }
        let stack = &mut self.walker.stack;
        let top = stack.top;
        passed.into_iter().for_each(|id| stack[id].shortcut = top);
    }

    /// Passes the frozen frames that do nothing on a success, and lets each remember where that leads.
    #[cold]
    fn take_shortcut(&mut self) {
        let (network, stack) = (self.network, &mut self.walker.stack);
        let is_idle = |frame: &Frame| match network[frame.node].op {
            Op::Call(rule) => !frame.has_seed && !network[rule].is_described,
            op => matches!(op, Op::Or(..) | Op::Group(..) | Op::Labelled { .. }),
        };
        let mut passed = Vec::new();
        while stack.top != FrameId::BOTTOM
            && stack.is_frozen(stack.top)
            && is_idle(&stack[stack.top])
        {
            let frame = stack[stack.top];
            passed.push(stack.top);
            stack.top =
                if frame.shortcut == FrameId::BOTTOM { frame.parent } else { frame.shortcut };
        }
        let top = stack.top;
        passed.into_iter().for_each(|id| stack[id].shortcut = top);
    }
}
