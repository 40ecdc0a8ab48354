//! A pattern that may use `lang::`, and so is compiled again for each language.

use std::sync::Arc;

use pegma::workbench::LineEnds;
use pegma::{Builder, CompileError, Language, Pattern};

use crate::report::Failure;

type Compile = dyn Fn(&Builder) -> Result<Pattern, CompileError> + Send + Sync;

pub struct Polyglot {
    /// If it uses `lang::`, this is in any one language. Its captures are the same in all.
    pub sample: Pattern,
    /// What came of compiling it with no language, if it needs one.
    no_language: Option<CompileError>,
    builder: Builder,
    compile: Arc<Compile>,
}

impl Polyglot {
    pub fn new(
        builder: Builder,
        compile: impl Fn(&Builder) -> Result<Pattern, CompileError> + Send + Sync + 'static,
    ) -> Result<Self, CompileError> {
        Self::build(builder, Arc::new(compile))
    }

    fn build(builder: Builder, compile: Arc<Compile>) -> Result<Self, CompileError> {
        let (sample, no_language) = match compile(&builder) {
            Err(error) if error.problems().iter().any(|it| it.code() == "no-language") => {
                let any = Language::all().next().expect("some languages are bundled");
                (compile(&builder.clone().language(any))?, Some(error))
            }
            plain => (plain?, None),
        };
        Ok(Self { sample, no_language, builder, compile })
    }

    pub fn with_line_ends(&self, line_ends: LineEnds) -> Result<Self, Failure> {
        Self::build(self.builder.clone().line_ends(line_ends), self.compile.clone())
            .map_err(|error| Failure::Grammar(error, None))
    }

    pub fn needs_language(&self) -> bool {
        self.no_language.is_some()
    }

    pub fn of(&self, language: Language) -> Result<Pattern, CompileError> {
        match self.needs_language() {
            true => (self.compile)(&self.builder.clone().language(language)),
            false => Ok(self.sample.clone()),
        }
    }

    /// The pattern for a text of no known language.
    pub fn general(&self) -> Result<&Pattern, Failure> {
        self.no_language
            .clone()
            .map_or(Ok(&self.sample), |error| Err(Failure::Grammar(error, None)))
    }
}
