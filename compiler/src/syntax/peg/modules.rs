//! The files of a grammar: the pattern, its imports, and the bundled grammars that it names.

use std::ops::Index;

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};

use super::parser::parse;
use crate::diagnostic::Diagnostic;
use crate::grammar::Mode;
use crate::message::Message;
use crate::source::{Source, Span};
use crate::syntax::draft::Draft;
use crate::syntax::tree::{Import, Name, Rule};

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
    pub(super) skip: Option<&'a Rule<'a>>,
    pub(super) word: Option<&'a Rule<'a>>,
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
    modules: Vec<Module<'a>>,
    bundled: FxHashMap<&'static str, ModuleId>,
    imported: FxHashMap<(Option<String>, Mode), ModuleId>,
    /// The files whose imports are being loaded, outermost first.
    chain: Vec<Option<String>>,
    /// Those of every file.
    pub(super) slashes: Vec<Span>,
    /// The names that any file captures under.
    pub(super) captured: FxHashSet<&'a str>,
}

impl<'a> Modules<'a> {
    pub(super) fn new(arena: &'a Bump) -> Self {
        let (modules, bundled, imported, chain, slashes, captured) = Default::default();
        Self { arena, modules, bundled, imported, chain, slashes, captured }
    }

    /// The bundled grammar `name`, parsed on first use. It is read in text mode, unless it says
    /// `%bytes`.
    pub(super) fn bundled(&mut self, name: &str, draft: &mut Draft<'_>) -> Option<ModuleId> {
        let &(name, text) = draft.library.bundled().iter().find(|entry| entry.0 == name)?;
        if !self.bundled.contains_key(name) {
            let source = Source { name: Some(format!("{name}.peg (bundled)")), text: text.into() };
            let id = self.load(source, &format!("{name}::"), Mode::Text, draft);
            self.bundled.insert(name, id);
        }
        Some(self.bundled[name])
    }

    /// Whether `module` is the bundled grammar `name`.
    pub(super) fn is_bundled(&self, module: ModuleId, name: &str) -> bool {
        self.bundled.get(name) == Some(&module)
    }

    /// Parses `source` and all that it imports. `prefix` goes before its rules' names.
    pub(super) fn load(
        &mut self,
        source: Source,
        prefix: &str,
        mode: Mode,
        draft: &mut Draft<'_>,
    ) -> ModuleId {
        grow_stack!(self.load(source, prefix, mode, draft));
        let text = self.arena.alloc_str(&source.text);
        self.chain.push(source.name.clone());
        let file = parse(text, draft.grammar.sources.add(source), self.arena, draft);
        let problems = &mut *draft.problems;
        self.slashes.extend(&file.slashes);
        self.captured.extend(&file.captured);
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
                    let message = format!("two parameters are called `{}`", parameter.text);
                    problems.push(Diagnostic::syntax(parameter.span, message, "rename one"));
                }
            }
        }
        let mut imports = FxHashMap::default();
        for import in &file.imports {
            let module = self.import(import, prefix, mode, draft);
            let problems = &mut *draft.problems;
            let module = module.map_err(|problem| problems.push(problem));
            if imports.insert(import.alias.text, module.ok()).is_some() {
                let message = format!("two imports are called `{}`", import.alias.text);
                problems.push(Diagnostic::new("import", import.alias.span, message, "rename one"));
            }
        }
        self.chain.pop();
        let [skip, word] = [file.skip, file.word].map(|rule| Some(&*self.arena.alloc(rule?)));
        let prefix = prefix.into();
        self.modules.push(Module { rules, by_name, imports, mode, skip, word, prefix });
        ModuleId::new(self.modules.len() - 1)
    }

    fn import(
        &mut self,
        import: &Import<'a>,
        prefix: &str,
        mode: Mode,
        draft: &mut Draft<'_>,
    ) -> Result<ModuleId, Diagnostic> {
        let Name { text: path, span } = import.path;
        let importer = self.chain.last().and_then(Option::as_deref);
        let source = draft.library.import(path, importer).map_err(|cause| {
            let hint = "the path is relative to the importing file";
            let message = Message::from(format!("cannot import \"{path}\": ")).then(cause);
            Diagnostic::new("import", span, message, hint)
        })?;
        let identity = |name: &Option<String>| Some(draft.library.identity(name.as_ref()?));
        let imported = identity(&source.name);
        let repeat = self.chain.iter().position(|name| identity(name) == imported);
        if repeat.is_some() || self.chain.len() > MAX_IMPORT_DEPTH {
            let files = self.chain[repeat.unwrap_or(0)..].iter().chain([&source.name]);
            let names = Vec::from_iter(files.flatten().cloned()).join(" -> ");
            let too_deep = format!("imports nest more than {MAX_IMPORT_DEPTH} deep");
            let message = format!("{}: {names}", repeat.map_or(&*too_deep, |_| "import cycle"));
            let hint = "move the shared rules to a file that imports neither";
            return Err(Diagnostic::new("import", span, message, hint));
        }
        let key = (source.name.clone(), mode);
        if !self.imported.contains_key(&key) {
            let id = self.load(source, &format!("{prefix}{}::", import.alias.text), mode, draft);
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
