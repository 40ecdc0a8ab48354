//! The totals that `--stats` prints.

use std::fmt;
use std::ops::AddAssign;
use std::time::Duration;

#[derive(Clone, Copy, Default)]
pub struct Stats {
    pub matches: u64,
    pub matched_lines: u64,
    pub matched_files: u64,
    pub files: u64,
    pub bytes_printed: usize,
    pub bytes_searched: usize,
    /// Over all threads.
    pub time: Duration,
}

impl AddAssign for Stats {
    fn add_assign(&mut self, other: Self) {
        self.matches += other.matches;
        self.matched_lines += other.matched_lines;
        self.matched_files += other.matched_files;
        self.files += other.files;
        self.bytes_printed += other.bytes_printed;
        self.bytes_searched += other.bytes_searched;
        self.time += other.time;
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} matches", self.matches)?;
        writeln!(f, "{} matched lines", self.matched_lines)?;
        writeln!(f, "{} files contained matches", self.matched_files)?;
        writeln!(f, "{} files searched", self.files)?;
        writeln!(f, "{} bytes printed", self.bytes_printed)?;
        writeln!(f, "{} bytes searched", self.bytes_searched)?;
        write!(f, "{:.6} seconds spent searching", self.time.as_secs_f64())
    }
}
