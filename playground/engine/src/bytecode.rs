//! The program, and a record of its run that can be read in both directions.

use std::ops::ControlFlow;

use pegma::Pattern;
use pegma::workbench::{Bytecode, ChoiceKind, Instruction, StackEntry};
use serde::Serialize;

use crate::text::Text;

const MAX_STEPS: usize = 20_000;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Line {
    label: Option<String>,
    begins_rule: bool,
    text: String,
    /// Of the choice that it pushes or uses.
    purpose: Option<String>,
    literal: Option<String>,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Trace {
    steps: Vec<Step>,
    /// Every stack of the run, sharing what they have in common.
    entries: Vec<StackItem>,
    /// Where the match ends, if there is one.
    end: Option<u32>,
    is_cut_short: bool,
}

#[derive(Serialize)]
struct Step {
    address: usize,
    offset: u32,
    /// How many bytes of the character there have been consumed.
    within: usize,
    /// An index into the entries.
    top: Option<usize>,
}

#[derive(Serialize)]
struct StackItem {
    #[serde(flatten)]
    content: Content,
    /// The address of the instruction that made it.
    maker: usize,
    below: Option<usize>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Content {
    Choice { address: usize, offset: u32 },
    Call { address: usize },
    Start { offset: u32 },
    Count { rounds: i64 },
    Other,
}

pub fn compile(pattern: &Pattern, optimize: bool) -> Bytecode {
    if optimize { Bytecode::new(pattern) } else { Bytecode::as_written(pattern) }
}

pub fn listing(code: &Bytecode) -> Vec<Line> {
    let line = |(address, (it, purpose)): (usize, (&Instruction, Option<ChoiceKind>))| Line {
        label: it.label.clone(),
        begins_rule: it.begins_rule,
        text: it.text.clone(),
        purpose: purpose.map(|purpose| format!("{purpose:?}").to_lowercase()),
        literal: code.literal(address).and_then(|bytes| String::from_utf8(bytes.into()).ok()),
    };
    code.instructions().iter().zip(code.purposes()).enumerate().map(line).collect()
}

pub fn trace(code: &Bytecode, input: &Text<'_>) -> Trace {
    let mut trace = Trace::default();
    // Each with its index among the entries.
    let mut stack: Vec<(StackEntry, usize)> = Vec::new();
    let outcome = code.trace(input.content, |step| {
        if trace.steps.len() == MAX_STEPS {
            trace.is_cut_short = true;
            return ControlFlow::Break(());
        }
        stack.truncate(step.depth);
        let is_known =
            |top| stack.len() == step.depth && stack.last().is_some_and(|last| last.0 == top);
        if let Some(top) = step.top.filter(|&top| !is_known(top)) {
            stack.truncate(step.depth - 1);
            let below = stack.last().map(|last| last.1);
            stack.push((top, trace.entries.len()));
            let maker = trace.steps.last().map_or(0, |last| last.address);
            trace.entries.push(StackItem { content: content(top, input), maker, below });
        }
        let (address, offset) = (step.address, input.offset(step.offset));
        let within =
            (0..=step.offset).rev().take_while(|&at| !input.content.is_char_boundary(at)).count();
        trace.steps.push(Step { address, offset, within, top: stack.last().map(|last| last.1) });
        ControlFlow::Continue(())
    });
    trace.is_cut_short |= outcome.is_err();
    Trace { end: outcome.ok().flatten().map(|end| input.offset(end)), ..trace }
}

fn content(entry: StackEntry, input: &Text<'_>) -> Content {
    match entry {
        StackEntry::Choice { address, offset } => {
            Content::Choice { address, offset: input.offset(offset) }
        }
        StackEntry::Call { address } => Content::Call { address },
        StackEntry::Start { offset } => Content::Start { offset: input.offset(offset) },
        StackEntry::Count { rounds } => Content::Count { rounds },
        _ => Content::Other,
    }
}
