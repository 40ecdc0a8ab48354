//! Reads on another thread, so that copying and decoding a large file overlap its search.

use std::io::Read;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use crate::input::read_some;
use crate::report::Failure;

/// Where a block's text begins. The room before it takes the line that the last block began.
pub const HEADROOM: usize = 16 << 10;
/// Large enough that the threads seldom wake each other.
const BLOCK_BYTES: usize = HEADROOM + (512 << 10);
const BLOCKS: usize = 3;

/// A buffer, and where its text ends.
type Block = (Vec<u8>, usize);

pub struct ReadAhead {
    filled: Receiver<Result<Block, Failure>>,
    spare: Sender<Vec<u8>>,
}

impl ReadAhead {
    /// Takes `reader`, unless there is no thread to be had.
    pub fn start(reader: &mut Box<dyn Read + Send>) -> Option<Self> {
        let ((spare, spares), (send_filled, filled)) = (channel::<Vec<u8>>(), channel());
        let (send_reader, readers) = channel::<Box<dyn Read + Send>>();
        let read = move || {
            let mut reader = readers.recv().ok()?;
            for mut block in vec![Vec::new(); BLOCKS].into_iter().chain(spares) {
                block.resize(BLOCK_BYTES, 0);
                block.shrink_to_fit();
                let len = read_some(&mut reader, &mut block[HEADROOM..]);
                let is_last = !matches!(len, Ok(1..));
                send_filled.send(len.map(|len| (block, HEADROOM + len))).ok()?;
                if is_last {
                    break;
                }
            }
            Some(())
        };
        thread::Builder::new().spawn(read).ok()?;
        send_reader.send(std::mem::replace(reader, Box::new(std::io::empty()))).ok()?;
        Some(Self { filled, spare })
    }

    /// What one read gave, which is nothing at the end.
    pub fn next(&self) -> Result<Block, Failure> {
        self.filled.recv().map_err(Failure::message)?
    }

    /// Each block must be paid back with some buffer.
    pub fn give_back(&self, buffer: Vec<u8>) {
        // The thread has gone once it has read everything.
        let _ = self.spare.send(buffer);
    }
}
