//! Messages that advise the use of an option. Rust, Python, the tool and the playground each have
//! their own name for it, so the message keeps the option as data.

use std::fmt;

/// An option that a message can name. It displays as Rust's name for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Setting {
    /// The rule to start from.
    Start,
    /// What `lang::` stands for.
    Language,
    /// A function for `host::`.
    Predicate,
    /// Passing over the JavaScript in a grammar of Peggy's.
    IgnoreActions,
    /// Compiling a file in place of a text.
    File,
    /// What reads the files that are imported.
    Loader,
    /// The dialect of this name.
    Dialect(&'static str),
    /// The limit of this name.
    Limit(&'static str),
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let method = match self {
            Self::Start => "start",
            Self::Language => "language",
            Self::Predicate => "predicate",
            Self::IgnoreActions => "ignore_actions",
            Self::File => "compile_file",
            Self::Loader => "loader",
            Self::Dialect(name) => return write!(f, "the `{name}` dialect"),
            Self::Limit(name) => return write!(f, "`Limits::{name}`"),
        };
        write!(f, "`Builder::{method}`")
    }
}

/// A host's name for each setting. `None` if its users cannot set that, so that the advice is left out.
pub type Vocabulary = fn(Setting) -> Option<String>;

/// A text with advice in it. It displays with Rust's names.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Message(Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Part {
    Text(String),
    /// A setting between two texts.
    Advice(&'static str, Setting, &'static str),
}

impl Message {
    /// Adds a clause that names `setting`.
    pub fn advise(mut self, before: &'static str, setting: Setting, after: &'static str) -> Self {
        self.0.push(Part::Advice(before, setting, after));
        self
    }

    /// Adds the advice to use one of these `dialects`.
    pub fn or_use(self, dialects: &[&'static str]) -> Self {
        let leads = std::iter::once(", or use ").chain(std::iter::repeat(" or "));
        leads
            .zip(dialects)
            .fold(self, |all, (lead, name)| all.advise(lead, Setting::Dialect(name), ""))
    }

    /// Adds `more`.
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        self.0.append(&mut more.into().0);
        self
    }

    /// Its text, in the words of one host.
    pub fn worded(&self, vocabulary: Vocabulary) -> String {
        let text = |part: &Part| match part {
            Part::Text(text) => Some(text.clone()),
            Part::Advice(before, it, after) => Some([before, &*vocabulary(*it)?, after].concat()),
        };
        self.0.iter().filter_map(text).collect()
    }
}

impl<T: Into<String>> From<T> for Message {
    fn from(text: T) -> Self {
        Self(vec![Part::Text(text.into())])
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(|setting| Some(setting.to_string())))
    }
}
