//! `pegma find`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use pegma::Template;

use super::list;
use crate::args::FindArgs;
use crate::input::{Decoding, Source};
use crate::report::{self, Failure, Status};
use crate::search::{Chunks, Layout, ParallelSearch, Query, Report, Scan, Sink, Walk};

pub fn run(mut args: FindArgs) -> Status {
    if args.type_list {
        return list::types(&args.walk);
    } else if args.files {
        return list::files(args);
    }
    let mut query = Query::new(&args.query, &mut args.grammar)?;
    query.wants_captures = args.json;
    let template = args.replace.as_ref().map(|text| query.template(text)).transpose()?;
    let prints_utf8 = args.json || args.replace.as_ref().is_some_and(|text| !text.is_ascii());
    let decoding = Decoding::for_search(
        args.walk.input.encoding,
        args.grammar.bytes,
        &query.pattern,
        prints_utf8,
    )
    .unpacking(args.search_zip);
    let operands = std::mem::take(&mut args.grammar.operands);
    let is_implied = operands.is_empty() && !is_stdin_redirected();
    let sources =
        if is_implied { vec![Source::named(PathBuf::new())] } else { Source::all(operands) };
    let walk = Walk::new(&args.walk, sources)?;
    if query.max_lines == Some(0) {
        return Ok(false);
    }
    let layout = layout(&args, &walk, &query, template);
    let separator: &[u8] = match layout.report {
        Report::Lines if layout.has_headings => b"\n",
        Report::Lines if layout.before + layout.after > 0 => b"--\n",
        _ => b"",
    };
    let matched = walk.run(Sink::new(separator), args.quiet, |source, buffer, out| {
        if source.is_output() {
            report::warning(format_args!(
                "{} is not searched, as the output goes to it",
                source.name()
            ));
            return Ok(false);
        }
        let opened = decoding.open(source)?;
        let format = opened.format;
        let chunks = Chunks::new(opened.into_text(), query.needs_whole_file());
        let inspect = |text: &[u8]| decoding.inspect(source, format, text);
        let parallel = ParallelSearch::new(source, args.walk.threads);
        Scan::new(&query, &layout, source, out).run(chunks, buffer, &inspect, parallel)
    })?;
    let is_filtered = is_implied
        || args.walk.glob.len() + args.walk.iglob.len() > 0
        || !args.walk.types.0.is_empty();
    if is_filtered && walk.was_empty() {
        return Err(Failure::message(
            "no file was searched; check -g, -t and -T, or add --hidden or --no-ignore",
        ));
    } else if matched && args.quiet {
        report::forget_errors();
    } else if !matched && !args.quiet && !report::has_errors() {
        report::likely_causes(&query.pattern);
    }
    Ok(matched)
}

/// Whether standard input is a file or a pipe. If not, the current directory is searched.
fn is_stdin_redirected() -> bool {
    #[cfg(unix)]
    {
        use std::os::{fd::AsFd, unix::fs::FileTypeExt};
        let metadata = io::stdin()
            .as_fd()
            .try_clone_to_owned()
            .and_then(|stdin| std::fs::File::from(stdin).metadata());
        metadata.is_ok_and(|metadata| !metadata.file_type().is_char_device())
    }
    #[cfg(not(unix))]
    !io::stdin().is_terminal()
}

/// What the flags leave open depends on whether a person is reading.
fn layout(args: &FindArgs, walk: &Walk, query: &Query, template: Option<Template>) -> Layout {
    let is_terminal = io::stdout().is_terminal();
    let counts_matches =
        !args.invert_match && (args.count_matches || args.only_matching || query.spans_lines());
    let report = match () {
        _ if args.quiet => Report::Nothing,
        _ if args.json => Report::Json,
        _ if args.files_with_matches => Report::PathIfMatched,
        _ if args.files_without_match => Report::PathUnlessMatched,
        _ if (args.count || args.count_matches) && counts_matches => Report::MatchCount,
        _ if args.count || args.count_matches => Report::LineCount,
        _ => Report::Lines,
    };
    let has_paths = args.with_filename || !args.no_filename && walk.has_several_files();
    let context =
        |own: Option<usize>| own.or(args.context).filter(|_| report == Report::Lines).unwrap_or(0);
    Layout {
        report,
        has_paths,
        has_headings: has_paths && (args.heading || is_terminal && !args.no_heading),
        has_line_numbers: !args.no_line_number
            && (args.line_number || args.column || is_terminal && !walk.is_only_stdin()),
        has_columns: args.column,
        has_colors: anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never,
        ends_paths_with_nul: args.null,
        is_only_matching: args.only_matching,
        wants_no_match: args.files_without_match,
        is_inverted: args.invert_match,
        searches_binary: args.walk.text || args.grammar.bytes,
        spans_lines: query.spans_lines(),
        before: context(args.before_context),
        after: context(args.after_context),
        template,
    }
}
