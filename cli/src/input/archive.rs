//! Compressed files, known by their extensions as in ripgrep.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use lz4_flex::frame::FrameDecoder as Lz4Decoder;
use lzma_rust2::{LzmaReader, XzReader};
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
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
        "gz" | "tgz" => ("gzip", members(packed(file), GzDecoder::new, GzDecoder::into_inner)),
        "bz2" | "tbz2" => ("bzip2", members(packed(file), BzDecoder::new, BzDecoder::into_inner)),
        "lz4" => ("lz4", members(packed(file), Lz4Decoder::new, Lz4Decoder::into_inner)),
        "xz" | "txz" => {
            ("xz", Box::new(XzReader::new_mem_limit(packed(file), true, LZMA_KIBIBYTES)))
        }
        "lzma" => {
            let reader = LzmaReader::new_mem_limit(packed(file), LZMA_KIBIBYTES, None);
            ("lzma", Box::new(reader.map_err(|cause| damaged("lzma", cause))?))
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

fn damaged(format: &str, cause: io::Error) -> io::Error {
    io::Error::new(cause.kind(), format!("it is damaged, or not {format}: {cause}"))
}

/// Puts the format into each error.
struct Archive {
    format: &'static str,
    reader: Box<dyn Read + Send>,
}

impl Read for Archive {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).map_err(|cause| damaged(self.format, cause))
    }
}

/// One archive after another. Zeros after one are padding, as a tape or `tar` leaves it.
struct Members<D> {
    current: Option<D>,
    open: fn(Packed) -> D,
    close: fn(D) -> Packed,
}

fn members<D>(packed: Packed, open: fn(Packed) -> D, close: fn(D) -> Packed) -> Box<Members<D>> {
    Box::new(Members { current: Some(open(packed)), open, close })
}

impl<D: Read> Read for Members<D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.current.as_mut().filter(|_| !buffer.is_empty()) {
            if let len @ 1.. = member.read(buffer)? {
                return Ok(len);
            }
            let Some(mut packed) = self.current.take().map(self.close) else { break };
            while packed.fill_buf()?.first() == Some(&0) {
                packed.consume(1);
            }
            self.current = (!packed.buffer().is_empty()).then(|| (self.open)(packed));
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

impl Zstd {
    fn begin_frame(&mut self) -> io::Result<()> {
        match self.frame.reset(&mut self.packed) {
            Ok(()) => self.is_in_frame = true,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                if io::copy(&mut (&mut self.packed).take(length.into()), &mut io::sink())?
                    < length.into()
                {
                    return Err(io::ErrorKind::UnexpectedEof.into());
                }
            }
            Err(cause) => return Err(io::Error::other(cause)),
        }
        Ok(())
    }
}

impl Read for Zstd {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if !self.is_in_frame {
                if self.packed.fill_buf()?.is_empty() {
                    return Ok(0);
                }
                self.begin_frame()?;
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
