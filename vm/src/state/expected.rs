//! What a run that explains a failure notes.

/// Until notes count, a probe comes here only after so many bytes.
const STRIDE: usize = 256;

/// The items noted by `expect` at the farthest position.
#[derive(Default)]
pub(crate) struct Expected {
    /// No note before this counts.
    pub(crate) at: usize,
    pub(crate) items: Vec<u32>,
    /// By item: one more than the position where it was last added.
    stamps: Vec<usize>,
    /// `near` jumps from this position on. It is never beyond `at`.
    pub(crate) near: usize,
    pub(crate) last_probe: usize,
}

impl Expected {
    pub(crate) fn clear(&mut self) {
        (self.at, self.near, self.last_probe) = (0, 0, 0);
        self.items.clear();
        self.stamps.clear();
    }

    /// Whether a probe at `at` could note anything that counts.
    pub(crate) fn approach(&mut self, at: usize) -> bool {
        if at < self.at {
            (self.last_probe, self.near) = (at, self.at.min(at + STRIDE));
        }
        at >= self.at
    }

    pub(crate) fn note(&mut self, item: u32, at: usize) {
        if at > self.at {
            (self.at, self.near) = (at, at);
            self.items.clear();
        }
        if at == self.at {
            if self.stamps.len() <= item as usize {
                self.stamps.resize(item as usize + 1, 0);
            }
            if std::mem::replace(&mut self.stamps[item as usize], at + 1) != at + 1 {
                self.items.push(item);
            }
        }
    }
}
