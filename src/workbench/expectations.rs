//! What a pattern expects of its input, for a tool that must choose how to read files.

use pegma_compiler::grammar::{Class, Kind, Mode, Rule, Terminal};
use pegma_compiler::prefilter;
use pegma_vm::CharSet;

use crate::pattern::{Language, Pattern};

/// Whether a match can hold an LF. [`line_breaks`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LineBreaks {
    /// None does.
    Never,
    /// Some may.
    Maybe,
    /// Every one does.
    Always,
}

/// Whether the matches of `pattern` hold an LF.
///
/// ```
/// use pegma::workbench::{LineBreaks, line_breaks};
///
/// let words = pegma::Pattern::compile(r"[a-z]+ \s+ [a-z]+")?;
/// assert_eq!(line_breaks(&words), LineBreaks::Maybe);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn line_breaks(pattern: &Pattern) -> LineBreaks {
    let grammar = pattern.programs().grammar();
    pegma_compiler::with_stack(|| {
        let regular = prefilter::regular(grammar);
        match regular.alphabet().contains(b'\n') {
            true if prefilter::must_break_lines(&regular) => LineBreaks::Always,
            true => LineBreaks::Maybe,
            false => LineBreaks::Never,
        }
    })
}

/// Whether the text of `pattern` asks for a CR, or for anything but a CR. `\s`, `.`, `[^\r\n]`, `$` and
/// what is skipped do not.
///
/// ```
/// use pegma::workbench::spells_carriage_return;
///
/// assert!(spells_carriage_return(&r"[ \r]+ $".parse()?));
/// assert!(!spells_carriage_return(&r"\s+ $".parse()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn spells_carriage_return(pattern: &Pattern) -> bool {
    pegma_compiler::with_stack(|| prefilter::spells_carriage_return(pattern.programs().grammar()))
}

/// Whether `pattern` names text beyond ASCII, which it finds only in UTF-8.
///
/// ```
/// let word = pegma::Pattern::compile("'café'")?;
/// assert!(pegma::workbench::has_non_ascii_text(&word));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn has_non_ascii_text(pattern: &Pattern) -> bool {
    pegma_compiler::has_non_ascii_text(pattern.programs().grammar())
}

/// What a pattern tells apart, and so what input that is not UTF-8 means to it.
/// [`alphabet`] has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alphabet {
    /// It is in byte mode.
    Bytes,
    /// It is in text mode, but treats all beyond ASCII alike.
    Ascii,
    /// It has text beyond ASCII, or a class such as `\w`.
    Unicode,
}

/// What `pattern` tells apart.
///
/// ```
/// use pegma::workbench::{Alphabet, alphabet};
///
/// assert_eq!(alphabet(&"[a-z]+".parse()?), Alphabet::Ascii);
/// assert_eq!(alphabet(&r"\w+".parse()?), Alphabet::Unicode);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn alphabet(pattern: &Pattern) -> Alphabet {
    /// Ignoring case adds the long s and the Kelvin sign to the ASCII letters.
    const FOLDED: u32 = 2;
    let is_selective = |chars: &CharSet| {
        let beyond =
            chars.ranges().iter().map(|&(first, last)| (last + 1).saturating_sub(first.max(0x80)));
        beyond.sum::<u32>() > FOLDED && !chars.covers(0x80, CharSet::INVALID)
    };
    let grammar = pattern.programs().grammar();
    let has_class = grammar.exprs.iter().any(|expr| match &expr.kind {
        Kind::Terminal(Terminal::Class(Class::Chars(chars))) => is_selective(chars),
        kind => matches!(kind, Kind::Terminal(Terminal::Boundary(chars)) if is_selective(chars)),
    });
    match grammar.mode {
        Mode::Bytes => Alphabet::Bytes,
        Mode::Text if has_class || has_non_ascii_text(pattern) => Alphabet::Unicode,
        Mode::Text => Alphabet::Ascii,
    }
}

/// The names of the host's predicates that `pattern` calls.
///
/// ```
/// let odd = pegma::Pattern::builder().predicate("odd", |text| text.len() % 2 == 1);
/// assert_eq!(pegma::workbench::host_predicates(&odd.compile("host::odd<.*>")?), ["odd"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn host_predicates(pattern: &Pattern) -> Vec<&str> {
    pattern.programs().grammar().hosts.iter().map(|host| &*host.name).collect()
}

/// Whether `pattern` has the bundled comments or strings of `language`, if only through other rules.
///
/// ```
/// let go = pegma::Language::from_name("go").unwrap();
/// assert!(pegma::workbench::uses_language(&"'f' go::balanced".parse()?, go));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn uses_language(pattern: &Pattern, language: Language) -> bool {
    let grammar = pattern.programs().grammar();
    let names = ["comment", "string"].map(|rule| grammar.name_id(&format!("{language}::{rule}")));
    let is_one = |rule: &Rule| {
        names.contains(&Some(rule.name)) && grammar.sources[rule.span.source].is_bundled()
    };
    grammar.rules.iter().any(is_one)
}

/// Whether it uses a `bin::` number, and so reads input that no encoding may be applied to.
///
/// ```
/// assert!(pegma::workbench::has_binary_numbers(&"%bytes size:bin::u16le .{size}".parse()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn has_binary_numbers(pattern: &Pattern) -> bool {
    pattern.programs().grammar().rules.iter().any(|rule| rule.numeral.is_binary())
}

/// For the tool: whether a wildcard of `pattern` stops at LF, but takes the CR before it.
pub fn overruns_crlf(pattern: &Pattern) -> bool {
    pegma_compiler::overruns_crlf(pattern.programs().grammar())
}
