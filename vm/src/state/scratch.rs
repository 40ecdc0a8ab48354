//! The memory that runs work in.

use std::any::Any;
use std::mem::MaybeUninit;
use std::ops::Range;

use super::context::{Context, Roots, SavedContexts};
use super::expected::{DiagnosticOptions, Expected, ExpectedSet};
use super::frame::Frame;
use super::log::Log;
use super::memo::Memoizer;
use super::memory::MemoryLimits;
use super::meter::Meter;
use super::milestones::Noting;
use super::native_stack;
use super::record::LogRecord;
use super::seeds::{Seed, Seeds};
use super::unpacker::Unpacker;
use crate::isa::Binding;
use crate::{Exhausted, Program};

/// More than this is given back after a match, so that one huge input leaves nothing behind.
const KEPT_BYTES: usize = 1 << 20;

/// Working memory, reusable across runs and programs.
#[derive(Default)]
pub struct Scratch {
    pub(crate) meter: Meter,
    pub(crate) limits: MemoryLimits,
    pub(crate) stack: Vec<MaybeUninit<Frame>>,
    pub(crate) native_stack: native_stack::Stack,
    /// For native code: a byte for each of some spans, with the length that it had the last time.
    #[cfg_attr(not(native), expect(dead_code))]
    pub(crate) guesses: [u64; 32],
    /// The machine's count.
    pub(crate) count: i64,
    pub(crate) log: Log,
    pub(crate) context: Context,
    pub(crate) memo: Memoizer,
    pub(crate) seeds: Seeds,
    pub(crate) expected: Expected,
    pub(crate) noting: Noting,
    /// What the host's code panicked with, until native code has been left.
    #[cfg_attr(not(native), expect(dead_code))]
    pub(crate) panic: Option<Box<dyn Any + Send>>,
    /// Whether anything has been used that [`Scratch::reset`] must look at.
    pub(crate) is_dirty: bool,
    pub(super) has_refuelled: bool,
}

impl Scratch {
    /// Sets the limits for the runs to come.
    #[inline]
    pub fn set_limits(&mut self, limits: &MemoryLimits) {
        // Limits are checked when memory grows, so memory grown under others must go.
        if self.limits != *limits {
            self.start_afresh(*limits);
        }
    }

    #[cold]
    fn start_afresh(&mut self, limits: MemoryLimits) {
        let native_stack = std::mem::take(&mut self.native_stack).recycle(limits.stack);
        *self = Self { limits, native_stack, ..Self::default() };
        self.log.limit = limits.results;
        self.context.limit = limits.stack;
        self.memo.limit = limits.memo;
    }

    /// Forgets remembered results and expected items, and frees any large allocation.
    #[inline]
    pub fn reset(&mut self) {
        if self.is_dirty {
            self.clean();
        }
    }

    #[inline(never)]
    fn clean(&mut self) {
        if self.stack_bytes() + self.log.bytes() > KEPT_BYTES {
            return self.start_afresh(self.limits);
        }
        if std::mem::take(&mut self.has_refuelled)
            || self.memo.has_begun()
            || self.context.has_shared()
        {
            self.memo = Memoizer::default();
            self.memo.limit = self.limits.memo;
            self.context.forget_shared();
        }
        if self.noting.stride != usize::MAX {
            self.noting = Noting::default();
        }
        self.expected.clear();
        self.log.pool.clear();
        self.is_dirty = false;
    }

    /// Clears what the previous run left.
    #[inline]
    pub(crate) fn begin_effects(&mut self) {
        self.log.len = 0;
        self.context.clear();
        self.seeds.0.clear();
        self.is_dirty = true;
    }

    /// `stack` is what the engine's stack has saved.
    #[inline(never)]
    pub(crate) fn bind(
        &mut self,
        binding: Binding,
        text: Range<usize>,
        stack: impl Roots,
    ) -> Result<(), Exhausted> {
        self.context.bind(binding, text, stack.chain(self.seeds.contexts()))
    }

    /// Frees the records of results and seeds that have been forgotten, if it is time to.
    #[inline]
    pub(crate) fn tidy_pool(&mut self) -> Result<(), Exhausted> {
        if self.log.is_pool_due() { self.collect_pool() } else { Ok(()) }
    }

    #[cold]
    #[inline(never)]
    fn collect_pool(&mut self) -> Result<(), Exhausted> {
        self.log.collect(|visit| self.memo.chunks().chain(self.seeds.chunks()).for_each(visit))
    }

    /// Tells the runs to come what to note.
    pub fn diagnose(&mut self, options: &DiagnosticOptions) {
        let DiagnosticOptions { from, margin, wants_log, ref context, ref milestones } = *options;
        self.expected.leaps = milestones.clone().map(|it| (it, from.saturating_sub(margin)));
        (self.expected.notes.at, self.expected.margin) = (from, margin);
        (self.expected.wants_log, self.is_dirty) = (wants_log, true);
        self.context.inherit(context);
    }

    /// What the runs have noted, and what the contexts in their logs stand for. It must be
    /// [reset](Scratch::reset) before another run.
    pub fn take_expected(&mut self) -> (ExpectedSet, SavedContexts) {
        (std::mem::take(&mut self.expected.notes), self.context.take_saved())
    }

    /// Lets `add` make a note, if one at `at` counts.
    pub(crate) fn note(
        &mut self,
        at: usize,
        add: impl FnOnce(&mut Expected),
    ) -> Result<(), Exhausted> {
        self.is_dirty = true;
        if self.expected.admits(at) {
            add(&mut self.expected);
            if std::mem::take(&mut self.expected.wants_log) {
                self.expected.notes.log = self.log.flat_copy()?;
            }
        }
        Ok(())
    }

    /// A position before [`DiagnosticOptions::from`] where a probe was reached, and not far
    /// before the last such.
    pub fn last_probe(&self) -> usize {
        self.expected.last_probe
    }

    /// Whether the log of the last run has a [`LogRecord::ERROR`].
    #[inline]
    pub fn has_errors(&self) -> bool {
        self.log.has_errors()
    }

    /// Tells the next run about how many records it will log.
    #[inline]
    pub fn expect_records(&mut self, count: usize) {
        self.log.expect(count);
    }

    /// Whether a run of `program` may have logged a record that stands for many.
    #[inline]
    pub fn may_be_packed(&self, program: &Program) -> bool {
        !self.log.pool.records.is_empty() || !program.assembly.stamps.is_empty()
    }

    /// The log of a run of `program` on `input`, and what unpacks it.
    #[inline]
    pub fn packed_log<'a>(
        &'a mut self,
        program: &'a Program,
        input: &'a [u8],
    ) -> (&'a mut [LogRecord], Unpacker<'a>) {
        let Log { slots, len, pool, .. } = &mut self.log;
        (
            &mut slots[..*len],
            Unpacker { pool: &pool.records, stamps: &program.assembly.stamps, input },
        )
    }

    /// The log of the last run.
    #[inline]
    pub fn records(&mut self) -> &mut [LogRecord] {
        &mut self.log.slots[..self.log.len]
    }

    /// The same, to keep.
    #[inline]
    pub fn take_records(&mut self) -> Vec<LogRecord> {
        self.log.take()
    }

    /// Cuts it short.
    pub fn truncate_log(&mut self, len: usize) {
        self.log.len = self.log.len.min(len);
    }

    /// Frees the engines' stacks.
    pub fn free_stacks(&mut self) {
        (self.stack, self.native_stack) = Default::default();
    }

    /// The bytes held for the stack, bindings and texts.
    pub fn stack_bytes(&self) -> usize {
        self.stack.capacity() * size_of::<Frame>()
            + self.native_stack.bytes()
            + self.context.bytes()
            + self.seeds.0.capacity() * size_of::<Seed>()
    }

    /// The bytes held for remembered results.
    pub fn memo_bytes(&self) -> usize {
        self.memo.bytes() + self.context.shared_bytes()
    }
}
