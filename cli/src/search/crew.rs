//! Shares the chunks of one large text among threads, and prints their output in order.

use std::io;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::mpsc::sync_channel;
use std::thread;

use super::Output;
use super::chunks::{Chunk, Chunks};
use crate::input::Source;
use crate::report::Failure;

/// A text this long is likely to repay its threads.
const LARGE_BYTES: usize = 1 << 20;
/// The threads read in turn, so more would only wait.
const MOST_THREADS: usize = 8;
/// How many chunks may be begun and not yet printed, for each thread.
const CHUNKS_AHEAD: usize = 2;
/// How many full buffers of output a chunk may hold before its turn.
const BUFFERS_AHEAD: usize = 8;

enum Message<T> {
    Output(Vec<u8>),
    End(Result<T, Failure>),
}

/// The threads that one file may have.
#[derive(Clone, Copy)]
pub struct Crew {
    /// `None` leaves it to the processor.
    threads: Option<usize>,
}

impl Crew {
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

    /// Runs `begin` on each of the chunks in order, `work` on many at once, and `end` in order again.
    /// A thread reads the chunk that it works on, which is then in its cache. If no thread is to be
    /// had, `chunks` is left as it was.
    pub fn share<S, T: Send>(
        self,
        chunks: &mut Chunks,
        out: &mut Output<'_>,
        begin: impl FnMut(&Chunk<'_>) -> S + Send,
        work: impl Fn(&Chunk<'_>, S, &mut Output<'_>) -> Result<T, Failure> + Sync,
        mut end: impl FnMut(T) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        out.flush()?;
        let size = self.size();
        let (supply, work) = (&Mutex::new((chunks, begin)), &work);
        thread::scope(|scope| {
            // Each chunk has a channel, and those queue in the order of the text. A thread stops
            // when it finds the queue gone.
            let (queue, channels) = sync_channel(size * CHUNKS_AHEAD);
            for queue in vec![queue; size] {
                let mut buffer = Vec::new();
                let mut take_chunk = move || {
                    let (sender, channel) = sync_channel(BUFFERS_AHEAD);
                    let mut supply = supply.lock().ok()?;
                    let (chunks, begin) = &mut *supply;
                    queue.send(channel).ok()?;
                    let begun = chunks.next(&mut buffer, 0).transpose()?;
                    let begun = begun.map(|chunk| (begin(&chunk), chunk));
                    drop(supply);

                    let relay = |bytes| {
                        sender
                            .send(Message::Output(bytes))
                            .or(Err(io::ErrorKind::BrokenPipe.into()))
                    };
                    let mut out = Output::relayed(&relay);
                    let result = begun.and_then(|(state, chunk)| work(&chunk, state, &mut out));
                    out.flush().ok()?;
                    sender.send(Message::End(result)).ok()
                };
                let _ = thread::Builder::new()
                    .spawn_scoped(scope, move || while take_chunk().is_some() {});
            }
            for message in channels.into_iter().flatten() {
                match message {
                    Message::Output(bytes) => {
                        out.buffer = bytes;
                        out.flush()?;
                    }
                    Message::End(result) => {
                        if end(result?).is_break() {
                            break;
                        }
                    }
                }
            }
            Ok(())
        })
    }
}
