//! The code that every translation has: the way in, the ways out, and calls back into Rust.

use super::Emitter;
use super::registers::*;
use crate::byte_set::END;
use crate::native::layout::callback;
use crate::native::protocol::{Exit, Reply, Service};

/// Two registers, and the offsets of two neighbouring fields of the state.
type Fields = ([Register; 2], [i32; 2]);

/// What native code changes.
const VARIABLES: [Fields; 2] = [
    ([pos, fuel], [field!(pos), field!(fuel)]),
    ([stack, log_len], [field!(stack), field!(log_len)]),
];
/// What only services change.
const SETTINGS: [Fields; 4] = [
    ([start, end], [field!(input_start), field!(input_end)]),
    ([log, log_capacity], [field!(log), field!(log_capacity)]),
    ([guesses, data], [field!(guesses), field!(tables)]),
    ([modes, pending], [field!(modes), field!(pending)]),
];

impl Emitter<'_> {
    /// `paciasp` signs the return address, and is also where BTI lets a call land.
    pub(super) fn prologue(&mut self) {
        asm!(self; paciasp; stp fp, lr, [sp -= 64]; add fp, sp, 0);
        asm!(self; stp x19, x20, [sp + 16]; stp x21, x22, [sp + 32]; stp x23, x24, [sp + 48]);
        asm!(self; mov state, x0);
        self.enter_native();
    }

    fn epilogue(&mut self) {
        self.transfer(stp, &VARIABLES);
        asm!(self; ldp x19, x20, [sp + 16]; ldp x21, x22, [sp + 32]; ldp x23, x24, [sp + 48]);
        asm!(self; ldp fp, lr, [sp += 64]; autiasp; ret lr);
    }

    fn transfer(&mut self, form: Form, pairs: &[Fields]) {
        for &([first, second], [offset, next]) in pairs {
            assert_eq!(offset + 8, next, "the state keeps a pair together");
            asm!(self; form first, second, [state + offset]);
        }
    }

    /// Loads what Rust may have changed or clobbered.
    fn enter_native(&mut self) {
        self.transfer(ldp, &VARIABLES);
        self.transfer(ldp, &SETTINGS);
        asm!(self; ldr stack_limit, [state + field!(stack_limit)]; sub last_block, end, 16);
        asm!(self; mov sevens, 7; mov fifteens, 15);
    }

    /// Loads the symbol at `at`. The end of the input is out of line.
    pub(super) fn load(&mut self, to: Register, at: Register) {
        let (at_end, done) = (self.code.place(), self.code.place());
        asm!(self; cmp at, end; b_hs at_end; ldrb to, [at]; label done);
        self.loads.push((to, at_end, done));
    }

    pub(super) fn serve(&mut self, service: Service, operand: u32) {
        let known = self.services.iter().find(|used| used.0 == service).map(|used| used.1);
        let way = known.unwrap_or_else(|| self.code.place());
        self.services.extend(known.is_none().then_some((service, way)));
        asm!(self; mov w1, (i64::from(operand)); mov link, lr; bl way);
    }

    pub(super) fn routines(&mut self) {
        let (serve, exhausted, exit) = (self.code.place(), self.code.place(), self.exit);
        for (service, way) in std::mem::take(&mut self.services) {
            asm!(self; label way; mov x17, (callback(service)); b serve);
        }
        // The return address is a word of the stack meanwhile, which the service may rewrite.
        asm!(self; label serve; str lr, [stack -= 8]);
        self.transfer(stp, &VARIABLES);
        asm!(self; mov x0, state; blr x17);
        self.enter_native();
        asm!(self; cmp w0, (Reply::Exhausted as i32); b_eq exhausted);
        self.load(symbol, pos);
        asm!(self; ldr x1, [stack += 8]; mov lr, link; ret x1);

        asm!(self; label exhausted; mov w0, (Exit::Exhausted as i32); label exit);
        self.epilogue();
        self.decode();
        for (to, at_end, done) in std::mem::take(&mut self.loads) {
            asm!(self; label at_end; mov to, (END as i32); b done);
        }
    }

    fn decode(&mut self) {
        let (decode, [two, three, other]) = (self.decode, [(); 3].map(|()| self.code.place()));
        asm!(self; label decode; add x3, pos, 2; cmp x3, end; b_hi other);
        asm!(self; ldrb x1, [pos + 1]; sub x1, x1, 0x80; cmp x1, 0x40; b_hs other);
        // Two bytes give 0x80 to 0x7FF, and the first two of three give 0x800 to 0xBFF.
        asm!(self; sub x2, symbol, 0xC0; add x2, x1, (x2 << 6); cmp x2, 0x800; b_hs three);
        asm!(self; label two; cmp x2, 0x80; ret lr);
        asm!(self; label three; sub x2, x2, 0x800; cmp x2, 0x400; b_hs other);
        asm!(self; cmp x3, end; b_hs other; ldrb x1, [x3 += 1]; sub x1, x1, 0x80; cmp x1, 0x40);
        asm!(self; b_hs other; add x2, x1, (x2 << 6));
        // Neither a surrogate nor an overlong form.
        asm!(self; lsr x1, x2, 11; cmp x1, (0xD800 >> 11); b_eq other; cmp x2, 0x800; ret lr);
        asm!(self; label other; mov x2, 0; b two);
    }
}
