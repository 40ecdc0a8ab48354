//! Counts from the input, and the bundled rules that are numbers to them.

use pegma_vm::Numeral;

use super::super::modules::ModuleId;
use super::{Instance, Resolver};
use crate::diagnostic::suggest;
use crate::grammar::{Count, Mode};
use crate::source::Span;
use crate::syntax::tree::Name;

/// The bundled grammar of binary numbers.
const BINARY: &str = "bin";

impl<'a> Resolver<'a, '_, '_> {
    /// `{name+offset}`. If nothing is captured under that name, it may be a misspelt rule.
    pub(super) fn count(
        &mut self,
        Name { text, span }: Name<'a>,
        offset: i32,
        within: &Instance<'a>,
    ) -> Option<Count> {
        if self.modules.captured.contains(text) {
            return Some(Count { name: self.draft.grammar.intern(text), offset });
        }
        let rules = self.modules[within.module].rules.iter().map(|rule| rule.name.text);
        let names = rules.chain(self.modules.captured.iter().copied());
        let hint = suggest(text, names, self.draft.problems).unwrap_or_else(|| {
            format!("define it with `{text} <- …`, or capture a count first with `{text}:…`")
        });
        let message = format!("rule `{text}` is not defined, and nothing is captured as `{text}`");
        self.report("undefined-rule", span, message, &hint);
        None
    }

    /// That of the rule `name` of `module`.
    pub(super) fn numeral(&self, module: ModuleId, name: &str) -> Numeral {
        match name {
            "hex" if self.modules.is_bundled(module, "num") => Numeral::Hexadecimal,
            _ if !self.modules.is_bundled(module, BINARY) => Numeral::Decimal,
            "varint" => Numeral::Varint,
            _ if name.ends_with("le") => Numeral::LittleEndian,
            _ => Numeral::BigEndian,
        }
    }

    /// Refuses a binary number in a text that reads characters.
    pub(super) fn check_mode(&mut self, from: ModuleId, module: ModuleId, name: &str, span: Span) {
        if self.modules.is_bundled(module, BINARY) && self.modules[from].mode == Mode::Text {
            let message = format!("`{BINARY}::{name}` needs byte mode");
            self.report("byte-mode", span, message, "begin the grammar with `%bytes`");
        }
    }
}
