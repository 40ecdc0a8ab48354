//! How much input each instruction needs. It waits for no byte that could not change its effect, and
//! looks at each new byte once.

use std::ops::Range;

use super::PinnedStream;
use crate::isa::{ClassId, Instr, Look, NeedleId, Portion, SetId, Text};
use crate::text::completions;
use crate::{CharSet, Exhausted, Folding, Program, Scratch};

type Waited<T = ()> = Result<T, Exhausted>;

/// Whether no byte after `input` could change what `instr` does at `at`.
#[cold]
#[inline(never)]
pub(crate) fn has_input(
    instr: Instr,
    program: &Program,
    mut input: &[u8],
    at: usize,
    scratch: &mut Scratch,
) -> Waited<bool> {
    match await_input(instr, program, &mut PinnedStream::new(&mut input), at, scratch) {
        Err(Exhausted::Input) => Ok(false),
        other => other.map(|()| true),
    }
}

/// Fetches until that is so.
pub(crate) fn await_input(
    instr: Instr,
    program: &Program,
    stream: &mut PinnedStream<'_>,
    at: usize,
    scratch: &mut Scratch,
) -> Waited {
    use Instr::*;
    let mut waiter = Waiter { program, stream, scratch };
    match instr {
        Char { .. }
        | Set { .. }
        | Any { .. }
        | Test { .. }
        | Dispatch { .. }
        | TestChoice { .. }
        | CallIf { .. } => waiter.stream.byte(at).map(drop),
        TestSecond { byte, .. } if waiter.stream.byte(at)? == byte => {
            waiter.stream.byte(at + 1).map(drop)
        }
        Literal { literal, .. } => {
            waiter.literal(&program.literals[literal.index()].bytes, at).map(drop)
        }
        Keyword { literal, class, .. } => {
            match waiter.literal(&program.literals[literal.index()].bytes, at)? {
                Some(end) => waiter.character(Some(class), end),
                None => Ok(()),
            }
        }
        Words { trie, .. } => {
            waiter.until(|input| !program.tries[trie.index()].could_go_on(&input[at..]))
        }
        Class { class, .. } | Assert { look: Look::Boundary(class), .. } => {
            waiter.character(Some(class), at)
        }
        Assert { look: Look::Aligned, .. } => waiter.until(|input| {
            (at.saturating_sub(3)..at).all(|lead| completions(&input[lead..]).is_none())
        }),
        SetSpan { set, run, .. } if program.sets[set.index()].contains(waiter.stream.byte(at)?) => {
            waiter.span(run, at + 1)
        }
        Span { run } | SpanSet { run, .. } => waiter.span(run, at),
        Scan { needle } => waiter.scan(needle, at),
        Take { portion: Portion::Count, .. } => {
            let end =
                usize::try_from(waiter.scratch.count).ok().and_then(|len| at.checked_add(len));
            waiter.until(|input| end.is_none_or(|end| end <= input.len()))
        }
        Same { text } => {
            // The instruction itself pays for looking its text up.
            let parts = waiter.scratch.context.parts(text, &mut 0).unwrap_or_default();
            let folding =
                if let Text::Between(_, folding) = text { folding } else { Folding::Exact };
            waiter.texts(&parts, folding, at)
        }

        TestSecond { .. } | SetSpan { .. } | Assert { .. } | Back { .. } => Ok(()),
        Choice { .. } | Commit { .. } | PartialCommit { .. } | BackCommit { .. } | Fail => Ok(()),
        FailTwice | Jump { .. } | Call { .. } | Return | End | Stop | Found | Tick { .. } => Ok(()),
        Open { .. } | Close | Mark { .. } | Rejoin { .. } | Retreat { .. } | Ask { .. } => Ok(()),
        Save | Bind { .. } | Wrap { .. } | Drop { .. } | LogContext | Expect { .. } => Ok(()),
        Number { .. } | Count { .. } | Hold | Release | Countdown { .. } => Ok(()),
        Take { .. } | Milestone { .. } => Ok(()),
        Seed { .. } | Grow | Harvest | Near { .. } | ExpectText { .. } => Ok(()),
    }
}

struct Waiter<'a, 'f> {
    program: &'a Program,
    stream: &'a mut PinnedStream<'f>,
    scratch: &'a mut Scratch,
}

impl Waiter<'_, '_> {
    fn until(&mut self, mut is_enough: impl FnMut(&[u8]) -> bool) -> Waited {
        while !is_enough(self.stream.input()?) {
            self.stream.fetch()?;
        }
        Ok(())
    }

    /// Where `bytes` end, if they stand at `at`.
    fn literal(&mut self, bytes: &[u8], at: usize) -> Waited<Option<usize>> {
        for (at, &byte) in (at..).zip(bytes) {
            if self.stream.byte(at)? != byte {
                return Ok(None);
            }
        }
        Ok(Some(at + bytes.len()))
    }

    /// The character at `at`, or enough of it to show that it is not in `class`.
    fn character(&mut self, class: Option<ClassId>, at: usize) -> Waited {
        let class = class.map(|class| &self.program.assembly.classes[class.index()]);
        let could_be_member = |(first, last): (u32, u32)| {
            let possible = CharSet::new([(first, last), (CharSet::INVALID, CharSet::INVALID)]);
            class.is_none_or(|class| !class.intersection(&possible).ranges().is_empty())
        };
        self.stream.byte(at)?;
        self.until(|input| !completions(&input[at..]).is_some_and(could_be_member))
    }

    fn span(&mut self, set: SetId, mut at: usize) -> Waited {
        let spanner = &self.program.sets[set.index()];
        self.until(|input| {
            at += spanner.run_len(&input[at..]);
            at < input.len()
        })
    }

    fn scan(&mut self, needle: NeedleId, at: usize) -> Waited {
        // A scan that was remembered must not be read again here, nor have its bytes counted twice.
        let (input, meter) = (self.stream.input()?, self.scratch.meter);
        let mut seen = self.scratch.scan_end(self.program, needle, (input, true), at)?;
        self.scratch.meter = meter;
        let finder = &self.program.needles[needle.index()];
        self.until(|input| {
            let from =
                std::mem::replace(&mut seen, input.len()).saturating_sub(finder.needle().len());
            finder.find(&input[from.max(at)..]).is_some()
        })
    }

    /// Parts of the input, which must stand at `at` one after another.
    fn texts(&mut self, texts: &[Range<usize>], folding: Folding, mut at: usize) -> Waited {
        let len: usize = texts.iter().map(ExactSizeIterator::len).sum();
        // A character can equal one that is up to four times as long.
        let most = len.saturating_mul(if folding == Folding::Unicode { 4 } else { 1 });
        if most <= self.stream.input()?.len() - at {
            return Ok(());
        }
        for Range { mut start, end } in texts.iter().cloned() {
            while start < end {
                match folding {
                    Folding::Unicode => self.character(None, at)?,
                    Folding::Exact | Folding::Ascii => _ = self.stream.byte(at)?,
                }
                let input = self.stream.input()?;
                let Some([passed, taken]) = folding.first_units(&input[start..end], &input[at..])
                else {
                    self.scratch.meter.fuel -= (len - (end - start)) as i64 / 16;
                    return Ok(());
                };
                (start, at) = (start + passed, at + taken);
            }
        }
        Ok(())
    }
}
