//! The code that every translation has: the way in, the ways out, and calls back into Rust.

use super::registers::*;
use super::{Emitter, Routines};
use crate::native::plan::Op;
use crate::native::protocol::{Exit, Reply};

/// What a function must preserve, of the registers that templates use. No vector among them is.
/// `rcx` is there to align the thread's stack to 16 bytes for services.
const PRESERVED: &[Register] = if cfg!(windows) {
    &[rbx, rbp, r12, r13, r14, r15, rsi, rdi, rcx]
} else {
    &[rbx, rbp, r12, r13, r14, r15, rcx]
};
/// On Windows, a caller leaves room for four arguments.
const HOME: i32 = 32;

impl Emitter<'_> {
    pub(super) fn prologue(&mut self) {
        PRESERVED.iter().for_each(|&register| asm!(self; push register));
        asm!(self; mov state, (if cfg!(windows) { rcx } else { rdi }));
        asm!(self; mov [state + field!(host_stack)], rsp);
        self.enter_native();
    }

    /// Loads what Rust may have changed or clobbered, and moves to the native stack.
    fn enter_native(&mut self) {
        asm!(self; mov rsp, [state + field!(stack)]; mov pos, [state + field!(pos)]);
        asm!(self; mov fuel, [state + field!(fuel)]; mov log, [state + field!(log)]);
        asm!(self; mov r11, [state + field!(input_start)]; mov end, [state + field!(input_end)]);
        asm!(self; mov data, [state + field!(tables)]; mov log_len, [state + field!(log_len)]);
        asm!(self; lea last_block, [end + -32]; mov r9d, 256);
    }

    fn leave_native(&mut self, has_vectors: bool) {
        asm!(self; mov [state + field!(stack)], rsp; mov [state + field!(pos)], pos);
        asm!(self; mov [state + field!(fuel)], fuel; mov [state + field!(log_len)], log_len);
        asm!(self; mov rsp, [state + field!(host_stack)]);
        if has_vectors {
            asm!(self; vzeroupper);
        }
    }

    pub(super) fn routines(&mut self, has_vectors: bool) {
        let Routines { exit, exhausted, decode, serve, .. } = self.routines;
        asm!(self; label exhausted; mov eax, (Exit::Exhausted as i32); label exit);
        self.leave_native(has_vectors);
        PRESERVED.iter().rev().for_each(|&register| asm!(self; pop register));
        asm!(self; ret);

        asm!(self; label serve);
        self.leave_native(has_vectors);
        if cfg!(windows) {
            asm!(self; sub rsp, HOME; mov rcx, state; mov r8, rdx; mov edx, esi);
        } else {
            asm!(self; mov rdi, state);
        }
        asm!(self; call rax; mov ecx, eax);
        self.enter_native();
        asm!(self; cmp ecx, (Reply::Exhausted as i32); je exhausted);
        self.op(&Op::Load);
        asm!(self; ret);

        let (three, other) = (self.code.place(), self.code.place());
        asm!(self; label decode; lea rsi, [pos + 2]; cmp rsi, end; ja other);
        asm!(self; movzxb ecx, [pos + 1]; xor ecx, 0x80; cmp ecx, 0x40; jae other);
        asm!(self; lea edx, [rax + -0xC0]; shl edx, 6; or edx, ecx);
        // Two bytes give 0x80 to 0x7FF, and the first two of three give 0x800 to 0xBFF.
        asm!(self; cmp edx, 0x800; jae three; cmp edx, 0x80; ret);
        asm!(self; label three; sub edx, 0x800; cmp edx, 0x400; jae other; cmp rsi, end; jae other);
        asm!(self; movzxb ecx, [rsi]; inc rsi; xor ecx, 0x80; cmp ecx, 0x40; jae other);
        asm!(self; shl edx, 6; or edx, ecx);
        // Neither a surrogate nor an overlong form.
        asm!(self; lea ecx, [rdx + -0xD800]; cmp ecx, 0x800; jb other; cmp edx, 0x800; ret);
        asm!(self; label other; stc; ret);
    }
}
