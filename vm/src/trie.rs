//! An ordered choice of words, as a table that reads each input byte once.

/// Finds the first word of a list that begins a text.
pub(crate) struct Trie {
    /// The column of each byte. Column 0 is for bytes in no word.
    pub(crate) columns: [u16; 256],
    /// A row for each state. A cell is 0 for a dead end, or twice the offset of the next row,
    /// plus 1 if a word ends there.
    pub(crate) cells: Vec<u32>,
}

impl Trie {
    /// No word may be empty.
    pub(crate) fn new(words: &[Vec<u8>]) -> Self {
        let mut columns = [0; 256];
        let mut width = 1;
        for &byte in words.iter().flatten() {
            if columns[usize::from(byte)] == 0 {
                columns[usize::from(byte)] = width as u16;
                width += 1;
            }
        }
        let mut cells = vec![0u32; width];
        // A word that extends an earlier one can never win and is left out. Among the rest, the
        // first that matches is the longest that matches.
        'words: for word in words {
            let (mut row, mut cell) = (0, 0);
            for &byte in word {
                cell = row + usize::from(columns[usize::from(byte)]);
                match cells[cell] {
                    0 => {
                        cells[cell] = cells.len() as u32 * 2;
                        cells.resize(cells.len() + width, 0);
                    }
                    next if next % 2 == 1 => continue 'words,
                    _ => {}
                }
                row = cells[cell] as usize / 2;
            }
            cells[cell] |= 1;
        }
        Self { columns, cells }
    }

    /// Whether a word that could win is longer than `text`, and begins with it.
    pub(crate) fn could_go_on(&self, text: &[u8]) -> bool {
        let next = |row: usize, &byte: &u8| {
            Some(self.cells[row + usize::from(self.columns[usize::from(byte)])] as usize / 2)
                .filter(|&row| row > 0)
        };
        let row = text.iter().try_fold(0, next);
        row.is_some_and(|row| (0..=u8::MAX).any(|byte| next(row, &byte).is_some()))
    }

    /// The length of the word that matches, or 0.
    #[inline]
    pub(crate) fn prefix_len(&self, text: &[u8]) -> usize {
        let (mut row, mut longest) = (0, 0);
        for (index, &byte) in text.iter().enumerate() {
            let cell = self.cells[row + usize::from(self.columns[usize::from(byte)])] as usize;
            if cell == 0 {
                break;
            }
            longest = if cell % 2 == 1 { index + 1 } else { longest };
            row = cell / 2;
        }
        longest
    }
}
