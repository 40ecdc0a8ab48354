//! The instructions for each op. The plan has made sure of what each op's text requires.

use super::registers::*;
use super::{Emitter, Routines};
use crate::ByteSet;
use crate::native::layout::*;
use crate::native::plan::{Op, Piece, Place, Test, Word, pieces};
use crate::state::memo::point::{Mode, Slot};

impl Emitter<'_> {
    pub(super) fn op(&mut self, op: &Op<'_>) {
        let Routines { exit, decode, serve, .. } = self.routines;
        match *op {
            Op::Here(place) => asm!(self; label place),
            Op::Jump(to) => asm!(self; jmp to),
            Op::Branch(condition, to) => self.branch(condition, to),
            Op::Switch(ref arms) => {
                let table = self.tables.jumps(arms);
                asm!(self; movsxd rcx, [data + rax * 4 + table]; add rcx, data; jmp rcx);
            }

            // The short jump passes over the three bytes of the `movzx`.
            Op::Load => asm!(self; mov eax, r9d; cmp pos, end; jae_short 3; movzxb eax, [pos]),
            Op::LoadOr(to) => asm!(self; cmp pos, end; jae to; movzxb eax, [pos]),
            Op::IfFewerThan(len, to) => {
                asm!(self; lea rcx, [pos + len as i32]; cmp rcx, end; ja to)
            }
            Op::Advance => asm!(self; inc pos),
            Op::Literal { bytes, miss } => {
                self.compare(bytes, miss);
                asm!(self; mov pos, rcx);
            }
            // The follower is in `edx`.
            Op::Keyword { bytes, miss, suspects, suspect } => {
                let (table, bit) = self.set(suspects);
                self.compare(bytes, miss);
                asm!(self; mov edx, r9d; cmp rcx, end; jae_short 3; movzxb edx, [rcx]);
                asm!(self; test [data + rdx * 1 + table], bit; jnz suspect);
                asm!(self; mov pos, rcx; mov eax, edx);
            }
            Op::Second { set, miss } => {
                let (table, bit) = self.set(set);
                asm!(self; lea rcx, [pos + 1]; mov edx, r9d; cmp rcx, end; jae_short 3);
                asm!(self; movzxb edx, [rcx]; test [data + rdx * 1 + table], bit; jz miss);
            }
            Op::IfFollowerIsAscii(to) => asm!(self; test dl, dl; jns to),
            // `rsi` is the position, `edx` the cell, and `rdi` the end of the longest word.
            Op::Words { trie, miss } => {
                let (columns, cells) = self.tables.trie(trie, &self.program.tries[trie.index()]);
                let (again, done) = (self.code.place(), self.code.place());
                asm!(self; mov rsi, pos; mov rdi, pos; xor edx, edx);
                asm!(self; label again; cmp rsi, end; jae done; movzxb ecx, [rsi]; inc rsi);
                asm!(self; movzxw ecx, [data + rcx * 2 + columns]);
                asm!(self; lea rcx, [data + rcx * 4 + cells]);
                asm!(self; mov edx, [rcx + rdx * 4]; shr edx, 1; cmovc rdi, rsi; jnz again);
                asm!(self; label done; cmp rdi, pos; je miss; mov pos, rdi);
            }
            Op::WideChar { class, miss, slow } => {
                asm!(self; test al, al; jns miss; call decode; jc slow);
                asm!(self; mov rdi, (class.plane.as_ptr() as i64); mov ecx, edx; shr ecx, 6);
                asm!(self; mov rcx, [rdi + rcx * 8]; bt rcx, rdx; jnc miss; mov pos, rsi);
            }
            Op::After { set, miss } => {
                let (table, bit) = self.set(set);
                asm!(self; cmp pos, r11; jbe miss; movzxb ecx, [pos + -1]);
                asm!(self; test [data + rcx * 1 + table], bit; jz miss);
            }
            Op::Boundary { set, miss, slow } => {
                let (table, bit) = self.set(set);
                asm!(self; cmp pos, r11; jbe slow; movzxb ecx, [pos + -1]);
                asm!(self; mov edx, ecx; or dl, al; js slow);
                asm!(self; mov dl, [data + rcx * 1 + table]; xor dl, [data + rax * 1 + table]);
                asm!(self; test dl, bit; jz miss);
            }
            Op::Back { count, miss } => {
                asm!(self; mov edx, (count as i32); sub fuel, rdx);
                asm!(self; mov rcx, pos; sub rcx, r11; cmp rcx, rdx; jb miss; sub pos, rdx);
            }
            Op::Block { test: members, guess, short, full } => {
                self.block(members, guess, short, full)
            }
            Op::Blocks { test: members, short } => {
                let (again, first) = (self.code.place(), self.code.place());
                asm!(self; jmp first; label again; add pos, 32; label first);
                self.block(members, None, short, again);
            }
            Op::AdvanceBlock => asm!(self; add pos, 32),

            Op::Call(to) => asm!(self; call to),
            Op::Enter => {}
            Op::Return => asm!(self; ret),
            Op::Report { has_failed: true } => asm!(self; stc; ret),
            Op::Report { has_failed: false } => asm!(self; clc; ret),
            Op::IfReported { has_failed: true, to } => asm!(self; jc to),
            Op::IfReported { has_failed: false, to } => asm!(self; jnc to),
            Op::IfStackIsFull(to) => asm!(self; cmp rsp, [state + field!(stack_limit)]; jb to),
            Op::Push(word) => asm!(self; push (home(word))),
            Op::Pop(word) => asm!(self; pop (home(word))),
            Op::Discard(words) => asm!(self; add rsp, (8 * words as i32)),
            Op::Rewind(empty) => {
                asm!(self; mov rdx, pos; pop pos; sub fuel, rdx; dec fuel; add fuel, pos; js empty)
            }
            Op::PopNames => asm!(self; pop rcx; mov [state + field!(context)], ecx),
            Op::IfMoved(to) => asm!(self; cmp pos, [rsp]; jne to),
            Op::IfFar(to) => {
                asm!(self; mov rcx, pos; sub rcx, [rsp]; cmp rcx, [state + field!(stride)]; jae to)
            }

            Op::Digits { radix, zero, most, slow } => self.digits(radix, zero, most, slow),
            Op::AddToCount(0, to) => asm!(self; cmp [state + field!(count)], 0_i64; js to),
            Op::AddToCount(amount, to) => {
                asm!(self; add [state + field!(count)], (i64::from(amount)); js to)
            }
            Op::Countdown(to) => asm!(self; dec [rsp]; js to),
            Op::Take(miss) => {
                asm!(self; mov rcx, [state + field!(count)]; mov rdx, end; sub rdx, pos);
                asm!(self; cmp rcx, rdx; ja miss; add pos, rcx; add fuel, rcx);
            }

            Op::IfLogIsFull(to) => asm!(self; cmp log_len, [state + field!(log_capacity)]; jae to),
            Op::Record { tag, is_open } => {
                asm!(self; mov ecx, ebx; sub ecx, r11d);
                asm!(self; mov [log + log_len * 1], (tag as i32); mov [log + log_len * 1 + 4], ecx);
                if !is_open {
                    asm!(self; mov [log + log_len * 1 + 8], ecx; mov [log + log_len * 1 + 12], 1);
                }
                asm!(self; add log_len, 16);
            }
            Op::Close => {
                asm!(self; pop rdx; mov ecx, ebx; sub ecx, r11d; mov [log + rdx * 1 + 8], ecx);
                asm!(self; mov rcx, log_len; sub rcx, rdx);
                asm!(self; shr rcx, 4; mov [log + rdx * 1 + 12], ecx);
            }
            Op::Wrap(tag) => {
                asm!(self; pop rdx; pop rsi; sub edx, r11d; mov ecx, ebx; sub ecx, r11d);
                asm!(self; mov [log + log_len * 1], (tag as i32); mov [log + log_len * 1 + 4], edx);
                asm!(self; mov [log + log_len * 1 + 8], ecx; add log_len, 16);
                asm!(self; mov rcx, log_len; sub rcx, rsi; shr rcx, 4);
                asm!(self; mov [log + log_len * 1 + -4], ecx);
            }
            Op::Run { tag, depth, slow } => {
                asm!(self; mov rsi, pos; sub rsi, rdx; jbe slow; mov ecx, (depth as i32));
                asm!(self; imul rsi, rcx; mov rcx, rsi; shl rcx, 4; add rcx, log_len);
                asm!(self; cmp rcx, [state + field!(log_capacity)]; ja slow; mov log_len, rcx);
                asm!(self; sub rdx, r11; mov [log + rcx * 1 + -16], (tag as i32));
                asm!(self; mov [log + rcx * 1 + -12], rdx; mov [log + rcx * 1 + -4], esi);
            }
            Op::Tick(empty) => asm!(self; mov rdx, pos; dec fuel; js empty),
            Op::Serve(service, operand) => {
                asm!(self; mov rax, (callback(service)); mov esi, (operand as i32); call serve)
            }
            Op::IfReplied(reply, to) => asm!(self; cmp ecx, (reply as i32); je to),
            Op::IfNear(to) => asm!(self; cmp pos, [state + field!(near)]; jae to),
            Op::IfPointIsOn(point, to) => {
                asm!(self; mov rcx, [state + field!(modes)]);
                asm!(self; cmp [rcx + point as i32], (Mode::Sampled as i8); jae to);
            }
            Op::IfNotAdmitted(to) => {
                let admitted = self.code.place();
                // The flags still say whether the memo point admits every pass.
                asm!(self; ja admitted);
                asm!(self; cmp pos, [state + field!(known_below)]; jb admitted);
                asm!(self; mov rcx, pos; sub rcx, fuel; cmp rcx, [state + field!(due)]; jl to);
                asm!(self; label admitted);
            }
            Op::ReplayPlain { point, failed, other } => self.replay_plain(point, failed, other),
            Op::IfResultIsPending(to) => asm!(self; cmp rsp, [state + field!(pending)]; je to),
            Op::Resume => asm!(self; jmp [state + field!(resume)]),
            Op::NextInBatch(beginning) => self.next_in_series(beginning),
            Op::Exit(code) => asm!(self; mov eax, (code as i32); jmp exit),
        }
    }

    /// A table by symbol, and the mask of `set` in it.
    fn set(&mut self, set: ByteSet) -> (i32, i8) {
        let (table, bit) = self.tables.set(set);
        (table, 1 << bit)
    }

    fn branch(&mut self, condition: Test, to: Place) {
        match condition {
            Test::Never => {}
            Test::Always => asm!(self; jmp to),
            Test::Is(symbol) => asm!(self; cmp eax, symbol; je to),
            Test::IsNot(symbol) => asm!(self; cmp eax, symbol; jne to),
            Test::Above(symbol) => asm!(self; cmp eax, symbol; ja to),
            Test::Below(symbol) => asm!(self; cmp eax, symbol; jb to),
            Test::Inside(low, high) => {
                asm!(self; lea ecx, [rax + -low]; cmp ecx, (high - low); jbe to)
            }
            Test::Outside(low, high) => {
                asm!(self; lea ecx, [rax + -low]; cmp ecx, (high - low); ja to)
            }
            Test::NotIn(set) => {
                let (table, bit) = self.set(set);
                asm!(self; test [data + rax * 1 + table], bit; jz to);
            }
        }
    }

    /// `rdi` is the memo point, `rsi` the offset and `rdx` the slot. The match is not paid for, as
    /// [`Meter::skip_briefly`](crate::state::meter::Meter::skip_briefly) has it.
    fn replay_plain(&mut self, point: usize, failed: Place, other: Place) {
        let [worth, last, more] = point_fields(point);
        let chosen = self.code.place();
        asm!(self; mov rdi, [state + field!(points)]; mov rsi, pos; sub rsi, r11);
        asm!(self; lea rdx, [rdi + last]; mov rcx, [rdi + more]; test rcx, rcx; jz chosen);
        asm!(self; mov edx, esi; and edx, SLOT_MASK; shl edx, SLOT_SHIFT; add rdx, rcx);
        asm!(self; label chosen; cmp rsi, [rdx + SLOT_AT]; jne other);
        asm!(self; mov ecx, [rdx + SLOT_PLAIN]; cmp ecx, (Slot::OTHER); je other);
        asm!(self; mov edx, [rdx + SLOT_COST]; add [rdi + worth], rdx);
        asm!(self; cmp ecx, (Slot::FAILED); je failed; add pos, rcx; add fuel, rcx);
        asm!(self; add [state + field!(refund)], rcx);
    }

    fn next_in_series(&mut self, beginning: Place) {
        let done = self.code.place();
        asm!(self; mov rcx, [state + field!(next_end)]; test rcx, rcx; jz done);
        asm!(self; cmp pos, [state + field!(match_start)]; jbe done);
        asm!(self; mov rdx, pos; sub rdx, r11; mov [rcx + END_AT], rdx);
        asm!(self; mov rdx, log_len; shr rdx, 4; mov [rcx + END_LOG_LEN], rdx);
        asm!(self; add rcx, END_SIZE; mov [state + field!(next_end)], rcx);
        asm!(self; cmp rcx, [state + field!(ends_limit)]; jae done);
        asm!(self; mov [state + field!(match_start)], pos; mov rsp, [state + field!(stack_top)]);
        asm!(self; jmp beginning; label done);
    }

    /// `rsi` is the next digit, and `rdi` the number so far.
    fn digits(&mut self, radix: u16, zero: u8, most: u8, slow: Place) {
        let (again, [zero, most]) = (self.code.place(), [zero, most].map(i32::from));
        asm!(self; lea rcx, [pos + -1]; sub rcx, rdx; cmp rcx, most; jae slow);
        asm!(self; mov rsi, rdx; xor edi, edi; label again; movzxb ecx, [rsi]);
        if radix < 256 {
            asm!(self; sub ecx, zero; cmp ecx, (i32::from(radix)); jae slow);
        }
        if radix == 10 {
            asm!(self; lea rdi, [rdi + rdi * 4]; lea rdi, [rcx + rdi * 2]);
        } else {
            asm!(self; shl rdi, (radix.ilog2() as i32); or rdi, rcx);
        }
        asm!(self; inc rsi; cmp rsi, pos; jb again; mov [state + field!(count)], rdi);
    }

    /// Compares all of `bytes` but the first, and leaves the position after them in `rcx`.
    fn compare(&mut self, bytes: &[u8], miss: Place) {
        asm!(self; lea rcx, [pos + bytes.len() as i32]);
        if bytes.len() > 1 {
            asm!(self; cmp rcx, end; ja miss);
        }
        for Piece { offset, width, value } in pieces(bytes) {
            match width {
                8 => asm!(self; mov rdx, value; cmp [pos + offset], rdx),
                4 => asm!(self; cmp [pos + offset], (value as i32)),
                2 => asm!(self; movzxw edx, [pos + offset]; cmp edx, (value as i32)),
                _ => asm!(self; cmp [pos + offset], (value as i8)),
            }
            asm!(self; jne miss);
        }
    }
}

/// Where a word lives while it is not on the stack.
fn home(word: Word) -> Operand {
    match word {
        Word::Position => pos.into(),
        Word::LogLen => log_len.into(),
        Word::Saved => rdx.into(),
        Word::Context => operand!([state + field!(context)]),
        Word::Count => operand!([state + field!(count)]),
        Word::MatchStart => operand!([state + field!(match_start)]),
    }
}
