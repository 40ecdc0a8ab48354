//! Compiles the grammar, unless it is one from the last requests.

use pegma::binding::Setting;
use pegma::{CompileError, Dialect, Limits, Pattern};
use serde::Deserialize;

#[derive(Clone, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "camelCase")]
pub struct Settings {
    pub grammar: String,
    dialect: String,
    pub start: String,
    ignore_case: bool,
    ignore_actions: bool,
    collapse: bool,
    pub trivia: bool,
    pub tokens: bool,
    keep: String,
    hide: String,
    leaf: String,
}

/// It keeps the last settings that had errors, and the last that had none.
#[derive(Default)]
pub struct Compiler([Option<(Settings, Result<Pattern, CompileError>)>; 2]);

impl Compiler {
    pub fn compile(&mut self, settings: &Settings) -> Result<Pattern, CompileError> {
        if let Some((_, known)) = self.0.iter().flatten().find(|(last, _)| last == settings) {
            return known.clone();
        }
        let compiled = compile(settings);
        self.0[usize::from(compiled.is_ok())] = Some((settings.clone(), compiled.clone()));
        compiled
    }
}

fn compile(settings: &Settings) -> Result<Pattern, CompileError> {
    let dialect = Dialect::all().find(|it| it.name() == settings.dialect).unwrap_or(Dialect::Peg);
    // A browser's tab has less memory than a program.
    let limits = Limits::default().stack(128 << 20).memo(256 << 20).results(128 << 20);
    let mut builder = Pattern::builder().dialect(dialect).limits(limits);
    builder = builder.ignore_case(settings.ignore_case).collapse(settings.collapse);
    builder = builder.ignore_actions(settings.ignore_actions).trivia(settings.trivia);
    builder = names(&settings.keep).fold(builder, |builder, name| builder.keep([name]));
    builder = builder.hide(names(&settings.hide)).leaf(names(&settings.leaf));
    if !settings.start.trim().is_empty() {
        builder = builder.start(settings.start.trim());
    }
    // As in a file, a byte-order mark is no part of it, and nor is the end of a regex's last line.
    let text = settings.grammar.strip_prefix('\u{FEFF}').unwrap_or(&settings.grammar);
    builder.compile(if dialect.is_regex() { text.trim_end_matches('\n') } else { text })
}

fn names(list: &str) -> impl Iterator<Item = &str> {
    list.split([',', ' ']).filter(|name| !name.is_empty())
}

/// The page's control for one of the library's options, if it has one.
pub fn control(setting: Setting) -> Option<String> {
    match setting {
        Setting::Start => Some("the field \"Start\"".into()),
        Setting::IgnoreActions => Some("the box \"Ignore actions\"".into()),
        Setting::Dialect(_) => Some(setting.to_string()),
        _ => None,
    }
}
