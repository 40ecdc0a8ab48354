//! What is searched for: a pattern, less what `--skip`, `--inside` and `--in` leave out.

use std::ops::Range;
use std::sync::Once;

use pegma::workbench::{self, LineBreaks, LineEnds};
use pegma::{Language, Lines, Pattern, Template};

use super::finder::{Finder, Scope};
use super::languages::{Languages, Patterns, Toolkit};
use super::patterns;
use crate::args::{GrammarArgs, QueryArgs, Zone};
use crate::input::Source;
use crate::polyglot::Polyglot;
use crate::report::{self, Failure};

pub struct Query {
    pub languages: Languages,
    pub wants_captures: bool,
    pub max_lines: Option<u64>,
    pub is_nested: bool,
    zones: Vec<Zone>,
    is_multiline: bool,
    is_verbatim: bool,
    /// There is one if the pattern has a language's rules, but is matched by line.
    multiline_hint: Option<Once>,
    /// The byte that ends a line.
    pub terminator: u8,
    /// Whether a CR before that is no part of the line.
    pub allows_crlf: bool,
}

impl Query {
    /// Each takes the pattern from the operands, unless a flag gives it.
    pub fn for_find(
        args: &QueryArgs,
        grammar: &mut GrammarArgs,
        terminator: u8,
    ) -> Result<Self, Failure> {
        Self::new(args, grammar, terminator, false)
    }

    /// Calls and comments often span lines, and a rewrite must not leave those out.
    pub fn for_replace(args: &QueryArgs, grammar: &mut GrammarArgs) -> Result<Self, Failure> {
        Self::new(args, grammar, b'\n', !args.multiline && !args.no_multiline)
    }

    fn new(
        args: &QueryArgs,
        grammar: &mut GrammarArgs,
        terminator: u8,
        may_span: bool,
    ) -> Result<Self, Failure> {
        let main = patterns::compile(args, grammar)?;
        let has_language_rules =
            Language::all().any(|it| workbench::uses_language(&main.sample, it));
        let is_multiline = args.multiline || may_span && has_language_rules;
        let is_by_line = !is_multiline && terminator == b'\n';
        if is_by_line && workbench::line_breaks(&main.sample) == LineBreaks::Always {
            return Err(Failure::message(
                "the pattern needs a line break, but each line is matched alone; add -U, or write `$` for the end of a line",
            ));
        }
        let allows_crlf =
            args.crlf || !args.no_crlf && !workbench::spells_carriage_return(&main.sample);
        let for_crlf = (args.multiline && allows_crlf && workbench::overruns_crlf(&main.sample))
            .then(|| main.with_line_ends(LineEnds::Crlf))
            .transpose()?;
        let main = match () {
            // A `.*` that was meant for one line must not take the whole file.
            _ if is_multiline && !args.multiline => main.with_line_ends(LineEnds::Avoided)?,
            _ if !allows_crlf && (args.multiline || args.line) => {
                main.with_line_ends(LineEnds::LfOnly)?
            }
            _ => main,
        };
        let region = |texts: &[String]| {
            let texts = (!texts.is_empty()).then(|| texts.to_vec());
            let compile = |texts| {
                Polyglot::new(grammar.shared_builder(), move |builder| builder.compile_any(&texts))
            };
            texts.map(compile).transpose().map_err(|error| Failure::Grammar(error, None))
        };
        let patterns =
            Patterns { main, for_crlf, skip: region(&args.skip)?, inside: region(&args.inside)? };
        let has_zones = !args.zones.is_empty();
        Ok(Self {
            languages: Languages::new(
                patterns,
                Some(grammar.shared_builder()),
                grammar.lang,
                has_zones,
            ),
            wants_captures: args.nested,
            max_lines: args.max_count,
            is_nested: args.nested,
            zones: args.zones.clone(),
            is_multiline,
            is_verbatim: args.verbatim,
            multiline_hint: (is_by_line && has_language_rules && !args.no_multiline)
                .then(Once::new),
            terminator,
            allows_crlf,
        })
    }

    /// For what does not depend on a file's language.
    pub fn pattern(&self) -> &Pattern {
        self.languages.sample()
    }

    /// Reads a template for the matches, and asks for the captures that it uses.
    pub fn template(&mut self, text: &str) -> Result<Template, Failure> {
        let text =
            if self.is_verbatim { &text.replace('\\', r"\\").replace('$', "$$") } else { text };
        let template = Template::new(self.pattern(), text).map_err(Failure::message)?;
        let mut escapes = text.split(r"\\").flat_map(|part| part.split('\\').skip(1));
        if let Some(digit) =
            escapes.find_map(|escape| escape.chars().next().filter(char::is_ascii_digit))
        {
            report::warning(format_args!(
                r"`\{digit}` in the template is plain text; write `${digit}` for the capture, or `\\{digit}` to keep it"
            ));
        }
        self.wants_captures |= template.uses_captures();
        Ok(template)
    }

    pub fn spans_lines(&self) -> bool {
        self.is_multiline
            && (self.terminator != b'\n'
                || workbench::line_breaks(self.pattern()) != LineBreaks::Never)
    }

    /// `None` for a file that is left alone, as its language is needed and not known.
    pub fn for_file(&self, source: &Source) -> Result<Option<FileQuery<'_>>, Failure> {
        Ok(self.languages.toolkit(source)?.map(|toolkit| FileQuery { query: self, toolkit }))
    }
}

/// A query in the language of one file.
#[derive(Clone, Copy)]
pub struct FileQuery<'a> {
    pub query: &'a Query,
    toolkit: &'a Toolkit,
}

impl<'a> FileQuery<'a> {
    /// Where a text may be cut into chunks.
    pub fn chunk_terminator(self) -> Option<u8> {
        (!self.needs_whole_file()).then_some(self.query.terminator)
    }

    /// Whether the file is read as its language first, which may fail.
    pub fn is_lexed(self) -> bool {
        self.toolkit.lexer.is_some()
    }

    fn needs_whole_file(self) -> bool {
        let Patterns { skip, inside, .. } = &self.toolkit.patterns;
        self.query.is_multiline || skip.is_some() || inside.is_some() || self.is_lexed()
    }

    /// The lines with a match from the one at `from`, unless only [`Self::finder`] can tell.
    pub fn lines(self, text: &'a [u8], from: usize) -> Option<Lines<'a>> {
        (!self.needs_whole_file()).then(|| {
            let matches = self.toolkit.patterns.main.find_iter(text).within(from..text.len());
            matches.line_terminator(self.query.terminator).crlf(self.query.allows_crlf).lines()
        })
    }

    /// The matches in `text` from the start of a line at `from`.
    pub fn finder(self, text: &'a [u8], from: usize) -> Result<Finder<'a>, Failure> {
        let (query, Toolkit { patterns, lexer }) = (self.query, self.toolkit);
        let ranges = |pattern: &Pattern| -> Result<Vec<Range<usize>>, Failure> {
            let mut ranges = Vec::new();
            for found in pattern.find_iter(text).without_captures() {
                ranges.try_reserve(1)?;
                ranges.push(found?.range());
            }
            Ok(ranges)
        };
        let mut skipped = patterns.skip.as_ref().map(ranges).transpose()?.unwrap_or_default();
        if let Some(lexer) = lexer {
            lexer.add_outside(text, &query.zones, &mut skipped)?;
            skipped.sort_unstable_by_key(|range| range.start);
            self.advise_multiline(text);
        }
        let regions = patterns.inside.as_ref().map(ranges).transpose()?;
        let has_crlf = |_: &&Pattern| memchr::memmem::find(text, b"\r\n").is_some();
        let main = patterns.for_crlf.as_ref().filter(has_crlf).unwrap_or(&patterns.main);
        let search = |has_captures: bool| {
            let matches = main.find_iter(text).within(from..text.len());
            let matches = if query.is_multiline {
                matches
            } else {
                matches.by_line().line_terminator(query.terminator).crlf(query.allows_crlf)
            };
            if has_captures { matches } else { matches.without_captures() }
        };
        let scope = Scope { regions, skipped, is_nested: query.is_nested };
        Ok(Finder::new(search, from, query.wants_captures, scope))
    }

    fn advise_multiline(self, text: &[u8]) {
        let Some(hint) = self.query.multiline_hint.as_ref().filter(|hint| !hint.is_completed())
        else {
            return;
        };
        let mut matches = self.toolkit.patterns.main.find_iter(text).without_captures().flatten();
        if matches.any(|found| found.text().trim_ascii_end().contains(&b'\n')) {
            hint.call_once(|| {
                report::hint("matches that span lines are missed; to find them, add -U")
            });
        }
    }
}
