//! Collects instructions and their tables, with labels that get their addresses later.

use std::hash::Hash;

use pegma_vm::isa::{ClassId, Instr, Label, LiteralId, NeedleId, SetId, TableId, TrieId};
use pegma_vm::{Assembly, ByteSet, CharSet, JumpTable};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Builder {
    pub(super) assembly: Assembly,
    /// Until [`Builder::link`], a label is an index into this.
    addresses: Vec<Label>,
    sets: FxHashMap<ByteSet, usize>,
    literals: FxHashMap<Vec<u8>, usize>,
    needles: FxHashMap<Vec<u8>, usize>,
    classes: FxHashMap<CharSet, usize>,
    tries: FxHashMap<Vec<Vec<u8>>, usize>,
}

fn append<T>(table: &mut Vec<T>, entry: T) -> usize {
    table.push(entry);
    table.len() - 1
}

fn intern<T: Clone + Eq + Hash>(
    ids: &mut FxHashMap<T, usize>,
    table: &mut Vec<T>,
    entry: T,
) -> usize {
    *ids.entry(entry).or_insert_with_key(|entry| append(table, entry.clone()))
}

impl Builder {
    pub(super) fn new() -> Self {
        let mut builder = Self::default();
        builder.label_here();
        builder.emit(Instr::Fail);
        builder
    }

    pub(super) fn emit(&mut self, instr: Instr) {
        self.assembly.code.push(instr);
    }

    pub(super) fn jump(&mut self, to: Label) {
        self.emit(if to == Label::FAIL { Instr::Fail } else { Instr::Jump { to } });
    }

    pub(super) fn label(&mut self) -> Label {
        Label::new(append(&mut self.addresses, Label::FAIL))
    }

    pub(super) fn place(&mut self, label: Label) {
        self.addresses[label.index()] = Label::new(self.assembly.code.len());
    }

    pub(super) fn label_here(&mut self) -> Label {
        let label = self.label();
        self.place(label);
        label
    }

    pub(super) fn set(&mut self, set: ByteSet) -> SetId {
        SetId::new(intern(&mut self.sets, &mut self.assembly.sets, set))
    }

    pub(super) fn literal(&mut self, bytes: &[u8]) -> LiteralId {
        LiteralId::new(intern(&mut self.literals, &mut self.assembly.literals, bytes.into()))
    }

    pub(super) fn needle(&mut self, bytes: &[u8]) -> NeedleId {
        NeedleId::new(intern(&mut self.needles, &mut self.assembly.needles, bytes.into()))
    }

    pub(super) fn class(&mut self, chars: &CharSet) -> ClassId {
        ClassId::new(intern(&mut self.classes, &mut self.assembly.classes, chars.clone()))
    }

    pub(super) fn trie(&mut self, words: Vec<Vec<u8>>) -> TrieId {
        TrieId::new(intern(&mut self.tries, &mut self.assembly.tries, words))
    }

    pub(super) fn table(&mut self, arms: JumpTable) -> TableId {
        TableId::new(append(&mut self.assembly.tables, arms))
    }

    /// The instruction that consumes one byte of `set`.
    pub(super) fn consume(&mut self, set: ByteSet, or: Label) -> Instr {
        match set.single() {
            Some(byte) => Instr::Char { byte, or },
            None if set == ByteSet::BYTES => Instr::Any { or },
            None => Instr::Set { set: self.set(set), or },
        }
    }

    /// Replaces each label by its address.
    pub(super) fn link(&mut self) {
        let addresses = std::mem::take(&mut self.addresses);
        self.relocate(&addresses);
    }

    /// Replaces each label `l`, wherever it stands, by `addresses[l]`.
    pub(super) fn relocate(&mut self, addresses: &[Label]) {
        let Assembly { code, tables, symbols, origins, .. } = &mut self.assembly;
        let relocate = |label: &mut Label| *label = addresses[label.index()];
        code.iter_mut().for_each(|instr| instr.for_each_label(relocate));
        tables.iter_mut().flatten().for_each(|(_, label)| relocate(label));
        origins.iter_mut().for_each(|(label, _)| relocate(label));
        symbols.iter_mut().for_each(|symbol| relocate(&mut symbol.address));
    }
}
