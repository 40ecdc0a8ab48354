//! The pattern of a search, from the operands, `-e`, `-f`, `-F` and `--regex-file`.

use std::path::Path;

use pegma::{Builder, CompileError, Dialect, Pattern};

use super::smart_case::{Notation, is_lower_case};
use crate::args::{GrammarArgs, QueryArgs, Zone};
use crate::input::{Decoding, NOT_TEXT, Source};
use crate::polyglot::Polyglot;
use crate::report::{self, Failure};

pub fn compile(args: &QueryArgs, grammar: &mut GrammarArgs) -> Result<Polyglot, Failure> {
    if !args.regex_file.is_empty() && grammar.dialect().is_none() {
        grammar.regex = true;
    }
    let builder = grammar
        .builder()
        .ignore_case(args.ignore_case)
        .whole_word(args.word)
        .whole_name(args.word && args.zones.contains(&Zone::Code))
        .whole_line(args.line)
        .multi_line(args.multiline);
    let mut texts = args.patterns.clone();
    if !args.regex_file.is_empty() {
        for path in &args.regex_file {
            texts.extend(read_list(path)?);
        }
    } else if grammar.file.is_empty() {
        texts.extend(texts.is_empty().then(|| grammar.take("PATTERN")).transpose()?);
    } else if args.fixed_strings {
        for path in &grammar.file {
            texts.extend(read_list(path)?);
        }
    } else {
        let paths = grammar.file.clone();
        paths.iter().try_for_each(|path| refuse_list(path, &builder, grammar.dialect()))?;
        match Polyglot::new(builder.clone(), move |builder| builder.compile_files(&paths)) {
            Err(error) if error.problems()[0].code() == "no-pattern" => {}
            result => return result.map_err(|error| Failure::Grammar(error, None)),
        }
    }
    if texts.is_empty() {
        let flag = if args.regex_file.is_empty() { "-f" } else { "--regex-file" };
        report::warning(format_args!("no file of {flag} holds a pattern, so nothing matches"));
        return Polyglot::new(Builder::default(), |builder| builder.compile("[]"))
            .map_err(|error| Failure::Grammar(error, None));
    }
    let notation = match grammar.dialect() {
        _ if args.fixed_strings => Notation::Plain,
        Some(dialect) if dialect.is_regex() => Notation::Regex,
        _ => Notation::Grammar,
    };
    let builder =
        builder.ignore_case(args.ignore_case || args.smart_case && is_lower_case(&texts, notation));
    let is_word_list = notation == Notation::Regex
        && !args.regex_file.is_empty()
        && !texts.iter().any(|text| text.contains(is_operator));
    if args.fixed_strings || is_word_list {
        return Polyglot::new(builder, move |builder| builder.compile_literals(&texts))
            .map_err(|error| Failure::Grammar(error, None));
    }
    let first = texts[0].clone();
    Polyglot::new(builder, move |builder| builder.compile_any(&texts)).map_err(|error| {
        let advice = Some(&first)
            .filter(|_| grammar.dialect().is_none_or(|dialect| dialect == Dialect::Peg))
            .and_then(|text| advice(text, &error));
        Failure::Grammar(error, advice)
    })
}

/// To ripgrep, `-f` is a list. Read as one regex, that would find nothing.
fn refuse_list(path: &Path, builder: &Builder, dialect: Option<Dialect>) -> Result<(), Failure> {
    let Some(dialect) = dialect.or(Dialect::from_path(path)).filter(|it| it.is_regex()) else {
        return Ok(());
    };
    let builder = builder.clone().dialect(dialect);
    let Ok(whole) = builder.compile_file(path) else { return Ok(()) };
    let Some((first, _)) = whole.as_str().split_once('\n') else { return Ok(()) };
    let mut flags = first
        .split("(?")
        .skip(1)
        .flat_map(|rest| rest.chars().take_while(char::is_ascii_alphabetic));
    if flags.any(|flag| flag == 'x') || builder.compile_any(whole.as_str().lines()).is_err() {
        return Ok(());
    }
    Err(Failure::message(format!(
        r"{}: -f reads one regex, and this looks like a list; use --regex-file, or write each line break as \n",
        path.display()
    )))
}

fn is_operator(c: char) -> bool {
    r"\.+*?()|[]{}^$".contains(c)
}

/// The lines of a file, less the empty ones, which would match everywhere.
fn read_list(path: &Path) -> Result<Vec<String>, Failure> {
    let fault = |cause: &str| Failure::message(format!("{}: {cause}", path.display()));
    let bytes =
        Decoding::for_list().read(&Source::named(path)).map_err(|failure| match failure {
            Failure::Message(cause) => fault(&cause),
            other => other,
        })?;
    let text = String::from_utf8(bytes).ok().filter(|text| !text.contains('\0'));
    let text = text.ok_or_else(|| fault(NOT_TEXT))?;
    Ok(text.split(['\r', '\n']).filter(|line| !line.is_empty()).map(String::from).collect())
}

/// For someone who expects a pattern to be plain text, or a regex.
fn advice(text: &str, error: &CompileError) -> Option<String> {
    let is_grammar = text.contains("<-")
        || text.contains("::")
        || error
            .problems()
            .iter()
            .all(|problem| !["syntax", "undefined-rule"].contains(&problem.code()));
    let is_regex = || {
        text.contains(['\\', '*', '+', '?', '|', '[', '^', '$'])
            && Pattern::builder().dialect(Dialect::Regex).compile(text).is_ok()
    };
    (!is_grammar).then(|| match is_regex() {
        true => {
            "this looks like a regex; add --regex, or put its text in quotes as a PEG needs".into()
        }
        false => format!(
            "to search for this text, put quotes inside the pattern, as \"{}\", or add -F",
            Pattern::escape(text)
        ),
    })
}
