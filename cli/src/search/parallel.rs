//! Shares the chunks of one large text among threads, and prints their output in order.

use std::ops::ControlFlow;
use std::panic::resume_unwind;
use std::sync::Mutex;
use std::sync::mpsc::channel;
use std::{mem, thread};

use super::chunks::{Chunk, Chunks};
use super::output::{Output, write_now};
use crate::input::Source;
use crate::report::Failure;

/// A text this long is likely to repay its threads.
const LARGE_BYTES: usize = 1 << 20;
/// The threads read in turn, so more would only wait.
const MOST_THREADS: usize = 8;

/// The threads that one file may have.
#[derive(Clone, Copy)]
pub struct ParallelSearch {
    /// `None` leaves it to the processor.
    threads: Option<usize>,
}

impl ParallelSearch {
    /// The files in a directory get none, as the walk has the processor busy.
    pub fn new(source: &Source, threads: Option<usize>) -> Self {
        let threads = if source.is_explicit { threads } else { Some(1) };
        Self { threads: threads.filter(|&threads| threads > 0) }
    }

    fn size(self) -> usize {
        let available = || thread::available_parallelism().map_or(1, usize::from);
        self.threads.unwrap_or_else(available).min(MOST_THREADS)
    }

    /// Whether to [share](Self::share) what follows `chunk`. It says so once for a text, at most.
    pub fn takes_over_after(self, chunk: &Chunk<'_>) -> bool {
        (chunk.base..chunk.base + chunk.text.len()).contains(&LARGE_BYTES)
            && !chunk.may_wait
            && self.size() > 1
    }

    /// Runs `begin` on each of the chunks in order, `work` on many at once, and `end` in order
    /// again. One thread reads a chunk, works on it and prints the result, so all that stays in its
    /// cache.
    pub fn share<S, T>(
        self,
        chunks: &mut Chunks,
        out: &mut Output<'_>,
        begin: impl FnMut(&Chunk<'_>) -> S + Send,
        work: impl Fn(&Chunk<'_>, S, &mut Output<'_>) -> Result<T, Failure> + Sync,
        end: impl FnMut(T) -> ControlFlow<()> + Send,
    ) -> Result<(), Failure> {
        // The turn to print passes from each chunk to the next. Dropping it stops every thread, and
        // only its holder reports a failure.
        let (first, last) = channel();
        first.send((out.lend()?, end)).expect("the receiver is at hand");
        let supply = Mutex::new((chunks, begin, last));
        let take_chunks = || {
            let (mut input, mut output) = (Vec::new(), Vec::new());
            while let Ok(mut supply) = supply.lock() {
                let (chunks, begin, last) = &mut *supply;
                let Some(chunk) = chunks.next(&mut input, 0).transpose() else { break };
                let begun = chunk.map(|chunk| (begin(&chunk), chunk));
                let (next, receiver) = channel();
                let previous = mem::replace(last, receiver);
                drop(supply);

                let mut turn = None;
                let mut print = |bytes: &[u8]| {
                    turn = turn.take().or_else(|| previous.recv().ok());
                    turn.as_mut().map_or(Ok(()), |(writer, _)| write_now(*writer, bytes))
                };
                let mut out = Output::relayed(&mut print, mem::take(&mut output));
                let result = begun.and_then(|(state, chunk)| work(&chunk, state, &mut out));
                let result = out.finish(result, &mut output);

                let Some((writer, mut end)) = turn.or_else(|| previous.recv().ok()) else { break };
                if end(result?).is_break() || next.send((writer, end)).is_err() {
                    break;
                }
            }
            Ok(())
        };
        thread::scope(|scope| {
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, take_chunks).ok();
            let others: Vec<_> = (1..self.size()).map_while(spawn).collect();
            others.into_iter().fold(take_chunks(), |result, other| {
                result.and(other.join().unwrap_or_else(|panic| resume_unwind(panic)))
            })
        })
    }
}
