//! A snippet of binary input, as rows of a hex dump.

use std::fmt::{self, Write};

use super::{MAX_BYTES, Snippet, Style};
use crate::text::Position;

const ROW: usize = 16;

impl Snippet {
    /// The row of the byte at `at`, and one on either side. That byte has `offset` in all the input.
    pub(crate) fn hex(input: &[u8], at: usize, offset: usize) -> Self {
        let row = at.saturating_sub(offset % ROW);
        let (start, end) = (row.checked_sub(ROW).unwrap_or(row), input.len().min(row + 2 * ROW));
        let mut bytes = [0; MAX_BYTES];
        bytes[..end - start].copy_from_slice(&input[start..end]);
        let cuts = [at, end.min(at + 1), end].map(|at| (at - start) as u8);
        Self { bytes, cuts, style: Style::Hex }
    }

    /// As [`Snippet::write`].
    pub(super) fn write_hex(
        &self,
        f: &mut fmt::Formatter<'_>,
        name: &str,
        (position, offset): (Position, usize),
        note: &str,
    ) -> fmt::Result {
        let [mark, _, len] = self.cuts.map(usize::from);
        let digits = format!("{:08x}", offset.saturating_add(ROW)).len();
        let gutter = " ".repeat(digits);
        write!(f, "\n{gutter}--> {name}:{position}, at byte {offset}\n{gutter} |")?;
        // At the end of the input, the mark may have a row of its own.
        for start in (0..len.max(mark + 1)).step_by(ROW) {
            let row = &self.bytes[start..len.min(start + ROW)];
            let mut line = format!("{:0digits$x} | ", offset - mark + start);
            for (index, byte) in row.iter().enumerate() {
                write!(line, "{byte:02x}{:1$}", "", indent(index + 1) - indent(index) - 2)?;
            }
            let text =
                row.iter().map(|&byte| if matches!(byte, b' '..=b'~') { byte.into() } else { '.' });
            let line = format!("{line:0$}{1}", digits + 3 + indent(ROW), String::from_iter(text));
            write!(f, "\n{}", line.trim_end())?;
            if (start..start + ROW).contains(&mark) {
                write!(f, "\n{gutter} | {:1$}^^ {note}", "", indent(mark - start))?;
            }
        }
        Ok(())
    }
}

/// How far into its row a byte is shown. There is a wider gap after every eight.
fn indent(index: usize) -> usize {
    3 * index + index / 8
}
