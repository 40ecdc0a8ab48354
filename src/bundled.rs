//! The grammars that patterns can name without any set-up.

macro_rules! bundle {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../grammars/", $name, ".peg")))),*] };
}

pub(crate) const GRAMMARS: &[(&str, &str)] =
    bundle!("code" "csv" "id" "java" "json" "log" "net" "num" "text" "time" "toml" "xml");
