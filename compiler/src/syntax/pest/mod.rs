//! The front end for pest. A rule inherits atomicity from its caller, so it gets a version for
//! each.

mod built_in;
mod lists;
mod parser;

use pegma_vm::CharSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cursor::{Cursor, Parsed};
use super::draft::{Draft, duplicate, undefined};
use super::terminals;
use super::tree::{self, Expr, Terminal};
use crate::desugar::{self, Operator};
use crate::diagnostic::Diagnostic;
use crate::grammar::{Class, ExprId, Grammar, Kind, MAX_SIZE, Mode, RuleId, unicode};
use crate::message::{Message, Setting};
use crate::source::Span;
use built_in::BuiltIn;
use parser::Rule;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Modifier {
    None,
    /// `_`
    Silent,
    /// `@`
    Atomic,
    /// `$`
    Compound,
    /// `!`
    NonAtomic,
}

const SKIPPED: [&str; 2] = ["WHITESPACE", "COMMENT"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Atomicity {
    /// White space and comments are skipped between terms.
    None,
    /// Nothing is skipped.
    Compound,
    /// Nothing is skipped, and inner rules make no nodes.
    Full,
}

pub(super) fn read(cursor: Cursor<'_>, draft: &mut Draft<'_>) -> Parsed<RuleId> {
    let Draft { grammar, problems, options, .. } = draft;
    grammar.mode = Mode::Text;
    grammar.conventions.any_rule_may_start = true;
    grammar.conventions.has_rule_versions = true;
    let arena = bumpalo::Bump::new();
    let rules = parser::parse(cursor, &arena)?;
    let mut by_name = FxHashMap::default();
    for rule in &rules {
        problems.extend(by_name.insert(rule.name, rule).map(|_| duplicate(rule.name, rule.span)));
    }
    let names = || rules.iter().map(|rule| rule.name);
    for &(name, span) in rules.iter().flat_map(|rule| &rule.uses) {
        if !by_name.contains_key(name) && BuiltIn::named(name).is_none() {
            problems.push(undefined(name, span, names(), problems));
        }
    }
    let start = match (options.start, &rules[..]) {
        (Some(name), _) => {
            *by_name.get(name).ok_or_else(|| undefined(name, Span::START, names(), &[]))?
        }
        (None, [only]) => only,
        (None, _) => return Err(no_start(&rules)),
    };
    // Names have the same numbers from any start, so the nodes of each fit the same types.
    names().chain(["_", "EOI"]).for_each(|name| _ = grammar.intern(name));
    let mut translator = Translator {
        grammar,
        by_name,
        ignores_case: options.ignores_case,
        versions: FxHashMap::default(),
        pending: Vec::new(),
        skip: None,
    };
    translator.skip = translator.skip_rule();
    let start = translator.version(start, Atomicity::None);
    while let Some((id, rule, atomicity)) = translator.pending.pop() {
        let body = translator.expr(&rule.body, atomicity);
        translator.grammar.define(id, body);
    }
    let reached = FxHashSet::from_iter(translator.versions.keys().map(|version| version.0));
    let unreached = rules.iter().filter(|rule| !reached.contains(rule.name));
    let unreached = Vec::from_iter(unreached.map(|rule| rule.name.to_owned()));
    translator.grammar.unreached.extend(unreached);
    Ok(start)
}

/// Lists the rules that name an end of the input or, failing those, that no other rule uses.
fn no_start(rules: &[Rule<'_>]) -> Diagnostic {
    let used: FxHashSet<_> = rules
        .iter()
        .flat_map(|rule| rule.uses.iter().map(|used| used.0).filter(|&name| name != rule.name))
        .collect();
    let is_anchored =
        |rule: &Rule<'_>| rule.uses.iter().any(|used| ["SOI", "EOI"].contains(&used.0));
    let mut likely: Vec<_> = rules.iter().filter(|rule| !SKIPPED.contains(&rule.name)).collect();
    let rank = |rule: &Rule<'_>| (used.contains(rule.name), !is_anchored(rule));
    likely.sort_by_cached_key(|rule| rank(rule));
    let unlikely =
        likely.iter().position(|rule| rank(rule) == (true, true)).filter(|&count| count > 0);
    likely.truncate(unlikely.unwrap_or(usize::MAX).min(8));
    let names: Vec<_> = likely.iter().map(|rule| rule.name).collect();
    let span = likely.first().map_or(Span::START, |rule| rule.span);
    let hint = if names.is_empty() {
        "define one".into()
    } else {
        format!("likely ones: {}", names.join(", "))
    };
    let message = Message::from("a pest grammar needs its start rule");
    Diagnostic::new("no-start", span, message.advise(", from ", Setting::Start, ""), &hint)
}

struct Translator<'a> {
    grammar: &'a mut Grammar,
    by_name: FxHashMap<&'a str, &'a Rule<'a>>,
    ignores_case: bool,
    /// By name, whether it makes a node, and the atomicity of its body.
    versions: FxHashMap<(&'a str, bool, Atomicity), RuleId>,
    pending: Vec<(RuleId, &'a Rule<'a>, Atomicity)>,
    /// A call of what goes between terms, if the grammar skips anything.
    skip: Option<ExprId>,
}

impl<'a> Translator<'a> {
    fn version(&mut self, rule: &'a Rule<'a>, caller: Atomicity) -> RuleId {
        let is_skipped = SKIPPED.contains(&rule.name);
        let inherits_node = caller != Atomicity::Full;
        let (has_node, inside) = match rule.modifier {
            Modifier::Compound => (true, Atomicity::Compound),
            Modifier::Atomic => (inherits_node, Atomicity::Full),
            Modifier::None if is_skipped => (inherits_node, Atomicity::Full),
            _ if is_skipped => (false, Atomicity::Full),
            Modifier::NonAtomic => (true, Atomicity::None),
            Modifier::None => (inherits_node, caller),
            Modifier::Silent => (false, caller),
        };
        let skips = SKIPPED.iter().any(|name| self.by_name.contains_key(name));
        let inside = if inside == Atomicity::Compound && !skips { Atomicity::None } else { inside };
        *self.versions.entry((rule.name, has_node, inside)).or_insert_with(|| {
            let id = self.grammar.declare(rule.name, has_node, rule.span);
            // Comments are nearly always silent, since they would be children everywhere.
            self.grammar.rules[id.index()].is_trivia |= rule.name == "COMMENT";
            self.pending.push((id, rule, inside));
            id
        })
    }

    /// `(WHITESPACE / COMMENT)*`
    fn skip_rule(&mut self) -> Option<ExprId> {
        let rules: Vec<_> =
            SKIPPED.iter().filter_map(|name| self.by_name.get(name).copied()).collect();
        let span = rules.first()?.span;
        let calls: Vec<_> =
            rules.iter().map(|rule| self.name(rule.name, rule.span, Atomicity::None)).collect();
        let round = self.grammar.choice(&calls, span);
        let body = self.repeated(round, 0, None, span);
        let rule = self.grammar.declare("_", false, span);
        self.grammar.rules[rule.index()].description = Some("white space".into());
        self.grammar.rules[rule.index()].is_implicit_skip = true;
        self.grammar.define(rule, body);
        Some(self.grammar.add(Kind::Call(rule), span))
    }

    fn name(&mut self, name: &str, span: Span, atomicity: Atomicity) -> ExprId {
        let rule = match (self.by_name.get(name), name) {
            (Some(rule), _) => self.version(rule, atomicity),
            (None, "EOI") if atomicity != Atomicity::Full => {
                *self.versions.entry(("EOI", true, Atomicity::None)).or_insert_with(|| {
                    let rule = self.grammar.declare("EOI", true, span);
                    let body = Operator::InputEnd.alone(self.grammar, span);
                    self.grammar.define(rule, body);
                    rule
                })
            }
            _ => {
                return BuiltIn::named(name)
                    .map_or(Grammar::PLACEHOLDER, |built_in| built_in.add_to(self.grammar, span));
            }
        };
        self.grammar.add(Kind::Call(rule), span)
    }

    fn repeated(&mut self, body: ExprId, min: u32, max: Option<u32>, span: Span) -> ExprId {
        self.grammar.add(Kind::Repeat { body, min, max }, span)
    }

    fn separated(&mut self, items: &[ExprId], skip: Option<ExprId>, span: Span) -> ExprId {
        let spaced = items.iter().flat_map(|&item| skip.into_iter().chain([item]));
        let items: Vec<_> = spaced.skip(usize::from(skip.is_some())).collect();
        self.grammar.sequence(&items, span)
    }

    /// pest reads `e{2,3}` as `e ~ e ~ e?` and `e+` as `e ~ e*`, so space is skipped even before a
    /// round that is absent.
    fn repeat(
        &mut self,
        body: ExprId,
        min: u32,
        max: Option<u32>,
        skip: Option<ExprId>,
        span: Span,
    ) -> ExprId {
        let Some(space) = skip.filter(|_| max.unwrap_or(min) <= MAX_SIZE) else {
            return self.repeated(body, min, max, span);
        };
        let mut items = vec![body; min as usize];
        if let Some(max) = max {
            items.resize(max as usize, self.repeated(body, 0, Some(1), span));
        } else {
            let round = self.grammar.sequence(&[space, body], span);
            let rounds = [body, self.repeated(round, 0, None, span)];
            let rounds = self.grammar.sequence(&rounds, span);
            items.push(self.repeated(rounds, 0, Some(1), span));
        }
        self.separated(&items, skip, span)
    }

    fn expr(&mut self, expr: &Expr<'a>, atomicity: Atomicity) -> ExprId {
        grow_stack!(self.expr(expr, atomicity));
        let (span, skip) = (expr.span, self.skip.filter(|_| atomicity == Atomicity::None));
        match expr.kind {
            // pest folds the case of ASCII alone.
            tree::Kind::Terminal {
                terminal: Terminal::Literal(units @ [_, ..]),
                ignores_case: true,
            } if !self.ignores_case => {
                let fold =
                    |c: char| Class::Chars(unicode::fold_case(&CharSet::of(c.into()), Mode::Bytes));
                let classes = units.iter().map(|unit| fold(unit.char())).collect();
                desugar::caseless(self.grammar, classes, span)
            }
            tree::Kind::Terminal { terminal, .. } => {
                terminals::add(self.grammar, terminal, self.ignores_case, Mode::Text, span)
                    .expect("only byte mode and properties can fail")
            }
            tree::Kind::Reference { name, .. } => self.name(name, span, atomicity),
            tree::Kind::Operation(operator, operands) => {
                let operands: Vec<_> =
                    operands.iter().map(|operand| self.expr(operand, atomicity)).collect();
                if operator == Operator::Sequence {
                    self.separated(&operands, skip, span)
                } else if let Operator::Repeat(min, max) = operator {
                    self.repeat(operands[0], min, max, skip, span)
                } else {
                    operator.apply(self.grammar, operands, Mode::Text, span)
                }
            }
            tree::Kind::Capture { .. }
            | tree::Kind::Labelled { .. }
            | tree::Kind::Counted { .. } => {
                unreachable!("pest has none")
            }
            tree::Kind::BackReference(_) | tree::Kind::Message { .. } | tree::Kind::Invalid => {
                unreachable!("pest has none")
            }
        }
    }
}
