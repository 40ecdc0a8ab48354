//! Programs as the engines read them.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use memchr::memmem::Finder;

use crate::byte_set::END;
use crate::char_table::CharTable;
use crate::isa::sites::Sites;
use crate::isa::verify::{Shapes, VerifyError, verify};
use crate::isa::{Effects, Instr, Label};
use crate::simd::Spanner;
use crate::trie::Trie;
use crate::{Assembly, JumpTable};

/// No two programs of a process have the same one, and none has the default.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct ProgramId(u64);

impl ProgramId {
    fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Relaxed))
    }
}

/// A verified program. It never changes, so threads can share it.
pub struct Program {
    pub(crate) id: ProgramId,
    pub(crate) assembly: Assembly,
    pub(crate) sets: Vec<Spanner>,
    pub(crate) literals: Vec<Literal>,
    pub(crate) needles: Vec<Finder<'static>>,
    pub(crate) classes: Vec<CharTable>,
    pub(crate) tries: Vec<Trie>,
    pub(crate) tables: Vec<[Label; END + 1]>,
    /// The most bytes that an instruction can look at, unless it is a span or of the slow path.
    pub(crate) lookahead: usize,
    /// How far beyond the positions that its runs pay for another program of its grammar can fail.
    pub(crate) overshoot: usize,
    pub(crate) effects: Effects,
    /// Whether there is state beside the position: a log, a context or seeds.
    pub(crate) has_effects: bool,
    pub(crate) shapes: Shapes,
    sites: OnceLock<Sites>,
    /// Where to go to replay a stop: any `stop`, since that reads no entry of the stack. With
    /// none, it is `fail`.
    pub(crate) stop: Label,
    pub(crate) heartbeat: Option<fn()>,
}

impl Program {
    /// Verifies `assembly` and builds its look-up tables.
    pub fn new(assembly: Assembly) -> Result<Self, VerifyError> {
        let shapes = verify(&assembly)?;
        let effects: Effects = assembly.code.iter().map(|instr| instr.spec().effects).collect();
        let words = assembly.literals.iter().chain(assembly.tries.iter().flatten());
        let stop = assembly.code.iter().position(|&instr| instr == Instr::Stop);
        let lookahead = words.map(Vec::len).max().unwrap_or(0) + size_of::<char>();
        let back =
            |instr: &Instr| if let Instr::Back { count } = *instr { count as usize } else { 0 };
        Ok(Self {
            id: ProgramId::fresh(),
            sets: assembly.sets.iter().map(|&set| Spanner::new(set)).collect(),
            literals: assembly.literals.iter().map(|bytes| Literal::new(bytes)).collect(),
            needles: assembly.needles.iter().map(|bytes| Finder::new(bytes).into_owned()).collect(),
            classes: assembly.classes.iter().map(CharTable::new).collect(),
            tries: assembly.tries.iter().map(|words| Trie::new(words)).collect(),
            tables: assembly.tables.iter().map(expand).collect(),
            lookahead,
            overshoot: lookahead + assembly.code.iter().map(back).sum::<usize>(),
            effects,
            has_effects: effects.intersects(Effects::LOGS | Effects::CONTEXT)
                || assembly.code.iter().any(|instr| matches!(instr, Instr::Seed { .. })),
            shapes,
            sites: OnceLock::new(),
            stop: stop.map_or(Label::FAIL, Label::new),
            heartbeat: None,
            assembly,
        })
    }

    /// The same, with a function to call each time that a run has used up a quantum of its steps. It
    /// may unwind, to end the run.
    pub fn with_heartbeat(self, heartbeat: Option<fn()>) -> Self {
        Self { heartbeat, ..self }
    }

    /// They are found when a run first memoizes.
    pub(crate) fn sites(&self) -> &Sites {
        self.sites.get_or_init(|| Sites::new(&self.assembly, &self.shapes))
    }

    /// All that its instructions can do.
    pub fn effects(&self) -> Effects {
        self.effects
    }

    /// The instructions and tables.
    pub fn assembly(&self) -> &Assembly {
        &self.assembly
    }
}

fn expand(table: &JumpTable) -> [Label; END + 1] {
    let mut targets = [Label::FAIL; END + 1];
    for &(set, label) in table {
        set.symbols().for_each(|symbol| targets[symbol] = label);
    }
    targets
}

/// A byte string, with its first eight bytes ready for one comparison.
pub(crate) struct Literal {
    head: u64,
    mask: u64,
    pub(crate) bytes: Box<[u8]>,
}

impl Literal {
    fn new(bytes: &[u8]) -> Self {
        let head = bytes.iter().take(8).rev();
        Self {
            head: head.clone().fold(0, |word, &byte| word << 8 | u64::from(byte)),
            mask: head.fold(0, |word, _| word << 8 | 0xFF),
            bytes: bytes.into(),
        }
    }

    #[inline(always)]
    pub(crate) fn begins(&self, text: &[u8]) -> bool {
        match text.first_chunk() {
            Some(&word) if u64::from_le_bytes(word) & self.mask != self.head => false,
            Some(_) if self.bytes.len() <= 8 => true,
            _ => self.begins_slowly(text),
        }
    }

    #[inline(never)]
    fn begins_slowly(&self, text: &[u8]) -> bool {
        text.starts_with(&self.bytes)
    }
}
