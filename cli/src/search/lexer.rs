//! Which parts of a source file are code, comments and strings.

use std::ops::Range;

use pegma::{Builder, CompileError, Language, Pattern, Position, RuleId, Visit};

use crate::args::Zone;
use crate::report::Failure;

pub struct Lexer {
    language: Language,
    source: Pattern,
    comment: Option<RuleId>,
    string: Option<RuleId>,
}

impl Lexer {
    pub fn new(builder: &Builder, language: Language) -> Result<Self, CompileError> {
        let source = builder.clone().language(language).compile("lang::source")?;
        let rule = |name| source.rule(&format!("{language}::{name}"));
        Ok(Self { language, comment: rule("comment"), string: rule("string"), source })
    }

    /// Adds the parts of `text` that are in none of the `wanted` zones. With no such wish there are
    /// none. Either way it fails for a text that cannot be read.
    pub fn add_outside(
        &self,
        text: &[u8],
        wanted: &[Zone],
        outside: &mut Vec<Range<usize>>,
    ) -> Result<(), Failure> {
        if wanted.is_empty() {
            let end = self.source.validate_prefix(text)?;
            return self.expect_end(text, end);
        }
        let tree = self.source.parse_prefix(text)?;
        self.expect_end(text, tree.end())?;
        outside.try_reserve(2 * tree.nodes().count() + 1)?;
        // The innermost node decides, so what is embedded in a string is code again.
        let (mut zones, mut passed) = (vec![Zone::Code], 0);
        let mut pass = |zone: Option<&Zone>, end: usize| {
            let range = std::mem::replace(&mut passed, end)..end;
            outside.extend(zone.filter(|zone| !wanted.contains(zone)).map(|_| range));
        };
        for visit in tree.walk() {
            match visit {
                Visit::Enter(node) => {
                    pass(zones.last(), node.start());
                    zones.push(match Some(node.rule()) {
                        rule if rule == self.comment => Zone::Comments,
                        rule if rule == self.string => Zone::Strings,
                        _ => Zone::Code,
                    });
                }
                Visit::Leave(node) => pass(zones.pop().as_ref(), node.end()),
            }
        }
        // An empty match may start at the very end.
        pass(zones.last(), text.len() + 1);
        Ok(())
    }

    fn expect_end(&self, text: &[u8], end: usize) -> Result<(), Failure> {
        if end == text.len() {
            return Ok(());
        }
        let (place, language) = (Position::of(text, end), self.language);
        Err(Failure::message(format!(
            "left alone: read as {language}, it has a string or comment that never ends, at line {}, column {}",
            place.line(),
            place.column()
        )))
    }
}
