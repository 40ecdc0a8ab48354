//! The programming languages whose comments and strings are bundled.

use std::fmt;
use std::path::Path;

/// A programming language, for [`Builder::language`](crate::Builder::language). Its bundled grammar
/// has the rules `comment`, `string`, `balanced`, `argument` and `source`.
///
/// ```
/// use pegma::{Language, Pattern};
///
/// let python = Language::from_path("src/main.py").unwrap();
/// let comment = Pattern::builder().language(python).compile("lang::comment")?;
/// assert_eq!(comment.find("x = 1  # one")?.unwrap().text(), "# one");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Language(&'static pegma_grammars::Language);

impl Language {
    /// Each of them.
    ///
    /// ```
    /// assert!(pegma::Language::all().any(|language| language.name() == "go"));
    /// ```
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        pegma_grammars::LANGUAGES.iter().map(Self)
    }

    /// By its name, another usual one, or an extension, in any case.
    ///
    /// ```
    /// assert_eq!(pegma::Language::from_name("TypeScript").unwrap().name(), "js");
    /// ```
    pub fn from_name(name: &str) -> Option<Self> {
        Self::all().find(|Self(language)| {
            let mut names =
                [&language.name].into_iter().chain(language.aliases).chain(language.extensions);
            names.any(|known| known.eq_ignore_ascii_case(name))
        })
    }

    /// By the extension of `path`, in any case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?;
        Self::all().find(|language| {
            language.extensions().iter().any(|known| extension.eq_ignore_ascii_case(known))
        })
    }

    /// That of its bundled grammar.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// Those of its files, without the dot.
    ///
    /// ```
    /// assert_eq!(pegma::Language::from_name("rust").unwrap().extensions(), ["rs"]);
    /// ```
    pub fn extensions(self) -> &'static [&'static str] {
        self.0.extensions
    }
}

/// Its name.
impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Language").field(&self.name()).finish()
    }
}
