//! What the grammar lets a node, a capture or a whole match hold. Recoveries do not count, so that
//! adding a label changes no result for valid input.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::counts::{Counted, Reach, can_repeat, is_loop};
use crate::grammar::{CaptureId, ExprId, Fixity, Grammar, Kind, NameId, Role, RuleId, Terminal};

/// What one of them can hold.
#[derive(Default)]
pub struct Shape {
    /// Those that it can have as its own.
    pub captures: Vec<CaptureId>,
    /// The rules of its children.
    pub children: Vec<NameId>,
    /// Whether it may have more than one child, or none.
    pub is_list: bool,
    /// Whether it is a row of an operator table.
    pub is_operator: bool,
    /// Whether its node is optional.
    pub is_optional: bool,
    /// For a capture: whether the text that it takes itself, and not through rules, can vary.
    pub has_varying_text: bool,
    /// The calls of what it skips.
    pub skips: Vec<ExprId>,
    /// The names of the captures that it can have several of, and of those that it can without looking
    /// inside other captures.
    repeated: [Vec<NameId>; 2],
    /// The names of its captures that hold others.
    nesting: Vec<NameId>,
    /// For a capture, once asked: whether a list is made of what lies inside its one node.
    pub holds_a_list: OnceLock<bool>,
}

impl Shape {
    /// That of the nodes that `rules` make.
    pub(super) fn of_rules(
        grammar: &Grammar,
        rules: &[RuleId],
        is_in_loop: &dyn Fn(CaptureId) -> bool,
    ) -> Self {
        if rules.iter().any(|&rule| grammar[rule].is_leaf) {
            return Self::default();
        }
        let (mut ways, mut rows) = (Vec::new(), Vec::new());
        for &id in rules {
            let rule = &grammar[id];
            ways.push(match (rule.role, &rule.table) {
                (Role::Row(Fixity::Prefix), _) => vec![rule.body],
                // Its left operand is matched before it is called.
                (Role::Row(_), _) => {
                    let mut tables = grammar.rules.iter().filter_map(|rule| rule.table.as_ref());
                    let operand = tables
                        .find(|table| table.rows.contains(&id))
                        .map(|table| grammar[table.operand].body);
                    operand.into_iter().chain([rule.body]).collect()
                }
                // It stands for its one operator or operand. Any other table is a list of that.
                (_, Some(table)) if rule.is_optional => {
                    rows.extend(
                        table
                            .rows
                            .iter()
                            .filter(|&&row| grammar[row].makes_node())
                            .map(|&row| grammar[row].name),
                    );
                    vec![grammar[table.operand].body]
                }
                _ => vec![rule.body],
            });
        }
        let mut shape = Self::of(grammar, &ways, is_in_loop);
        shape.children.extend(rows);
        shape.is_operator = rules.iter().any(|&rule| grammar.row(rule).is_some());
        shape.is_optional = rules.iter().any(|&rule| grammar[rule].is_optional);
        shape
    }

    /// That of a capture around any of `bodies`.
    pub(super) fn of_capture(
        grammar: &Grammar,
        bodies: &[ExprId],
        is_in_loop: &dyn Fn(CaptureId) -> bool,
    ) -> Self {
        // `name:e?` is `e` or nothing, and no list of one `e`.
        let required = |&body: &ExprId| match grammar[body].kind {
            Kind::Repeat { body, min: 0, max: Some(1) } => vec![body],
            _ => vec![body],
        };
        let ways = Vec::from_iter(bodies.iter().map(required));
        let mut shape = Self::of(grammar, &ways, is_in_loop);
        let mut kinds = bodies.iter().map(|&body| &grammar[body].kind);
        shape.is_list |= kinds.any(|kind| is_loop(kind) || matches!(kind, Kind::Sequence(_)));
        shape.has_varying_text = ways.iter().any(|way| varies(grammar, way[0], false));
        shape
    }

    /// That of a match of any of `ways`, each of which is a sequence.
    pub(super) fn of(
        grammar: &Grammar,
        ways: &[Vec<ExprId>],
        is_in_loop: &dyn Fn(CaptureId) -> bool,
    ) -> Self {
        let mut shape = Self::default();
        // Each with whether it is inside any repetition, and the nearest named capture around it.
        let mut pending = Vec::from_iter(ways.iter().flatten().map(|&id| (id, false, None)));
        let mut seen = FxHashSet::default();
        while let Some((id, is_inside, mut holder)) = pending.pop() {
            if let Kind::Spaced { skip, .. } = grammar[id].kind {
                shape.skips.push(skip);
            }
            let kind = &grammar[grammar.unspaced(id)].kind;
            match *kind {
                Kind::Predicate(..) | Kind::Upto(..) => continue,
                Kind::Kept(predicate) => {
                    pending.push((grammar.kept_body(predicate), is_inside, holder));
                    continue;
                }
                Kind::Labelled { body, .. } => {
                    pending.push((body, is_inside, holder));
                    continue;
                }
                Kind::Capture(capture, _) if !grammar[capture].is_hidden => {
                    shape.captures.push(capture);
                    shape.nesting.extend(holder);
                    holder = grammar[capture].name.or(holder);
                }
                Kind::Call(rule) if grammar[rule].makes_node() => {
                    shape.children.push(grammar[rule].name);
                    shape.is_list |= is_inside;
                }
                Kind::Call(rule)
                    if !grammar[rule].is_leaf && seen.insert((rule, is_inside, holder)) =>
                {
                    shape.skips.extend(grammar[rule].is_implicit_skip.then_some(id));
                    pending.push((grammar[rule].body, is_inside, holder))
                }
                _ => {}
            }
            let is_inside = is_inside || matches!(kind, Kind::Repeat { .. } | Kind::Counted(..));
            pending.extend(kind.operands().map(|operand| (operand, is_inside, holder)));
        }
        make_set(&mut shape.children);
        make_set(&mut shape.skips);
        make_set(&mut shape.nesting);

        let repeats = |counted| ways.iter().any(|items| can_repeat(grammar, items, counted));
        shape.is_list |= repeats(Counted::Children);
        shape.repeated = [Reach::Own, Reach::Outermost].map(|reach| {
            let repeats = |name| repeats(Counted::Captures(name, reach));
            repeated_names(grammar, &shape.captures, is_in_loop, repeats)
        });
        shape
    }

    /// That of what only holds one node of `rule`.
    pub(super) fn around(rule: NameId) -> Self {
        Self { children: vec![rule], ..Self::default() }
    }

    /// Whether it can hold nothing but text.
    pub fn is_leaf(&self) -> bool {
        self.children.is_empty() && self.captures.is_empty() && !self.is_operator
    }

    /// Whether it has one child at most, and nothing else that a list could be made of.
    pub fn is_wrapper(&self) -> bool {
        !(self.is_list || self.is_operator || self.children.is_empty())
            && (self.captures.is_empty() || self.is_optional)
    }

    /// Whether it can have several captures called `name`, outside any that `is_field` names.
    #[inline]
    pub fn repeats(&self, name: NameId, is_field: impl Fn(NameId) -> bool) -> bool {
        let [own, outermost] = &self.repeated;
        own.contains(&name)
            && (outermost.contains(&name) || !self.nesting.iter().any(|&it| is_field(it)))
    }
}

/// The names of those of `captures` that are in a loop, or that `repeats` in another way.
pub(super) fn repeated_names(
    grammar: &Grammar,
    captures: &[CaptureId],
    is_in_loop: &dyn Fn(CaptureId) -> bool,
    repeats: impl Fn(NameId) -> bool,
) -> Vec<NameId> {
    let looped = FxHashSet::from_iter(
        captures.iter().filter(|&&it| is_in_loop(it)).map(|&it| grammar[it].name),
    );
    let mut names = Vec::from_iter(captures.iter().filter_map(|&it| grammar[it].name));
    make_set(&mut names);
    names.retain(|&name| looped.contains(&Some(name)) || repeats(name));
    names
}

/// Whether `id` itself has a terminal that is no literal, or one that a match may lack. With
/// `is_uncertain`, a match may lack all of `id`.
fn varies(grammar: &Grammar, id: ExprId, is_uncertain: bool) -> bool {
    grow_stack!(varies(grammar, id, is_uncertain));
    match &grammar[grammar.unspaced(id)].kind {
        Kind::Terminal(Terminal::Literal(_)) => is_uncertain,
        &Kind::Terminal(Terminal::Token(body)) | &Kind::Labelled { body, .. } => {
            varies(grammar, body, is_uncertain)
        }
        Kind::Terminal(_) | Kind::Upto(..) => true,
        Kind::Predicate(..) => false,
        kind => {
            let is_uncertain = is_uncertain
                || matches!(kind, Kind::Choice(_) | Kind::Repeat { .. } | Kind::Counted(..));
            kind.operands().any(|operand| varies(grammar, operand, is_uncertain))
        }
    }
}

fn make_set<T: Ord>(items: &mut Vec<T>) {
    items.sort_unstable();
    items.dedup();
}
