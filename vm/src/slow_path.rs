//! The slow path of both engines: the instructions that are too rare or too large to be inline.

use crate::isa::{HELD, Instr, Label, Look, Portion, TextNote, section};
use crate::numeral::NO_COUNT;
use crate::state::context::Roots;
use crate::state::expected::Expected;
use crate::state::seeds::Growth;
use crate::{Exhausted, MAX_EMPTY_ROUNDS, Program, Scratch, is_char_start};

/// What a round that consumes nothing costs, in steps. So the limit on steps allows nested loops
/// about as many such rounds as one may have.
const IDLE_COST: i64 = 64;

/// Where an instruction leaves the machine.
pub(crate) struct Step {
    pub(crate) at: usize,
    /// `None` for the next instruction.
    pub(crate) to: Option<Label>,
}

/// Executes `instr` at the offset `at`. `stack` is what the engine's stack has saved.
#[inline(never)]
pub(crate) fn step(
    instr: &Instr,
    program: &Program,
    input: &[u8],
    at: usize,
    scratch: &mut Scratch,
    stack: impl Roots,
) -> Result<Step, Exhausted> {
    let check = |fits: bool, or: Label| Step { at, to: (!fits).then_some(or) };
    let reach = |end: Option<usize>, to: Option<Label>| match end {
        Some(at) => Step { at, to },
        None => Step { at, to: Some(Label::FAIL) },
    };
    let fuel = &mut scratch.meter.fuel;
    let step = match *instr {
        Instr::Scan { needle } => {
            reach(Some(scratch.scan_end(program, needle, (input, false), at)?), None)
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
        Instr::Assert { look, or } => {
            let holds = match look {
                Look::After(set) => at > 0 && program.sets[set.index()].contains(input[at - 1]),
                Look::Boundary(class) => program.classes[class.index()].is_boundary(input, at),
                Look::Aligned => is_char_start(input, at),
                Look::Within(name) => scratch.context.reaches(name, at),
            };
            check(holds, or)
        }
        Instr::Back { count } => {
            // Backtracking is charged for the bytes given back, which is negative after a move
            // back. This charge makes up for that.
            *fuel -= i64::from(count);
            reach(at.checked_sub(count as usize), None)
        }
        Instr::Same { text } => reach(scratch.context.same(text, input, at, fuel), None),
        Instr::Drop { all } => check(scratch.context.drop_texts(all), Label::FAIL),
        Instr::Expect { item } => {
            scratch.note(at, |expected| expected.add_item(item))?;
            reach(None, None)
        }
        Instr::ExpectText { note: TextNote::Expected(text) } => {
            match scratch.context.parts(text, fuel) {
                Some(parts) => {
                    scratch.note(at, |expected| _ = expected.notes.texts.insert(parts))?;
                    reach(None, None)
                }
                None => reach(Some(at), None),
            }
        }
        Instr::ExpectText { note: TextNote::Unexpected } => {
            let end = scratch.context.top().map_or(at, |text| text.end.max(at));
            scratch.note(at, |Expected { notes, .. }| {
                notes.unexpected_end = notes.unexpected_end.max(Some(end))
            })?;
            reach(None, None)
        }
        Instr::LogContext => {
            let record = scratch.context.save(scratch.limits.memo.max(scratch.limits.results))?;
            scratch.log.push(record)?;
            reach(Some(at), None)
        }
        Instr::Near { loosely, to } => check(!scratch.expected.approach(at, loosely), to),
        Instr::Seed { rule, cycle, to } => seed((rule, cycle, to), at, scratch, stack)?,
        Instr::Grow => check(grow(scratch, at)?, Label::FAIL),
        Instr::Harvest => match scratch.seeds.0.pop().and_then(|seed| seed.growth) {
            Some(growth) => {
                scratch.context.now = growth.context;
                scratch.log.replay(growth.records)?;
                scratch.meter.skip_briefly(growth.end - at);
                reach(Some(growth.end), None)
            }
            None => reach(None, None),
        },
        Instr::Count { name, amount, or } => {
            if name != HELD {
                scratch.count = scratch.context.count(name, input, fuel).unwrap_or(NO_COUNT);
            }
            scratch.count = scratch.count.wrapping_add(amount.into());
            check(scratch.count >= 0, or)
        }
        Instr::Take {
            portion: portion @ (Portion::Rounds(id) | Portion::EarlierRounds(id)),
            or,
        } => {
            let leaps = scratch.expected.leaps.as_ref();
            let end = leaps.and_then(|(noted, bound)| {
                noted.leap(id, at, *bound, portion == Portion::Rounds(id))
            });
            let end = end.filter(|&end| end <= input.len());
            scratch.meter.skip(end.map_or(0, |end| end - at));
            end.map_or(check(false, or), |at| Step { at, to: None })
        }
        Instr::Take { portion: Portion::Count, or } => {
            let len = usize::try_from(scratch.count).ok().filter(|&len| len <= input.len() - at);
            scratch.meter.skip_briefly(len.unwrap_or(0));
            len.map_or(check(false, or), |len| Step { at: at + len, to: None })
        }
        // Both engines count a call's step themselves.
        Instr::Tick { .. } if scratch.count > MAX_EMPTY_ROUNDS.into() => {
            return Err(Exhausted::Rounds);
        }
        Instr::Tick { .. } => {
            *fuel -= IDLE_COST;
            reach(Some(at), None)
        }
        #[expect(unreachable_patterns, reason = "two are above")]
        section!(core) | section!(shortcut) | section!(rare) => {
            unreachable!("the engines execute `{instr:?}` themselves")
        }
    };
    scratch.meter.check().map(|()| step)
}

fn seed(
    (rule, cycle, to): (u32, u32, Label),
    at: usize,
    scratch: &mut Scratch,
    stack: impl Roots,
) -> Result<Step, Exhausted> {
    let cycle = 1 << (cycle % u64::BITS);
    scratch.memo.touch(cycle, at);
    Ok(match scratch.seeds.read(rule, at, &mut scratch.meter.fuel) {
        Some(Some(growth)) => {
            scratch.context.replay(growth.context, at, stack.chain(scratch.seeds.contexts()))?;
            scratch.log.replay(growth.records)?;
            scratch.meter.skip_briefly(growth.end - at);
            Step { at: growth.end, to: Some(to) }
        }
        Some(None) => Step { at, to: Some(Label::FAIL) },
        None => {
            scratch.seeds.plant(rule, cycle, at, scratch.log.len, scratch.limits.stack)?;
            Step { at, to: None }
        }
    })
}

/// Ends a round of the newest seed at `end`, and says whether another is needed.
fn grow(scratch: &mut Scratch, end: usize) -> Result<bool, Exhausted> {
    scratch.tidy_pool()?;
    let Some(seed) =
        scratch.seeds.0.last_mut().filter(|seed| seed.growth.is_none_or(|best| end > best.end))
    else {
        return Ok(false);
    };
    let (records, context) = (scratch.log.share(seed.log_len)?, scratch.context.now);
    seed.growth = Some(Growth { end, records, context });
    Ok(std::mem::take(&mut seed.was_read))
}
