//! The commands.

pub mod check;
pub mod diagram;
pub mod each;
mod files;
pub mod find;
mod inputs;
pub mod list;
pub mod matching;
pub mod parse;
pub mod profile;
pub mod replace;
pub mod show;
pub mod test;
pub mod trace;

use std::io::{self, BufWriter, StdoutLock, Write};

use crate::input::Source;
use crate::report::{self, Status};

type Out = BufWriter<StdoutLock<'static>>;

fn stdout() -> Out {
    BufWriter::with_capacity(64 << 10, io::stdout().lock())
}

fn print(text: impl AsRef<[u8]>) -> Status {
    let mut out = io::stdout().lock();
    out.write_all(text.as_ref())?;
    out.flush()?;
    Ok(true)
}

/// Whether a match up to `end` is one of all of `text`. A spaced one may leave what it skips.
fn covers(pattern: &pegma::Pattern, text: &[u8], end: usize) -> bool {
    end == text.len() || pattern.validate(text).is_ok()
}

/// Runs `work` on each source, whatever became of the others. Returns how many matched.
fn for_each(
    sources: &[Source],
    mut work: impl FnMut(&Source, &mut Out) -> Status,
) -> Result<usize, report::Failure> {
    let (mut out, mut matched) = (stdout(), 0);
    for source in sources {
        let result = work(source, &mut out);
        out.flush()?;
        matched += usize::from(report::for_file(&source.name(), result)?);
    }
    Ok(matched)
}
