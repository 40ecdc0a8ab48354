//! `pegma trace`.

use std::io::{self, Write};
use std::ops::ControlFlow;

use pegma::workbench::{self, Action, Event, Step};

use super::Out;
use crate::args::TraceArgs;
use crate::input::{Decoding, Source};
use crate::json::{self, members};
use crate::report::{self, Failure, Status};

/// Deeper calls are not indented further.
const MAX_INDENT: usize = 60;
const BYTES_AHEAD: usize = 20;

pub fn run(mut args: TraceArgs) -> Status {
    let (pattern, operands) = args.grammar.compile()?;
    if let Some(unknown) = args.rule.iter().find(|name| pattern.rule(name).is_none()) {
        return Err(Failure::message(format!("the grammar has no rule `{unknown}`")));
    }
    let (decoding, sources) =
        (Decoding::new(args.input.encoding, args.grammar.bytes, &pattern), Source::all(operands));
    let matched = super::for_each(&sources, |source, out| {
        let text = decoding.read(source)?;
        if sources.len() > 1 && !args.json {
            writeln!(out, "{}:", report::printable(&source.name()))?;
        }
        let mut written = Ok(());
        let mut proceed = |result: io::Result<()>| {
            written = result;
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let is_shown = |event: &Event<'_>| {
            args.depth.is_none_or(|depth| event.depth < depth)
                && (args.rule.is_empty() || args.rule.iter().any(|rule| rule == event.rule))
        };
        let end = if args.vm {
            workbench::trace_instructions(&pattern, &text, |step| {
                proceed(write_step(out, step, &text, args.json))
            })
        } else {
            workbench::trace(&pattern, &text, |event| {
                proceed(if is_shown(&event) {
                    write_event(out, event, &text, args.json)
                } else {
                    Ok(())
                })
            })
        };
        written?;
        Ok(end?.is_some_and(|end| args.prefix || super::covers(&pattern, &text, end)))
    })?;
    Ok(matched == sources.len())
}

/// The start of `text`, in quotes.
fn excerpt(text: &[u8]) -> String {
    let end = (BYTES_AHEAD..text.len())
        .take(4)
        .find(|&at| text[at] & 0xC0 != 0x80)
        .unwrap_or(text.len().min(BYTES_AHEAD + 4));
    let shown = match str::from_utf8(&text[..end]) {
        Ok(valid) => format!("{valid:?}"),
        Err(_) => format!("\"{}\"", text[..end].escape_ascii()),
    };
    shown + if end < text.len() { "…" } else { "" }
}

fn write_event(out: &mut Out, event: Event<'_>, text: &[u8], as_json: bool) -> io::Result<()> {
    let Event { rule, depth, start, end, .. } = event;
    let (action, at) = match event.action {
        Action::Call => ("call", start),
        Action::Succeed => ("success", end),
        Action::Fail => ("failure", start),
        Action::Count => ("count", start),
        _ => ("backtrack", start),
    };
    if as_json {
        members!(
            out,
            "{",
            event = json::string(action),
            rule = json::string(rule),
            depth,
            start,
            end
        )?;
        if event.action == Action::Count {
            members!(out, ",", count = serde_json::Value::from(event.count))?;
        }
        return out.write_all(b"}\n");
    }
    let place = match event.action {
        Action::Succeed => format!("{start}..{end}"),
        Action::Backtrack => format!("from {end} to {start}"),
        Action::Count => match event.count {
            Some(count) => format!("{count} at {start}"),
            None => format!("is not valid at {start}"),
        },
        _ => format!("at {start}"),
    };
    let is_inside = matches!(event.action, Action::Backtrack | Action::Count);
    let indent = 2 * (depth + usize::from(is_inside)).min(MAX_INDENT);
    writeln!(out, "{:indent$}{action} {rule} {place}  {}", "", excerpt(&text[at..]))
}

fn write_step(out: &mut Out, step: Step<'_>, text: &[u8], as_json: bool) -> io::Result<()> {
    let Step { address, instruction, offset, stack, .. } = step;
    if as_json {
        let [instruction, stack] = [instruction, stack].map(json::string);
        members!(out, "{", address, instruction, offset, stack)?;
        out.write_all(b"}\n")
    } else {
        let ahead = excerpt(&text[offset..]);
        writeln!(out, "{address:5}  {instruction:36} at {offset} {ahead}  stack [{stack}]")
    }
}
