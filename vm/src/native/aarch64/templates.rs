//! The instructions for each op. The plan has made sure of what each op's text requires.

use super::Emitter;
use super::registers::*;
use crate::ByteSet;
use crate::native::layout::*;
use crate::native::plan::{Op, Piece, Place, Test, Word, pieces};
use crate::state::memo::point::{Mode, Slot};

impl Emitter<'_> {
    pub(super) fn op(&mut self, op: &Op<'_>) {
        let (exit, decode) = (self.exit, self.decode);
        match *op {
            Op::Here(place) if self.is_indirect[place.index()] => asm!(self; label place; bti_j),
            Op::Here(place) => asm!(self; label place),
            Op::Jump(to) => asm!(self; b to),
            Op::Branch(condition, to) => self.branch(condition, to),
            Op::Switch(ref arms) => {
                let table = self.tables.jumps(arms);
                asm!(self; add x1, data, (symbol << 2); ldrsw x1, [x1 + table]);
                asm!(self; add x1, x1, data; br x1);
            }

            Op::Load => self.load(symbol, pos),
            Op::LoadOr(to) => asm!(self; cmp pos, end; b_hs to; ldrb symbol, [pos]),
            Op::IfFewerThan(len, to) => {
                asm!(self; add x1, pos, (i64::from(len)); cmp x1, end; b_hi to)
            }
            Op::Advance => asm!(self; add pos, pos, 1),
            Op::Literal { bytes, miss } => {
                self.compare(bytes, miss);
                asm!(self; mov pos, x3);
            }
            // The follower is in `x2`.
            Op::Keyword { bytes, miss, suspects, suspect } => {
                self.compare(bytes, miss);
                self.load(x2, x3);
                let bit = self.look_up(x1, suspects, x2);
                asm!(self; tbnz x1, bit, suspect; mov pos, x3; mov symbol, x2);
            }
            Op::Second { set, miss } => {
                asm!(self; add x3, pos, 1);
                self.load(x2, x3);
                self.branch_unless(set, x2, miss);
            }
            Op::IfFollowerIsAscii(to) => asm!(self; tbz x2, 7, to),
            // `x3` is the position, `x2` the row, and `x4` the end of the longest word.
            Op::Words { trie, miss } => {
                let (columns, cells) = self.tables.trie(trie, &self.program.tries[trie.index()]);
                let (again, done) = (self.code.place(), self.code.place());
                asm!(self; add x0, data, columns; add x17, x0, (cells - columns));
                asm!(self; mov x3, pos; mov x4, pos; mov x2, 0);
                asm!(self; label again; cmp x3, end; b_hs done; ldrb x1, [x3 += 1]);
                asm!(self; ldrh x1, [x0 + x1 * 2]; add x1, x1, x2; ldr w2, [x17 + x1 * 4]);
                asm!(self; tst x2, 1; csel_ne x4, x3, x4; lsr x2, x2, 1; cbnz x2, again);
                asm!(self; label done; cmp x4, pos; b_eq miss; mov pos, x4);
            }
            Op::WideChar { class, miss, slow } => {
                asm!(self; tbz symbol, 7, miss; bl decode; b_lo slow);
                asm!(self; mov x4, (class.plane.as_ptr() as i64); lsr x1, x2, 6);
                asm!(self; ldr x1, [x4 + x1 * 8]; lsrv x1, x1, x2; tbz x1, 0, miss; mov pos, x3);
            }
            Op::After { set, miss } => {
                asm!(self; cmp pos, start; b_ls miss; ldrb x2, [pos + -1]);
                self.branch_unless(set, x2, miss);
            }
            Op::Boundary { set, miss, slow } => {
                asm!(self; cmp pos, start; b_ls slow; ldrb x2, [pos + -1]);
                asm!(self; orr x1, x2, symbol; tbnz x1, 7, slow);
                self.look_up(x0, set, x2);
                let bit = self.look_up(x1, set, symbol);
                asm!(self; eor x1, x1, x0; tbz x1, bit, miss);
            }
            Op::Back { count, miss } => {
                asm!(self; mov x2, (i64::from(count)); sub fuel, fuel, x2);
                asm!(self; sub x1, pos, start; cmp x1, x2; b_lo miss; sub pos, pos, x2);
            }
            Op::Block { test, guess, short, full } => self.block(test, guess, short, full),
            Op::Blocks { test, short } => self.blocks(test, short),
            Op::AdvanceBlock => asm!(self; add pos, pos, 16),

            Op::Call(to) => asm!(self; bl to),
            Op::Enter => asm!(self; str lr, [stack -= 8]),
            Op::Return => asm!(self; ret lr),
            Op::Report { has_failed } => {
                asm!(self; ldr lr, [stack += 8]; mov w0, (i32::from(has_failed)); ret lr)
            }
            Op::IfReported { has_failed: true, to } => asm!(self; cbnz w0, to),
            Op::IfReported { has_failed: false, to } => asm!(self; cbz w0, to),
            Op::IfStackIsFull(to) => asm!(self; cmp stack, stack_limit; b_lo to),
            Op::Push(word) => match home(word) {
                Home::Register(register) => asm!(self; str register, [stack -= 8]),
                Home::Field(field) => asm!(self; ldr x1, [state + field]; str x1, [stack -= 8]),
            },
            Op::Pop(word) => match home(word) {
                Home::Register(register) => asm!(self; ldr register, [stack += 8]),
                Home::Field(field) => asm!(self; ldr x1, [stack += 8]; str x1, [state + field]),
            },
            Op::Discard(words) => asm!(self; add stack, stack, (8 * words as i32)),
            Op::Rewind(empty) => {
                asm!(self; mov saved, pos; ldr pos, [stack += 8]; sub fuel, fuel, 1);
                asm!(self; sub x1, saved, pos; subs fuel, fuel, x1; b_mi empty);
            }
            Op::PopNames => asm!(self; ldr x1, [stack += 8]; str w1, [state + field!(context)]),
            Op::IfMoved(to) => asm!(self; ldr x1, [stack]; cmp pos, x1; b_ne to),
            Op::IfFar(to) => {
                asm!(self; ldr x1, [stack]; ldr x0, [state + field!(stride)]; sub x1, pos, x1);
                asm!(self; cmp x1, x0; b_hs to);
            }

            Op::Digits { radix, zero, most, slow } => self.digits(radix, zero, most, slow),
            Op::AddToCount(amount, to) => {
                self.add_to(operand!([state + field!(count)]), amount, to)
            }
            Op::Countdown(to) => self.add_to(operand!([stack]), -1, to),
            Op::Take(miss) => {
                asm!(self; ldr x1, [state + field!(count)]; sub x2, end, pos);
                asm!(self; cmp x1, x2; b_hi miss; add pos, pos, x1; add fuel, fuel, x1);
            }

            Op::IfLogIsFull(to) => asm!(self; cmp log_len, log_capacity; b_hs to),
            Op::Record { tag, is_open } => {
                asm!(self; add x3, log, log_len; add log_len, log_len, 16);
                asm!(self; mov w0, (i64::from(tag)); sub x1, pos, start; stp w0, w1, [x3]);
                if !is_open {
                    asm!(self; mov w0, 1; stp w1, w0, [x3 + 8]);
                }
            }
            Op::Close => {
                asm!(self; ldr x3, [stack += 8]; sub x0, log_len, x3; lsr x0, x0, 4);
                asm!(self; add x3, log, x3; sub x1, pos, start; stp w1, w0, [x3 + 8]);
            }
            Op::Wrap(tag) => {
                asm!(self; ldp x1, x4, [stack += 16]; add x3, log, log_len; add log_len, log_len, 16);
                asm!(self; mov w0, (i64::from(tag)); sub x1, x1, start; stp w0, w1, [x3]);
                asm!(self; sub x0, log_len, x4; lsr x0, x0, 4; sub x1, pos, start);
                asm!(self; stp w1, w0, [x3 + 8]);
            }
            Op::Run { tag, depth, slow } => {
                asm!(self; subs x4, pos, saved; b_ls slow; mov x1, (depth as i64); mul x4, x4, x1);
                asm!(self; add x3, log_len, (x4 << 4); cmp x3, log_capacity; b_hi slow);
                asm!(self; mov log_len, x3; add x3, log, x3; mov w0, (i64::from(tag)));
                asm!(self; sub x1, saved, start; stp w0, w1, [x3 + -16]);
                asm!(self; lsr x1, x1, 32; mov x0, x4; stp w1, w0, [x3 + -8]);
            }
            Op::Tick(empty) => asm!(self; mov saved, pos; subs fuel, fuel, 1; b_mi empty),
            Op::Serve(service, operand) => self.serve(service, operand),
            Op::IfReplied(reply, to) => asm!(self; cmp w0, (reply as i32); b_eq to),
            Op::IfNear(to) => asm!(self; ldr x1, [state + field!(near)]; cmp pos, x1; b_hs to),
            Op::IfPointIsOn(point, to) => {
                const { assert!(Mode::Off as u8 == 0) };
                asm!(self; ldrb w0, [modes + point as i32]; cbnz w0, to);
            }
            Op::IfNotAdmitted(to) => {
                let admitted = self.code.place();
                asm!(self; cmp w0, (Mode::Always as i32); b_eq admitted);
                asm!(self; ldr x1, [state + field!(known_below)]; cmp pos, x1; b_lo admitted);
                asm!(self; ldr x1, [state + field!(due)]; sub x0, pos, fuel; cmp x0, x1; b_lt to);
                asm!(self; label admitted);
            }
            Op::ReplayPlain { point, failed, other } => self.replay_plain(point, failed, other),
            Op::IfResultIsPending(to) => asm!(self; cmp stack, pending; b_eq to),
            Op::Resume => asm!(self; ldr x1, [state + field!(resume)]; br x1),
            Op::NextInBatch(beginning) => self.next_in_series(beginning),
            Op::Exit(code) => asm!(self; mov w0, (code as i32); b exit),
        }
    }

    /// Loads the entry of the symbol in `index` from the table of `set`, and returns its bit.
    fn look_up(&mut self, entry: Register, set: ByteSet, index: Register) -> i32 {
        let (table, bit) = self.tables.set(set);
        if table == 0 {
            asm!(self; ldr entry, [data + index * 8]);
        } else {
            asm!(self; add entry, data, (index << 3); ldr entry, [entry + table]);
        }
        bit
    }

    fn branch_unless(&mut self, set: ByteSet, index: Register, to: Place) {
        let bit = self.look_up(x1, set, index);
        asm!(self; tbz x1, bit, to);
    }

    fn branch(&mut self, condition: Test, to: Place) {
        match condition {
            Test::Never => {}
            Test::Always => asm!(self; b to),
            Test::Is(value) => asm!(self; cmp symbol, value; b_eq to),
            Test::IsNot(value) => asm!(self; cmp symbol, value; b_ne to),
            Test::Above(value) => asm!(self; cmp symbol, value; b_hi to),
            Test::Below(value) => asm!(self; cmp symbol, value; b_lo to),
            Test::Inside(low, high) => {
                asm!(self; sub x1, symbol, low; cmp x1, (high - low); b_ls to)
            }
            Test::Outside(low, high) => {
                asm!(self; sub x1, symbol, low; cmp x1, (high - low); b_hi to)
            }
            Test::NotIn(set) => self.branch_unless(set, symbol, to),
        }
    }

    /// Adds to the number at `address`, and jumps if that is then negative.
    fn add_to(&mut self, address: Operand, amount: i32, negative: Place) {
        asm!(self; ldr x1, address; adds x1, x1, amount; str x1, address; b_mi negative);
    }

    /// `x4` is the first memo point, `x3` the offset and `x2` the slot. The match is not paid for, as
    /// [`Meter::skip_briefly`](crate::state::meter::Meter::skip_briefly) has it.
    fn replay_plain(&mut self, point: usize, failed: Place, other: Place) {
        let ([worth, last, more], chosen) = (point_fields(point), self.code.place());
        asm!(self; ldr x4, [state + field!(points)]; sub x3, pos, start);
        asm!(self; add x2, x4, last; ldr x1, [x2 + more - last]; cbz x1, chosen);
        asm!(self; and x2, x3, SLOT_MASK; add x2, x1, (x2 << SLOT_SHIFT));
        asm!(self; label chosen; ldr x1, [x2 + SLOT_AT]; cmp x1, x3; b_ne other);
        asm!(self; ldrsw x1, [x2 + SLOT_PLAIN]; cmp x1, (Slot::OTHER); b_eq other);
        asm!(self; ldr w0, [x2 + SLOT_COST]; add x4, x4, worth);
        asm!(self; ldr x3, [x4]; add x3, x3, x0; str x3, [x4]);
        asm!(self; cmp x1, (Slot::FAILED); b_eq failed; add pos, pos, x1; add fuel, fuel, x1);
        asm!(self; ldr x0, [state + field!(refund)]; add x0, x0, x1; str x0, [state + field!(refund)]);
    }

    fn next_in_series(&mut self, beginning: Place) {
        let done = self.code.place();
        asm!(self; ldr x3, [state + field!(next_end)]; cbz x3, done);
        asm!(self; ldr x1, [state + field!(match_start)]; cmp pos, x1; b_ls done);
        asm!(self; sub x1, pos, start; str x1, [x3 + END_AT]);
        asm!(self; lsr x1, log_len, 4; str x1, [x3 + END_LOG_LEN]);
        asm!(self; add x3, x3, END_SIZE; str x3, [state + field!(next_end)]);
        asm!(self; ldr x1, [state + field!(ends_limit)]; cmp x3, x1; b_hs done);
        asm!(self; str pos, [state + field!(match_start)]; ldr stack, [state + field!(stack_top)]);
        asm!(self; b beginning; label done);
    }

    /// `x3` is the next digit, and `x4` the number so far.
    fn digits(&mut self, radix: u16, zero: u8, most: u8, slow: Place) {
        let (again, [zero, most]) = (self.code.place(), [zero, most].map(i32::from));
        asm!(self; sub x1, pos, saved; sub x1, x1, 1; cmp x1, most; b_hs slow);
        asm!(self; mov x3, saved; mov x4, 0; label again; ldrb x1, [x3 += 1]);
        if radix < 256 {
            asm!(self; sub x1, x1, zero; cmp x1, (i32::from(radix)); b_hs slow);
        }
        if radix == 10 {
            asm!(self; add x4, x4, (x4 << 2); add x4, x1, (x4 << 1));
        } else {
            asm!(self; add x4, x1, (x4 << radix.ilog2() as i32));
        }
        asm!(self; cmp x3, pos; b_lo again; str x4, [state + field!(count)]);
    }

    /// Compares all of `bytes` but the first, and leaves the position after them in `x3`.
    fn compare(&mut self, bytes: &[u8], miss: Place) {
        asm!(self; add x3, pos, (bytes.len() as i64));
        if bytes.len() > 1 {
            asm!(self; cmp x3, end; b_hi miss);
        }
        for Piece { offset, width, value } in pieces(bytes) {
            match width {
                8 => asm!(self; ldr x1, [pos + offset]),
                4 => asm!(self; ldr w1, [pos + offset]),
                2 => asm!(self; ldrh x1, [pos + offset]),
                _ => asm!(self; ldrb x1, [pos + offset]),
            }
            asm!(self; cmp x1, value; b_ne miss);
        }
    }
}

/// Where a word lives while it is not on the stack.
enum Home {
    Register(Register),
    Field(i32),
}

fn home(word: Word) -> Home {
    match word {
        Word::Position => Home::Register(pos),
        Word::LogLen => Home::Register(log_len),
        Word::Saved => Home::Register(saved),
        Word::Context => Home::Field(field!(context)),
        Word::Count => Home::Field(field!(count)),
        Word::MatchStart => Home::Field(field!(match_start)),
    }
}
