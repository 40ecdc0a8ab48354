//! Where grammars come from: those that are bundled, and files. The library and its derive macro
//! both read them here, so they read them alike.
//!
//! This crate is internal and may change in any release. Depend on `pegma` instead.

mod files;

pub use files::{Files, Loader, dialect_of, pattern_in};

macro_rules! bundle {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!($name, ".peg")))),*] };
}

/// The grammars that patterns can name without any set-up.
const BUNDLED: &[(&str, &str)] =
    bundle!("code" "csv" "id" "java" "json" "log" "net" "num" "text" "time" "toml" "xml");
