//! Compressed files, known by their extensions as in ripgrep.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use lz4_flex::frame::FrameDecoder as Lz4Decoder;
use lzma_rust2::{LzmaReader, XzReader};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

/// The most that the header of an xz or lzma file may ask for. `xz -9` needs 65 MiB.
const LZMA_KIBIBYTES: u32 = 2 << 20;
const BLOCK_BYTES: usize = 64 << 10;

type Packed = BufReader<File>;

/// What `file` holds, unpacked if `path` names an archive.
pub(super) fn unpacked(path: &Path, file: File) -> io::Result<Box<dyn Read + Send>> {
    let packed = |file| BufReader::with_capacity(BLOCK_BYTES, file);
    let extension = path.extension().and_then(|extension| extension.to_str());
    let (format, reader): (_, Box<dyn Read + Send>) = match extension.unwrap_or_default() {
        "gz" | "tgz" => {
            ("gzip", members(packed(file), |it| Ok(GzDecoder::new(it)), |it| Ok(it.into_inner())))
        }
        "bz2" | "tbz2" => {
            ("bzip2", members(packed(file), |it| Ok(BzDecoder::new(it)), |it| Ok(it.into_inner())))
        }
        "lz4" => {
            let plain =
                members(packed(file), |it| Ok(Lz4Decoder::new(it)), |it| Ok(it.into_inner()));
            ("lz4", Box::new(Members { has_frames: true, ..*plain }))
        }
        "xz" | "txz" => {
            ("xz", Box::new(XzReader::new_mem_limit(packed(file), true, LZMA_KIBIBYTES)))
        }
        "lzma" => {
            let open = |it| LzmaReader::new_mem_limit(it, LZMA_KIBIBYTES, None);
            // It reads ahead.
            let close = |it: LzmaReader<Packed>| {
                let (mut packed, unused) = it.into_parts();
                packed.seek_relative(-(unused.len() as i64)).map(|()| packed)
            };
            ("lzma", members(packed(file), open, close))
        }
        "br" => ("Brotli", Box::new(brotli_decompressor::Decompressor::new(file, BLOCK_BYTES))),
        "zst" | "zstd" => (
            "zstd",
            Box::new(Zstd { packed: packed(file), frame: FrameDecoder::new(), is_in_frame: false }),
        ),
        "Z" => return Err(io::Error::other("the format of `compress` is not read; use zcat")),
        _ => return Ok(Box::new(file)),
    };
    Ok(Box::new(Archive { format, reader }))
}

/// Puts the format into each error.
struct Archive {
    format: &'static str,
    reader: Box<dyn Read + Send>,
}

impl Read for Archive {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let damaged = |cause: io::Error| {
            io::Error::new(cause.kind(), format!("it is damaged, or not {}: {cause}", self.format))
        };
        match self.reader.read(buffer).map_err(damaged)? {
            // Brotli's reader tells of bytes after its end only when it is asked again.
            0 => self.reader.read(buffer).map_err(damaged),
            len => Ok(len),
        }
    }
}

/// Passes over the frames that zstd and lz4 let a reader skip, if it `has_frames`, and `after_member`
/// over zeros, which a tape or `tar` leaves. Returns whether anything follows.
fn skip_padding(packed: &mut Packed, has_frames: bool, after_member: bool) -> io::Result<bool> {
    loop {
        match packed.fill_buf()? {
            [] => return Ok(false),
            [0, ..] if after_member => packed.consume(1),
            // The rest of its header may not be in the buffer yet. No member begins with this byte.
            [0x50..=0x5F, ..] if has_frames => {
                let mut header = [0; 8];
                packed.read_exact(&mut header)?;
                let len = u64::from_le_bytes(header) >> 32;
                if header[1..4] != [0x2A, 0x4D, 0x18] {
                    return Err(io::Error::other("a frame has a wrong magic number"));
                } else if io::copy(&mut packed.take(len), &mut io::sink())? < len {
                    return Err(io::ErrorKind::UnexpectedEof.into());
                }
            }
            _ => return Ok(true),
        }
    }
}

/// One archive after another.
struct Members<D> {
    /// Until the first has been opened.
    unread: Option<Packed>,
    current: Option<D>,
    has_frames: bool,
    open: fn(Packed) -> io::Result<D>,
    close: fn(D) -> io::Result<Packed>,
}

fn members<D>(
    packed: Packed,
    open: fn(Packed) -> io::Result<D>,
    close: fn(D) -> io::Result<Packed>,
) -> Box<Members<D>> {
    Box::new(Members { unread: Some(packed), current: None, has_frames: false, open, close })
}

impl<D: Read> Read for Members<D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if let Some(mut packed) = self.unread.take() {
            skip_padding(&mut packed, self.has_frames, false)?;
            self.current = Some((self.open)(packed)?);
        }
        while let Some(member) = self.current.as_mut().filter(|_| !buffer.is_empty()) {
            if let len @ 1.. = member.read(buffer)? {
                return Ok(len);
            }
            let Some(mut packed) = self.current.take().map(self.close).transpose()? else { break };
            let has_more = skip_padding(&mut packed, self.has_frames, true)?;
            self.current = has_more.then(|| (self.open)(packed)).transpose()?;
        }
        Ok(0)
    }
}

/// Every frame of a zstd file, each with its checksum tested.
struct Zstd {
    packed: Packed,
    frame: FrameDecoder,
    is_in_frame: bool,
}

impl Read for Zstd {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if !self.is_in_frame {
                let after_member = self.frame.is_finished() && self.frame.blocks_decoded() > 0;
                if !skip_padding(&mut self.packed, true, after_member)? {
                    return Ok(0);
                }
                self.frame.reset(&mut self.packed).map_err(io::Error::other)?;
                self.is_in_frame = true;
            } else if self.frame.can_collect() > 0 {
                return self.frame.read(buffer);
            } else if self.frame.is_finished() {
                self.is_in_frame = false;
                let stated = self.frame.get_checksum_from_data();
                if stated.is_some() && stated != self.frame.get_calculated_checksum() {
                    return Err(io::Error::other("the checksum is wrong"));
                }
            } else {
                let strategy = BlockDecodingStrategy::UptoBytes(buffer.len());
                self.frame.decode_blocks(&mut self.packed, strategy).map_err(io::Error::other)?;
            }
        }
    }
}
