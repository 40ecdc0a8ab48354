//! The options of compiling.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

use pegma_compiler::grammar::Mode;
use pegma_compiler::source::Source;
use pegma_compiler::{Options, Pass, Passes};

use crate::files::{Files, Loader};
use crate::programs::{Programs, Settings};
use crate::{CompileError, Limits, Pattern};

/// When results are remembered, so that backtracking does not compute them again.
/// Every choice gives the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Memo {
    /// Only once backtracking has passed a budget. Time is linear in the input.
    #[default]
    Auto,
    /// Never. Time can be exponential, up to the limit on steps.
    Off,
    /// From the start, for rules and loops. Time is linear in the input.
    Packrat,
    /// The last so many results of each rule. Memory is constant, and time has no guarantee.
    Recent(usize),
}

/// What runs the bytecode. Every choice gives the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The interpreter, until the input so far repays native code and that is available.
    #[default]
    Auto,
    /// Always the interpreter.
    Interpreter,
    /// Native code from the start. Compiling fails where there is none. Explaining a failure,
    /// memoizing and growing left recursion are still interpreted.
    Native,
}

/// Compiles a [`Pattern`] with options.
///
/// ```
/// use pegma::{Memo, Pattern};
///
/// let grammar = "Sum <- Number ('+' Number)*   Number <- [0-9]+";
/// let number = Pattern::builder().start("Number").memo(Memo::Off).compile(grammar)?;
/// assert_eq!(number.matches("12+3")?.map(|found| found.text()), Some("12"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Builder {
    start: Option<String>,
    mode: Mode,
    settings: Settings,
    limits: Limits,
    loader: Option<Arc<Loader>>,
}

impl Builder {
    /// Starts from this rule in place of the first.
    pub fn start(self, rule: impl Into<String>) -> Self {
        Self { start: Some(rule.into()), ..self }
    }

    /// Byte mode, as `%bytes` in a grammar: `.` takes one byte, and `\w` and `i` know only ASCII.
    pub fn bytes(self, yes: bool) -> Self {
        Self { mode: if yes { Mode::Bytes } else { Mode::Text }, ..self }
    }

    /// Chooses what runs the bytecode.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.settings.engine = engine;
        self
    }

    /// Chooses when results are remembered.
    pub fn memo(mut self, memo: Memo) -> Self {
        self.settings.memo = memo;
        self
    }

    /// Sets the limits of every match. [`Pattern::with_limits`] changes them afterwards.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Switches all optimisations on, as they are by default, or off.
    pub fn optimize(mut self, yes: bool) -> Self {
        self.settings.passes = if yes { Passes::ALL } else { Passes::NONE };
        self
    }

    /// Switches off the optimisation that `docs/architecture.md` calls `name`. Those names may
    /// change in any release, and an unknown one does nothing.
    pub fn skip_pass(mut self, name: &str) -> Self {
        let named = Pass::ALL.iter().filter(|pass| pass.name() == name);
        self.settings.passes =
            named.fold(self.settings.passes, |passes, &pass| passes.without(pass));
        self
    }

    /// For pegma's own tests: the steps after which [`Memo::Auto`] begins to memoize.
    #[doc(hidden)]
    pub fn backtrack_budget(mut self, steps: u32) -> Self {
        self.settings.budget = Some(steps);
        self
    }

    /// Lets `%import` read files, through `load`. It is given the imported path, joined to the
    /// directory of the importing file.
    pub fn loader(
        self,
        load: impl Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync + 'static,
    ) -> Self {
        Self { loader: Some(Arc::new(load)), ..self }
    }

    /// Compiles `grammar`. It reads no file unless there is a [`loader`](Self::loader).
    pub fn compile(&self, grammar: &str) -> Result<Pattern, CompileError> {
        self.compile_source(Source::new(None, grammar), &Files(self.loader.as_deref()))
    }

    /// Compiles the grammar in a UTF-8 or UTF-16 file. That file and its imports come from the
    /// [`loader`](Self::loader) or, with none, from the file system.
    pub fn compile_file(&self, path: impl AsRef<Path>) -> Result<Pattern, CompileError> {
        let path = path.as_ref();
        let files = Files(Some(self.loader.as_deref().unwrap_or(&|path| std::fs::read(path))));
        let source = files.read(path).map_err(|cause| {
            CompileError::placeless("unreadable", format!("{}: {cause}", path.display()))
        })?;
        self.compile_source(source, &files)
    }

    fn compile_source(&self, source: Source, files: &Files<'_>) -> Result<Pattern, CompileError> {
        let options = Options { start: self.start.as_deref(), mode: self.mode };
        let checked =
            pegma_compiler::read(source, options, files).map_err(CompileError::rejected)?;
        let programs = Programs::new(checked, self.settings)?;
        Ok(Pattern { programs: Arc::new(programs), limits: self.limits })
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { start, mode, settings, limits, .. } = self;
        f.debug_struct("Builder")
            .field("start", start)
            .field("mode", mode)
            .field("settings", settings)
            .field("limits", limits)
            .finish_non_exhaustive()
    }
}
