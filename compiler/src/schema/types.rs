//! The types of a grammar's nodes, in no particular language: a record for each rule and row, and a
//! union for each choice among them.

use std::collections::{BTreeMap, BTreeSet};

use super::contents::{Contents, Count, Form, Items, Part, Survey};
use crate::check::Analysis;
use crate::grammar::{Grammar, NameId, RuleId};

/// Those of one grammar, as it is written.
pub struct Types {
    /// In the order of the rules.
    pub records: Vec<Record>,
    /// Those of rules come first.
    pub unions: Vec<Union>,
}

/// One of the [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    /// The record of the nodes with this name.
    Record(NameId),
    /// The union with this index.
    Union(usize),
}

/// The nodes of one name. If their rule is a union, it is those that do more than wrap a child.
pub struct Record {
    /// That of the rule or row.
    pub name: NameId,
    /// What can be asked of one.
    pub members: Vec<Member>,
}

/// Some of what a [`Record`] holds.
pub struct Member {
    /// Which.
    pub part: Part,
    /// How many.
    pub count: Count,
    /// Of what type, unless it is text.
    pub of: Option<Type>,
}

/// A node that can be of several types.
pub struct Union {
    /// What it is named after.
    pub origin: Origin,
    /// No node fits two.
    pub variants: Vec<Variant>,
    /// The nodes that always stand for their one child.
    pub wrappers: Vec<NameId>,
    /// Those that do so if it has the same span.
    pub tables: Vec<NameId>,
    /// Whether a node is of this type only inside the wrapper of its own rule.
    pub needs_wrapper: bool,
}

/// What a [`Union`] is named after.
#[derive(Clone, Copy)]
pub enum Origin {
    /// A rule that is a choice.
    Rule(NameId),
    /// The first member that has it, of the record with this name.
    Member(NameId, Part),
}

/// One case of a [`Union`].
pub struct Variant {
    /// That of its rule or row.
    pub name: NameId,
    /// What it holds.
    pub of: Type,
    /// The names of the nodes that it takes.
    pub nodes: Vec<NameId>,
}

/// How the node of a rule gives way to a child.
#[derive(Clone, Copy, PartialEq)]
enum Wrapping {
    /// It does nothing but wrap one, and is always there.
    Always,
    /// The same, but it may be left out, or its child may come without it.
    AlwaysOrAbsent,
    /// It is looked through where it wraps one of the same span.
    IfSameSpan,
    /// It is left out there.
    Optional,
}

/// A rule with a node, which is a choice among `makers`.
struct Choice {
    makers: BTreeSet<NameId>,
    wrapping: Wrapping,
}

impl Choice {
    fn has_record(&self) -> bool {
        matches!(self.wrapping, Wrapping::IfSameSpan | Wrapping::Optional)
    }
}

struct Builder {
    choices: BTreeMap<NameId, Choice>,
    unions: Vec<Union>,
    by_name: BTreeMap<NameId, usize>,
    by_makers: BTreeMap<BTreeSet<NameId>, usize>,
}

impl Types {
    pub(crate) fn new(grammar: &Grammar, analysis: &Analysis) -> Self {
        let survey = Survey::new(grammar, analysis);
        let tables = grammar.rule_ids().filter_map(|id| Some((id, grammar[id].table.as_ref()?)));
        let table_of = BTreeMap::from_iter(
            tables.flat_map(|(id, table)| table.rows.iter().map(move |&row| (row, id))),
        );
        let contents = |rule| match table_of.get(&rule) {
            Some(&table) => survey.of_row(rule, table),
            None => survey.inside(rule),
        };
        let mut by_name = BTreeMap::<_, Vec<_>>::new();
        let mut choosers = BTreeMap::<_, BTreeSet<_>>::new();
        for rule in grammar.rule_ids() {
            if grammar[rule].has_node {
                by_name.entry(grammar[rule].name).or_default().push(rule);
            } else if let Some(inside) =
                survey.inside(rule).filter(|it| survey.is_chooser(rule, it))
            {
                let makers = inside.children().into_iter().flat_map(|items| &items.makers);
                choosers.entry(grammar[rule].name).or_default().extend(makers);
            }
        }
        let (mut choices, mut records) = (BTreeMap::new(), Vec::new());
        for (name, rules) in by_name {
            let all = rules.iter().filter_map(|&rule| contents(rule)).reduce(Contents::or);
            let choice = all.as_ref().and_then(|all| choice_of(&survey, &rules, all));
            let own =
                |&rule: &RuleId| match grammar[rule].is_optional || grammar[rule].table.is_some() {
                    true => left_standing(&survey, rule),
                    false => contents(rule),
                };
            match &choice {
                None => records.push((name, all)),
                Some(choice) if choice.has_record() => {
                    records.push((name, rules.iter().filter_map(own).reduce(Contents::or)))
                }
                Some(_) => {}
            }
            choices.extend(choice.map(|choice| (name, choice)));
        }
        let mut builder = Builder::new(choices, choosers);
        let record = |(name, contents): (_, Option<_>)| {
            builder.record(name, &contents.unwrap_or_else(Contents::text))
        };
        let records = records.into_iter().map(record).collect();
        Self { records, unions: builder.unions }
    }
}

/// The choice that `rules` are, if any. They have one name, and hold `all` that.
fn choice_of(survey: &Survey<'_>, rules: &[RuleId], all: &Contents) -> Option<Choice> {
    let rules = rules.iter().map(|&rule| &survey.grammar[rule]);
    let has_table = rules.clone().any(|rule| rule.table.is_some());
    let is_optional = rules.clone().any(|rule| rule.is_optional);
    let has_captures = all.parts.keys().any(|part| matches!(part, Part::Text(_)));
    let (makers, only_wraps) = (all.children()?.makers.clone(), all.form == Form::Child);
    let wrapping = match (only_wraps, has_table, is_optional) {
        (true, false, false) if has_captures || makers.len() < 2 => return None,
        (true, false, false) => Wrapping::Always,
        (true, ..) => Wrapping::AlwaysOrAbsent,
        (false, true, _) if !rules.clone().all(|rule| rule.is_optional) => Wrapping::IfSameSpan,
        (false, _, true) => Wrapping::Optional,
        (false, _, false) => return None,
    };
    // As an operand, a child has no node of this rule around it, whatever text it has.
    let makers = if only_wraps || has_table { makers } else { all.alone.clone() };
    (!makers.is_empty()).then_some(Choice { makers, wrapping })
}

/// What the node of `rule` holds where it does more than wrap a child of the same span.
fn left_standing(survey: &Survey<'_>, rule: RuleId) -> Option<Contents> {
    let body = survey.grammar.written_body(rule);
    let alternatives = survey.grammar.alternatives(&body).iter().filter_map(|&id| survey.of(id));
    alternatives.filter(|it| it.form != Form::Child || it.may_skip).reduce(Contents::or)
}

impl Builder {
    fn new(
        choices: BTreeMap<NameId, Choice>,
        choosers: BTreeMap<NameId, BTreeSet<NameId>>,
    ) -> Self {
        let names = Vec::from_iter(choices.keys().copied());
        let by_name = names.iter().copied().zip(0..).collect();
        let mut builder = Self { choices, unions: Vec::new(), by_name, by_makers: BTreeMap::new() };
        for name in names {
            let union = builder.union(Origin::Rule(name), &[name].into(), Some(name));
            builder.unions.push(union);
        }
        for (name, makers) in choosers {
            builder.by_name.entry(name).or_insert(builder.unions.len());
            builder.by_makers.entry(makers.clone()).or_insert(builder.unions.len());
            builder.unions.push(builder.union(Origin::Rule(name), &makers, None));
        }
        builder
    }

    fn type_of(&self, maker: NameId) -> Type {
        match self.choices.contains_key(&maker) {
            true => Type::Union(self.by_name[&maker]),
            false => Type::Record(maker),
        }
    }

    /// `first`, and all that its choice leads to through those that `passes`.
    fn reached(&self, first: NameId, passes: impl Fn(&Choice) -> bool) -> BTreeSet<NameId> {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![first]);
        while let Some(name) = pending.pop() {
            let choice = self.choices.get(&name).filter(|it| passes(it));
            let makers = choice.into_iter().flat_map(|it| &it.makers);
            pending.extend(seen.insert(name).then_some(makers).into_iter().flatten());
        }
        seen
    }

    /// The names of the nodes that can stand where `maker` is called.
    fn nodes_of(&self, maker: NameId) -> BTreeSet<NameId> {
        self.reached(maker, |choice| choice.wrapping != Wrapping::Always)
    }

    /// The union of `makers`. No type can hold itself, so a choice that leads back to the `own` one gives
    /// its variants instead of being one.
    fn union(&self, origin: Origin, makers: &BTreeSet<NameId>, own: Option<NameId>) -> Union {
        let needs_wrapper = own.is_some_and(|own| self.choices[&own].wrapping == Wrapping::Always);
        let (variants, wrappers, tables) = Default::default();
        let mut union = Union { origin, variants, wrappers, tables, needs_wrapper };
        let leads_back = |name| own.is_some_and(|own| self.reached(name, |_| true).contains(&own));
        let (mut pending, mut seen) = (makers.clone(), BTreeSet::new());
        let mut cases = Vec::new();
        while let Some(name) = pending.pop_first() {
            seen.insert(name);
            let Some(choice) = self.choices.get(&name).filter(|_| leads_back(name)) else {
                cases.push((name, self.type_of(name)));
                continue;
            };
            pending.extend(choice.makers.difference(&seen));
            cases.extend(choice.has_record().then_some((name, Type::Record(name))));
            match choice.wrapping {
                Wrapping::Always | Wrapping::AlwaysOrAbsent => union.wrappers.push(name),
                Wrapping::IfSameSpan => union.tables.push(name),
                Wrapping::Optional => {}
            }
        }
        // A node that has a variant of its own goes to no other union.
        let is_record = |case: &&(_, Type)| matches!(case.1, Type::Record(_));
        let mut taken = BTreeSet::from_iter(cases.iter().filter(is_record).map(|case| case.0));
        for (name, of) in cases {
            let nodes = match of {
                Type::Record(_) => vec![name],
                Type::Union(_) => {
                    self.nodes_of(name).into_iter().filter(|&it| taken.insert(it)).collect()
                }
            };
            union.variants.extend((!nodes.is_empty()).then_some(Variant { name, of, nodes }));
        }
        union
    }

    /// The type of `items`, which is a new union only if no other covers just them.
    fn type_for(&mut self, items: &Items, origin: Origin) -> Type {
        if let Some(&index) = items.chooser.and_then(|name| self.by_name.get(&name)) {
            return Type::Union(index);
        }
        let covers_all = |&&maker: &&NameId| items.makers.is_subset(&self.nodes_of(maker));
        if let Some(&maker) = items.makers.iter().find(covers_all) {
            return self.type_of(maker);
        }
        if !self.by_makers.contains_key(&items.makers) {
            self.by_makers.insert(items.makers.clone(), self.unions.len());
            self.unions.push(self.union(origin, &items.makers, None));
        }
        Type::Union(self.by_makers[&items.makers])
    }

    fn record(&mut self, name: NameId, contents: &Contents) -> Record {
        let has = |part| contents.parts.contains_key(&part);
        let calls = contents.parts.keys().filter(|part| matches!(part, Part::Call(_))).count();
        let is_useful = |(part, _): &(&Part, &Items)| match **part {
            Part::Text(field) => !has(Part::Field(field)),
            // Only it gives their order.
            Part::Children => calls > 1,
            Part::Operand(_) | Part::Field(_) | Part::Call(_) => true,
        };
        let member = |(&part, items): (&Part, &Items)| {
            let of = (!items.makers.is_empty())
                .then(|| self.type_for(items, Origin::Member(name, part)));
            Member { part, count: items.count, of }
        };
        Record { name, members: contents.parts.iter().filter(is_useful).map(member).collect() }
    }
}
