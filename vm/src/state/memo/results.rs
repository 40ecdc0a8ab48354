//! What happens at a site and at an exit.

use std::collections::VecDeque;

use super::table::{Answer, Key};
use super::{Memo, Pending, Policy};
use crate::Exhausted;
use crate::isa::liveness::Reads;
use crate::isa::sites::SiteId;
use crate::isa::{Effects, Label};
use crate::state::context::{Context, Snapshot};
use crate::state::log::Log;
use crate::state::meter::Meter;
use crate::state::seeds::Seeds;

/// The rest of a run's state.
pub(crate) struct Machine<'a> {
    /// Those of the program.
    pub(crate) effects: Effects,
    pub(crate) log: &'a mut Log,
    pub(crate) context: &'a mut Context,
    pub(crate) seeds: &'a Seeds,
    pub(crate) meter: &'a mut Meter,
}

impl Memo {
    /// The parts of `snapshot` that a result of `site` at `at` depends on. It could give a name the
    /// empty text that it has already, and then would not be seen to change the names.
    #[inline]
    fn reads(&self, site: SiteId, at: usize, snapshot: Snapshot, context: &Context) -> Reads {
        let reads = self.gates[site.index()].reads;
        Reads { names: reads.names || context.has_name_from(snapshot, at), ..reads }
    }

    /// Replays the result of `site` at `at`, and returns its exit and position. If it has none,
    /// notes that one is under way until the stack is next needed at `depth`.
    #[inline(always)]
    pub(crate) fn recall(
        &mut self,
        site: SiteId,
        (at, depth): (usize, usize),
        machine: Machine<'_>,
    ) -> Result<Option<(Label, usize)>, Exhausted> {
        let Machine { effects, log, context, seeds, meter } = machine;
        let (mut key, mut reads) = (
            Key { at, gate: site.0, context: Snapshot::default() },
            self.gates[site.index()].reads,
        );
        if effects.intersects(Effects::CONTEXT) && context.now != Snapshot::default() {
            // Shared contexts are never freed, and this policy must not grow with the input.
            if matches!(self.policy, Policy::Recent(_)) {
                return Ok(None);
            }
            context.share(self.limit)?;
            reads = self.reads(site, at, context.now, context);
            key.context = Snapshot::default().with(reads, context.now);
        }
        let growing = seeds.cycles_at(at);
        let gate = &mut self.gates[site.index()];
        if gate.cycles & growing != 0 {
            return Ok(None);
        }
        let mut answer = None;
        if gate.last_key == key {
            gate.hit(gate.last_cost);
            answer = gate.last;
        }
        if answer.is_none() && at < gate.stored_below {
            answer = self.table.get(&key).copied();
            if let Some(answer) = answer {
                let len = answer.end.saturating_sub(at).try_into().unwrap_or(i32::MAX);
                gate.hit(len.max(2 * self.pace.worth_storing as i32));
            }
        }
        let (is_loop, cycles) = (gate.is_loop, gate.cycles);
        if let Some(answer) = answer {
            if cycles != 0 {
                self.touch(cycles, at);
            }
            if answer.exit == Label::FAIL {
                return Ok(Some((Label::FAIL, at)));
            }
            log.replay(answer.records)?;
            context.now = context.now.with(reads, answer.context);
            meter.skip(answer.end - at);
            return Ok(Some((answer.exit, answer.end)));
        }
        if !self.miss(site.index()) {
            return Ok(None);
        }
        let (clock, stored_steps) = (meter.clock(at), self.stored_steps);
        // The rounds of a loop, or of tail calls, are noted only as often as they could be stored.
        if let Some(newest) = self.pending.last()
            && (is_loop || newest.depth == depth && newest.at != at)
            && (self.own_cost(newest, clock) < self.pace.worth_storing.into()
                || matches!(self.policy, Policy::Recent(_)))
        {
            return Ok(None);
        }
        if self.pending.len() == self.pending.capacity() {
            self.grow_pending()?;
        }
        let (log_len, context) = (log.records.len() as u32, context.now);
        self.pending.push(Pending {
            site,
            log_len,
            at,
            depth,
            context,
            clock,
            stored_steps,
            growing,
        });
        Ok(None)
    }

    /// What it has cost so far, without the results inside it that are in the table.
    #[inline]
    fn own_cost(&self, pending: &Pending, clock: i64) -> i64 {
        clock - pending.clock - (self.stored_steps - pending.stored_steps)
    }

    /// A long loop makes this as large as the table, so it grows by less than doubling.
    #[cold]
    fn grow_pending(&mut self) -> Result<(), Exhausted> {
        let more = self.pending.len() / 4 + 16;
        let fits = self.bytes() + more * size_of::<Pending>() <= self.limit;
        if fits && self.pending.try_reserve_exact(more).is_ok() {
            Ok(())
        } else {
            Err(Exhausted::Memo)
        }
    }

    /// Completes the results under way at `depth` or deeper, which have come to `exit` at `end`.
    /// Only with `has_effects` is what they logged and did to the context a part of that.
    #[inline(always)]
    pub(crate) fn remember(
        &mut self,
        exit: Label,
        (end, depth): (usize, usize),
        has_effects: bool,
        machine: Machine<'_>,
    ) -> Result<(), Exhausted> {
        let Machine { effects, log, context, meter, .. } = machine;
        let clock = meter.clock(end);
        while let Some(pending) = self.pending.pop_if(|pending| pending.depth >= depth) {
            let Pending { site, at, .. } = pending;
            let mut key = Key { at, gate: site.0, context: Snapshot::default() };
            let mut answer = Answer::plain(end, exit);
            let is_recent = matches!(self.policy, Policy::Recent(_));
            if self.gates[site.index()].cycles & pending.growing != 0 {
                continue;
            }
            if effects.intersects(Effects::CONTEXT) {
                if has_effects && context.now != pending.context {
                    if is_recent {
                        continue;
                    }
                    context.share(self.limit)?;
                    self.gates[site.index()].reads.names |= context.now.renames(pending.context);
                }
                let reads = self.reads(site, at, pending.context, context);
                key.context = key.context.with(reads, pending.context);
                let result = if has_effects { context.now } else { pending.context };
                answer.context = answer.context.with(reads, result);
            }
            let own_cost = self.own_cost(&pending, clock);
            let is_costly = own_cost >= self.pace.worth_storing.into() && !is_recent;
            let gate = &mut self.gates[site.index()];
            let has_records = has_effects && log.records.len() > pending.log_len as usize;
            let is_kept = !has_records || is_costly || is_recent || gate.worth > 0;
            if has_records && is_kept {
                answer.records = log.share(pending.log_len as usize)?;
            }
            let displaced = (gate.last_key, gate.last);
            (gate.last_key, gate.last) = (key, is_kept.then_some(answer));
            gate.last_cost = (clock - pending.clock).min(i32::MAX.into()) as i32;
            if is_costly {
                self.stored_steps += own_cost;
                self.keep(key, answer)?;
            } else if let (Policy::Recent(count @ 2..), (key, Some(answer))) =
                (self.policy, displaced)
            {
                self.keep_recent(key, answer, count - 1)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn keep(&mut self, key: Key, answer: Answer) -> Result<(), Exhausted> {
        let gate = &mut self.gates[key.gate as usize];
        gate.stored_below = gate.stored_below.max(key.at + 1);
        self.table.keep(key, answer, self.room())
    }

    /// Stores a result in place of its site's oldest, if that has `count` of them.
    #[inline(never)]
    fn keep_recent(&mut self, key: Key, answer: Answer, count: usize) -> Result<(), Exhausted> {
        let gate = &mut self.gates[key.gate as usize];
        gate.stored_below = gate.stored_below.max(key.at + 1);
        self.ages.resize_with(self.first_set, VecDeque::new);
        let ages = &mut self.ages[key.gate as usize];
        if let Some(oldest) = (ages.len() == count).then(|| ages.pop_front()).flatten() {
            self.table.remove(&oldest);
        }
        ages.try_reserve(1).map_err(|_| Exhausted::Memo)?;
        ages.push_back(key);
        self.table.insert(key, answer, self.room())
    }
}
