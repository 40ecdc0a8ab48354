//! All that a grammar can name beside its own rules.

use pegma_compiler::Library;
use pegma_compiler::grammar::Grammar;
use pegma_compiler::message::Message;
use pegma_compiler::source::Source;
use pegma_files::Files;
use pegma_vm::Host;
use rustc_hash::FxHashMap;

use super::Pattern;

/// What a program has given its builder.
#[derive(Clone, Default)]
pub(super) struct Given {
    pub(super) predicates: Vec<Host>,
    pub(super) patterns: FxHashMap<String, Pattern>,
}

pub(super) struct Environment<'a> {
    pub(super) files: &'a Files<'a>,
    pub(super) given: &'a Given,
}

impl Library for Environment<'_> {
    fn bundled(&self) -> &'static [(&'static str, &'static str)] {
        self.files.bundled()
    }

    fn import(&self, path: &str, importer: Option<&str>) -> Result<Source, Message> {
        self.files.import(path, importer)
    }

    fn identity(&self, name: &str) -> String {
        self.files.identity(name)
    }

    fn predicates(&self) -> &[Host] {
        &self.given.predicates
    }

    fn definition(&self, name: &str) -> Option<&Grammar> {
        self.given.patterns.get(name).map(|pattern| pattern.programs().grammar())
    }
}
