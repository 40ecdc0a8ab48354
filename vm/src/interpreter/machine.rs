//! The instruction loop.
//!
//! It keeps its state in raw pointers, under three invariants:
//!
//! - `pc` points at an instruction, and operands index their tables (the verifier, and for the exit
//!   of a remembered result, `Memoizer::begin_run`);
//! - `pos` lies within the input or at its end, as it only passes bytes that were just checked;
//! - `top` points just above the newest entry, which is of the kind that the instruction expects
//!   (the verifier), and the bottom entry is popped only to end the run.

use super::stack::grow_stack;
use super::{Halt, MachineState, Registers, Run, StackEntry};
use crate::byte_set::END;
use crate::isa::sites::Hooks;
use crate::isa::{Binding, Instr, Label, Wrapping, section};
use crate::simd::Kernel;
use crate::slow_path::{self, Step};
use crate::state::frame::Frame;
use crate::streaming::has_input;
use crate::{Exhausted, LogRecord, Outcome};

/// `EFFECTS`: backtracking restores the log and context. `MEMOIZES`: sites and exits do their work.
/// `OBSERVED`: `observe` sees each instruction first, and may stop the run. `STREAMING`: the end of the
/// input may not be its last.
///
/// `from` is [`Registers::start`], or where the same run has halted with the same `EFFECTS`.
#[inline(always)]
pub(super) fn execute<
    K: Kernel,
    const EFFECTS: bool,
    const MEMOIZES: bool,
    const OBSERVED: bool,
    const STREAMING: bool,
>(
    run: &mut Run<'_, K>,
    from: Registers,
    mut observe: impl FnMut(&MachineState<'_>) -> bool,
) -> Result<Halt, Exhausted> {
    let &mut Run { program, input, start, ref mut scratch, kernel } = run;
    let scratch = &mut **scratch;
    let hooks = if MEMOIZES { &program.sites().hooks[..] } else { &[] };
    let code = program.assembly.code.as_ptr();
    let sets = program.sets.as_slice();
    let end = input.as_ptr_range().end;
    let stack = scratch.stack.as_mut_ptr_range();
    let mut stack_end = stack.end.cast::<Frame>();

    // SAFETY: by the invariants in this module's text.
    unsafe {
        let mut pos = input.as_ptr().add(from.at);
        let mut pc = code.add(from.address);
        let mut top = stack.start.cast::<Frame>().add(from.depth);

        macro_rules! offset {
            ($pointer:expr) => {
                $pointer.offset_from_unsigned(input.as_ptr())
            };
        }
        macro_rules! rest {
            () => {
                std::slice::from_raw_parts(pos, end.offset_from_unsigned(pos))
            };
        }
        // The text since the save that has just been popped.
        macro_rules! saved_text {
            () => {
                input.get(offset!((*top).pointer)..offset!(pos)).unwrap_or_default()
            };
        }
        macro_rules! set {
            ($id:expr) => {
                sets.get_unchecked($id.index())
            };
        }
        macro_rules! next_is_in {
            ($id:expr) => {
                pos != end && set!($id).contains(*pos)
            };
        }
        macro_rules! symbol {
            ($at:expr) => {
                if $at == end {
                    cold();
                    END
                } else {
                    usize::from(*$at)
                }
            };
        }
        macro_rules! jump {
            ($label:expr) => {
                pc = code.add($label.index())
            };
        }
        macro_rules! depth {
            () => {
                top.offset_from_unsigned(scratch.stack.as_ptr().cast())
            };
        }
        macro_rules! finish {
            ($outcome:expr) => {
                return Ok(Halt::Ended($outcome, offset!(pos)))
            };
        }
        macro_rules! registers {
            ($pos:expr) => {
                Registers {
                    address: pc.offset_from_unsigned(code),
                    at: offset!($pos),
                    depth: depth!(),
                }
            };
        }
        // Before an instruction that may need more input than there is.
        macro_rules! await_input {
            () => {
                if STREAMING && !has_input(*pc, program, input, offset!(pos), scratch)? {
                    return Ok(Halt::NeedsInput(registers!(pos)));
                }
            };
        }
        // The position of the entry just popped. In a streaming run it was taken from a shorter input.
        macro_rules! saved_pos {
            () => {
                if STREAMING {
                    input.as_ptr().with_addr((*top).pointer.addr())
                } else {
                    (*top).pointer
                }
            };
        }
        // The last thing that an instruction does, since the run may go on in another loop.
        macro_rules! charge {
            ($steps:expr, $reached:expr) => {{
                scratch.meter.fuel -= $steps as i64;
                if scratch.meter.fuel < 0 {
                    scratch.refuel(program, offset!($reached), offset!(pos))?;
                    if !MEMOIZES && scratch.memo.has_begun() {
                        return Ok(Halt::Memoizing(registers!(pos)));
                    }
                }
            }};
        }
        // Goes on past `$len` bytes if `$fits`, and otherwise to `$or`.
        macro_rules! consume {
            ($fits:expr, $len:expr, $or:expr) => {
                if $fits {
                    pos = pos.add($len);
                    pc = pc.add(1);
                } else {
                    jump!($or);
                }
            };
        }
        macro_rules! span {
            ($id:expr, $start:expr) => {
                let start = $start;
                // Most runs are of no byte or one, and a predicted branch beats a vector's latency.
                if next_is_in!($id) {
                    pos = pos.add(1);
                    if next_is_in!($id) {
                        pos = if MEMOIZES && scratch.memo.is_on(scratch.memo.set_point($id)) {
                            let end =
                                scratch.span_end(program, $id, (input, STREAMING), offset!(pos))?;
                            input[end..].as_ptr()
                        } else {
                            pos.add(kernel.run_len(set!($id), rest!()))
                        };
                    }
                }
                if STREAMING && pos == end {
                    return Ok(Halt::NeedsInput(registers!(start)));
                }
            };
        }
        macro_rules! push {
            ($pointer:expr, $resume:expr) => {{
                if top == stack_end {
                    (top, stack_end) = grow_stack(scratch, scratch.stack.len())?;
                }
                (*top).pointer = $pointer;
                (*top).resume = $resume;
                top = top.add(1);
            }};
        }
        macro_rules! note_effects {
            () => {
                if EFFECTS {
                    (*top.sub(1)).log_len = scratch.log.len as u32;
                    (*top.sub(1)).saved.context = scratch.context.now;
                }
            };
        }
        macro_rules! push_state {
            ($resume:expr) => {{
                push!(pos, $resume);
                note_effects!();
            }};
        }
        macro_rules! call {
            ($label:expr) => {{
                push!(pc.add(1).cast(), Frame::PASS);
                jump!($label);
            }};
        }
        // Returns to the state of the entry just popped, and goes to `$label`.
        macro_rules! restore {
            ($label:expr) => {{
                let reached = std::mem::replace(&mut pos, saved_pos!());
                if EFFECTS {
                    scratch.log.len = scratch.log.len.min((*top).log_len as usize);
                    scratch.context.now = (*top).saved.context;
                }
                jump!($label);
                charge!(reached.offset_from(pos) + 1, reached);
            }};
        }
        macro_rules! log {
            ($tag:expr) => {{
                let at = offset!(pos) as u32;
                scratch.log.push(LogRecord { tag: $tag, start: at, end: at, size: 1 })?;
            }};
        }
        macro_rules! remember {
            ($exit:expr, $depth:expr) => {{
                let depth = $depth;
                if MEMOIZES && scratch.memo.depth() >= depth {
                    scratch.remember(program, $exit, (offset!(pos), depth))?;
                }
            }};
        }
        macro_rules! fail {
            () => {{
                top = top.sub(1);
                while (*top).resume > Frame::BOTTOM {
                    top = top.sub(1);
                }
                remember!(Label::FAIL, depth!() + 1);
                if (*top).resume == Frame::BOTTOM {
                    finish!(Outcome::Failed);
                }
                restore!(Label((*top).resume));
            }};
        }

        if from.depth == 0 {
            push!(pos, Frame::BOTTOM);
        }
        // Every instruction passes the head of the loop. Left to the linker, that can straddle two
        // cache lines, which costs a fifth of the speed.
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!(".p2align 6", options(nomem, nostack, preserves_flags));
        loop {
            if MEMOIZES {
                let address = pc.offset_from_unsigned(code);
                let Hooks { site, is_exit } = *hooks.get_unchecked(address);
                let is_round = matches!(*pc, Instr::PartialCommit { .. });
                if is_exit && is_round {
                    remember!(Label::new(address), depth!());
                }
                if let Some(site) = site.filter(|&site| scratch.is_admitted(site, offset!(pos))) {
                    let place = (offset!(pos), depth!() - usize::from(is_round));
                    if let Some((exit, end)) = scratch.recall(program, site, place)? {
                        (pos, top) = (input[end..].as_ptr(), top.sub(is_round.into()));
                        jump!(exit);
                        continue;
                    }
                }
                if is_exit && !is_round {
                    remember!(Label::new(address), depth!());
                }
            }
            if OBSERVED {
                let bottom = scratch.stack.as_ptr().cast::<Frame>();
                let entry = |index: usize| {
                    let frame = bottom.add(index);
                    let pointer = (*frame).pointer;
                    let is_call = program.assembly.code.as_ptr_range().contains(&pointer.cast());
                    match (*frame).resume {
                        Frame::HOLD => StackEntry::Count { rounds: (*frame).saved.count },
                        Frame::PASS if is_call => StackEntry::Call {
                            address: pointer.cast::<Instr>().offset_from_unsigned(code),
                        },
                        Frame::BOTTOM.. => StackEntry::Start { offset: offset!(pointer) },
                        to => StackEntry::Choice { address: to as usize, offset: offset!(pointer) },
                    }
                };
                let Registers { address, at, depth } = registers!(pos);
                let (address, count) = (Label::new(address), scratch.count);
                if !observe(&MachineState { address, at, count, depth, entry: &entry }) {
                    finish!(Outcome::Stopped);
                }
            }
            if STREAMING && end.offset_from_unsigned(pos) < program.lookahead {
                await_input!();
            }
            match *pc {
                Instr::Char { byte, or } => consume!(pos != end && *pos == byte, 1, or),
                Instr::Set { set, or } => consume!(next_is_in!(set), 1, or),
                Instr::Any { or } => consume!(pos != end, 1, or),
                Instr::Choice { to } => {
                    push_state!(to.0);
                    pc = pc.add(1);
                }
                Instr::Commit { to } => {
                    top = top.sub(1);
                    jump!(to);
                }
                Instr::PartialCommit { to } => {
                    (*top.sub(1)).pointer = pos;
                    note_effects!();
                    jump!(to);
                }
                Instr::BackCommit { to } => {
                    top = top.sub(1);
                    restore!(to);
                }
                Instr::Fail => fail!(),
                Instr::FailTwice => {
                    top = top.sub(1);
                    fail!();
                }
                Instr::Jump { to } => jump!(to),
                Instr::Call { to } => call!(to),
                Instr::Return => {
                    top = top.sub(1);
                    pc = (*top).pointer.cast();
                }
                Instr::End => finish!(Outcome::Matched { start, end: offset!(pos) }),

                Instr::Test { set, or } => consume!(set!(set).members[symbol!(pos)], 0, or),
                Instr::TestSecond { byte, set, or } => {
                    let is_other = pos == end || *pos != byte;
                    consume!(is_other || set!(set).members[symbol!(pos.add(1))], 0, or);
                }
                Instr::Dispatch { table } => {
                    jump!(program.tables.get_unchecked(table.index())[symbol!(pos)])
                }
                Instr::Literal { literal, or } => {
                    let literal = program.literals.get_unchecked(literal.index());
                    consume!(literal.begins(rest!()), literal.bytes.len(), or);
                }
                Instr::Keyword { literal, class, or } => {
                    let literal = program.literals.get_unchecked(literal.index());
                    let len = literal.bytes.len();
                    let class = program.classes.get_unchecked(class.index());
                    consume!(
                        literal.begins(rest!()) && class.prefix_len(&rest!()[len..]).is_none(),
                        len,
                        or
                    );
                }
                Instr::Words { trie, or } => {
                    let len = program.tries.get_unchecked(trie.index()).prefix_len(rest!());
                    consume!(len > 0, len, or);
                }
                Instr::Class { class, or } => {
                    let len = program.classes.get_unchecked(class.index()).prefix_len(rest!());
                    consume!(len.is_some(), len.unwrap_or(0), or);
                }
                Instr::Span { run } => {
                    span!(run, pos);
                    pc = pc.add(1);
                }
                Instr::SetSpan { set, run, or } => {
                    if next_is_in!(set) {
                        pos = pos.add(1);
                        span!(run, pos.sub(1));
                        pc = pc.add(1);
                    } else {
                        jump!(or);
                    }
                }
                Instr::SpanSet { run, set, or } => {
                    span!(run, pos);
                    consume!(next_is_in!(set), 1, or);
                }
                Instr::TestChoice { set, to, or } => {
                    if set!(set).members[symbol!(pos)] {
                        push_state!(to.0);
                        pc = pc.add(1);
                    } else {
                        jump!(or);
                    }
                }
                Instr::CallIf { set, to } => {
                    if set!(set).members[symbol!(pos)] {
                        call!(to);
                    } else {
                        pc = pc.add(1);
                    }
                }

                Instr::Open { tag } if EFFECTS => {
                    push!(pos, Frame::PASS);
                    (*top.sub(1)).log_len = scratch.log.len as u32;
                    log!(tag);
                    pc = pc.add(1);
                }
                Instr::Close if EFFECTS => {
                    top = top.sub(1);
                    if let Some(record) = scratch.log.slots.get_mut((*top).log_len as usize) {
                        record.end = offset!(pos) as u32;
                        record.size = scratch.log.len as u32 - (*top).log_len;
                    }
                    pc = pc.add(1);
                }
                Instr::Mark { tag } if EFFECTS => {
                    if tag & LogRecord::ERROR != 0 {
                        scratch.noting.note_error(offset!(pos));
                    }
                    log!(tag);
                    pc = pc.add(1);
                }

                Instr::Save => {
                    push_state!(Frame::SAVE);
                    pc = pc.add(1);
                }
                Instr::Bind { binding: Binding::Forget } if EFFECTS => {
                    top = top.sub(1);
                    scratch.context.unbind((*top).saved.context);
                    pc = pc.add(1);
                }
                Instr::Bind { binding } if EFFECTS => {
                    top = top.sub(1);
                    let text = offset!((*top).pointer)..offset!(pos);
                    scratch.bind(binding, text, Frame::contexts(top))?;
                    pc = pc.add(1);
                }
                Instr::Wrap { wrapping } if EFFECTS => {
                    top = top.sub(1);
                    let (start, end) = (offset!(saved_pos!()), offset!(pos));
                    match wrapping {
                        Wrapping::Record(tag) => {
                            let size = scratch.log.len as u32 + 1 - (*top).log_len;
                            let (start, end) = (start as u32, end as u32);
                            scratch.log.push(LogRecord { tag, start, end, size })?;
                        }
                        Wrapping::Stamp(id) => scratch.log.stamp(program, id, start..end)?,
                    }
                    pc = pc.add(1);
                }
                Instr::Rejoin { or } => consume!(pos == (*top.sub(1)).pointer, 0, or),
                Instr::Retreat { to } => {
                    top = top.sub(1);
                    let reached = std::mem::replace(&mut pos, saved_pos!());
                    jump!(to);
                    charge!(reached.offset_from(pos) + 1, reached);
                }
                Instr::Near { .. } if offset!(pos) < scratch.expected.near => pc = pc.add(1),
                Instr::Tick { idle: false } => {
                    pc = pc.add(1);
                    charge!(1, pos);
                }
                Instr::Stop => finish!(Outcome::Stopped),
                Instr::Found => {
                    let start = offset!((*top.sub(1)).pointer);
                    finish!(Outcome::Matched { start, end: offset!(pos) });
                }
                Instr::Number { numeral } => {
                    top = top.sub(1);
                    scratch.count = numeral.count(saved_text!());
                    pc = pc.add(1);
                }
                Instr::Ask { host, or } => {
                    top = top.sub(1);
                    consume!(program.assembly.hosts[host.index()].accepts(saved_text!()), 0, or);
                }
                Instr::Milestone { id, to } => {
                    let start = offset!((*top.sub(1)).pointer);
                    if offset!(pos).saturating_sub(start) >= scratch.noting.stride {
                        (*top.sub(1)).pointer = pos;
                        scratch.noting.note(
                            id,
                            start..offset!(pos),
                            (&scratch.meter, scratch.memo.has_begun()),
                            program.overshoot,
                        );
                    }
                    jump!(to);
                }
                Instr::Hold => {
                    push!(pos, Frame::HOLD);
                    (*top.sub(1)).saved.count = scratch.count;
                    pc = pc.add(1);
                }
                Instr::Release => {
                    top = top.sub(1);
                    scratch.count = (*top).saved.count;
                    pc = pc.add(1);
                }
                Instr::Countdown { to } => {
                    (*top.sub(1)).saved.count -= 1;
                    consume!((*top.sub(1)).saved.count >= 0, 0, to);
                }

                // A program that logs or binds never runs without `EFFECTS`.
                section!(slow_path)
                | Instr::Open { .. }
                | Instr::Close
                | Instr::Mark { .. }
                | Instr::Wrap { .. }
                | Instr::Bind { .. } => {
                    await_input!();
                    // Without effects, nothing reads the stack's contexts.
                    let stack = Frame::contexts(top);
                    let Step { at, to } =
                        slow_path::step(&*pc, program, input, offset!(pos), scratch, stack)?;
                    pos = input[at..].as_ptr();
                    pc = to.map_or(pc.add(1), |to| code.add(to.index()));
                }
            }
        }
    }
}

/// Tells the optimiser that the path that calls it is rare.
#[cold]
#[inline(always)]
fn cold() {}
