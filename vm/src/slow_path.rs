//! The slow path of both engines: the instructions that are too rare or too large to be inline.

use crate::isa::{Instr, Label, SlotId, section};
use crate::state::context::Roots;
use crate::state::memo::{Answer, BYTES_PER_STEP, Ending, Policy};
use crate::state::seeds::Growth;
use crate::{Exhausted, Program, Scratch, is_char_start};

/// Where an instruction leaves the machine.
pub(crate) struct Step {
    pub(crate) at: usize,
    /// `None` for the next instruction.
    pub(crate) to: Option<Label>,
}

/// Executes `instr` at the offset `at`.
#[inline(never)]
pub(crate) fn step(
    instr: &Instr,
    program: &Program,
    input: &[u8],
    at: usize,
    scratch: &mut Scratch,
) -> Result<Step, Exhausted> {
    let check = |fits: bool, or: Label| Step { at, to: (!fits).then_some(or) };
    let reach = |end: Option<usize>, to: Option<Label>| match end {
        Some(at) => Step { at, to },
        None => Step { at, to: Some(Label::FAIL) },
    };
    let replay = |answer: Answer, to: Option<Label>, scratch: &mut Scratch| {
        scratch.log.replay(answer.records).map(|()| match answer.ending() {
            Ending::At(at) => Step { at, to },
            Ending::Failed => Step { at, to: Some(Label::FAIL) },
            Ending::Stopped => Step { at, to: Some(program.stop) },
        })
    };
    let fuel = &mut scratch.fuel;
    Ok(match *instr {
        Instr::Scan { needle } => {
            let len =
                program.needles[needle.index()].find(&input[at..]).unwrap_or(input.len() - at);
            *fuel -= if program.is_metered { (len / BYTES_PER_STEP) as i64 } else { 0 };
            reach(Some(at + len), None)
        }
        // The interpreter's loop has these two itself; native code comes here beyond ASCII.
        Instr::Class { class, or } => match program.classes[class.index()].prefix_len(&input[at..])
        {
            Some(len) => reach(Some(at + len), None),
            None => check(false, or),
        },
        Instr::Keyword { literal, class, or } => {
            match input[at..].strip_prefix(&*program.literals[literal.index()].bytes) {
                Some(rest) if program.classes[class.index()].prefix_len(rest).is_none() => {
                    reach(Some(input.len() - rest.len()), None)
                }
                _ => check(false, or),
            }
        }
        Instr::After { set, or } => check(
            input[..at].last().is_some_and(|&byte| program.sets[set.index()].contains(byte)),
            or,
        ),
        Instr::Boundary { class, or } => {
            check(program.classes[class.index()].is_boundary(input, at), or)
        }
        Instr::Aligned { or } => check(is_char_start(input, at), or),
        Instr::Back { count } => {
            // Backtracking is charged for the bytes given back, which is negative after a move
            // back. This charge makes up for that.
            *fuel -= i64::from(count);
            reach(at.checked_sub(count as usize), None)
        }
        Instr::Same { name } => reach(scratch.context.same(name, input, at, fuel), None),
        Instr::Within { name } => check(scratch.context.distance(name, at).is_some(), Label::FAIL),
        Instr::Peek => reach(scratch.context.peek(input, at, fuel), None),
        Instr::PeekAll => reach(scratch.context.peek_all(input, at, fuel), None),
        Instr::Slice { first, bound } => {
            reach(scratch.context.slice([first as i32, bound as i32], input, at, fuel), None)
        }
        Instr::Clear => {
            scratch.context.drop_all();
            reach(Some(at), None)
        }
        Instr::Drop => check(scratch.context.drop_top(), Label::FAIL),
        Instr::Recall { slot, to } => {
            let facts = program.assembly.slots[slot.index()];
            let distance = facts.horizon.and_then(|name| scratch.context.distance(name, at));
            let slot = SlotId::new(slot.index() + distance.unwrap_or(0));
            let is_reusable =
                !facts.cycle.is_some_and(|cycle| scratch.seeds.is_growing(cycle, at, fuel))
                    && (!facts.is_loop || scratch.memo.policy == Policy::Everything);
            match is_reusable.then(|| scratch.memo.get(slot, at)).flatten() {
                Some(answer) => replay(answer, Some(to), scratch)?,
                None => {
                    scratch.memo.begin(slot, at, is_reusable, &scratch.log, *fuel)?;
                    reach(Some(at), None)
                }
            }
        }
        Instr::Checkpoint => match scratch.memo.checkpoint(at, &scratch.log, *fuel)? {
            Some(answer) => replay(answer, None, scratch)?,
            None => reach(Some(at), None),
        },
        Instr::RememberFailure => {
            scratch.memo.finish(Ending::Failed, &mut scratch.log, *fuel)?;
            reach(None, None)
        }
        Instr::Harvest => match scratch.seeds.0.pop().and_then(|seed| seed.growth) {
            Some(growth) => {
                scratch.context.now = growth.context;
                scratch.log.replay(growth.records)?;
                reach(Some(growth.end), None)
            }
            None => reach(None, None),
        },
        #[expect(unreachable_patterns, reason = "two are above")]
        section!(inline) => unreachable!("the engines execute `{instr:?}` themselves"),
    })
}

/// Executes `seed`, which may add to the context and so needs what the stack has saved.
#[inline(never)]
pub(crate) fn seed(
    (rule, cycle, to): (u32, u32, Label),
    at: usize,
    scratch: &mut Scratch,
    stack: impl Roots,
) -> Result<Step, Exhausted> {
    Ok(match scratch.seeds.read(rule, at, &mut scratch.fuel) {
        Some(Some(growth)) => {
            scratch.context.replay(growth.context, at, stack.chain(scratch.seeds.contexts()))?;
            scratch.log.replay(growth.records)?;
            Step { at: growth.end, to: Some(to) }
        }
        Some(None) => Step { at, to: Some(Label::FAIL) },
        None => {
            scratch.seeds.plant(rule, cycle, at, scratch.limits.stack)?;
            Step { at, to: None }
        }
    })
}

/// Stores a success at `end` for the newest `recall`.
#[inline]
pub(crate) fn remember(scratch: &mut Scratch, end: usize) -> Result<(), Exhausted> {
    // Only this policy forgets results, and so leaves garbage in the pool.
    if matches!(scratch.memo.policy, Policy::Recent(_)) {
        scratch.tidy_pool()?;
    }
    scratch.memo.finish(Ending::At(end), &mut scratch.log, scratch.fuel)
}

/// Ends a round of the newest seed at `end`, and says whether another is needed.
pub(crate) fn grow(scratch: &mut Scratch, end: usize, log_len: usize) -> Result<bool, Exhausted> {
    scratch.tidy_pool()?;
    let Some(seed) =
        scratch.seeds.0.last_mut().filter(|seed| seed.growth.is_none_or(|best| end > best.end))
    else {
        return Ok(false);
    };
    seed.growth =
        Some(Growth { end, records: scratch.log.share(log_len)?, context: scratch.context.now });
    Ok(std::mem::take(&mut seed.was_read))
}
