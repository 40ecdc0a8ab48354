//! Turns syntax trees into a [`Grammar`]: looks up names and expands rules with parameters.

mod counts;
mod host;
mod sugar;

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::modules::{ModuleId, Modules};
use crate::desugar::{self, Operator};
use crate::diagnostic::{Diagnostic, MAX_SUGGESTIONS, suggest};
use crate::grammar::{CaptureId, ExprId, Grammar, Kind, Role, RuleId, StackOp, Terminal};
use crate::message::{Message, Setting};
use crate::source::Span;
use crate::syntax::draft::Draft;
use crate::syntax::{LineEnds, line_ends, terminals, tree};

/// An argument may be wrapped this often before its expansion is called endless. One that doubles
/// each time has passed the limit on size by then, which is the clearer message.
const UNJUDGED_GROWTH: usize = 100;

/// Stands for the bundled grammar that the options name.
const LANGUAGE: &str = "lang";

/// The operators that are spelled as rules, with their numbers of arguments.
const BUILT_IN: &[(&str, &str, usize, Operator)] = &[
    ("text", "upto", 1, Operator::Upto),
    ("text", "behind", 1, Operator::Behind),
    ("stack", "push", 1, Operator::Push),
    ("stack", "pop", 0, Operator::Pop),
    ("stack", "peek", 0, Operator::Stack(StackOp::Peek)),
    ("stack", "drop", 0, Operator::Stack(StackOp::Drop)),
    ("stack", "peek_all", 0, Operator::Stack(StackOp::PeekAll)),
    ("stack", "clear", 0, Operator::Stack(StackOp::Clear)),
    ("stack", "slice", 1, Operator::Stack(StackOp::Slice(0, None))),
];

/// Resolves every rule of `main`, and the rules of other files that those reach.
pub(super) fn resolve(
    modules: &mut Modules<'_>,
    main: ModuleId,
    draft: &mut Draft<'_>,
) -> Option<RuleId> {
    let (rules, wanted) = (modules[main].rules, draft.options.start);
    let mut resolver = Resolver {
        modules,
        main,
        draft,
        instances: FxHashMap::default(),
        expanded: FxHashSet::default(),
        pending: VecDeque::new(),
        shared: FxHashMap::default(),
        captures: FxHashMap::default(),
        definitions: FxHashMap::default(),
        wrappers: FxHashSet::default(),
        mentioned: None,
        sugared: Vec::new(),
    };
    let directives = [resolver.modules[main].skip, resolver.modules[main].word];
    let plain = rules.iter().filter(|rule| rule.parameters.is_empty());
    for rule in plain.chain(directives.into_iter().flatten()) {
        resolver.instance(main, rule, Vec::new());
    }
    let start = rules.first().and_then(|first| resolver.start(first, wanted));
    resolver.define_pending();
    // A rule with parameters that nothing uses may hold mistakes too.
    for rule in rules {
        if !resolver.expanded.contains(&rule.name.span) {
            let unknown = Argument { expr: Grammar::PLACEHOLDER, growth: 0 };
            resolver.instance(main, rule, vec![unknown; rule.parameters.len()]);
            resolver.define_pending();
        }
    }
    resolver.expand_sugar();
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

struct Resolver<'a, 'r, 'd> {
    modules: &'r mut Modules<'a>,
    main: ModuleId,
    draft: &'r mut Draft<'d>,
    instances: FxHashMap<(Span, Vec<ExprId>), RuleId>,
    /// The rules that have an instance, by the places of their names.
    expanded: FxHashSet<Span>,
    pending: VecDeque<(RuleId, Instance<'a>)>,
    /// Expansions share equal expressions, so that a recursive one meets its own arguments again.
    /// What is written at one place depends only on its operands.
    shared: FxHashMap<(Span, Vec<ExprId>), ExprId>,
    captures: FxHashMap<Span, CaptureId>,
    /// The host's patterns that have been called.
    definitions: FxHashMap<String, RuleId>,
    /// The arguments that wrap a parameter. One that has grown more often than there are such
    /// places has passed through one twice, and so will for ever.
    wrappers: FxHashSet<Span>,
    /// The most growth among the parameters that the present argument has mentioned.
    mentioned: Option<usize>,
    /// The rules whose sugar waits until all that they call is known.
    sugared: Vec<sugar::Sugared>,
}

impl<'a> Resolver<'a, '_, '_> {
    fn report(
        &mut self,
        code: &'static str,
        span: Span,
        message: String,
        hint: impl Into<Message>,
    ) {
        self.draft.problems.push(Diagnostic::new(code, span, message, hint));
    }

    fn start(&mut self, first: &'a tree::Rule<'a>, wanted: Option<&str>) -> Option<RuleId> {
        let (module, rule) = match wanted.map(|name| (name, name.split_once("::"))) {
            Some((_, Some((path, name)))) => {
                self.look_up(self.main, Some(path), name, 0, Span::START)?
            }
            Some((name, None)) => self.look_up(self.main, None, name, 0, Span::START)?,
            None => (self.main, first),
        };
        if !rule.parameters.is_empty() {
            let message = format!("`{}` has parameters, so it cannot be the start", rule.name.text);
            let hint = "put a rule without parameters first";
            self.report("arguments", rule.name.span, message, hint);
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
        let numeral = self.numeral(module, text);
        *self.instances.entry((span, exprs)).or_insert_with_key(|(_, exprs)| {
            let has_node = !text.is_empty() && !text.starts_with(['_', '%']);
            let name = format!("{}{text}", self.modules[module].prefix);
            let id = self.draft.grammar.declare(&name, has_node, span);
            let declared = &mut self.draft.grammar.rules[id.index()];
            declared.description = rule.description.map(String::from);
            declared.numeral = numeral;
            declared.is_optional = rule.is_optional;
            declared.arguments.clone_from(exprs);
            declared.role = if text.starts_with('%') { Role::Directive } else { Role::Written };
            self.expanded.insert(span);
            self.pending.push_back((id, Instance { module, rule, arguments }));
            id
        })
    }

    fn define_pending(&mut self) {
        // Newest first, so that an endless expansion reaches its limit before it spreads.
        while let Some((id, instance)) =
            self.pending.pop_back().filter(|_| self.draft.grammar.excess().is_none())
        {
            let most = self.wrappers.len().max(UNJUDGED_GROWTH);
            if instance.arguments.iter().any(|argument| argument.growth > most) {
                let tree::Name { text, span } = instance.rule.name;
                let message = format!("the expansion of `{text}` is endless");
                let hint = "a rule that uses itself must pass its parameters on unchanged";
                self.report("endless-expansion", span, message, hint);
                self.pending.retain(|(_, other)| other.arguments.is_empty());
                continue;
            }
            let body = self.expr(&instance.rule.body, &instance);
            self.draft.grammar.define(id, body);
            self.note_sugar(id, &instance);
        }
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
        self.try_expr(expr, within).unwrap_or(Grammar::PLACEHOLDER)
    }

    /// `None` for a mistake, which has been reported.
    fn try_expr(&mut self, expr: &tree::Expr<'a>, within: &Instance<'a>) -> Option<ExprId> {
        let (span, is_own) = (expr.span, within.module == self.main);
        let kind = match expr.kind {
            tree::Kind::Invalid => return None,
            tree::Kind::Terminal { terminal, ignores_case } => {
                let ignores_case = ignores_case || self.draft.options.ignores_case && is_own;
                let mode = self.modules[within.module].mode;
                let is_in_line = self.draft.options.line_ends == LineEnds::Avoided && is_own;
                return Some(self.once(span, Vec::new(), within, |this, _| {
                    let grammar = &mut *this.draft.grammar;
                    let added = terminals::add(grammar, terminal, ignores_case, mode, span);
                    let added = added.map(|id| match is_in_line && terminal.is_wildcard() {
                        true => line_ends::within_line(grammar, id),
                        false => id,
                    });
                    added
                        .map_err(|problem| this.draft.problems.push(problem))
                        .unwrap_or(Grammar::PLACEHOLDER)
                }));
            }
            tree::Kind::Operation(operator, operands) => {
                let operands = operands.iter().map(|operand| self.expr(operand, within)).collect();
                return Some(self.apply(operator, operands, span, within));
            }
            tree::Kind::BackReference(name) => {
                Terminal::BackReference(self.draft.grammar.intern(name)).into()
            }
            tree::Kind::Counted { body, name, offset } => {
                let body = self.expr(body, within);
                Kind::Counted(self.count(name, offset, within)?, body)
            }
            tree::Kind::Capture { name: None, body, .. } if !is_own => {
                return Some(self.expr(body, within));
            }
            tree::Kind::Capture { number, name, body } => {
                let add = || self.draft.grammar.add_capture(is_own.then_some(number), name);
                Kind::Capture(
                    *self.captures.entry(span).or_insert_with(add),
                    self.expr(body, within),
                )
            }
            tree::Kind::Labelled { body, label } => {
                let rule = self.modules[within.module].rule(label, 0);
                let recovery =
                    rule.and_then(|rule| self.call(within.module, rule, Vec::new(), span, within));
                Kind::Labelled {
                    body: self.expr(body, within),
                    label: self.draft.grammar.intern(label),
                    recovery,
                }
            }
            tree::Kind::Message { body, text } => {
                let operands = vec![self.expr(body, within)];
                return Some(self.once(span, operands, within, |this, operands| {
                    desugar::message(this.draft.grammar, operands[0], text, span)
                }));
            }
            tree::Kind::Reference { module, name, arguments } => {
                let arguments: Vec<_> =
                    arguments.iter().map(|written| self.argument(written, within)).collect();
                let is_it = |parameter: &tree::Name<'_>| module.is_none() && parameter.text == name;
                let Some(index) = within.rule.parameters.iter().position(is_it) else {
                    return self.reference(module, name, arguments, span, within);
                };
                self.check_arity(name, 0, arguments.len(), span)?;
                self.mentioned = self.mentioned.max(Some(within.arguments[index].growth));
                return Some(within.arguments[index].expr);
            }
        };
        Some(self.once(span, kind.operands().collect(), within, |this, _| {
            this.draft.grammar.add(kind, span)
        }))
    }

    /// What `add` makes of `operands`, unless an earlier expansion has made that.
    fn once(
        &mut self,
        span: Span,
        operands: Vec<ExprId>,
        within: &Instance<'a>,
        add: impl FnOnce(&mut Self, Vec<ExprId>) -> ExprId,
    ) -> ExprId {
        if within.arguments.is_empty() {
            return add(self, operands);
        }
        let key = (span, operands);
        let id = self.shared.get(&key).copied().unwrap_or_else(|| add(self, key.1.clone()));
        *self.shared.entry(key).or_insert(id)
    }

    fn apply(
        &mut self,
        operator: Operator,
        operands: Vec<ExprId>,
        span: Span,
        within: &Instance<'a>,
    ) -> ExprId {
        let mode = self.modules[within.module].mode;
        self.once(span, operands, within, |this, operands| {
            operator.apply(this.draft.grammar, operands, mode, span)
        })
    }

    fn check_arity(&mut self, name: &str, wanted: usize, given: usize, span: Span) -> Option<()> {
        if wanted != given {
            let plural = if wanted == 1 { "" } else { "s" };
            let message = format!("`{name}` takes {wanted} argument{plural}, not {given}");
            let hint = "arguments go in <…>, with commas between and no space before";
            self.report("arguments", span, message, hint);
        }
        (wanted == given).then_some(())
    }

    fn reference(
        &mut self,
        path: Option<&str>,
        name: &str,
        arguments: Vec<Argument>,
        span: Span,
        within: &Instance<'a>,
    ) -> Option<ExprId> {
        if let Some(rule) = path.is_none().then(|| self.definition(within.module, name)).flatten() {
            self.check_arity(name, 0, arguments.len(), span)?;
            let call = |this: &mut Self, _| this.draft.grammar.add(Kind::Call(rule), span);
            return Some(self.once(span, Vec::new(), within, call));
        }
        let unshadowed =
            path.filter(|path| !self.modules[within.module].imports.contains_key(path));
        if unshadowed == Some(host::HOST) {
            return self.predicate(name, &arguments, span, within);
        }
        let built_in = BUILT_IN.iter().find(|entry| Some(entry.0) == unshadowed && entry.1 == name);
        let Some(&(.., arity, mut operator)) = built_in else {
            let (module, rule) = self.look_up(within.module, path, name, arguments.len(), span)?;
            return self.call(module, rule, arguments, span, within);
        };
        self.check_arity(name, arity, arguments.len(), span)?;
        if let Operator::Stack(StackOp::Slice(..)) = operator {
            operator = Operator::Stack(self.slice(arguments[0].expr, span)?);
        }
        Some(self.apply(operator, arguments.iter().map(|given| given.expr).collect(), span, within))
    }

    fn slice(&mut self, argument: ExprId, span: Span) -> Option<StackOp> {
        if let Kind::Terminal(Terminal::Literal(bytes)) = &self.draft.grammar[argument].kind
            && let Some(slice) = str::from_utf8(bytes).ok().and_then(StackOp::slice)
        {
            return Some(slice);
        }
        let (message, hint) = ("`slice` takes a range in quotes", "write it as '1..-1' or '..'");
        self.report("arguments", span, message.into(), hint);
        None
    }

    fn call(
        &mut self,
        module: ModuleId,
        rule: &'a tree::Rule<'a>,
        arguments: Vec<Argument>,
        span: Span,
        within: &Instance<'a>,
    ) -> Option<ExprId> {
        self.check_arity(rule.name.text, rule.parameters.len(), arguments.len(), span)?;
        let operands = arguments.iter().map(|argument| argument.expr).collect();
        let call = Kind::Call(self.instance(module, rule, arguments));
        Some(self.once(span, operands, within, |this, _| this.draft.grammar.add(call, span)))
    }

    fn language(&mut self, rule: &str, span: Span) -> Option<&'static str> {
        if self.draft.options.language.is_none() {
            let message = format!("`{LANGUAGE}::{rule}` needs a language");
            let hint = Message::from("").advise("choose one with ", Setting::Language, ", or ");
            let hint = hint.then(format!("name it, as in `c::{rule}`"));
            self.report("no-language", span, message, hint);
        }
        self.draft.options.language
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
            Some((LANGUAGE, None)) => {
                let language = self.language(name, span)?;
                self.modules.bundled(language, self.draft)
            }
            Some((path, None)) => self.modules.bundled(path, self.draft),
        };
        if let Some(module) = module
            && let Some(rule) = self.modules[module].rule(name, arity)
        {
            self.check_mode(from, module, name, span);
            return Some((module, rule));
        }
        let built_in = BUILT_IN.iter().filter(|entry| Some(entry.0) == path).map(|entry| entry.1);
        let rules = module.into_iter().flat_map(|module| self.modules[module].rules);
        let most = if self.draft.problems.len() < MAX_SUGGESTIONS { usize::MAX } else { 1 };
        let names: Vec<_> = built_in.chain(rules.map(|rule| rule.name.text)).take(most).collect();
        let hint = match path {
            Some(path) if names.is_empty() => {
                let bundled = self.draft.library.bundled().iter().map(|entry| entry.0);
                let imported = self.modules[from].imports.keys().copied();
                let known: Vec<_> =
                    bundled.chain([host::HOST, LANGUAGE, "stack"]).chain(imported).collect();
                suggest(path, known.iter().copied(), self.draft.problems)
                    .unwrap_or_else(|| format!("the grammars here are {}", known.join(", ")))
            }
            Some(_) => {
                suggest(name, names.iter().copied(), self.draft.problems).unwrap_or_else(|| {
                    let public = names.iter().copied().filter(|name| !name.starts_with('_'));
                    format!("its rules include {}", public.take(8).collect::<Vec<_>>().join(", "))
                })
            }
            None => suggest(name, names, self.draft.problems).unwrap_or_else(|| {
                format!("define it with `{name} <- …`, or match the text with '{name}'")
            }),
        };
        let prefix = path.map(|path| format!("{path}::")).unwrap_or_default();
        self.report("undefined-rule", span, format!("rule `{prefix}{name}` is not defined"), &hint);
        None
    }
}
