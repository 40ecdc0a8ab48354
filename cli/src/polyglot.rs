//! A pattern that may use `lang::`, and so is compiled again for each language.

use std::sync::Arc;

use pegma::workbench::LineEnds;
use pegma::{Builder, CompileError, Language, Pattern};

use crate::report::Failure;

type Compile = dyn Fn(&Builder) -> Result<Pattern, CompileError> + Send + Sync;

fn has_problem(error: &CompileError, code: &str) -> bool {
    error.problems().iter().any(|problem| problem.code() == code)
}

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
            Err(error) if has_problem(&error, "no-language") => {
                // Not every language need have the nodes that are chosen.
                let mut tries = Language::all().map(|it| compile(&builder.clone().language(it)));
                let first = tries.next().expect("some languages are bundled");
                let lacks_node = |error: &CompileError| has_problem(error, "undefined-node");
                let other =
                    first.as_ref().is_err_and(lacks_node).then(|| tries.find(Result::is_ok));
                (other.flatten().unwrap_or(first)?, Some(error))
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
            true => (self.compile)(&self.builder.clone().language(language).allow_unknown_nodes()),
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
