//! The files of a grammar: the pattern, its imports, and the bundled grammars that it names.

use std::ops::Index;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::Library;
use super::parser::parse;
use crate::diagnostic::Diagnostic;
use crate::grammar::{Grammar, Mode};
use crate::source::Source;
use crate::syntax::tree::{Import, Rule};

const MAX_IMPORT_DEPTH: usize = 64;

pegma_vm::index_type! {
    /// One of the [`Modules`].
    ModuleId;
}

pub(super) struct Module<'a> {
    pub(super) rules: &'a [Rule<'a>],
    /// By name and number of parameters. With `None`, the first of that name.
    by_name: FxHashMap<(&'a str, Option<usize>), &'a Rule<'a>>,
    /// `None` for an import that failed, which has been reported.
    pub(super) imports: FxHashMap<&'a str, Option<ModuleId>>,
    pub(super) mode: Mode,
    /// What comes before its rules' names in trees and messages.
    pub(super) prefix: String,
}

impl<'a> Module<'a> {
    /// The rule `name` that has `arity` parameters, or failing that any other.
    pub(super) fn rule(&self, name: &str, arity: usize) -> Option<&'a Rule<'a>> {
        [Some(arity), None].into_iter().find_map(|arity| self.by_name.get(&(name, arity)).copied())
    }
}

pub(super) struct Modules<'a> {
    arena: &'a Bump,
    pub(super) library: &'a dyn Library,
    modules: Vec<Module<'a>>,
    bundled: FxHashMap<&'static str, ModuleId>,
    imported: FxHashMap<(Option<String>, Mode), ModuleId>,
    /// The files whose imports are being loaded, outermost first.
    chain: Vec<Option<String>>,
}

impl<'a> Modules<'a> {
    pub(super) fn new(arena: &'a Bump, library: &'a dyn Library) -> Self {
        Self {
            arena,
            library,
            modules: Vec::new(),
            bundled: FxHashMap::default(),
            imported: FxHashMap::default(),
            chain: Vec::new(),
        }
    }

    pub(super) fn load_main(
        &mut self,
        source: Source,
        mode: Mode,
        grammar: &mut Grammar,
        problems: &mut Vec<Diagnostic>,
    ) -> ModuleId {
        self.load(source, String::new(), mode, grammar, problems)
    }

    /// The bundled grammar `name`, parsed on first use. It is always read in text mode.
    pub(super) fn bundled(
        &mut self,
        name: &str,
        grammar: &mut Grammar,
        problems: &mut Vec<Diagnostic>,
    ) -> Option<ModuleId> {
        let &(name, text) = self.library.bundled().iter().find(|entry| entry.0 == name)?;
        if !self.bundled.contains_key(name) {
            let source = Source { name: Some(format!("{name}.peg (bundled)")), text: text.into() };
            let id = self.load(source, format!("{name}::"), Mode::Text, grammar, problems);
            self.bundled.insert(name, id);
        }
        Some(self.bundled[name])
    }

    fn load(
        &mut self,
        source: Source,
        prefix: String,
        mode: Mode,
        grammar: &mut Grammar,
        problems: &mut Vec<Diagnostic>,
    ) -> ModuleId {
        grow_stack!(self.load(source, prefix, mode, grammar, problems));
        let text = self.arena.alloc_str(&source.text);
        self.chain.push(source.name.clone());
        let file = parse(text, grammar.sources.add(source), self.arena, problems);
        let mode = if file.is_bytes { Mode::Bytes } else { mode };
        let rules = &*self.arena.alloc_slice_copy(&file.rules);
        let mut by_name = FxHashMap::default();
        for rule in rules {
            by_name.entry((rule.name.text, None)).or_insert(rule);
            let key = (rule.name.text, Some(rule.parameters.len()));
            if !std::ptr::eq(*by_name.entry(key).or_insert(rule), rule) {
                let message = format!("rule `{}` is defined twice", rule.name.text);
                let hint = "rename one, or join the two with `/`";
                problems.push(Diagnostic::new("duplicate-rule", rule.name.span, message, hint));
            }
            for (index, parameter) in rule.parameters.iter().enumerate() {
                if rule.parameters[..index].iter().any(|earlier| earlier.text == parameter.text) {
                    let hint = "rename one";
                    problems.push(Diagnostic::syntax(
                        parameter.span,
                        format!("two parameters are called `{}`", parameter.text),
                        hint,
                    ));
                }
            }
        }
        let mut imports = FxHashMap::default();
        for import in &file.imports {
            let module = self
                .import(import, &prefix, mode, grammar, problems)
                .map_err(|problem| problems.push(problem));
            if imports.insert(import.alias.text, module.ok()).is_some() {
                let message = format!("two imports are called `{}`", import.alias.text);
                problems.push(Diagnostic::new("import", import.alias.span, message, "rename one"));
            }
        }
        self.chain.pop();
        self.modules.push(Module { rules, by_name, imports, mode, prefix });
        ModuleId::new(self.modules.len() - 1)
    }

    fn import(
        &mut self,
        import: &Import<'a>,
        prefix: &str,
        mode: Mode,
        grammar: &mut Grammar,
        problems: &mut Vec<Diagnostic>,
    ) -> Result<ModuleId, Diagnostic> {
        let problem = |message: String, hint: &str| {
            Diagnostic::new("import", import.path.span, message, hint)
        };
        let importer = self.chain.last().and_then(Option::as_deref);
        let source = self.library.import(import.path.text, importer).map_err(|cause| {
            problem(
                format!("cannot import \"{}\": {cause}", import.path.text),
                "the path is relative to the importing file",
            )
        })?;
        let repeat = self.chain.iter().position(|name| *name == source.name);
        if repeat.is_some() || self.chain.len() > MAX_IMPORT_DEPTH {
            let names: Vec<_> = self.chain[repeat.unwrap_or(0)..]
                .iter()
                .chain([&source.name])
                .flatten()
                .cloned()
                .collect();
            let fault = if repeat.is_some() {
                "import cycle".into()
            } else {
                format!("imports nest more than {MAX_IMPORT_DEPTH} deep")
            };
            return Err(problem(
                format!("{fault}: {}", names.join(" -> ")),
                "move the shared rules to a file that imports neither",
            ));
        }
        let key = (source.name.clone(), mode);
        if !self.imported.contains_key(&key) {
            let id = self.load(
                source,
                format!("{prefix}{}::", import.alias.text),
                mode,
                grammar,
                problems,
            );
            self.imported.insert(key.clone(), id);
        }
        Ok(self.imported[&key])
    }
}

impl<'a> Index<ModuleId> for Modules<'a> {
    type Output = Module<'a>;
    fn index(&self, id: ModuleId) -> &Module<'a> {
        &self.modules[id.index()]
    }
}
