//! Standard output, shared by threads. What one file prints stays together.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A file with more output than this takes standard output for itself until it is done.
const BUFFER_BYTES: usize = 64 << 10;

/// The most that Linux allows by default.
#[cfg(target_os = "linux")]
const PIPE_BYTES: usize = 1 << 20;

pub struct Sink {
    out: Box<dyn Write + Send>,
    /// What goes between the outputs of two files.
    separator: &'static [u8],
    is_used: bool,
}

impl Sink {
    pub fn new(separator: &'static [u8]) -> Mutex<Self> {
        Mutex::new(Self { out: unbuffered_stdout(), separator, is_used: false })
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

/// One thread's way to the [`Sink`].
pub struct Output<'a> {
    pub buffer: Vec<u8>,
    route: Route<'a>,
}

enum Route<'a> {
    Direct {
        sink: &'a Mutex<Sink>,
        held: Option<MutexGuard<'a, Sink>>,
    },
    /// By way of the thread that prints this file.
    Relayed(&'a dyn Fn(Vec<u8>) -> io::Result<()>),
}

impl<'a> Output<'a> {
    pub fn new(sink: &'a Mutex<Sink>, buffer: Vec<u8>) -> Self {
        Self { buffer, route: Route::Direct { sink, held: None } }
    }

    pub fn relayed(relay: &'a dyn Fn(Vec<u8>) -> io::Result<()>) -> Self {
        Self { buffer: Vec::new(), route: Route::Relayed(relay) }
    }

    /// Writes the buffer if it is full, or if more input may be slow to come.
    #[inline]
    pub fn offer(&mut self, may_wait: bool) -> io::Result<()> {
        if self.buffer.len() >= BUFFER_BYTES || may_wait { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        if self.buffer.is_empty() {
            return Ok(());
        }
        let (sink, held) = match &mut self.route {
            Route::Direct { sink, held } => (*sink, held),
            Route::Relayed(relay) => return relay(std::mem::take(&mut self.buffer)),
        };
        let is_first = held.is_none();
        let sink =
            &mut **held.get_or_insert_with(|| sink.lock().unwrap_or_else(PoisonError::into_inner));
        if is_first && std::mem::replace(&mut sink.is_used, true) {
            sink.out.write_all(sink.separator)?;
        }
        let written = sink.out.write_all(&self.buffer).and_then(|()| sink.out.flush());
        self.buffer.clear();
        written
    }
}
