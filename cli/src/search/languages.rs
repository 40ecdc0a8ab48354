//! The patterns of a search, for each file's language.

use std::collections::HashMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pegma::workbench::uses_language;
use pegma::{Builder, CompileError, Language, Pattern};

use super::lexer::Lexer;
use crate::input::Source;
use crate::polyglot::Polyglot;
use crate::report::{self, Failure};

/// The main pattern, and those of `--skip` and `--inside`.
pub struct Patterns<P = Pattern> {
    pub main: P,
    /// The same for a whole file that has CRLF, if that needs another.
    pub for_crlf: Option<P>,
    pub skip: Option<P>,
    pub inside: Option<P>,
}

impl<P> Patterns<P> {
    fn iter(&self) -> impl Iterator<Item = &P> {
        [&self.main].into_iter().chain(&self.skip).chain(&self.inside)
    }

    fn map<Q>(
        &self,
        change: impl Fn(&P) -> Result<Q, CompileError>,
    ) -> Result<Patterns<Q>, CompileError> {
        let optional = |pattern: &Option<P>| pattern.as_ref().map(&change).transpose();
        Ok(Patterns {
            main: change(&self.main)?,
            for_crlf: optional(&self.for_crlf)?,
            skip: optional(&self.skip)?,
            inside: optional(&self.inside)?,
        })
    }
}

/// What searches the files of one language, or those of none.
pub struct Toolkit {
    pub patterns: Patterns,
    /// There is one if the results depend on reading the file as its language.
    pub lexer: Option<Lexer>,
}

pub struct Languages {
    patterns: Patterns<Polyglot>,
    /// For the lexers. There are none where whole files are matched.
    builder: Option<Builder>,
    /// That of every file, from `--lang`.
    chosen: Option<Language>,
    has_zones: bool,
    by_language: HashMap<Language, OnceLock<Result<Toolkit, CompileError>>>,
    /// For a file of no known language, unless that is to be left alone.
    general: Option<Toolkit>,
    left_alone: AtomicUsize,
}

impl Languages {
    pub fn new(
        patterns: Patterns<Polyglot>,
        builder: Option<Builder>,
        chosen: Option<Language>,
        has_zones: bool,
    ) -> Self {
        let needs_language = has_zones || patterns.iter().any(Polyglot::needs_language);
        let samples =
            (!needs_language).then(|| patterns.map(|pattern| Ok(pattern.sample.clone())).ok());
        Self {
            general: samples.flatten().map(|patterns| Toolkit { patterns, lexer: None }),
            by_language: Language::all().map(|language| (language, OnceLock::new())).collect(),
            patterns,
            builder,
            chosen,
            has_zones,
            left_alone: 0.into(),
        }
    }

    /// For a command that matches whole files against `main`.
    pub fn of_whole_files(main: Polyglot, chosen: Option<Language>) -> Self {
        Self::new(Patterns { main, for_crlf: None, skip: None, inside: None }, None, chosen, false)
    }

    /// The main pattern for a whole file. Only one that was found in a directory may be left alone.
    pub fn main(&self, source: &Source) -> Result<Option<&Pattern>, Failure> {
        if source.is_explicit && self.general.is_none() && self.language_of(source).is_none() {
            return Err(Failure::message("its language is not known; to choose one, add --lang"));
        }
        Ok(self.toolkit(source)?.map(|toolkit| &toolkit.patterns.main))
    }

    pub fn sample(&self) -> &Pattern {
        &self.patterns.main.sample
    }

    fn language_of(&self, source: &Source) -> Option<Language> {
        self.chosen.or_else(|| Language::from_path(source.path.as_ref()?))
    }

    /// `None` for a file that is left alone.
    pub fn toolkit(&self, source: &Source) -> Result<Option<&Toolkit>, Failure> {
        let Some(language) = self.language_of(source) else {
            self.left_alone.fetch_add(self.general.is_none().into(), Relaxed);
            return Ok(self.general.as_ref());
        };
        let build = || {
            let patterns = self.patterns.map(|pattern| pattern.of(language))?;
            let needs_lexer =
                self.has_zones || patterns.iter().any(|pattern| uses_language(pattern, language));
            let builder = self.builder.as_ref().filter(|_| needs_lexer);
            let lexer = builder.map(|builder| Lexer::new(builder, language)).transpose()?;
            Ok(Toolkit { patterns, lexer })
        };
        match self.by_language[&language].get_or_init(build) {
            Ok(toolkit) => Ok(Some(toolkit)),
            Err(error) => Err(Failure::Grammar(error.clone(), None)),
        }
    }

    /// Counts the files that were left alone, if there were any.
    pub fn report(&self) {
        if let count @ 1.. = self.left_alone.load(Relaxed) {
            let files = report::counted(count, "file");
            report::note(format_args!(
                "left alone {files} of no known language; to choose one, add --lang"
            ));
        }
    }
}
