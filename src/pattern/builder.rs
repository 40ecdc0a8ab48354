//! The options of compiling.

use std::io;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use derive_where::derive_where;
use pegma_compiler::grammar::Mode;
use pegma_compiler::source::Source;
use pegma_compiler::{
    Checked, Dialect, LineEnds, MatchBoundary, Options, Pass, Passes, Rejection, Selection,
};
use pegma_files::{Canonical, Files, Loader};
use pegma_vm::{Memo, Tuning};

use super::Pattern;
use super::environment::{Environment, Given};
use super::language::Language;
use crate::error::CompileError;
use crate::exec::{Engine, Limits, Programs, Settings};

impl Pattern {
    /// Compiles a grammar in pegma's [notation](crate::notation), with the default options.
    ///
    /// ```
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// assert!(number.validate("2026").is_ok());
    /// assert!(pegma::Pattern::compile("[0-9").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn compile(grammar: &str) -> Result<Self, CompileError> {
        Self::builder().compile(grammar)
    }

    /// Begins to compile with other options.
    ///
    /// ```
    /// let keyword = pegma::Pattern::builder().ignore_case(true).compile("'select'")?;
    /// assert!(keyword.validate("SELECT").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn builder() -> Builder {
        Builder::default()
    }
}

impl FromStr for Pattern {
    type Err = CompileError;
    fn from_str(grammar: &str) -> Result<Self, CompileError> {
        Self::compile(grammar)
    }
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
#[derive_where(Debug)]
pub struct Builder {
    dialect: Option<Dialect>,
    start: Option<String>,
    /// All but the start and the boundary.
    options: Options<'static>,
    selection: Selection,
    whole_word: bool,
    whole_name: bool,
    whole_line: bool,
    settings: Settings,
    limits: Limits,
    #[derive_where(skip)]
    loader: Option<Arc<Loader>>,
    #[derive_where(skip)]
    canonical: Option<Arc<Canonical>>,
    #[derive_where(skip)]
    pub(super) given: Given,
}

impl Builder {
    /// Chooses the grammar's language. The default is [`Dialect::Peg`] or, for a file, what its
    /// extension says: `.re`, `.pest`, `.peggy`, `.pegjs` or `.regex`.
    ///
    /// ```
    /// use pegma::{Dialect, Pattern};
    ///
    /// let words = Pattern::builder().dialect(Dialect::Regex).compile(r"(\w+) (\w+)")?;
    /// assert_eq!(words.replace_all("hello world", "$2 $1")?, "world hello");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn dialect(self, dialect: Dialect) -> Self {
        Self { dialect: Some(dialect), ..self }
    }

    /// Makes the literals and classes of the pattern's own text ignore case.
    ///
    /// ```
    /// let hex = pegma::Pattern::builder().ignore_case(true).compile("[a-f]+")?;
    /// assert!(hex.validate("CafE").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn ignore_case(self, yes: bool) -> Self {
        Self { options: Options { ignores_case: yes, ..self.options }, ..self }
    }

    /// Makes a regex's `^` and `$` match at each line, as they always do in pegma's notation.
    /// Unlike `(?m)`, it also ends a line before CRLF, and finds no line after a final LF.
    ///
    /// ```
    /// let regexes = pegma::Pattern::builder().dialect(pegma::Dialect::Regex);
    /// let first = regexes.multi_line(true).compile("^.")?;
    /// assert_eq!(first.find_iter("ab\ncd\n").count(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn multi_line(self, yes: bool) -> Self {
        Self { options: Options { is_multi_line: yes, ..self.options }, ..self }
    }

    /// For the tool, which fits a pattern to the lines of a file.
    #[doc(hidden)]
    pub fn line_ends(self, line_ends: LineEnds) -> Self {
        Self { options: Options { line_ends, ..self.options }, ..self }
    }

    /// Accepts only a match that has no word character on either side.
    ///
    /// ```
    /// let word = pegma::Pattern::builder().whole_word(true).compile("'in'")?;
    /// assert_eq!(word.find("inside in")?.unwrap().start(), 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn whole_word(self, yes: bool) -> Self {
        Self { whole_word: yes, ..self }
    }

    /// As [`whole_word`](Self::whole_word), where `$` counts too, as it does in the names of JavaScript.
    ///
    /// ```
    /// let name = pegma::Pattern::builder().whole_name(true).compile("'user'")?;
    /// assert_eq!(name.find("user$ = user")?.unwrap().start(), 8);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn whole_name(self, yes: bool) -> Self {
        Self { whole_name: yes, ..self }
    }

    /// Accepts only a match from the start of a line to the end of one.
    ///
    /// ```
    /// let line = pegma::Pattern::builder().whole_line(true).compile("[0-9]+")?;
    /// assert_eq!(line.find("1 2\n34\n")?.unwrap().text(), "34");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn whole_line(self, yes: bool) -> Self {
        Self { whole_line: yes, ..self }
    }

    /// Starts from this rule in place of the first.
    ///
    /// ```
    /// let grammar = "Pair <- Name '=' Name  Name <- [a-z]+";
    /// let name = pegma::Pattern::builder().start("Name").compile(grammar)?;
    /// assert!(name.validate("key").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn start(self, rule: impl Into<String>) -> Self {
        Self { start: Some(rule.into()), ..self }
    }

    /// Chooses what `lang::` stands for. Without one, a pattern that uses it is the error
    /// `no-language`. [`Language`] has an example.
    pub fn language(self, language: Language) -> Self {
        Self { options: Options { language: Some(language.name()), ..self.options }, ..self }
    }

    /// Makes every rule's node optional, as `Name? <- e` does: there is none around a single child
    /// of the same span.
    ///
    /// ```
    /// let grammar = "Sum <- Number ('+' Number)*   Number <- [0-9]+";
    /// let sum = pegma::Pattern::builder().collapse(true).compile(grammar)?;
    /// assert_eq!(sum.parse("1+2")?.root().unwrap().rule_name(), "Sum");
    /// assert_eq!(sum.parse("1")?.root().unwrap().rule_name(), "Number");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn collapse(self, yes: bool) -> Self {
        Self { options: Options { collapses: yes, ..self.options }, ..self }
    }

    /// Lets only these rules and rows make nodes, and records only the captures that are written in
    /// them. What is left out costs nothing. Each call adds to the list.
    ///
    /// A name may leave out its module. One that is no rule or row is the error `undefined-node`.
    ///
    /// ```
    /// let json = pegma::Pattern::builder().keep(["number"]).compile("json::document")?;
    /// let tree = json.parse(r#"[1, {"a": 20}]"#)?;
    /// assert_eq!(Vec::from_iter(tree.nodes().map(|node| node.text())), ["1", "20"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn keep(mut self, rules: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.selection.keep.get_or_insert_default().extend(rules.into_iter().map(Into::into));
        self
    }

    /// Lets these rules and rows make no node, so that their children move up. They are named as for
    /// [`keep`](Self::keep).
    ///
    /// ```
    /// let json = pegma::Pattern::builder().hide(["document", "value"]).compile("json::document")?;
    /// assert_eq!(json.parse("[1]")?.root().unwrap().rule_name(), "json::array");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn hide(mut self, rules: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.selection.hide.extend(rules.into_iter().map(Into::into));
        self
    }

    /// Lets nothing inside these rules and rows make a node or a capture. They are named as for
    /// [`keep`](Self::keep), and count as kept.
    ///
    /// ```
    /// let word = pegma::Pattern::builder().leaf(["Word"]).compile("Word <- Letter+  Letter <- [a-z]")?;
    /// assert_eq!(word.parse("abc")?.nodes().count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn leaf(mut self, rules: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.selection.leaf.extend(rules.into_iter().map(Into::into));
        self
    }

    /// Lets trees keep their [`Trivia`](crate::Trivia): each match of a rule that `%skip` calls, unless
    /// its name begins with `_`. Their nodes stay the same.
    ///
    /// ```
    /// let grammar = "%skip <- ' ' / Comment  Pair <~ 'a' 'b'  Comment <- '{' [^}]* '}'";
    /// let tree = pegma::Pattern::builder().trivia(true).compile(grammar)?.parse("a {or c} b")?;
    /// assert_eq!(tree.trivia().next().unwrap().text(), "{or c}");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn trivia(mut self, yes: bool) -> Self {
        self.selection.trivia = yes;
        self
    }

    /// For one of several languages, of which another has all those names: here any may be missing.
    #[doc(hidden)]
    pub fn allow_unknown_nodes(mut self) -> Self {
        self.selection.is_lenient = true;
        self
    }

    /// Takes a grammar of Peggy's even if its JavaScript can reject a match, as by `error()`. That code
    /// is not run, so more may match than in Peggy.
    ///
    /// ```
    /// let peggy = pegma::Pattern::builder().dialect(pegma::Dialect::Peggy);
    /// let grammar = "byte = d:$[0-9]+ { if (d > 255) error('too big'); }";
    /// assert!(peggy.compile(grammar).is_err());
    /// assert!(peggy.ignore_actions(true).compile(grammar)?.validate("999").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn ignore_actions(self, yes: bool) -> Self {
        Self { options: Options { ignores_actions: yes, ..self.options }, ..self }
    }

    /// For a grammar of Peggy's that is only to be converted: its semantic predicates need no functions.
    #[doc(hidden)]
    pub fn assume_predicates(self, yes: bool) -> Self {
        Self { options: Options { assumes_predicates: yes, ..self.options }, ..self }
    }

    /// Byte mode, as `%bytes` in a grammar: `.` takes one byte, and `\w` and `i` know only ASCII.
    ///
    /// ```
    /// let magic = pegma::Pattern::builder().bytes(true).compile(r"'\x89PNG' .")?;
    /// assert_eq!(magic.matches(b"\x89PNG\r\n")?.unwrap().end(), 5);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bytes(self, yes: bool) -> Self {
        let mode = if yes { Mode::Bytes } else { Mode::Text };
        Self { options: Options { mode, ..self.options }, ..self }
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
    ///
    /// ```
    /// let limits = pegma::Limits::default().results(1 << 10);
    /// let each = pegma::Pattern::builder().limits(limits).compile("{.}*")?;
    /// assert!(each.matches(&"x".repeat(1000)).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Switches all optimisations on, as they are by default, or off.
    ///
    /// ```
    /// let plain = pegma::Pattern::builder().optimize(false).compile("[0-9]*")?;
    /// assert!(plain.dump().contains("partial-commit"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn optimize(mut self, yes: bool) -> Self {
        self.settings.passes = if yes { Passes::ALL } else { Passes::NONE };
        self
    }

    /// Switches off the optimisation that `docs/architecture.md` calls `name`. Those names may
    /// change in any release, and an unknown one does nothing.
    ///
    /// ```
    /// let digits = pegma::Pattern::builder().skip_pass("spans").compile("[0-9]*")?;
    /// assert!(!digits.dump().contains("span"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn skip_pass(mut self, name: &str) -> Self {
        let named = Pass::ALL.iter().filter(|pass| pass.name() == name);
        self.settings.passes =
            named.fold(self.settings.passes, |passes, &pass| passes.without(pass));
        self
    }

    /// For pegma's own tests: memoizing is reconsidered after so many steps, and results that cost
    /// half as many are stored.
    #[doc(hidden)]
    pub fn memo_quantum(mut self, steps: u32) -> Self {
        self.settings.tuning = Tuning { fuel_quantum: steps, worth_storing: steps / 2 };
        self
    }

    /// For pegma's own tests: a search reconsiders its engine after so many steps, and its prefilter
    /// after so many hits.
    #[doc(hidden)]
    pub fn search_budget(mut self, steps: u32) -> Self {
        self.settings.search_budget = Some(steps);
        self
    }

    /// For pegma's own tests: the runs that explain a failure take notes from so many bytes before it.
    #[doc(hidden)]
    pub fn probe_margin(mut self, bytes: usize) -> Self {
        self.settings.probe_margin = bytes;
        self
    }

    /// For pegma's own tests: each program switches to native code after the work of so many bytes.
    #[doc(hidden)]
    pub fn native_after(mut self, bytes: usize) -> Self {
        self.settings.native_after = Some(bytes);
        self
    }

    /// For a binding: `beat` is called now and then while a run backtracks. It may unwind, to end the run.
    #[doc(hidden)]
    pub fn heartbeat(mut self, beat: fn()) -> Self {
        self.settings.heartbeat = Some(beat);
        self
    }

    /// Lets `%import` read files, through `load`. It is given the imported path, joined to the
    /// directory of the importing file. A `..` in that follows symbolic links, if the importing file is
    /// on the disk.
    ///
    /// ```
    /// let builder = pegma::Pattern::builder().loader(|_path| Ok("Word <- [a-z]+".into()));
    /// let two = builder.compile(r#"%import "words.peg" as words  Two <- words::Word ' ' words::Word"#)?;
    /// assert!(two.validate("hello world").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn loader(
        self,
        load: impl Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync + 'static,
    ) -> Self {
        Self { loader: Some(Arc::new(load)), ..self }
    }

    /// For the derive macro and the Python package, whose files have left the disk: what stands for
    /// [`Path::canonicalize`].
    #[doc(hidden)]
    pub fn canonicalizer(
        self,
        find: impl Fn(&Path) -> Option<PathBuf> + Send + Sync + 'static,
    ) -> Self {
        Self { canonical: Some(Arc::new(find)), ..self }
    }

    /// Compiles `grammar`. It reads no file unless there is a [`loader`](Self::loader).
    pub fn compile(&self, grammar: &str) -> Result<Pattern, CompileError> {
        self.compile_any([grammar])
    }

    /// Compiles a pattern that tries each of `grammars` in turn. Their captures are numbered as
    /// one series.
    ///
    /// ```
    /// let either = pegma::Pattern::builder().compile_any(["{[0-9]+}", "{[a-z]+}"])?;
    /// assert_eq!(either.matches("abc")?.unwrap().get(2), Some("abc"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn compile_any(
        &self,
        grammars: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Pattern, CompileError> {
        let mut sources: Vec<_> =
            grammars.into_iter().map(|text| Source::new(None, text.as_ref())).collect();
        let mut dialect = self.dialect.unwrap_or(Dialect::Peg);
        if sources.is_empty() {
            (sources, dialect) = (vec![Source::new(None, "[]")], Dialect::Peg);
        }
        self.compile_sources(sources, dialect, &self.files(self.loader.as_deref()))
    }

    /// Compiles a pattern that tries each of `texts` in turn, as plain text. There may be millions.
    ///
    /// ```
    /// let words = pegma::Pattern::builder().whole_word(true).compile_literals(["c++", "in", "into"])?;
    /// assert_eq!(words.find("inside into")?.unwrap().text(), "into");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn compile_literals(
        &self,
        texts: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Pattern, CompileError> {
        let mut texts = texts.into_iter().peekable();
        if texts.peek().is_none() {
            return self.compile_any(texts);
        }
        self.finish(pegma_compiler::read_literals(texts, self.options()))
    }

    /// Compiles the grammar in a UTF-8 or UTF-16 file. That file and its imports come from the
    /// [`loader`](Self::loader) or, with none, from the file system. A file with only blank lines
    /// and comments is the error `no-pattern`.
    ///
    /// ```
    /// let json = pegma::Pattern::builder().compile_file("grammars/json.peg")?;
    /// assert!(json.validate("[1, 2]").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn compile_file(&self, path: impl AsRef<Path>) -> Result<Pattern, CompileError> {
        self.compile_files([path])
    }

    /// As [`compile_any`](Self::compile_any), for files in one dialect. Those with no pattern are
    /// left out, but one must have a pattern.
    ///
    /// ```
    /// let data = pegma::Pattern::builder().compile_files(["grammars/json.peg", "grammars/xml.peg"])?;
    /// assert!(data.validate("[1, 2]").is_ok() && data.validate("<a/>").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn compile_files(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Pattern, CompileError> {
        let files = self.files(Some(self.loader.as_deref().unwrap_or(&|path| std::fs::read(path))));
        let (mut sources, mut common, mut names) = (Vec::new(), self.dialect, Vec::new());
        for path in paths {
            let path = path.as_ref();
            let error = |code, cause: &str| {
                CompileError::placeless(code, format!("{}: {cause}", path.display()))
            };
            let source =
                files.read(path).map_err(|cause| error("unreadable", &cause.to_string()))?;
            let dialect = self.dialect.or(Dialect::from_path(path)).unwrap_or(Dialect::Peg);
            if *common.get_or_insert(dialect) != dialect {
                return Err(error("mixed-dialects", "its dialect is not that of the file before"));
            }
            sources.extend(pegma_files::pattern_in(source, dialect));
            names.push(path.display().to_string());
        }
        match common.filter(|_| !sources.is_empty()) {
            Some(dialect) => self.compile_sources(sources, dialect, &files),
            None => Err(CompileError::placeless(
                "no-pattern",
                format!("there is no pattern in {}", names.join(" or ")),
            )),
        }
    }

    fn files<'a>(&'a self, loader: Option<&'a Loader>) -> Files<'a> {
        let on_disk: &Canonical = &|path| path.canonicalize().ok();
        let canonical =
            loader.map_or(Files::NONE.canonical, |_| self.canonical.as_deref().unwrap_or(on_disk));
        Files { loader, canonical }
    }

    fn compile_sources(
        &self,
        sources: Vec<Source>,
        dialect: Dialect,
        files: &Files<'_>,
    ) -> Result<Pattern, CompileError> {
        let environment = Environment { files, given: &self.given };
        self.finish(pegma_compiler::read(sources, dialect, self.options(), &environment))
    }

    fn options(&self) -> Options<'_> {
        let boundary = match self {
            Self { whole_line: true, .. } => MatchBoundary::Line,
            Self { whole_name: true, .. } => MatchBoundary::Name,
            Self { whole_word: true, .. } => MatchBoundary::Word,
            _ => MatchBoundary::None,
        };
        Options { start: self.start.as_deref(), boundary, ..self.options }
    }

    fn finish(&self, read: Result<Checked, Rejection>) -> Result<Pattern, CompileError> {
        let checked = read.and_then(|checked| checked.select(&self.selection));
        let programs = Programs::new(checked.map_err(CompileError::rejected)?, self.settings)?;
        Ok(Pattern::new(programs, self.limits))
    }
}
