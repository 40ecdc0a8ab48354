//! What a program gives the grammars that it compiles.

use pegma_vm::Host;

use super::Pattern;
use super::builder::Builder;

impl Builder {
    /// Defines `host::name<e>`, which matches as `e` does if `accepts` returns true for that text.
    ///
    /// The function must be pure, since it may be called any number of times for one text. It may
    /// match patterns itself. If it panics, so does the match, and the pattern stays usable.
    ///
    /// ```
    /// let is_byte = |digits: &[u8]| String::from_utf8_lossy(digits).parse::<u8>().is_ok();
    /// let builder = pegma::Pattern::builder().predicate("byte", is_byte);
    /// let colour = builder.compile("'rgb(' host::byte<[0-9]+> (',' host::byte<[0-9]+>){2} ')'")?;
    /// assert!(colour.validate("rgb(0,128,255)").is_ok());
    /// assert!(colour.validate("rgb(0,128,256)").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn predicate(
        mut self,
        name: impl Into<String>,
        accepts: impl Fn(&[u8]) -> bool + Send + Sync + 'static,
    ) -> Self {
        let host = Host::new(name.into(), accepts);
        self.given.predicates.retain(|earlier| earlier.name != host.name);
        self.given.predicates.push(host);
        self
    }

    /// Lets a grammar in pegma's notation call `pattern` as the rule `name`, unless it has its own.
    ///
    /// `pattern` may be of any dialect, and keeps the options that it was read with. As with an
    /// import, its nodes are called `name::Rule`, and only its named captures are kept.
    ///
    /// ```
    /// use pegma::{Dialect, Pattern};
    ///
    /// let date = Pattern::builder().dialect(Dialect::Regex).compile(r"(?<year>\d{4})-\d\d")?;
    /// let period = Pattern::builder().define("Date", &date).compile("Date ' to ' Date")?;
    /// assert_eq!(period.matches("2025-01 to 2026-12")?.unwrap().name("year"), Some("2026"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn define(mut self, name: impl Into<String>, pattern: &Pattern) -> Self {
        self.given.patterns.insert(name.into(), pattern.clone());
        self
    }
}
