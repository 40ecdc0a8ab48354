//! Tools for a grammar's author: what a grammar means, and how it runs.
//!
//! ```
//! use pegma::workbench::{self, Checks, Form};
//!
//! let pattern = pegma::Pattern::compile("Word <- 'in' / 'index'")?;
//! assert_eq!(workbench::check(&pattern, Checks::default())[0].code(), "hidden-alternative");
//! assert_eq!(workbench::generate(&pattern, 1, 0), [b"in"]);
//! assert!(workbench::convert(&pattern, Form::Gtdpl)?.starts_with("Word <- "));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bytecode;
mod catalog;
mod coverage;
mod expectations;
mod hints;
mod profile;
mod purposes;
mod repeats;
mod trace;

use pegma_compiler::Goal;
use pegma_workbench as inner;

use crate::diagnose::Extent;
use crate::error::{LimitError, Problem};
use crate::exec::{Limits, Request, Runner};
use crate::pattern::Pattern;
pub use bytecode::{Bytecode, Instruction, Step, trace_instructions};
pub use catalog::{BundledRule, binary_rules, bundled_rules};
pub use coverage::Coverage;
#[doc(hidden)]
pub use expectations::overruns_crlf;
pub use expectations::{
    Alphabet, LineBreaks, alphabet, has_binary_numbers, has_non_ascii_text, host_predicates,
    line_breaks, spells_carriage_return, uses_language,
};
pub use hints::hints;
///
/// ```
/// use pegma::workbench::{Fixity, rules};
///
/// let rules = rules(&"E <~ [0-9]  %left(Sum) '+'".parse()?);
/// let sum = &rules[0].operators()[0];
/// assert_eq!((sum.fixity, &*sum.name), (Fixity::Left, "Sum"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub use inner::Operator;
///
/// ```
/// let sign = &pegma::workbench::rules(&"Sign <- [+-]?".parse()?)[0];
/// assert!(sign.can_be_empty() && sign.can_consume() && !sign.can_fail());
/// assert_eq!(sign.first(), r"[+\-]");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub use inner::Rule;
///
/// ```
/// use pegma::workbench::{Shape, rules};
///
/// let digit = Box::new(Shape::Terminal("[0-9]".into()));
/// assert_eq!(*rules(&"[0-9]+".parse()?)[0].shape(), Shape::Repeat(digit, 1, None));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub use inner::Shape;
pub use inner::{Ebnf, Form};
#[doc(hidden)]
pub use pegma_compiler::LineEnds;
pub use pegma_compiler::grammar::Fixity;
/// [`Bytecode::trace`] has an example.
pub use pegma_vm::StackEntry;
pub use profile::{Profile, RuleProfile};
#[doc(hidden)]
pub use purposes::ChoiceKind;
pub use repeats::Repeat;
pub use trace::{Action, Event, trace};

/// What [`check`] looks for beside its default warnings.
///
/// ```
/// use pegma::workbench::{Checks, check};
///
/// let left = pegma::Pattern::compile("E <- E '-' [0-9] / [0-9]")?;
/// assert!(check(&left, Checks::default()).is_empty());
/// assert_eq!(check(&left, Checks::default().strict(true))[0].code(), "left-recursion");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[must_use]
pub struct Checks {
    is_strict: bool,
    ebnf: Option<Ebnf>,
}

impl Checks {
    /// Demands Ford's well-formedness, so that left recursion is an error.
    pub fn strict(self, yes: bool) -> Self {
        Self { is_strict: yes, ..self }
    }

    /// Reports each choice, option or loop at which the EBNF reading may differ.
    ///
    /// ```
    /// use pegma::workbench::{Checks, Ebnf, check};
    ///
    /// let pattern = pegma::Pattern::compile("'ab' / 'ac'")?;
    /// assert_eq!(check(&pattern, Checks::default().ebnf(Ebnf::Ll1)).len(), 1);
    /// assert_eq!(check(&pattern, Checks::default().ebnf(Ebnf::Deep)).len(), 0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn ebnf(self, depth: Ebnf) -> Self {
        Self { ebnf: Some(depth), ..self }
    }
}

fn matches_whole(pattern: &Pattern, input: &[u8]) -> Result<bool, LimitError> {
    let found = Runner::new(&pattern.matcher, Request::new(Goal::Recognize, input)).find(0)?;
    found.map_or(Ok(false), |range| Extent::Whole.accepts(&pattern.matcher, input, range.end))
}

/// What is probably not meant in a grammar that compiles, in order of place.
///
/// ```
/// use pegma::workbench::{Checks, check};
///
/// let greedy = pegma::Pattern::compile("[a-z]* 'ing'")?;
/// assert_eq!(check(&greedy, Checks::default())[0].code(), "starved-follower");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn check(pattern: &Pattern, checks: Checks) -> Vec<Problem> {
    locate(pattern, findings(pattern, checks))
}

fn findings(pattern: &Pattern, checks: Checks) -> Vec<inner::Finding> {
    inner::check(&pattern.programs().checked, checks.is_strict, checks.ebnf, &|input| {
        matches_whole(pattern, input) == Ok(false)
    })
}

fn locate(pattern: &Pattern, findings: Vec<inner::Finding>) -> Vec<Problem> {
    let diagnostics = findings.iter().map(|finding| finding.diagnostic.clone()).collect();
    let mut problems = Problem::locate(diagnostics, pattern.programs().grammar());
    for (problem, finding) in problems.iter_mut().zip(findings) {
        (problem.is_error, problem.witness) = (finding.is_error, finding.witness);
    }
    problems
}

/// `count` random inputs, each verified to match as a whole, or none if none is found.
/// Within one release, a seed always gives the same inputs.
///
/// ```
/// let address = pegma::Pattern::compile("net::ipv4")?;
/// let inputs = pegma::workbench::generate(&address, 3, 0);
/// assert!(inputs.len() == 3 && inputs.iter().all(|input| address.validate(input).is_ok()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn generate(pattern: &Pattern, count: usize, seed: u64) -> Vec<Vec<u8>> {
    inner::generate(&pattern.programs().checked, count, seed, &|input| {
        matches_whole(pattern, input) == Ok(true)
    })
}

/// The pattern's own rules in their order, and then those that they reach.
///
/// ```
/// let sum = pegma::Pattern::compile("Sum <- Number ('+' Number)*   Number <- [0-9]+")?;
/// let rules = pegma::workbench::rules(&sum);
/// assert_eq!(Vec::from_iter(rules.iter().map(|rule| rule.name())), ["Sum", "Number"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn rules(pattern: &Pattern) -> Vec<Rule> {
    inner::rules(&pattern.programs().checked)
}

/// A railroad diagram of each of the pattern's [`rules`], as one HTML element with its own styles. Each
/// call links to its rule, whose section has that name as its `id`. It needs the feature `diagram`.
///
/// ```
/// let tag = pegma::Pattern::compile("Tag <- '<' Name '>'  Name <- [a-z]+")?;
/// let html = pegma::workbench::diagram(&tag);
/// assert!(html.contains(r#"<section id="Name">"#) && html.contains("&lt;"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg(feature = "diagram")]
pub fn diagram(pattern: &Pattern) -> String {
    inner::diagram(&rules(pattern))
}

/// A grammar is outside the reach of a [`Form`].
///
/// ```
/// use pegma::workbench::{Form, convert};
///
/// let double = pegma::Pattern::compile("x:. =x")?;
/// assert!(convert(&double, Form::Tdpl).unwrap_err().to_string().ends_with("back-references"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[error("the grammar cannot be written in that form: {0}")]
pub struct ConvertError(String);

/// The grammar in `form`, with its start rule first.
///
/// ```
/// use pegma::workbench::{Form, convert};
///
/// let regex = pegma::Pattern::builder().dialect(pegma::Dialect::Regex).compile("[a-z]+@(x|yz)")?;
/// assert_eq!(convert(&regex, Form::Peg)?, "[a-z]+ '@' { 'x' / 'yz' }\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn convert(pattern: &Pattern, form: Form) -> Result<String, ConvertError> {
    // The limits are for matching, and must not decide what a grammar means.
    let matches_empty = || matches_whole(&pattern.with_limits(Limits::default()), b"") != Ok(false);
    inner::convert(&pattern.programs().checked, form, &matches_empty).map_err(ConvertError)
}
