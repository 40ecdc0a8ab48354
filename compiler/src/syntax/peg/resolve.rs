//! Turns syntax trees into a [`Grammar`]: looks up names and expands rules with parameters.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::modules::{ModuleId, Modules};
use crate::grammar::{CaptureId, ExprId, Grammar, Kind, RuleId, StackOp, Sugar};
use crate::source::{Diagnostic, Span, nearest};
use crate::syntax::Options;
use crate::syntax::terminals;
use crate::syntax::tree;

/// An argument may be wrapped this often before its expansion is judged, so that one which doubles
/// is reported by its size.
const UNJUDGED_GROWTH: usize = 100;
/// Near names are sought for only so many mistakes, as each search reads every name.
const MAX_SUGGESTIONS: usize = 100;
/// The operators that are spelled as rules, with their numbers of arguments.
const BUILT_IN: [(&str, &str, usize); 9] = [
    ("text", "upto", 1),
    ("text", "behind", 1),
    ("stack", "push", 1),
    ("stack", "pop", 0),
    ("stack", "peek", 0),
    ("stack", "drop", 0),
    ("stack", "peek_all", 0),
    ("stack", "clear", 0),
    ("stack", "slice", 1),
];

/// Resolves every rule of `main`, and the rules of other files that those reach.
pub(super) fn resolve(
    modules: &mut Modules<'_>,
    main: ModuleId,
    options: Options<'_>,
    grammar: &mut Grammar,
    problems: &mut Vec<Diagnostic>,
) -> Option<RuleId> {
    let rules = modules[main].rules;
    let mut resolver = Resolver {
        modules,
        main,
        ignores_case: options.ignores_case,
        grammar,
        problems,
        instances: FxHashMap::default(),
        expanded: FxHashSet::default(),
        pending: VecDeque::new(),
        shared: FxHashMap::default(),
        captures: FxHashMap::default(),
        wrappers: FxHashSet::default(),
        mentioned: None,
    };
    for rule in rules.iter().filter(|rule| rule.parameters.is_empty()) {
        resolver.instance(main, rule, Vec::new());
    }
    let start = rules.first().and_then(|first| resolver.start(first, options.start));
    resolver.define_pending();
    // A rule with parameters that nothing uses may hold mistakes too.
    for rule in rules {
        if !resolver.expanded.contains(&rule.name.span) {
            let unknown = Argument { expr: Grammar::PLACEHOLDER, growth: 0 };
            resolver.instance(main, rule, vec![unknown; rule.parameters.len()]);
            resolver.define_pending();
        }
    }
    start
}

/// A rule with its arguments.
struct Instance<'a> {
    module: ModuleId,
    rule: &'a tree::Rule<'a>,
    arguments: Vec<Argument>,
}

#[derive(Clone, Copy)]
struct Argument {
    expr: ExprId,
    /// How often a parameter has been wrapped in something larger, on the way to this.
    growth: usize,
}

struct Resolver<'a, 'r> {
    modules: &'r mut Modules<'a>,
    main: ModuleId,
    ignores_case: bool,
    grammar: &'r mut Grammar,
    problems: &'r mut Vec<Diagnostic>,
    instances: FxHashMap<(Span, Vec<ExprId>), RuleId>,
    /// The rules that have an instance, by the places of their names.
    expanded: FxHashSet<Span>,
    pending: VecDeque<(RuleId, Instance<'a>)>,
    /// Expansions share equal expressions, so that a recursive one meets its own arguments again.
    shared: FxHashMap<(Span, Kind), ExprId>,
    captures: FxHashMap<Span, CaptureId>,
    /// The arguments that wrap a parameter. One that has grown more often than there are such
    /// places has passed through one twice, and so will for ever.
    wrappers: FxHashSet<Span>,
    /// The most growth among the parameters that the present argument has mentioned.
    mentioned: Option<usize>,
}

impl<'a> Resolver<'a, '_> {
    fn report(&mut self, code: &'static str, span: Span, message: String, hint: impl Into<String>) {
        self.problems.push(Diagnostic::new(code, span, message, hint));
    }

    fn suggest<'n>(&self, name: &str, names: impl IntoIterator<Item = &'n str>) -> Option<String> {
        let near = (self.problems.len() < MAX_SUGGESTIONS).then(|| nearest(name, names)).flatten();
        near.map(|near| format!("did you mean `{near}`?"))
    }

    fn start(&mut self, first: &'a tree::Rule<'a>, wanted: Option<&str>) -> Option<RuleId> {
        let (module, rule) = match wanted.map(|name| {
            name.split_once("::").map_or((None, name), |(module, name)| (Some(module), name))
        }) {
            Some((module, name)) => self.look_up(self.main, module, name, 0, Span::START)?,
            None => (self.main, first),
        };
        if !rule.parameters.is_empty() {
            let message = format!("`{}` has parameters, so it cannot be the start", rule.name.text);
            self.report(
                "arguments",
                rule.name.span,
                message,
                "put a rule without parameters first",
            );
            return None;
        }
        Some(self.instance(module, rule, Vec::new()))
    }

    fn instance(
        &mut self,
        module: ModuleId,
        rule: &'a tree::Rule<'a>,
        arguments: Vec<Argument>,
    ) -> RuleId {
        let tree::Name { text, span } = rule.name;
        let exprs = arguments.iter().map(|argument| argument.expr).collect();
        *self.instances.entry((span, exprs)).or_insert_with_key(|(_, exprs)| {
            let has_node = !text.is_empty() && !text.starts_with('_');
            let id = self.grammar.declare(
                &format!("{}{text}", self.modules[module].prefix),
                has_node,
                span,
            );
            let declared = &mut self.grammar.rules[id.index()];
            declared.description = rule.description.map(String::from);
            declared.arguments.clone_from(exprs);
            self.expanded.insert(span);
            self.pending.push_back((id, Instance { module, rule, arguments }));
            id
        })
    }

    fn define_pending(&mut self) {
        // Newest first, so that an endless expansion reaches its limit before it spreads.
        while let Some((id, instance)) =
            self.pending.pop_back().filter(|_| self.grammar.excess().is_none())
        {
            let most = self.wrappers.len().max(UNJUDGED_GROWTH);
            if instance.arguments.iter().any(|argument| argument.growth > most) {
                let tree::Name { text, span } = instance.rule.name;
                let message = format!("the expansion of `{text}` is endless");
                self.report(
                    "endless-expansion",
                    span,
                    message,
                    "a rule that uses itself must pass its parameters on unchanged",
                );
                self.pending.retain(|(_, other)| other.arguments.is_empty());
                continue;
            }
            let body = self.expr(&instance.rule.body, &instance);
            self.grammar.define(id, body);
        }
    }

    fn exprs(&mut self, exprs: &[tree::Expr<'a>], within: &Instance<'a>) -> Vec<ExprId> {
        exprs.iter().map(|expr| self.expr(expr, within)).collect()
    }

    fn argument(&mut self, written: &tree::Expr<'a>, within: &Instance<'a>) -> Argument {
        let outer = self.mentioned.take();
        let expr = self.expr(written, within);
        let is_passed_on = within.arguments.iter().any(|argument| argument.expr == expr);
        let growth = match self.mentioned {
            Some(growth) if !is_passed_on => {
                self.wrappers.insert(written.span);
                growth + 1
            }
            growth => growth.unwrap_or(0),
        };
        self.mentioned = self.mentioned.max(outer);
        Argument { expr, growth }
    }

    fn expr(&mut self, expr: &tree::Expr<'a>, within: &Instance<'a>) -> ExprId {
        grow_stack!(self.expr(expr, within));
        let span = expr.span;
        let kind = match expr.kind {
            tree::Kind::Invalid => None,
            tree::Kind::Terminal { terminal, ignores_case } => {
                let meaning = terminals::meaning(
                    terminal,
                    ignores_case || self.ignores_case && within.module == self.main,
                    self.modules[within.module].mode,
                    span,
                );
                let Ok(kind) = meaning.map_err(|problem| self.problems.push(problem)) else {
                    return Grammar::PLACEHOLDER;
                };
                let is_named =
                    |member: &_| matches!(member, tree::Member::Property { is_negated: false, .. });
                let has_name = !ignores_case
                    && matches!(terminal, tree::Terminal::Class { members, .. } if members.iter().any(is_named));
                let id = self.add(kind, span, within);
                return self.grammar.written_as(id, has_name.then_some(Sugar::WithProperties));
            }
            tree::Kind::Sequence(items) => Some(Kind::Sequence(self.exprs(items, within))),
            tree::Kind::Choice(items) => Some(Kind::Choice(self.exprs(items, within))),
            tree::Kind::Unordered(items) => {
                let choice = Kind::Choice(self.exprs(items, within));
                let choice = self.add(choice, span, within);
                return self.grammar.written_as(choice, Some(Sugar::Unordered));
            }
            tree::Kind::Repeat { body, min, max } => {
                Some(Kind::Repeat { body: self.expr(body, within), min, max })
            }
            tree::Kind::And(body) => Some(Kind::And(self.expr(body, within))),
            tree::Kind::Not(body) => Some(Kind::Not(self.expr(body, within))),
            tree::Kind::BackReference(name) => Some(Kind::BackReference(self.grammar.intern(name))),
            tree::Kind::Capture { name: None, body, .. } if within.module != self.main => {
                return self.expr(body, within);
            }
            tree::Kind::Capture { number, name, body } => {
                let index = (within.module == self.main).then_some(number);
                let capture = *self
                    .captures
                    .entry(span)
                    .or_insert_with(|| self.grammar.add_capture(index, name));
                Some(Kind::Capture(capture, self.expr(body, within)))
            }
            tree::Kind::Labelled { body, label } => {
                let rule = self.modules[within.module].rule(label, 0);
                let call = rule.and_then(|rule| self.call(within.module, rule, Vec::new(), span));
                let recovery = call.map(|call| self.add(call, span, within));
                Some(Kind::Labelled {
                    body: self.expr(body, within),
                    label: self.grammar.intern(label),
                    recovery,
                })
            }
            tree::Kind::Reference { module, name, arguments } => {
                let arguments: Vec<_> =
                    arguments.iter().map(|written| self.argument(written, within)).collect();
                let parameter = within
                    .rule
                    .parameters
                    .iter()
                    .position(|parameter| module.is_none() && parameter.text == name);
                match parameter {
                    Some(index) if self.has_arity(name, 0, arguments.len(), span) => {
                        let Argument { expr, growth } = within.arguments[index];
                        self.mentioned = self.mentioned.max(Some(growth));
                        return expr;
                    }
                    Some(_) => None,
                    None => self.reference(module, name, arguments, span, within),
                }
            }
        };
        kind.map_or(Grammar::PLACEHOLDER, |kind| self.add(kind, span, within))
    }

    fn add(&mut self, kind: Kind, span: Span, within: &Instance<'a>) -> ExprId {
        if within.arguments.is_empty() {
            return self.grammar.add(kind, span);
        }
        *self.shared.entry((span, kind.clone())).or_insert_with(|| self.grammar.add(kind, span))
    }

    fn has_arity(&mut self, name: &str, wanted: usize, given: usize, span: Span) -> bool {
        if wanted != given {
            let message = format!(
                "`{name}` takes {wanted} argument{}, not {given}",
                if wanted == 1 { "" } else { "s" }
            );
            self.report(
                "arguments",
                span,
                message,
                "arguments go in <…>, with commas between and no space before",
            );
        }
        wanted == given
    }

    fn reference(
        &mut self,
        module: Option<&str>,
        name: &str,
        arguments: Vec<Argument>,
        span: Span,
        within: &Instance<'a>,
    ) -> Option<Kind> {
        let here = &self.modules[within.module];
        let unshadowed = module.filter(|module| !here.imports.contains_key(module));
        let Some(&(.., arity)) =
            BUILT_IN.iter().find(|entry| Some(entry.0) == unshadowed && entry.1 == name)
        else {
            let (module, rule) =
                self.look_up(within.module, module, name, arguments.len(), span)?;
            return self.call(module, rule, arguments, span);
        };
        let mode = here.mode;
        self.has_arity(name, arity, arguments.len(), span).then_some(())?;
        Some(match name {
            "upto" => Kind::Upto(arguments[0].expr, mode),
            "behind" => Kind::Behind(arguments[0].expr, mode),
            "push" => Kind::Push(arguments[0].expr),
            "pop" => Kind::Pop,
            "peek" => Kind::Peek,
            "peek_all" => Kind::StackOp(StackOp::All),
            "clear" => Kind::StackOp(StackOp::Clear),
            "slice" => Kind::StackOp(self.slice(arguments[0].expr, span)?),
            _ => Kind::Drop,
        })
    }

    fn slice(&mut self, argument: ExprId, span: Span) -> Option<StackOp> {
        let slice = match &self.grammar[argument].kind {
            Kind::Literal(bytes) => str::from_utf8(bytes).ok().and_then(StackOp::slice),
            _ => None,
        };
        if slice.is_none() {
            self.report(
                "arguments",
                span,
                "`slice` takes a range in quotes".into(),
                "write it as '1..-1' or '..'",
            );
        }
        slice
    }

    fn call(
        &mut self,
        module: ModuleId,
        rule: &'a tree::Rule<'a>,
        arguments: Vec<Argument>,
        span: Span,
    ) -> Option<Kind> {
        let fits = self.has_arity(rule.name.text, rule.parameters.len(), arguments.len(), span);
        fits.then(|| Kind::Call(self.instance(module, rule, arguments)))
    }

    fn look_up(
        &mut self,
        from: ModuleId,
        path: Option<&str>,
        name: &str,
        arity: usize,
        span: Span,
    ) -> Option<(ModuleId, &'a tree::Rule<'a>)> {
        let module = match path.map(|path| (path, self.modules[from].imports.get(path))) {
            None => Some(from),
            Some((_, Some(&import))) => Some(import?),
            Some((path, None)) => self.modules.bundled(path, self.grammar, self.problems),
        };
        if let Some(found) =
            module.and_then(|module| Some((module, self.modules[module].rule(name, arity)?)))
        {
            return Some(found);
        }
        let built_in = BUILT_IN.iter().filter(|entry| Some(entry.0) == path).map(|entry| entry.1);
        let own = module
            .into_iter()
            .flat_map(|module| self.modules[module].rules)
            .map(|rule| rule.name.text);
        let names: Vec<_> = built_in
            .chain(own)
            .take(if self.problems.len() < MAX_SUGGESTIONS { usize::MAX } else { 1 })
            .collect();
        let hint = match path {
            Some(path) if names.is_empty() => {
                let bundled = self.modules.library.bundled().iter().map(|entry| entry.0);
                let known: Vec<_> = bundled
                    .chain(["stack"])
                    .chain(self.modules[from].imports.keys().copied())
                    .collect();
                self.suggest(path, known.iter().copied())
                    .unwrap_or_else(|| format!("the grammars here are {}", known.join(", ")))
            }
            Some(_) => self.suggest(name, names.iter().copied()).unwrap_or_else(|| {
                let public = names.iter().copied().filter(|name| !name.starts_with('_'));
                format!("its rules include {}", public.take(8).collect::<Vec<_>>().join(", "))
            }),
            None => self.suggest(name, names).unwrap_or_else(|| {
                format!("define it with `{name} <- …`, or match the text with '{name}'")
            }),
        };
        let prefix = path.map(|path| format!("{path}::")).unwrap_or_default();
        self.report("undefined-rule", span, format!("rule `{prefix}{name}` is not defined"), hint);
        None
    }
}
