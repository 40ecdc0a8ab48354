//! Compressed files, known by their extensions as in ripgrep.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

/// The most that the header of an xz file may ask for. `xz -9` needs 65 MiB.
const XZ_KIBIBYTES: u32 = 2 << 20;

/// What `file` holds, unpacked if `path` names an archive.
pub(super) fn unpacked(path: &Path, file: File) -> Box<dyn Read + Send> {
    let packed = |file| BufReader::with_capacity(64 << 10, file);
    let (format, reader): (_, Box<dyn Read + Send>) = match path
        .extension()
        .and_then(|extension| extension.to_str())
    {
        Some("gz" | "tgz") => {
            ("gzip", Box::new(flate2::bufread::MultiGzDecoder::new(packed(file))))
        }
        Some("bz2" | "tbz2") => {
            ("bzip2", Box::new(bzip2::bufread::MultiBzDecoder::new(packed(file))))
        }
        Some("xz" | "txz") => {
            ("xz", Box::new(lzma_rust2::XzReader::new_mem_limit(packed(file), true, XZ_KIBIBYTES)))
        }
        Some("zst" | "zstd") => (
            "zstd",
            Box::new(Zstd { packed: packed(file), frame: FrameDecoder::new(), is_in_frame: false }),
        ),
        _ => return Box::new(file),
    };
    Box::new(Archive { format, reader })
}

/// Puts the format into each error.
struct Archive {
    format: &'static str,
    reader: Box<dyn Read + Send>,
}

impl Read for Archive {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).map_err(|cause| {
            io::Error::new(cause.kind(), format!("it is damaged, or not {}: {cause}", self.format))
        })
    }
}

/// Every frame of a zstd file, each with its checksum tested.
struct Zstd {
    packed: BufReader<File>,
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
