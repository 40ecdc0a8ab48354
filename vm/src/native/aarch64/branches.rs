//! Lays the instructions out, so that each branch reaches its place.
//!
//! `tbz` reaches 32 KiB, other conditional branches 1 MiB, and `b` and `bl` 128 MiB. A conditional
//! one that may fall short becomes two instructions. Code that is too long for `b` is not made.

use crate::native::assembly::Assembled;
use crate::native::plan::Place;

/// An instruction's number before any branch is lengthened, and how many branches come before it.
#[derive(Clone, Copy)]
struct Position {
    word: usize,
    branches: usize,
}

#[derive(Default)]
pub struct Assembler {
    words: Vec<u32>,
    /// By place.
    positions: Vec<Option<Position>>,
    /// Each is the number of a word whose distance is still 0, and where it must lead.
    branches: Vec<(usize, Place)>,
}

const JUMP: u32 = 0x1400_0000;
const JUMP_IF_EQUAL: u32 = 0x5400_0000;

/// Where a branch has its distance in words: the lowest bit, and how many bits.
fn distance_field(branch: u32) -> (u32, u32) {
    match branch >> 25 & 0x3F {
        0x0A => (0, 26),
        0x1B => (5, 14),
        _ => (5, 19),
    }
}

/// `branch` over `distance` words, if it reaches so far.
fn aimed(branch: u32, distance: isize) -> Option<u32> {
    let (lowest, bits) = distance_field(branch);
    let reach = 1 << (bits - 1);
    (-reach..reach).contains(&distance).then(|| branch | (distance as u32 % (1 << bits)) << lowest)
}

/// Two instructions that do what a conditional `branch` does, over `distance` words from the second.
fn lengthened(branch: u32, distance: isize) -> Option<[u32; 2]> {
    // `tst` and `b.eq` or `b.ne` keep the other way free of a jump. No flag lives across a `tbz`.
    if distance_field(branch).1 == 14
        && let Some(jump) = aimed(JUMP_IF_EQUAL | branch >> 24 & 1, distance)
    {
        let bit = branch >> 31 << 5 | branch >> 19 & 31;
        return Some([0xF240_001F | ((64 - bit) % 64) << 16 | (branch % 32) << 5, jump]);
    }
    let opposite = branch ^ if branch >> 24 == JUMP_IF_EQUAL >> 24 { 1 } else { 1 << 24 };
    Some([aimed(opposite, 2)?, aimed(JUMP, distance)?])
}

impl Assembler {
    /// The first `places` are named already.
    pub fn new(places: usize) -> Self {
        Self { positions: vec![None; places], ..Self::default() }
    }

    pub fn place(&mut self) -> Place {
        self.positions.push(None);
        Place::new(self.positions.len() - 1)
    }

    pub(super) fn label(&mut self, place: Place) {
        self.positions[place.index()] =
            Some(Position { word: self.words.len(), branches: self.branches.len() });
    }

    pub(super) fn put(&mut self, word: u32) {
        self.words.push(word);
    }

    pub(super) fn branch(&mut self, word: u32, to: Place) {
        self.branches.push((self.words.len(), to));
        self.put(word);
    }

    /// For each branch, and for the end: how many before it are lengthened.
    ///
    /// One stays short if it would reach even were all that it passes lengthened. So one pass is
    /// enough, where the shortest code could take a pass for each branch.
    fn growth(&self) -> Option<Vec<usize>> {
        let mut growth = vec![0];
        for (index, &(at, to)) in self.branches.iter().enumerate() {
            let (branch, to) = (self.words[at], self.positions[to.index()]?);
            let at_most = (to.word + to.branches) as isize - (at + index) as isize;
            let is_long = distance_field(branch).0 != 0 && aimed(branch, at_most).is_none();
            growth.push(growth[index] + usize::from(is_long));
        }
        Some(growth)
    }

    /// The code, unless a place has no address or is too far.
    pub fn finish(self) -> Option<Assembled> {
        let growth = self.growth()?;
        let moved = |position: Position| position.word + growth[position.branches];
        let (mut words, mut copied) = (Vec::with_capacity(self.words.len()), 0);
        for (index, &(at, to)) in self.branches.iter().enumerate() {
            words.extend_from_slice(&self.words[copied..at]);
            let distance = moved(self.positions[to.index()]?) as isize - words.len() as isize;
            if growth[index + 1] == growth[index] {
                words.push(aimed(self.words[at], distance)?);
            } else {
                words.extend(lengthened(self.words[at], distance - 1)?);
            }
            copied = at + 1;
        }
        words.extend_from_slice(&self.words[copied..]);
        Some(Assembled {
            bytes: words.into_iter().flat_map(u32::to_le_bytes).collect(),
            addresses: self.positions.iter().map(|&position| Some(4 * moved(position?))).collect(),
        })
    }
}
