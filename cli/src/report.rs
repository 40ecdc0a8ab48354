//! Messages on standard error, and whether any of them was an error.

use std::collections::TryReserveError;
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pegma::binding::Setting;
use pegma::{CompileError, LimitError, ParseError, SyntaxError};

static HAS_ERRORS: AtomicBool = AtomicBool::new(false);
static SHOWS_FILE_ERRORS: AtomicBool = AtomicBool::new(true);

/// Why a command, or its work on one file, ends early.
pub enum Failure {
    /// Whoever read the output has gone, which is no error.
    ClosedPipe,
    Output(io::Error),
    /// With any advice.
    Grammar(CompileError, Option<String>),
    Message(String),
}

/// `Ok(true)` if it matched.
pub type Status = Result<bool, Failure>;

impl Failure {
    pub fn message(cause: impl Display) -> Self {
        Self::Message(cause.to_string())
    }
}

/// An error in writing. One in reading goes through [`Failure::message`].
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::ClosedPipe
        } else {
            Self::Output(error)
        }
    }
}

impl From<TryReserveError> for Failure {
    #[cold]
    fn from(_: TryReserveError) -> Self {
        Self::message("it does not fit in memory")
    }
}

impl From<LimitError> for Failure {
    fn from(error: LimitError) -> Self {
        Self::Message(error.message().worded(flag))
    }
}

impl From<ParseError> for Failure {
    fn from(error: ParseError) -> Self {
        if let ParseError::Limit(limit) = error { limit.into() } else { Self::message(error) }
    }
}

pub fn has_errors() -> bool {
    HAS_ERRORS.load(Relaxed)
}

pub fn note_error() {
    HAS_ERRORS.store(true, Relaxed);
}

/// Keeps the errors so far from deciding the exit status.
pub fn forget_errors() {
    HAS_ERRORS.store(false, Relaxed);
}

/// `text` without anything that a terminal would obey.
pub fn printable(text: &str) -> String {
    text.chars()
        .flat_map(|c| if c.is_control() { c.escape_default().collect() } else { vec![c] })
        .collect()
}

/// The flag for one of the library's options.
pub fn flag(setting: Setting) -> Option<String> {
    Some(match setting {
        Setting::Start => "--start".into(),
        Setting::Language => "--lang".into(),
        Setting::IgnoreActions => "--ignore-actions".into(),
        Setting::Dialect(name) => format!("--dialect {name}"),
        Setting::Limit(name) => format!("--max-{name}"),
        Setting::Predicate | Setting::File | Setting::Loader => setting.to_string(),
    })
}

/// Colours the word that begins each diagnostic in `text`.
pub fn highlighted(text: impl Display) -> String {
    let styles = [("error", "1;31"), ("warning", "1;33"), ("hint", "1;36"), ("note", "1;36")];
    let line = |line: &str| match (
        styles.iter().find(|style| line.starts_with(style.0)),
        line.split_once(':'),
    ) {
        (Some((_, style)), Some((word, rest))) => format!("\x1b[{style}m{word}\x1b[0m:{rest}\n"),
        _ => format!("{line}\n"),
    };
    text.to_string().lines().map(line).collect()
}

/// Writes a message. If that fails there is nobody left to tell.
pub fn say(text: impl Display) {
    let _ = anstream::stderr().write_all(highlighted(text).as_bytes());
}

pub fn hint(text: impl Display) {
    say(format_args!("hint: {}", printable(&text.to_string())));
}

pub fn note(text: impl Display) {
    say(format_args!("note: {text}"));
}

/// As in "1 file" and "2 files".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn warning(text: impl Display) {
    say(format_args!("warning: {}", printable(&text.to_string())));
}

pub fn error(text: impl Display) {
    note_error();
    say(format_args!("error: {}", printable(&text.to_string())));
}

/// Those of the file `name`. They are an answer, and no error of the command.
pub fn syntax_errors(name: &str, errors: &[SyntaxError]) {
    const MAX_SHOWN: usize = 100;
    // Repairs have a limit of their own, and the last error may tell of that.
    let shown =
        if errors.iter().any(|error| error.repair().is_some()) { errors.len() } else { MAX_SHOWN };
    errors.iter().take(shown).for_each(|error| say(error.in_file(name)));
    if errors.len() > shown {
        hint(format_args!("--json lists the other {} errors", errors.len() - shown));
    }
}

pub fn silence_file_errors() {
    SHOWS_FILE_ERRORS.store(false, Relaxed);
}

/// An error that leaves the other files to be searched.
pub fn file_error(text: impl Display) {
    if SHOWS_FILE_ERRORS.load(Relaxed) { error(text) } else { note_error() }
}

pub fn failure(failure: &Failure) {
    match failure {
        Failure::ClosedPipe => {}
        Failure::Output(cause) => error(format_args!("cannot write the output: {cause}")),
        Failure::Message(message) => error(message),
        Failure::Grammar(problems, advice) => {
            note_error();
            say(problems.reworded(flag));
            advice.iter().for_each(hint);
        }
    }
}

/// Reports what concerns only the file `name`, so that the other files can go on.
pub fn for_file(name: &str, result: Status) -> Status {
    match result {
        Err(Failure::Message(message)) => {
            file_error(format_args!("{name}: {message}"));
            Ok(false)
        }
        other => other,
    }
}
