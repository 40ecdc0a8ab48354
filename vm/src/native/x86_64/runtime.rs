//! The code that every translation has: the way in, the ways out, and calls back into Rust.

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, VecAssembler};

use super::Translator;
use crate::isa::Label;
use crate::native::state::{Exit, Reply, State};

pub(super) struct Labels {
    /// Ends the run with the [`Exit`] in `eax`.
    pub(super) exit: DynamicLabel,
    pub(super) exhausted: DynamicLabel,
    /// Decodes the two or three bytes whose first is in `eax`: the code point to `edx`, and the
    /// position after it to `rsi`. Sets the carry flag for anything else.
    pub(super) decode: DynamicLabel,
    pub(super) data: DynamicLabel,
    /// Calls [`State::serve`] with `esi` and `rdx`. Leaves its reply in `ecx` and the next byte in `eax`.
    serve: DynamicLabel,
}

impl Labels {
    pub(super) fn new(asm: &mut VecAssembler<X64Relocation>) -> Self {
        let [exit, exhausted, decode, data, serve] = [(); 5].map(|()| asm.new_dynamic_label());
        Self { exit, exhausted, decode, data, serve }
    }
}

extern "sysv64" fn serve(state: &mut State<'_>, request: u32, saved: *const u8) -> Reply {
    state.serve(request, saved)
}

impl Translator<'_> {
    pub(super) fn prologue(&mut self) {
        // Seven pushes and the return address keep the thread's stack aligned for services.
        asm!(self
            ; push rbx; push rbp; push r12; push r13; push r14; push r15; push rax
            ; mov state, rdi
            ; mov [state + field!(host_stack)], rsp
            ; lea data, [=>self.runtime.data]
            ; mov end, [state + field!(input_end)]
            ; xor ebp, ebp
        );
        self.enter_native();
        if self.shapes.at[Label::ENTRY.index()].is_none() {
            asm!(self; jmp =>self.failures[0]);
        }
    }

    /// Loads what Rust may have changed or clobbered, and moves to the native stack.
    fn enter_native(&mut self) {
        asm!(self
            ; mov rsp, [state + field!(stack)]
            ; mov pos, [state + field!(pos)]
            ; mov fuel, [state + field!(fuel)]
            ; mov log, [state + field!(log)]
            ; mov r11, [state + field!(input_start)]
            ; lea last_block, [end - 32]
            ; mov r9d, 256
        );
    }

    fn leave_native(&mut self) {
        asm!(self
            ; mov [state + field!(stack)], rsp
            ; mov [state + field!(pos)], pos
            ; mov [state + field!(fuel)], fuel
            ; mov [state + field!(log_len)], log_len
            ; mov rsp, [state + field!(host_stack)]
        );
        if self.has_avx2 {
            asm!(self; vzeroupper);
        }
    }

    /// Asks Rust for a service, and goes to `miss` if it says so.
    pub(super) fn serve(&mut self, request: u32, miss: Option<DynamicLabel>) {
        asm!(self; mov esi, request as i32; call =>self.runtime.serve);
        if let Some(miss) = miss {
            asm!(self; cmp ecx, Reply::Miss as i32; je =>miss);
        }
    }

    pub(super) fn routines(&mut self) {
        let Labels { exit, exhausted, .. } = self.runtime;
        asm!(self; =>exhausted; mov eax, Exit::Exhausted as i32; =>exit);
        self.leave_native();
        asm!(self; pop rcx; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret);

        asm!(self; =>self.runtime.serve);
        self.leave_native();
        asm!(self; mov rdi, state; mov rax, QWORD serve as *const () as i64; call rax; mov ecx, eax);
        self.enter_native();
        asm!(self; cmp ecx, Reply::Exhausted as i32; je =>exhausted);
        self.reload();
        asm!(self; ret);

        self.decode_routine();
    }

    fn decode_routine(&mut self) {
        let [three, other] = [(); 2].map(|()| self.label());
        asm!(self
            ; =>self.runtime.decode
            ; lea rsi, [pos + 2]
            ; cmp rsi, end
            ; ja =>other
            ; movzx ecx, BYTE [pos + 1]
            ; xor ecx, 0x80
            ; cmp ecx, 0x40
            ; jae =>other
            ; lea edx, [rax - 0xC0]
            ; shl edx, 6
            ; or edx, ecx
            // Two bytes give 0x80 to 0x7FF, and the first two of three give 0x800 to 0xBFF.
            ; cmp edx, 0x800
            ; jae =>three
            ; cmp edx, 0x80
            ; ret
            ; =>three
            ; sub edx, 0x800
            ; cmp edx, 0x400
            ; jae =>other
            ; cmp rsi, end
            ; jae =>other
            ; movzx ecx, BYTE [rsi]
            ; inc rsi
            ; xor ecx, 0x80
            ; cmp ecx, 0x40
            ; jae =>other
            ; shl edx, 6
            ; or edx, ecx
            // Neither a surrogate nor an overlong form.
            ; lea ecx, [rdx - 0xD800]
            ; cmp ecx, 0x800
            ; jb =>other
            ; cmp edx, 0x800
            ; ret
            ; =>other
            ; stc
            ; ret
        );
    }
}
