//! The grammars that are bundled with pegma.
//!
//! This crate is internal and may change in any release. Depend on `pegma` instead.

/// A bundled grammar that has the rules of `lang::`.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Language {
    /// That of the grammar.
    pub name: &'static str,
    /// What else people call it, beside its extensions.
    pub aliases: &'static [&'static str],
    /// Those of its files, in lower case.
    pub extensions: &'static [&'static str],
}

macro_rules! bundle {
    ($($name:literal)*; $($language:literal $($alias:literal)*: $($extension:literal)*,)*) => {
        /// The grammars that patterns can name without any set-up, as names and texts.
        pub const BUNDLED: &[(&str, &str)] = &[
            $(($name, include_str!(concat!($name, ".peg"))),)*
            $(($language, include_str!(concat!($language, ".peg"))),)*
        ];

        /// Those of them that are languages.
        pub const LANGUAGES: &[Language] = &[
            $(Language { name: $language, aliases: &[$($alias),*], extensions: &[$($extension),*] },)*
        ];
    };
}

bundle! {
    "bin" "code" "csv" "id" "json" "log" "net" "num" "path" "text" "time" "toml" "xml";
    "c": "c" "h" "cc" "cpp" "cxx" "c++" "hh" "hpp" "hxx" "h++" "inl" "ipp" "tcc",
    "go" "golang": "go",
    "java": "java",
    "js" "javascript" "typescript": "js" "cjs" "mjs" "jsx" "ts" "cts" "mts" "tsx",
    "python": "py" "pyi" "pyw",
    "rust": "rs",
}
