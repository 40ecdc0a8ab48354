//! Remembered results of rules, loops and spans.

use std::collections::{HashMap, VecDeque};
use std::hash::{BuildHasherDefault, Hasher};

use super::log::Log;
use super::memory::reserve;
use super::record::Chunk;
use crate::Exhausted;
use crate::isa::{SetId, SlotId};
use crate::simd::Spanner;

/// A result that would take fewer steps than this to compute again is not stored.
const WORTH_STORING: i64 = 64;
/// A span's end is stored at each multiple of this many bytes that it passes.
const SPAN_BLOCK: usize = 256;
/// How many bytes of a span or scan count as one step.
pub(crate) const BYTES_PER_STEP: usize = 16;

/// Which results a memoizing program keeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Policy {
    /// None.
    #[default]
    Nothing,
    /// Every costly one, of rules, loops and spans.
    Everything,
    /// The last so many of each rule.
    Recent(usize),
}

/// How a rule or loop ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    At(usize),
    Failed,
    Stopped,
}

#[derive(Clone, Copy)]
pub(crate) struct Answer {
    /// An [`Ending`] in one word.
    end: usize,
    pub(crate) records: Chunk,
}

impl Answer {
    const FAILED: usize = usize::MAX;
    const STOPPED: usize = usize::MAX - 1;

    fn new(ending: Ending, records: Chunk) -> Self {
        let end = match ending {
            Ending::At(end) => end,
            Ending::Failed => Self::FAILED,
            Ending::Stopped => Self::STOPPED,
        };
        Self { end, records }
    }

    pub(crate) fn ending(self) -> Ending {
        match self.end {
            Self::FAILED => Ending::Failed,
            Self::STOPPED => Ending::Stopped,
            end => Ending::At(end),
        }
    }
}

/// A result that is being computed.
#[derive(Clone, Copy)]
struct Pending {
    slot: SlotId,
    at: usize,
    log_len: u32,
    clock: i64,
    /// False for a later round of the loop whose entry lies below.
    is_first: bool,
    is_reusable: bool,
}

/// The position is in the high 40 bits of a key. Span keys have bit 23 set, and slots do not.
fn key(id: u32, at: usize) -> u64 {
    (at as u64) << 24 | u64::from(id)
}

#[derive(Default)]
struct KeyHasher(u64);

impl Hasher for KeyHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }
    fn write_u64(&mut self, key: u64) {
        // Positions that are close get buckets that are close, which spares cache misses. The map
        // tells such keys apart by the top bits.
        const CLOSE: u64 = 63 << 24;
        let product = u128::from(self.0 ^ key & !CLOSE) * 0x9E37_79B9_7F4A_7C15;
        let step = (key & CLOSE) >> 24;
        self.0 = (product as u64 ^ (product >> 64) as u64).wrapping_add(step << 57 | step);
    }
    fn finish(&self) -> u64 {
        self.0
    }
}

#[derive(Default)]
pub(crate) struct Memo {
    pub(crate) policy: Policy,
    /// The most bytes that the tables may take.
    pub(crate) limit: usize,
    answers: HashMap<u64, Answer, BuildHasherDefault<KeyHasher>>,
    /// A bit for each position that has an answer, which spares most look-ups.
    occupied: Vec<u64>,
    /// For [`Policy::Recent`]: by slot, the keys in `answers`, oldest first.
    ages: Vec<VecDeque<u64>>,
    pending: Vec<Pending>,
    /// The steps that stored results took. They are left out of the cost of their callers, which
    /// could be computed again without them.
    saved_steps: i64,
}

impl Memo {
    pub(crate) fn abandon_pending(&mut self) {
        self.pending.clear();
    }

    pub(crate) fn bytes(&self) -> usize {
        self.table_bytes(self.answers.capacity())
    }

    fn table_bytes(&self, capacity: usize) -> usize {
        // The map keeps an eighth of its buckets free, and a control byte for each.
        capacity * 8 / 7 * (size_of::<(u64, Answer)>() + 1)
            + self.occupied.capacity() * size_of::<u64>()
            + self.pending.capacity() * size_of::<Pending>()
            + if self.ages.is_empty() { 0 } else { capacity * size_of::<u64>() }
    }

    pub(crate) fn chunks(&mut self) -> impl Iterator<Item = &mut Chunk> {
        self.answers.values_mut().map(|answer| &mut answer.records)
    }

    fn clock(&self, fuel: i64) -> i64 {
        -fuel - self.saved_steps
    }

    pub(crate) fn get(&self, slot: SlotId, at: usize) -> Option<Answer> {
        if self.policy == Policy::Everything && self.occupied.get(at / 64)? >> (at % 64) & 1 == 0 {
            return None;
        }
        self.answers.get(&key(slot.0, at)).copied()
    }

    fn insert(&mut self, key: u64, answer: Answer) -> Result<(), Exhausted> {
        let is_full = self.answers.len() == self.answers.capacity();
        if is_full
            && (self.table_bytes(self.answers.len() * 2) > self.limit
                || self.answers.try_reserve(1).is_err())
        {
            return Err(Exhausted::Memo);
        }
        self.answers.insert(key, answer);
        Ok(())
    }

    fn store(&mut self, slot: SlotId, at: usize, answer: Answer) -> Result<(), Exhausted> {
        if let Policy::Recent(count) = self.policy {
            self.ages.resize_with(self.ages.len().max(slot.index() + 1), VecDeque::new);
            let ages = &mut self.ages[slot.index()];
            ages.try_reserve(1).map_err(|_| Exhausted::Memo)?;
            ages.push_back(key(slot.0, at));
            if let Some(oldest) = (ages.len() > count).then(|| ages.pop_front()).flatten() {
                self.answers.remove(&oldest);
            }
        } else {
            if let Some(more) = (at / 64).checked_sub(self.occupied.len()) {
                // The bitmap never outgrows the input, so it grows by an eighth and not by
                // doubling.
                let most = (self.limit / size_of::<u64>()).min(at / 64 * 9 / 8 + 16);
                reserve(&mut self.occupied, more + 1, most, Exhausted::Memo)?;
                self.occupied.resize(at / 64 + 1, 0);
            }
            self.occupied[at / 64] |= 1 << (at % 64);
        }
        self.insert(key(slot.0, at), answer)
    }

    fn push(&mut self, pending: Pending) -> Result<(), Exhausted> {
        if self.pending.len() == self.pending.capacity() {
            // A long loop makes this as large as the table, so it grows by less than doubling.
            let more = self.pending.len() / 4 + 16;
            if self.bytes() + more * size_of::<Pending>() > self.limit
                || self.pending.try_reserve_exact(more).is_err()
            {
                return Err(Exhausted::Memo);
            }
        }
        self.pending.push(pending);
        Ok(())
    }

    /// Notes that `slot` is being computed at `at`.
    pub(crate) fn begin(
        &mut self,
        slot: SlotId,
        at: usize,
        is_reusable: bool,
        log: &Log,
        fuel: i64,
    ) -> Result<(), Exhausted> {
        let (log_len, clock) = (log.records.len() as u32, self.clock(fuel));
        self.push(Pending { slot, at, log_len, clock, is_first: true, is_reusable })
    }

    /// Between rounds, the rest of a loop is that loop begun here: finds its answer, or, once
    /// enough work has passed, arranges to store it.
    pub(crate) fn checkpoint(
        &mut self,
        at: usize,
        log: &Log,
        fuel: i64,
    ) -> Result<Option<Answer>, Exhausted> {
        let Some(&last) =
            self.pending.last().filter(|last| self.policy == Policy::Everything && last.at != at)
        else {
            return Ok(None);
        };
        let (answer, clock) = (self.get(last.slot, at), self.clock(fuel));
        if answer.is_none() && clock - last.clock >= WORTH_STORING {
            let log_len = log.records.len() as u32;
            self.push(Pending {
                slot: last.slot,
                at,
                log_len,
                clock,
                is_first: false,
                is_reusable: true,
            })?;
        }
        Ok(answer)
    }

    /// Completes the newest `begin` and its checkpoints.
    pub(crate) fn finish(
        &mut self,
        ending: Ending,
        log: &mut Log,
        fuel: i64,
    ) -> Result<(), Exhausted> {
        while let Some(pending) = self.pending.pop() {
            let cost = self.clock(fuel) - pending.clock;
            let is_wanted = match self.policy {
                Policy::Nothing | Policy::Recent(0) => false,
                Policy::Everything => cost >= WORTH_STORING,
                Policy::Recent(_) => true,
            };
            if is_wanted && pending.is_reusable {
                let records = match ending {
                    Ending::At(_) => log.share(pending.log_len as usize)?,
                    Ending::Failed | Ending::Stopped => Chunk::default(),
                };
                self.store(pending.slot, pending.at, Answer::new(ending, records))?;
                self.saved_steps += cost;
            }
            if pending.is_first {
                break;
            }
        }
        Ok(())
    }

    /// Completes all that a `stop` has left under way.
    pub(crate) fn finish_stopped(&mut self, log: &mut Log, fuel: i64) -> Result<(), Exhausted> {
        while !self.pending.is_empty() {
            self.finish(Ending::Stopped, log, fuel)?;
        }
        Ok(())
    }

    /// The end of the run of `set` from `at`. No whole block is read twice for one set.
    pub(crate) fn span(
        &mut self,
        id: SetId,
        set: &Spanner,
        input: &[u8],
        at: usize,
        fuel: &mut i64,
    ) -> Result<usize, Exhausted> {
        let mut run_to = |from: usize, bound: usize| {
            let len = set.run_len(&input[from..bound.min(input.len())]);
            *fuel -= (len / BYTES_PER_STEP) as i64;
            from + len
        };
        if self.policy != Policy::Everything {
            return Ok(run_to(at, input.len()));
        }
        let first_block = at.next_multiple_of(SPAN_BLOCK);
        let (mut block, mut end) = (first_block, run_to(at, first_block));
        let span_key = |block: usize| key(1 << 23 | id.0, block);
        while end == block {
            if let Some(answer) = self.answers.get(&span_key(block)) {
                end = answer.end;
                break;
            }
            end = run_to(block, block + SPAN_BLOCK);
            if end < block + SPAN_BLOCK {
                break;
            }
            block = end;
        }
        for passed in (first_block..block).step_by(SPAN_BLOCK) {
            self.insert(span_key(passed), Answer { end, records: Chunk::default() })?;
        }
        Ok(end)
    }
}
