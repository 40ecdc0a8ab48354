//! `pegma profile`.

use std::fmt::Write as _;
use std::io::Write;

use pegma::workbench::{Profile, Repeat, RuleProfile};

use super::diagram::escape;
use crate::args::ProfileArgs;
use crate::input::{Decoding, Source};
use crate::json::{self, members};
use crate::report::{self, Failure, Status};
use crate::search::Walk;

const SHOWN_REPEATS: usize = 10;

struct Sample {
    name: String,
    bytes: u64,
    calls: u64,
}

pub fn run(mut args: ProfileArgs) -> Status {
    let (pattern, operands) = args.grammar.compile()?;
    let decoding = Decoding::new(args.walk.input.encoding, args.grammar.bytes, &pattern);
    let sources: Vec<_> = Walk::new(&args.walk, Source::all(operands))?.in_order().collect();
    let (mut profile, mut samples) = (Profile::new(&pattern), Vec::new());
    let matched = super::for_each(&sources, |source, _| {
        let (text, earlier) = (decoding.read(source)?, profile.calls());
        let end = profile.add(&text);
        samples.push(Sample {
            name: source.name().into(),
            bytes: text.len() as u64,
            calls: profile.calls() - earlier,
        });
        Ok(end?.is_some_and(|end| super::covers(&pattern, &text, end)))
    })?;

    let mut out = super::stdout();
    let (rules, repeats, memoized) = (profile.rules(), profile.repeats(), profile.memoized());
    let (files, bytes, calls) =
        (samples.len(), samples.iter().map(|sample| sample.bytes).sum::<u64>(), profile.calls());
    let (per_byte, plain) = (calls as f64 / bytes.max(1) as f64, profile.repeated_share());
    let [one, two] = [1, 2].map(|results| {
        profile.repeated_share_with_recent(results).expect("one and two results are followed")
    });
    if args.json {
        for RuleProfile { name, calls, failures, repeated, given_back, .. } in &rules {
            members!(out, "{", rule = json::string(name), calls, failures, repeated, given_back)?;
            json::repeats(&mut out, repeats.iter().filter(|repeat| repeat.rule == *name))?;
            writeln!(out, "}}")?;
        }
        members!(out, "{", files, matched, bytes, calls, calls_per_byte = per_byte)?;
        members!(out, ",", repeated_share = plain, repeated_share_recent_1 = one)?;
        members!(out, ",", repeated_share_recent_2 = two, memoized)?;
        writeln!(out, "}}")?;
    } else {
        let width = rules.iter().map(|rule| rule.name.len()).max().unwrap_or(0).max(4);
        writeln!(out, "{:width$}        calls     failures     repeated   given back", "rule")?;
        for RuleProfile { name, calls, failures, repeated, given_back, .. } in &rules {
            writeln!(out, "{name:width$} {calls:12} {failures:12} {repeated:12} {given_back:12}")?;
        }
        writeln!(
            out,
            "\n{matched} of {files} files matched; {bytes} bytes, {calls} calls, {per_byte:.2} calls per byte"
        )?;
        let [plain, one, two] = [plain, one, two].map(|share| share * 100.0);
        writeln!(out, "repeated: {plain:.1}%; under recent:1 {one:.1}%; under recent:2 {two:.1}%")?;
        if memoized > 0 {
            writeln!(
                out,
                "{memoized} of {files} files took too long as written, and were memoized"
            )?;
        }
        repeats.iter().take(SHOWN_REPEATS).try_for_each(|repeat| write_repeat(&mut out, repeat))?;
    }
    out.flush()?;
    if let Some(path) = &args.svg {
        report::for_file(
            &path.to_string_lossy(),
            std::fs::write(path, plot(&samples)).map(|()| true).map_err(Failure::message),
        )?;
    }
    Ok(matched == sources.len())
}

fn write_repeat(out: &mut impl Write, repeat: &Repeat) -> std::io::Result<()> {
    let Repeat { rule, within, parts, positions, count, wasted_calls, .. } = repeat;
    writeln!(out, "\n{within} repeats {rule} (times: {count}, calls wasted: {wasted_calls})")?;
    for (word, (part, at)) in ["first", "then"].iter().zip(parts.iter().zip(positions)) {
        writeln!(out, "  {word:5} {}:{}  {}", at.line(), at.column(), report::printable(part))?;
    }
    Ok(())
}

/// Calls against size. Points on a straight line mean linear work.
fn plot(samples: &[Sample]) -> String {
    const LEFT: f64 = 100.0;
    const BOTTOM: f64 = 400.0;
    const WIDTH: f64 = 560.0;
    const HEIGHT: f64 = 370.0;
    let most =
        |value: fn(&Sample) -> u64| samples.iter().map(value).max().unwrap_or(0).max(4) as f64;
    let (bytes, calls) = (most(|sample| sample.bytes), most(|sample| sample.calls));
    let mut svg = String::from(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 450" font-family="sans-serif" font-size="12"><rect width="700" height="450" fill="white"/>"#,
    );
    for part in [0.0, 0.25, 0.5, 0.75, 1.0] {
        let (x, y) = (LEFT + WIDTH * part, BOTTOM - HEIGHT * part);
        let _ = writeln!(
            svg,
            r##"<path d="M{x} {BOTTOM}v-{HEIGHT}M{LEFT} {y}h{WIDTH}" stroke="#ddd"/>"##
        );
        let _ = writeln!(
            svg,
            r#"<text x="{x}" y="418" text-anchor="middle">{:.0}</text><text x="94" y="{y}" text-anchor="end">{:.0}</text>"#,
            bytes * part,
            calls * part
        );
    }
    for sample in samples {
        let (x, y) = (
            LEFT + WIDTH * sample.bytes as f64 / bytes,
            BOTTOM - HEIGHT * sample.calls as f64 / calls,
        );
        let _ = writeln!(
            svg,
            r##"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="#2166ac" opacity=".6"><title>{}</title></circle>"##,
            escape(&sample.name)
        );
    }
    svg + r#"<text x="380" y="440" text-anchor="middle">file size in bytes</text><text x="100" y="18">rule calls</text></svg>"#
}
