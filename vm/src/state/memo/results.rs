//! What happens at a site and at an exit.

use std::collections::VecDeque;

use super::point::Slot;
use super::table::{Answer, Key};
use super::{Memo, MemoPoint, Memoizer, Mode, Pending, SHARING_COST};
use crate::Exhausted;
use crate::isa::liveness::Reads;
use crate::isa::sites::SiteId;
use crate::isa::{Effects, Label};
use crate::state::context::{Context, Snapshot};
use crate::state::log::Log;
use crate::state::meter::Meter;
use crate::state::record::Chunk;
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

impl Memoizer {
    /// The parts of `snapshot` that a result of `site` at `at` depends on. It could give a name the
    /// empty text that it has already, and then would not be seen to change the names.
    #[inline]
    fn reads(&self, site: SiteId, at: usize, snapshot: Snapshot, context: &Context) -> Reads {
        let reads = self.points[site.index()].reads;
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
            Key { at, point: site.0, context: Snapshot::default() },
            self.points[site.index()].reads,
        );
        if effects.intersects(Effects::CONTEXT) && context.now != Snapshot::default() {
            // Shared contexts are never freed, and this policy must not grow with the input.
            if matches!(self.policy, Memo::Recent(_)) {
                return Ok(None);
            }
            context.share(self.limit)?;
            reads = self.reads(site, at, context.now, context);
            key.context = Snapshot::default().with(reads, context.now);
        }
        let growing = seeds.cycles_at(at);
        let point = &mut self.points[site.index()];
        if point.cycles & growing != 0 {
            return Ok(None);
        }
        let (mut answer, mut saved, mut is_wanted) = (None, 0, false);
        let slot = point.slot(at);
        if slot.at == at && slot.context == key.context {
            let has_records = slot.answer.is_none_or(|answer| answer.records.size > 0);
            (answer, saved) =
                (slot.answer, i64::from(slot.cost) - i64::from(has_records) * SHARING_COST);
        }
        let MemoPoint { is_loop, cycles, stored_below, .. } = *point;
        if answer.is_none()
            && at < stored_below
            && let Some(stored) = self.table.get(&key, self.room())?
        {
            let len = stored.end.saturating_sub(at) as i64;
            (answer, saved) = (Some(stored), len.max(self.tuning.worth_storing.into()));
            // It is computed once more, and this time its records are kept.
            is_wanted = answer.take_if(|answer| answer.records == Chunk::NOT_KEPT).is_some();
        }
        if let Some(Answer { end, exit, records, context: result }) = answer {
            self.touch(cycles, at);
            self.hit(site.index(), saved);
            if exit == Label::FAIL {
                return Ok(Some((exit, at)));
            }
            log.replay(records)?;
            context.now = context.now.with(reads, result);
            meter.skip(end - at);
            return Ok(Some((exit, end)));
        }
        if saved > 0 {
            self.hit(site.index(), saved);
        } else if !self.miss(site.index()) {
            return Ok(None);
        }
        if !is_loop && !matches!(self.policy, Memo::Recent(_)) {
            self.slot_bytes += self.points[site.index()].adapt(at);
        }
        let clock = meter.clock(at);
        let own_start = clock - self.stored_steps;
        // The rounds of a loop, or of tail calls, are noted only as often as they could be stored.
        if let Some(newest) = self.pending.last().filter(|_| !is_wanted)
            && (is_loop
                || newest.depth == depth && newest.at != at
                || self.modes[site.index()] == Mode::Sampled)
            && (own_start - newest.own_start < self.worth_storing(site)
                || matches!(self.policy, Memo::Recent(_)))
        {
            return Ok(None);
        }
        if self.pending.len() == self.pending.capacity() {
            self.grow_pending()?;
        }
        let (log_len, context) = (log.len as u32, context.now);
        self.pending.push(Pending {
            site,
            log_len,
            at,
            depth,
            context,
            clock,
            own_start,
            growing,
            is_wanted,
        });
        Ok(None)
    }

    /// A loop that is entered again runs until it meets a stored result, so it gets more of them.
    #[inline]
    fn worth_storing(&self, site: SiteId) -> i64 {
        let point = &self.points[site.index()];
        i64::from(self.tuning.worth_storing) / if point.is_loop && point.worth > 0 { 4 } else { 1 }
    }

    /// A long loop makes this as large as the table, so it grows by less than doubling.
    #[cold]
    fn grow_pending(&mut self) -> Result<(), Exhausted> {
        let more = self.pending.len() / 4 + 16;
        if self.bytes() + more * size_of::<Pending>() > self.limit {
            return Err(Exhausted::Memo);
        }
        Ok(self.pending.try_reserve_exact(more)?)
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
        let is_recent = matches!(self.policy, Memo::Recent(_));
        while let Some(pending) = self.pending.pop_if(|pending| pending.depth >= depth) {
            let Pending { site, at, .. } = pending;
            if self.points[site.index()].cycles & pending.growing != 0 {
                continue;
            }
            let (mut before, mut after, mut is_contextual) = Default::default();
            if effects.intersects(Effects::CONTEXT) {
                let Some(contexts) = self.contexts(&pending, has_effects, context)? else {
                    continue;
                };
                let Reads { names, texts } = self.points[site.index()].reads;
                ([before, after], is_contextual) =
                    (contexts, names || texts || contexts[0] != Snapshot::default());
            }
            if is_recent {
                self.age_last(site)?;
            }
            let own_cost = clock - self.stored_steps - pending.own_start;
            let is_costly =
                (own_cost >= self.worth_storing(site) || pending.is_wanted) && !is_recent;
            let point = &mut self.points[site.index()];
            let has_records = has_effects && log.len > pending.log_len as usize;
            let is_kept = !has_records || pending.is_wanted || is_recent || point.worth > 0;
            let mut records = if is_kept { Chunk::default() } else { Chunk::NOT_KEPT };
            if has_records && is_kept {
                records = log.share(pending.log_len as usize)?;
            }
            let is_plain = !has_records && !is_contextual && point.cycles == 0;
            let slot = point.slot(at);
            (slot.at, slot.context) = (at, before);
            // Replays inside it cost nothing on the clock. Without them, all its text would be read.
            let unaided = if has_records { end.saturating_sub(at) as i64 } else { 0 };
            slot.cost = (clock - pending.clock).max(unaided).min(u32::MAX.into()) as u32;
            slot.plain = match exit {
                Label::FAIL if is_plain => Slot::FAILED,
                _ if is_plain && has_effects && end - at <= Slot::LONGEST_PLAIN => {
                    (end - at) as i32
                }
                _ => Slot::OTHER,
            };
            let answer = Answer { end, exit, records, context: after };
            slot.answer = is_kept.then_some(answer);
            self.known_below = self.known_below.max(at + 1);
            if is_costly {
                self.stored_steps += own_cost;
                let key = Key { at, point: site.0, context: before };
                self.keep(key, answer)?;
            }
        }
        Ok(())
    }

    /// The parts of the context that `pending` depends on, at its start and now. `None` if it must
    /// not be remembered.
    #[inline(never)]
    fn contexts(
        &mut self,
        &Pending { site, at, context: before, .. }: &Pending,
        has_effects: bool,
        context: &mut Context,
    ) -> Result<Option<[Snapshot; 2]>, Exhausted> {
        let mut after = before;
        if has_effects && context.now != before {
            if matches!(self.policy, Memo::Recent(_)) {
                return Ok(None);
            }
            context.share(self.limit)?;
            after = context.now;
            self.points[site.index()].reads.names |= after.renames(before);
        }
        let reads = self.reads(site, at, before, context);
        Ok(Some([before, after].map(|all| Snapshot::default().with(reads, all))))
    }

    #[inline(never)]
    pub(super) fn keep(&mut self, key: Key, answer: Answer) -> Result<(), Exhausted> {
        let point = &mut self.points[key.point as usize];
        point.stored_below = point.stored_below.max(key.at + 1);
        self.table.keep(key, answer, self.room())
    }

    /// For [`Memo::Recent`]: moves the last result of `site` to the table, in place of its
    /// oldest.
    #[inline(never)]
    fn age_last(&mut self, site: SiteId) -> Result<(), Exhausted> {
        let point = &mut self.points[site.index()];
        let Slot { at, context, answer, .. } = *point.slot(0);
        let (Memo::Recent(count @ 2..), Some(answer)) = (self.policy, answer) else {
            return Ok(());
        };
        let key = Key { at, point: site.0, context };
        point.stored_below = point.stored_below.max(key.at + 1);
        self.ages.resize_with(self.first_set, VecDeque::new);
        let ages = &mut self.ages[key.point as usize];
        if let Some(oldest) = (ages.len() == count - 1).then(|| ages.pop_front()).flatten() {
            self.table.remove(&oldest);
        }
        ages.try_reserve(1)?;
        ages.push_back(key);
        self.table.insert(key, answer, self.room())
    }
}
