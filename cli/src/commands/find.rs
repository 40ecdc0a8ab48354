//! `pegma find`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use bstr::ByteVec;
use pegma::Template;

use super::files;
use crate::args::{Color, FindArgs, Reading};
use crate::input::{Decoding, Source};
use crate::report::{self, Failure, Status};
use crate::search::{
    Chunks, Layout, ParallelSearch, Query, Report, Scan, Sink, Stats, Table, Walk,
};
use crate::styles::Styles;

pub fn run(mut args: FindArgs) -> Status {
    if args.type_list {
        return files::types(&args.walk);
    } else if args.files {
        return files::files(args);
    }
    let began = Instant::now();
    if args.pretty && matches!(args.grammar.color, Color::Auto) {
        args.grammar.color = Color::Always;
    }
    let terminator = if args.null_data { 0 } else { b'\n' };
    let mut query = Query::for_find(&args.query, &mut args.grammar, terminator)?;
    let prints_captures = args.json || args.format.is_some();
    query.wants_captures |= prints_captures;
    let template = args.replace.as_ref().map(|text| query.template(text)).transpose()?;
    let prints_utf8 = prints_captures || args.replace.as_ref().is_some_and(|text| !text.is_ascii());
    let reading = match args.walk.input.encoding {
        // Then NUL bytes are no sign of UTF-16.
        Reading::Auto if args.null_data => Reading::As(encoding_rs::UTF_8),
        other => other,
    };
    let decoding = Decoding::for_search(reading, args.grammar.bytes, query.pattern(), prints_utf8)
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
        Report::Lines if layout.has_headings => &[terminator],
        Report::Lines if !args.passthru && (layout.before > 0 || layout.after > 0) => &layout.gap,
        _ => b"",
    };
    if let Some(table) = &layout.table {
        super::print(table.header())?;
    }
    let totals = Mutex::new(Stats::default());
    let matched =
        walk.run(Sink::new(separator), args.quiet && !args.stats, |source, buffer, out| {
            if source.is_output() {
                report::warning(format_args!(
                    "{} is not searched, as the output goes to it",
                    source.name()
                ));
                return Ok(false);
            }
            let Some(search) = query.for_file(source)? else {
                // A name that is wrong is still an error.
                return source
                    .is_explicit
                    .then(|| decoding.open(source))
                    .transpose()
                    .map(|_| false);
            };
            let opened = decoding.open(source)?;
            let format = opened.format;
            let chunks = Chunks::new(opened.into_text(), search.chunk_terminator());
            let inspect = |text: &[u8]| decoding.inspect(source, format, text);
            let parallel = ParallelSearch::new(source, args.walk.threads);
            let (matched, stats) =
                Scan::new(search, &layout, source, out).run(chunks, buffer, &inspect, parallel)?;
            if args.stats {
                *totals.lock().unwrap_or_else(PoisonError::into_inner) += stats;
            }
            Ok(matched)
        })?;
    query.languages.report();
    if args.stats {
        let totals = totals.into_inner().unwrap_or_else(PoisonError::into_inner);
        writeln!(io::stdout(), "\n{totals}\n{:.6} seconds total", began.elapsed().as_secs_f64())?;
    }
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
        crate::hints::after_search(query.pattern());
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
    #[cfg(windows)]
    {
        let kind = winapi_util::file::typ(winapi_util::HandleRef::stdin());
        kind.is_ok_and(|kind| kind.is_disk() || kind.is_pipe())
    }
    #[cfg(not(any(unix, windows)))]
    !io::stdin().is_terminal()
}

/// What the flags leave open depends on whether a person is reading.
fn layout<'a>(
    args: &FindArgs,
    walk: &Walk,
    query: &'a Query,
    template: Option<Template>,
) -> Layout<'a> {
    let is_terminal = io::stdout().is_terminal();
    let spans_lines = query.spans_lines();
    let counts_matches =
        !args.invert_match && (args.count_matches || args.only_matching || spans_lines);
    let report = match () {
        _ if args.quiet => Report::Nothing,
        _ if args.json => Report::Json,
        _ if args.format.is_some() => Report::Rows,
        _ if args.files_with_matches => Report::PathIfMatched,
        _ if args.files_without_match => Report::PathUnlessMatched,
        _ if (args.count || args.count_matches) && counts_matches => Report::MatchCount,
        _ if args.count || args.count_matches => Report::LineCount,
        _ => Report::Lines,
    };
    // A table has the same columns for any files, and wherever it goes.
    let format = args.format.filter(|_| report == Report::Rows);
    let has_paths = args.with_filename
        || format.is_none() && !args.no_filename && (args.vimgrep || walk.has_several_files());
    let has_columns = (args.column || args.vimgrep) && !args.no_column;
    let implies_numbers =
        args.pretty || has_columns || args.vimgrep || is_terminal && !walk.is_only_stdin();
    let has_line_numbers =
        !args.no_line_number && (args.line_number || format.is_none() && implies_numbers);
    let is_passthru = args.passthru && report == Report::Lines;
    let context =
        |own: Option<usize>| own.or(args.context).filter(|_| report == Report::Lines).unwrap_or(0);
    let has_colors = anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never;
    let gap = [Vec::unescape_bytes(&args.context_separator), vec![query.terminator]].concat();
    Layout {
        report,
        has_paths,
        has_headings: has_paths
            && !args.vimgrep
            && (args.heading || (args.pretty || is_terminal) && !args.no_heading),
        has_line_numbers,
        has_columns,
        has_offsets: args.byte_offset,
        has_stats: args.stats,
        is_per_match: args.vimgrep,
        is_line_buffered: args.line_buffered,
        is_passthru,
        trims: args.trim,
        max_columns: args.max_columns.filter(|&most| most > 0),
        terminator: query.terminator,
        reports_binary: args.walk.unrestricted > 2,
        has_previews: args.max_columns_preview,
        styles: has_colors.then(|| Styles::new(&args.colors)),
        path_separator: args.path_separator,
        gap: if args.no_context_separator { Vec::new() } else { gap },
        ends_paths_with_nul: args.null,
        is_only_matching: args.only_matching,
        wants_no_match: args.files_without_match,
        is_inverted: args.invert_match,
        searches_binary: args.walk.text || args.grammar.bytes || args.null_data,
        spans_lines,
        before: context(args.before_context),
        after: if is_passthru { usize::MAX } else { context(args.after_context) },
        template,
        table: format.map(|format| {
            Table::new(format, query.pattern(), has_paths, has_line_numbers).raw(args.raw_cells)
        }),
    }
}
