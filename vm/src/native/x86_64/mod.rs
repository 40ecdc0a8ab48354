//! Translation to x86-64.
//!
//! | Register | Holds |
//! |---|---|
//! | `pos` | the position, as a pointer |
//! | `eax` | the next byte, or 256 at the end: always at a label, call or return, and elsewhere on demand |
//! | `end`, `last_block` | the end of the input, and 32 bytes before it |
//! | `fuel` | the steps left |
//! | `state`, `data` | the [`State`], and the tables after the code |
//! | `log`, `log_len` | the log, and its length in bytes |
//! | `r9d`, `r11` | 256, and the start of the input |
//!
//! `rcx`, `rdx`, `rsi`, `rdi` and the vector registers are free. A rule returns with the carry
//! flag set if it failed.

macro_rules! asm {
    ($translator:expr; $($text:tt)*) => {
        dynasmrt::dynasm!($translator.asm
            ; .arch x64
            ; .alias pos, rbx
            ; .alias end, r12
            ; .alias fuel, r13
            ; .alias state, r14
            ; .alias data, r15
            ; .alias last_block, r8
            ; .alias log, r10
            ; .alias log_len, rbp
            ; $($text)*
        )
    };
}

/// The offset of a field of [`State`].
macro_rules! field {
    ($name:ident) => {
        std::mem::offset_of!(crate::native::State, $name) as i32
    };
}

mod bytes;
mod control;
mod hardening;
mod runtime;
mod spans;
mod tables;

use std::collections::HashMap;

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynamicLabel, DynasmLabelApi, VecAssembler};

use super::Translation;
use super::state::{Exit, State};
use crate::isa::verify::{Shapes, verify};
use crate::isa::{Instr, Label, SetId};
use crate::{ByteSet, Program};
pub(super) use hardening::obstacle;

/// What a translation begins with.
pub(super) type Entry = unsafe extern "sysv64" fn(&mut State<'_>) -> Exit;

/// `None` for a program that stays interpreted.
pub(super) fn translate(program: &Program) -> Option<Translation> {
    let code = &program.assembly.code;
    if program.is_metered || code.iter().any(|instr| matches!(instr, Instr::Expect { .. })) {
        return None;
    }
    let shapes = verify(&program.assembly).ok()?;
    let mut asm = VecAssembler::new(0);
    let mut translator = Translator {
        program,
        has_avx2: crate::simd::Avx2::detect().is_some(),
        logs: code.iter().any(|instr| matches!(instr, Instr::Open { .. } | Instr::Mark { .. })),
        has_context: code.contains(&Instr::Save),
        places: code.iter().map(|_| Place::default()).collect(),
        failures: shapes.shapes.iter().map(|_| asm.new_dynamic_label()).collect(),
        runtime: runtime::Labels::new(&mut asm),
        tables: tables::Tables::default(),
        span_routines: HashMap::new(),
        cold: Vec::new(),
        address: 0,
        known: ByteSet::ALL,
        is_loaded: false,
        shapes: &shapes,
        asm,
    };
    translator.find_targets();
    translator.prologue();
    (1..code.len()).for_each(|address| translator.instruction(address));
    while let Some(emit) = translator.cold.pop() {
        emit(&mut translator);
    }
    translator.failure_paths();
    translator.routines();
    let overdraft = translator.overdraft();
    translator.emit_tables()?;
    Some(Translation { code: translator.asm.finalize().ok()?, overdraft })
}

/// What is known of one instruction's address.
#[derive(Default)]
struct Place {
    /// For jumps.
    label: Option<DynamicLabel>,
    /// For calls. It leads to a check of the stack.
    entry: Option<DynamicLabel>,
    /// The next byte, over all jumps here. It is complete when translation arrives.
    known: ByteSet,
}

type Cold<'a> = Box<dyn FnOnce(&mut Translator<'a>)>;

struct Translator<'a> {
    program: &'a Program,
    shapes: &'a Shapes,
    asm: VecAssembler<X64Relocation>,
    has_avx2: bool,
    /// What a backtrack entry holds beside the position.
    logs: bool,
    has_context: bool,
    places: Vec<Place>,
    /// By shape: where a failure goes.
    failures: Vec<DynamicLabel>,
    runtime: runtime::Labels,
    tables: tables::Tables,
    span_routines: HashMap<ByteSet, DynamicLabel>,
    /// Rare paths, which go after all the instructions.
    cold: Vec<Cold<'a>>,
    /// The instruction being translated.
    address: usize,
    /// The next byte, or the end, is one of these. Empty where control cannot arrive.
    known: ByteSet,
    /// Whether `eax` holds it.
    is_loaded: bool,
}

impl<'a> Translator<'a> {
    fn label(&mut self) -> DynamicLabel {
        self.asm.new_dynamic_label()
    }

    fn set(&self, id: SetId) -> ByteSet {
        self.program.assembly.sets[id.index()]
    }

    /// Emits `path` out of line, and returns its label.
    fn cold(&mut self, path: impl FnOnce(&mut Self) + 'static) -> DynamicLabel {
        let label = self.label();
        self.cold.push(Box::new(move |this| {
            asm!(this; =>label);
            path(this);
        }));
        label
    }

    /// Gives a label to each address that is jumped to or called. Nothing is known at those that
    /// are reached from later on, by a call, or after a change of position.
    fn find_targets(&mut self) {
        let assembly = &self.program.assembly;
        for (address, mut instr) in assembly.code.iter().copied().enumerate() {
            let is_call = matches!(instr, Instr::Call { .. } | Instr::CallIf { .. });
            let moves = matches!(
                instr,
                Instr::Choice { .. } | Instr::TestChoice { .. } | Instr::BackCommit { .. }
            );
            let mut note = |to: Label| {
                let place = &mut self.places[to.index()];
                if is_call { &mut place.entry } else { &mut place.label }
                    .get_or_insert_with(|| self.asm.new_dynamic_label());
                if is_call || moves || to.index() <= address {
                    place.known = ByteSet::ALL;
                }
            };
            instr.for_each_label(|to| note(*to));
            if let Instr::Dispatch { table } = instr {
                assembly.tables[table.index()].iter().for_each(|arm| note(arm.1));
            }
        }
    }

    /// Where to jump for `to` from an instruction that leaves the stack as `shape`, with the next
    /// byte in `known`.
    fn target_in(&mut self, shape: usize, to: Label, known: ByteSet) -> DynamicLabel {
        if self.program.assembly.code[to.index()] == Instr::Fail {
            return self.failures[shape];
        }
        let place = &mut self.places[to.index()];
        place.known |= known;
        place.label.expect("every target has a label")
    }

    fn target(&mut self, to: Label, known: ByteSet) -> DynamicLabel {
        self.target_in(self.shape(), to, known)
    }

    fn shape(&self) -> usize {
        self.shapes.at[self.address].expect("only reachable instructions are translated")
    }

    fn instruction(&mut self, address: usize) {
        let Place { label, entry, known } = self.places[address];
        let instr = self.program.assembly.code[address];
        if self.shapes.at[address].is_none() {
            // A `fail` has no code of its own, unless it is a whole rule.
            if let Some(entry) = entry {
                asm!(self; =>entry; stc; ret);
            }
            return;
        }
        self.address = address;
        if label.is_some() || entry.is_some() {
            self.load();
            self.known |= known;
        }
        if let Some(entry) = entry {
            self.check_stack(entry);
        }
        if let Some(label) = label {
            asm!(self; =>label);
        }
        let shape_after = self.translate(instr);
        if instr.falls_through() && self.program.assembly.code[address + 1] != Instr::Fail {
            return;
        }
        if instr.falls_through() {
            asm!(self; jmp =>self.failures[shape_after]);
        }
        (self.known, self.is_loaded) = (ByteSet::EMPTY, true);
    }

    /// Returns the shape that the instruction leaves for the next.
    fn translate(&mut self, instr: Instr) -> usize {
        match instr {
            Instr::Char { byte, or } => self.consume(ByteSet::of(byte), or),
            Instr::Set { set, or } => self.consume(self.set(set), or),
            Instr::Any { or } => self.consume(ByteSet::BYTES, or),
            Instr::Test { set, or } => self.test(self.set(set), or),
            Instr::Dispatch { table } => {
                self.dispatch(&self.program.assembly.tables[table.index()])
            }
            Instr::Literal { literal, or } => self.literal(literal, None, or),
            Instr::Keyword { literal, class, or } => self.literal(literal, Some(class), or),
            Instr::Words { trie, or } => self.words(trie, or),
            Instr::Class { class, or } => self.class(class, or),
            Instr::Span { run } => self.span(self.set(run)),
            Instr::SetSpan { set, run, or } => {
                self.consume(self.set(set), or);
                self.span(self.set(run));
            }
            Instr::SpanSet { run, set, or } => {
                self.span(self.set(run));
                self.consume(self.set(set), or);
            }
            Instr::After { set, or } => self.after(self.set(set), or),
            Instr::Boundary { class, or } => self.boundary(class, or),
            Instr::Aligned { or } => self.aligned(or),
            Instr::Back { count } => self.back(count),
            Instr::Scan { .. }
            | Instr::Same { .. }
            | Instr::Within { .. }
            | Instr::Peek
            | Instr::Drop
            | Instr::PeekAll
            | Instr::Slice { .. }
            | Instr::Clear => {
                let fail = self.failures[self.shape()];
                self.serve(self.address as u32, Some(fail));
                (self.known, self.is_loaded) = (ByteSet::ALL, true);
            }
            _ => return self.control(instr),
        }
        self.shape()
    }
}
