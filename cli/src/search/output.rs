//! Standard output, shared by threads. What one file prints stays together.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::report::{self, Failure};

/// A file with more output than this takes standard output for itself until it is done.
const BUFFER_BYTES: usize = 64 << 10;

/// A thread that shares a file holds this much before it waits for its turn.
const RELAYED_BUFFER_BYTES: usize = 2 << 20;

/// The most that Linux allows by default.
#[cfg(target_os = "linux")]
const PIPE_BYTES: usize = 1 << 20;

pub struct Sink {
    out: Box<dyn Write + Send>,
    /// What goes between the outputs of two files.
    separator: Vec<u8>,
    is_used: bool,
}

impl Sink {
    pub fn new(separator: &[u8]) -> Self {
        Self { out: unbuffered_stdout(), separator: separator.into(), is_used: false }
    }

    /// For work that must be finished whatever becomes of its output.
    pub fn dispensable() -> Self {
        Self {
            out: Box::new(Dispensable(Some(unbuffered_stdout()))),
            separator: Vec::new(),
            is_used: false,
        }
    }
}

/// Reports the first failure to write, and drops all that follows.
struct Dispensable(Option<Box<dyn Write + Send>>);

impl Write for Dispensable {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(Err(error)) = self.0.as_mut().map(|out| write_now(out, bytes)) {
            report::failure(&error.into());
            self.0 = None;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The usual handle would look for line ends in all that it is given.
fn unbuffered_stdout() -> Box<dyn Write + Send> {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        // A larger pipe wakes its reader less often. Anything but a pipe refuses, which is no loss.
        #[cfg(target_os = "linux")]
        let _ = rustix::pipe::fcntl_setpipe_size(&descriptor, PIPE_BYTES);
        return Box::new(std::fs::File::from(descriptor));
    }
    Box::new(io::stdout())
}

/// One file's claim on the [`Sink`], which is made when it first prints.
struct Claim<'a> {
    sink: &'a Mutex<Sink>,
    held: Option<MutexGuard<'a, Sink>>,
}

impl Claim<'_> {
    fn writer(&mut self) -> io::Result<&mut (dyn Write + Send)> {
        let is_first = self.held.is_none();
        let sink = &mut **self
            .held
            .get_or_insert_with(|| self.sink.lock().unwrap_or_else(PoisonError::into_inner));
        if is_first && std::mem::replace(&mut sink.is_used, true) {
            sink.out.write_all(&sink.separator)?;
        }
        Ok(&mut sink.out)
    }
}

/// One thread's way to the [`Sink`].
pub struct Output<'a> {
    pub buffer: Vec<u8>,
    flushed: usize,
    route: Route<'a>,
}

enum Route<'a> {
    Direct(Claim<'a>),
    Relayed(&'a mut Relay<'a>),
}

type Relay<'a> = dyn FnMut(&[u8]) -> io::Result<()> + 'a;

impl<'a> Output<'a> {
    pub fn new(sink: &'a Mutex<Sink>, buffer: Vec<u8>) -> Self {
        Self { buffer, flushed: 0, route: Route::Direct(Claim { sink, held: None }) }
    }

    /// For a thread that prints to what another has [lent](Self::lend).
    pub fn relayed(relay: &'a mut Relay<'a>, buffer: Vec<u8>) -> Self {
        Self { buffer, flushed: 0, route: Route::Relayed(relay) }
    }

    /// Writes the rest, even if the work failed, and leaves the buffer in `spare` for the next.
    pub fn finish<T>(
        mut self,
        result: Result<T, Failure>,
        spare: &mut Vec<u8>,
    ) -> Result<T, Failure> {
        let written = self.flush();
        *spare = self.buffer;
        written.map_err(Failure::from).and(result)
    }

    pub fn bytes_printed(&self) -> usize {
        self.flushed + self.buffer.len()
    }

    /// Standard output itself, for the threads that share this file.
    pub fn lend(&mut self) -> io::Result<&mut (dyn Write + Send)> {
        self.flush()?;
        match &mut self.route {
            Route::Direct(claim) => claim.writer(),
            Route::Relayed(_) => unreachable!("a chunk is not shared again"),
        }
    }

    /// Writes the buffer if it is full, or if more input may be slow to come.
    #[inline]
    pub fn offer(&mut self, may_wait: bool) -> io::Result<()> {
        let full = match self.route {
            Route::Direct(_) => BUFFER_BYTES,
            Route::Relayed(_) => RELAYED_BUFFER_BYTES,
        };
        if self.buffer.len() >= full || may_wait { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let written = match &mut self.route {
            Route::Direct(claim) => claim.writer().and_then(|out| write_now(out, &self.buffer)),
            Route::Relayed(relay) => relay(&self.buffer),
        };
        self.flushed += self.buffer.len();
        self.buffer.clear();
        written
    }
}

/// For what may be too large to copy.
impl Write for Output<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let bytes = &bytes[..bytes.len().min(RELAYED_BUFFER_BYTES)];
        self.buffer.extend_from_slice(bytes);
        self.offer(false).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.offer(true)
    }
}

pub fn write_now(out: &mut dyn Write, bytes: &[u8]) -> io::Result<()> {
    out.write_all(bytes).and_then(|()| out.flush())
}
