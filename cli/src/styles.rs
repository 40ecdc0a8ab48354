//! The colours of `find`'s output, and `--colors`, which changes them as it does in ripgrep.

use std::str::FromStr;

use termcolor::{Ansi, Color, ColorSpec, WriteColor};

const RESET: &[u8] = b"\x1b[0m";

#[derive(Clone, Copy)]
pub enum Part {
    Path,
    Line,
    Column,
    Match,
}

/// One value of `--colors`.
#[derive(Clone)]
pub struct StyleChange(Part, Change);

#[derive(Clone)]
enum Change {
    Clear,
    Foreground(Color),
    Background(Color),
    Switch(fn(&mut ColorSpec, bool) -> &mut ColorSpec, bool),
}

impl FromStr for StyleChange {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.to_lowercase();
        let (part, change) = text.split_once(':').unwrap_or((&text, ""));
        let part = match part {
            "path" => Part::Path,
            "line" => Part::Line,
            "column" => Part::Column,
            "match" => Part::Match,
            _ => return Err("expected path, line, column or match before the colon".into()),
        };
        let color = |name: &str| name.parse::<Color>().map_err(|cause| cause.to_string());
        let change = match change.split_once(':') {
            None if change == "none" => Change::Clear,
            Some(("fg", name)) => Change::Foreground(color(name)?),
            Some(("bg", name)) => Change::Background(color(name)?),
            Some(("style", name)) => {
                let set = match name.strip_prefix("no").unwrap_or(name) {
                    "bold" => ColorSpec::set_bold,
                    "intense" => ColorSpec::set_intense,
                    "italic" => ColorSpec::set_italic,
                    "underline" => ColorSpec::set_underline,
                    _ => {
                        return Err(
                            "expected bold, intense, italic or underline, perhaps after no".into(),
                        );
                    }
                };
                Change::Switch(set, !name.starts_with("no"))
            }
            _ => {
                return Err(
                    "expected none, fg:COLOR, bg:COLOR or style:STYLE after the colon".into()
                );
            }
        };
        Ok(Self(part, change))
    }
}

/// What begins each [`Part`].
pub struct Styles {
    escapes: [Vec<u8>; 4],
    pub marks_matches: bool,
}

impl Styles {
    pub fn new(changes: &[StyleChange]) -> Self {
        let mut specs = [Some(Color::Magenta), Some(Color::Green), None, Some(Color::Red)]
            .map(|color| ColorSpec::new().set_fg(color).clone());
        specs[Part::Match as usize].set_bold(true);
        for StyleChange(part, change) in changes {
            let spec = &mut specs[*part as usize];
            match *change {
                Change::Clear => spec.clear(),
                Change::Foreground(color) => _ = spec.set_fg(Some(color)),
                Change::Background(color) => _ = spec.set_bg(Some(color)),
                Change::Switch(set, is_on) => _ = set(spec, is_on),
            }
        }
        let escape = |spec: &ColorSpec| {
            let mut out = Ansi::new(Vec::new());
            out.set_color(spec).expect("a vector takes any bytes");
            out.into_inner()
        };
        let marks_matches = !specs[Part::Match as usize].is_none();
        Self { escapes: specs.each_ref().map(escape), marks_matches }
    }

    /// How many bytes go around such a text.
    pub fn overhead(&self, part: Part) -> usize {
        self.escapes[part as usize].len() + RESET.len()
    }

    #[inline]
    pub fn write(&self, out: &mut Vec<u8>, part: Part, text: &[u8]) {
        for piece in [&self.escapes[part as usize], text, RESET] {
            out.extend_from_slice(piece);
        }
    }
}
