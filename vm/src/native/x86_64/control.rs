//! The instructions that use the stack, and the paths that failures take.
//!
//! From its top down, a backtrack entry is the position, the log's length if the program logs, and
//! the context if it has one. An `open` is the log's length, and a `save` the position and context.

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::Translator;
use crate::ByteSet;
use crate::isa::verify::{Entry, Shape};
use crate::isa::{Instr, Label};
use crate::native::state::{Exit, GROW_LOG, GROW_STACK};

impl Translator<'_> {
    fn size_of(&self, entry: Entry) -> i32 {
        match entry {
            Entry::Bottom => 0,
            Entry::Call | Entry::Open => 8,
            Entry::Save => 16,
            Entry::Choice(_) => 8 * (1 + i32::from(self.logs) + i32::from(self.has_context)),
        }
    }

    /// The deepest shape, and room for the return addresses of a call and of routines.
    pub(super) fn overdraft(&self) -> usize {
        let mut depths: Vec<usize> = Vec::new();
        for shape in &self.shapes.shapes {
            depths.push(
                shape.below.map_or(0, |below| depths[below]) + self.size_of(shape.top) as usize,
            );
        }
        depths.into_iter().max().unwrap_or(0) + 64
    }

    /// One growth may not be enough after a large frame, so the check comes again.
    pub(super) fn check_stack(&mut self, entry: DynamicLabel) {
        let grow = self.cold(move |this| {
            this.serve(GROW_STACK, None);
            asm!(this; jmp =>entry);
        });
        asm!(self; =>entry; cmp rsp, [state + field!(stack_limit)]; jb =>grow);
    }

    /// The shape that pushing `top` makes.
    fn pushed(&self, top: Entry) -> usize {
        self.shapes.ids[&Shape { top, below: Some(self.shape()) }]
    }

    /// The shape without its top entry.
    fn below(&self) -> usize {
        self.shapes.shapes[self.shape()].below.expect("the verifier found an entry to pop")
    }

    fn drop_top(&mut self) {
        let size = self.size_of(self.shapes.shapes[self.shape()].top);
        asm!(self; add rsp, size);
    }

    fn push_choice(&mut self, to: Label) -> usize {
        if self.has_context {
            asm!(self; push QWORD [state + field!(context)]);
        }
        if self.logs {
            asm!(self; push log_len);
        }
        asm!(self; push pos);
        self.pushed(Entry::Choice(to))
    }

    /// Pops a backtrack entry and returns to its state, paying for the bytes given back.
    fn restore(&mut self) {
        asm!(self; sub fuel, pos; pop pos; dec fuel; add fuel, pos; js =>self.runtime.exhausted);
        if self.logs {
            asm!(self; pop log_len);
        }
        if self.has_context {
            asm!(self; pop QWORD [state + field!(context)]);
        }
        self.moved();
    }

    fn jump_in(&mut self, shape: usize, to: Label) {
        let is_next = to.index() == self.address + 1 && self.shapes.at[to.index()].is_some();
        if self.program.assembly.code[to.index()] != Instr::Fail {
            self.load();
        }
        let target = self.target_in(shape, to, self.known);
        if !is_next {
            asm!(self; jmp =>target);
        }
    }

    fn call(&mut self, to: Label) {
        self.load();
        let entry = self.places[to.index()].entry.expect("every callee has an entry");
        asm!(self; call =>entry; jc =>self.failures[self.shape()]);
        self.known = ByteSet::ALL;
    }

    /// Appends a record that starts and ends here, with its `size` as given.
    fn append_record(&mut self, tag: u32, is_complete: bool) {
        let roomy = self.label();
        let grow = self.cold(move |this| {
            this.serve(GROW_LOG, None);
            asm!(this; jmp =>roomy);
        });
        asm!(self
            ; cmp log_len, [state + field!(log_capacity)]
            ; jae =>grow
            ; =>roomy
            ; mov ecx, ebx
            ; sub ecx, r11d
            ; mov DWORD [log + log_len], tag as i32
            ; mov [log + log_len + 4], ecx
        );
        if is_complete {
            asm!(self; mov [log + log_len + 8], ecx; mov DWORD [log + log_len + 12], 1);
        } else {
            asm!(self; mov QWORD [log + log_len + 8], 0; push log_len);
        }
        asm!(self; add log_len, 16);
    }

    fn exit(&mut self, exit: Exit) {
        asm!(self; mov eax, exit as i32; jmp =>self.runtime.exit);
    }

    /// Returns the shape that the instruction leaves for the next.
    pub(super) fn control(&mut self, instr: Instr) -> usize {
        let shape = self.shape();
        match instr {
            Instr::Choice { to } => return self.push_choice(to),
            Instr::TestChoice { set, to, or } => {
                self.test(self.set(set), or);
                return self.push_choice(to);
            }
            Instr::Commit { to } => {
                self.drop_top();
                self.jump_in(self.below(), to);
            }
            Instr::PartialCommit { to } => {
                asm!(self; mov [rsp], pos);
                if self.logs {
                    asm!(self; mov [rsp + 8], log_len);
                }
                if self.has_context {
                    asm!(self; mov rcx, [state + field!(context)]; mov [rsp + 8 + 8 * i32::from(self.logs)], rcx);
                }
                self.jump_in(shape, to);
            }
            Instr::BackCommit { to } => {
                self.restore();
                self.jump_in(self.below(), to);
            }
            Instr::FailTwice => {
                self.drop_top();
                asm!(self; jmp =>self.failures[self.below()]);
            }
            Instr::Jump { to } => self.jump_in(shape, to),
            Instr::Call { to } => self.call(to),
            Instr::CallIf { set, to } => {
                let (done, failure) = (self.label(), self.failures[shape]);
                let entry = self.places[to.index()].entry.expect("every callee has an entry");
                let call =
                    self.cold(move |this| asm!(this; call =>entry; jnc =>done; jmp =>failure));
                self.branch_unless(!self.set(set), call);
                asm!(self; =>done);
                self.known = ByteSet::ALL;
            }
            Instr::Return => {
                self.load();
                asm!(self; clc; ret);
            }
            Instr::End => self.exit(Exit::Matched),
            Instr::Stop => self.exit(Exit::Stopped),
            Instr::Found => {
                asm!(self; pop QWORD [state + field!(match_start)]);
                self.exit(Exit::Matched);
            }
            Instr::Open { tag } => {
                self.append_record(tag, false);
                return self.pushed(Entry::Open);
            }
            Instr::Mark { tag } => self.append_record(tag, true),
            Instr::Close => {
                asm!(self
                    ; pop rdx
                    ; mov ecx, ebx
                    ; sub ecx, r11d
                    ; mov [log + rdx + 8], ecx
                    ; mov rcx, log_len
                    ; sub rcx, rdx
                    ; shr rcx, 4
                    ; mov [log + rdx + 12], ecx
                );
                return self.below();
            }
            Instr::Save => {
                asm!(self; push QWORD [state + field!(context)]; push pos);
                return self.pushed(Entry::Save);
            }
            Instr::Bind { .. } | Instr::Push => {
                asm!(self; pop rdx; pop rcx);
                self.serve(self.address as u32, None);
                self.is_loaded = true;
                return self.below();
            }
            Instr::Unbind => {
                asm!(self; pop rdx; pop rcx; mov [state + field!(context)], ecx);
                return self.below();
            }
            Instr::Rejoin => asm!(self; cmp pos, [rsp]; jne =>self.failures[shape]),
            Instr::Tick => asm!(self; dec fuel; js =>self.runtime.exhausted),
            _ => unreachable!("`{}` is translated elsewhere, or not at all", instr.spec().mnemonic),
        }
        shape
    }

    /// For each shape, the code that unwinds its top entry after a failure.
    pub(super) fn failure_paths(&mut self) {
        for (index, &Shape { top, below }) in self.shapes.shapes.iter().enumerate() {
            asm!(self; =>self.failures[index]);
            match (top, below) {
                (Entry::Call, _) => asm!(self; stc; ret),
                (Entry::Choice(to), Some(below)) => {
                    self.restore();
                    self.load();
                    let target = self.target_in(below, to, ByteSet::ALL);
                    asm!(self; jmp =>target);
                }
                (_, Some(below)) => {
                    asm!(self; add rsp, self.size_of(top); jmp =>self.failures[below])
                }
                (_, None) => self.exit(Exit::Failed),
            }
        }
    }
}
