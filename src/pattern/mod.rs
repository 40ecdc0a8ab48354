//! [`Pattern`] and [`Builder`]. Their methods are thin: each hands its work to an earlier folder.

mod builder;
mod columns;
mod environment;
mod host;
mod language;
mod matching;
mod searching;

use std::collections::BTreeSet;
use std::fmt;
use std::iter::FusedIterator;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use pegma_compiler::Goal;
use pegma_compiler::grammar::{Grammar, Rule};
use pegma_files::Files;
use rustc_hash::FxHashMap;

use crate::error::CompileError;
use crate::exec::{Limits, Matcher, Programs};
use crate::search::Strategy;
use crate::text::Text;
use crate::tree::{Node, Own, RuleId};
pub use builder::Builder;
pub use language::Language;

/// A compiled grammar. It is cheap to clone, and threads can share it.
///
/// ```
/// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
/// assert!(sum.validate("1+20").is_ok());
/// assert_eq!(sum.find("about 1+20 or so")?.unwrap().text(), "1+20");
/// assert_eq!(sum.parse("1+20")?.nodes().count(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Pattern {
    pub(crate) matcher: Arc<Matcher>,
    shared: Arc<Shared>,
}

/// What is built on first use, and holds under any limits.
#[derive(Default)]
struct Shared {
    strategy: OnceLock<Box<Strategy>>,
    /// The same grammar from other rules, by name.
    other_starts: Mutex<FxHashMap<String, Pattern>>,
}

impl Pattern {
    fn new(programs: Programs, limits: Limits) -> Self {
        let matcher = Matcher { programs: programs.into(), limits };
        Self { matcher: matcher.into(), shared: Arc::default() }
    }

    #[inline]
    pub(crate) fn programs(&self) -> &Programs {
        &self.matcher.programs
    }

    /// A literal, in pegma's notation, that matches exactly `text`.
    ///
    /// ```
    /// let text = "it's [here]";
    /// let literal = pegma::Pattern::compile(&pegma::Pattern::escape(text))?;
    /// assert!(literal.validate(text).is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn escape(text: &str) -> String {
        pegma_compiler::quote(text)
    }

    /// The same pattern under other limits. The two share their compiled code.
    ///
    /// ```
    /// let nest = pegma::Pattern::compile("N <- '(' N? ')'")?;
    /// let careful = nest.with_limits(pegma::Limits::default().stack(4096));
    /// let deep = "(".repeat(100_000);
    /// assert!(nest.matches(&deep).is_ok() && careful.matches(&deep).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_limits(&self, limits: Limits) -> Self {
        let matcher = Matcher { programs: self.matcher.programs.clone(), limits };
        Self { matcher: matcher.into(), shared: self.shared.clone() }
    }

    /// The same grammar from another `rule`. No file is read again, and what this builds is kept
    /// for the next call. The two have the same [`RuleId`]s, except in pest's
    /// dialect.
    ///
    /// ```
    /// let pair = pegma::Pattern::compile("Pair <- Name '=' Name  Name <- [a-z]+")?;
    /// assert!(pair.with_start("Name")?.validate("key").is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_start(&self, rule: &str) -> Result<Self, CompileError> {
        let Programs { checked, settings, .. } = self.programs();
        let mut known = self.shared.other_starts.lock().unwrap_or_else(PoisonError::into_inner);
        if !known.contains_key(rule) {
            let checked = checked.with_start(rule, &Files::NONE).map_err(CompileError::rejected)?;
            let programs = Programs::new(checked, *settings)?;
            known.insert(rule.into(), Self::new(programs, Limits::default()));
        }
        Ok(known[rule].with_limits(self.matcher.limits))
    }

    /// The id that nodes of the rule `name` have.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
    /// assert_eq!(Some(sum.parse("1")?.root().unwrap().rule()), sum.rule("Sum"));
    /// assert_eq!(sum.rule("Product"), None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn rule(&self, name: &str) -> Option<RuleId> {
        let grammar = self.programs().grammar();
        if let Some(id) =
            [Grammar::ERROR, Grammar::MISSING].into_iter().find(|&id| grammar[id] == *name)
        {
            return Some(RuleId::new(self.programs(), id));
        }
        let id = grammar.name_id(name).filter(|_| !name.is_empty())?;
        grammar.rules.iter().any(|rule| rule.name == id).then(|| RuleId::new(self.programs(), id))
    }

    /// The names that its nodes can have, sorted.
    ///
    /// ```
    /// let sum = pegma::Pattern::compile("_sum <~ Number  %left(Add) '+'   Number <- [0-9]+")?;
    /// assert_eq!(sum.node_names(), ["Add", "Number"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn node_names(&self) -> Vec<&str> {
        let grammar = self.programs().grammar();
        self.names_of(grammar.rules.iter().filter(|rule| rule.makes_node()))
    }

    /// The same of the rules that its skips call, and that [`Builder::trivia`] keeps.
    ///
    /// ```
    /// let grammar = "%skip <- ' ' / Note / _quiet  Pair <~ 'a' 'b'  Note <- '#'  _quiet <- '@'";
    /// assert_eq!(pegma::Pattern::compile(grammar)?.trivia_names(), ["Note"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn trivia_names(&self) -> Vec<&str> {
        let grammar = self.programs().grammar();
        self.names_of(grammar.trivia_rules().into_iter().map(|rule| &grammar[rule]))
    }

    /// For the Python package: the same of the nodes that can have no children.
    #[doc(hidden)]
    pub fn leaf_names(&self) -> Vec<&str> {
        let (grammar, schema) = (self.programs().grammar(), self.programs().checked.schema());
        let is_leaf = |rule: &&Rule| {
            rule.makes_node() && schema.of_node(grammar, rule.name).children.is_empty()
        };
        self.names_of(grammar.rules.iter().filter(is_leaf))
    }

    fn names_of<'a>(&'a self, rules: impl Iterator<Item = &'a Rule>) -> Vec<&'a str> {
        let names = BTreeSet::from_iter(rules.map(|rule| &self.programs().grammar()[rule.name]));
        names.into_iter().collect()
    }

    /// The name of each capture, by its number. As in the `regex` crate, the whole match comes first,
    /// and has none. The captures of an imported grammar have no numbers, and come last.
    ///
    /// ```
    /// let date = pegma::Pattern::compile(r"year:\d{4} '-' {\d{2}}")?;
    /// assert_eq!(date.capture_names().collect::<Vec<_>>(), [None, Some("year"), None]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn capture_names(&self) -> CaptureNames<'_> {
        let grammar = self.programs().grammar();
        let mut names = vec![None; self.numbered_captures()];
        for capture in grammar.captures.iter().filter(|capture| !capture.is_mark) {
            let name = capture.name.map(|name| &grammar[name]);
            match capture.index {
                Some(index) => names[index as usize] = name,
                None if names.contains(&name) => {}
                None => names.push(name),
            }
        }
        CaptureNames(names.into_iter())
    }

    /// How many of the [`capture_names`](Self::capture_names) have numbers, counting the whole match.
    ///
    /// ```
    /// let line = pegma::Pattern::compile("{[0-9]+} ' ' log::logfmt_pair")?;
    /// assert_eq!((line.numbered_captures(), line.capture_names().len()), (2, 4));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn numbered_captures(&self) -> usize {
        let numbers = self.programs().grammar().captures.iter().filter_map(|capture| capture.index);
        numbers.max().unwrap_or(0) as usize + 1
    }

    /// The grammar's text. That of a file has LF line ends and no byte-order mark. So has a string in
    /// pegma's notation, outside its literals and classes.
    ///
    /// ```
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// assert_eq!(number.as_str(), "[0-9]+");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn as_str(&self) -> &str {
        self.matcher.text()
    }

    /// For the derive macro: whether `node` is from this grammar, with the same choice of nodes.
    #[doc(hidden)]
    #[inline]
    pub fn could_make<T: Text + ?Sized>(&self, node: Node<'_, '_, T>) -> bool {
        Own(node).is_of(self.programs())
    }

    /// The grammar after the optimisations, and the bytecode that [`matches`](Self::matches) runs.
    /// It is for people to read, and may change in any release.
    ///
    /// ```
    /// let number = pegma::Pattern::compile("[0-9]+")?;
    /// assert!(number.dump().contains("span"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn dump(&self) -> String {
        self.listing(self.programs().match_goal)
    }

    /// The same for the bytecode that [`parse`](Self::parse) runs.
    ///
    /// ```
    /// let number = pegma::Pattern::compile("Number <- [0-9]+")?;
    /// assert!(number.dump_tree().contains("open Number"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn dump_tree(&self) -> String {
        self.listing(Goal::Tree)
    }

    fn listing(&self, goal: Goal) -> String {
        let (programs, checked) = (self.programs(), &self.programs().checked);
        let grammar = checked.optimized_text(programs.target(goal.into()));
        let bytecode = programs.assembly(goal.into()).listing(&|tag| checked.tag_text(tag));
        format!("# grammar\n{grammar}\n# bytecode\n{bytecode}")
    }
}

/// From [`Pattern::capture_names`], which has an example.
#[derive(Clone, Debug)]
#[must_use]
pub struct CaptureNames<'a>(std::vec::IntoIter<Option<&'a str>>);

impl<'a> Iterator for CaptureNames<'a> {
    type Item = Option<&'a str>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl ExactSizeIterator for CaptureNames<'_> {}
impl FusedIterator for CaptureNames<'_> {}

/// The grammar's text.
impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.matcher.fmt(f)
    }
}
