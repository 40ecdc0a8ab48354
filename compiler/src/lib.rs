//! The pegma compiler: from grammar text to bytecode. `docs/architecture.md` describes the stages.
//!
//! This crate is internal and may change in any release. Depend on `pegma` instead.

#![warn(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

#[macro_use]
pub mod stack_growth;

pub mod check;
mod codegen;
mod desugar;
pub mod diagnostic;
mod event;
pub mod first;
pub mod grammar;
pub mod graph;
mod ir;
mod lower;
pub mod message;
pub mod network;
mod optimize;
mod passes;
pub mod prefilter;
pub mod printable;
pub mod schema;
mod selection;
pub mod source;
mod syntax;
mod target;

use std::sync::OnceLock;

use pegma_vm::Assembly;

use check::Analysis;
use diagnostic::Diagnostic;
pub use event::{Event, Marker, NodeKind, Place, Tag, TagBits};
use grammar::Grammar;
pub use grammar::MatchBoundary;
pub use grammar::print::{quote, spell};
use network::Network;
pub use passes::{Pass, Passes};
use schema::{Schema, Types};
pub use selection::Selection;
use source::Source;
pub use stack_growth::with_stack;
pub use syntax::line_ends::overruns_crlf;
pub use syntax::wide_text::has_non_ascii_text;
pub use syntax::{Dialect, Library, LineEnds, Options};
pub use target::{Demand, Entry, Goal, Item, Target};

/// Every problem of a grammar, in order of place.
#[derive(Debug)]
pub struct Rejection {
    /// Never empty.
    pub problems: Vec<Diagnostic>,
    /// As much as could be read.
    pub grammar: Box<Grammar>,
}

/// A grammar that is known to be well-formed.
pub struct Checked {
    /// The rules, with names resolved and parameters expanded.
    pub grammar: Grammar,
    /// What was learnt in checking them.
    pub analysis: Analysis,
    /// How it was read, but for its start.
    dialect: Dialect,
    options: Options<'static>,
    selection: Selection,
    schema: OnceLock<Box<Schema>>,
}

/// Reads and checks grammars, as one that tries each in turn.
pub fn read(
    sources: Vec<Source>,
    dialect: Dialect,
    options: Options<'_>,
    library: &dyn Library,
) -> Result<Checked, Rejection> {
    read_and_check(dialect, options, |problems| {
        syntax::read(sources, dialect, options, library, problems)
    })
}

/// A grammar that tries each of `texts` in turn, as plain text.
pub fn read_literals(
    texts: impl Iterator<Item = impl AsRef<str>>,
    options: Options<'_>,
) -> Result<Checked, Rejection> {
    read_and_check(Dialect::Peg, options, |problems| {
        syntax::literals::read(texts, options, problems)
    })
}

fn read_and_check(
    dialect: Dialect,
    options: Options<'_>,
    read: impl FnOnce(&mut Vec<Diagnostic>) -> Grammar,
) -> Result<Checked, Rejection> {
    with_stack(|| {
        let mut problems = Vec::new();
        let grammar = read(&mut problems);
        let analysis = Analysis::new(&grammar, &mut problems);
        if problems.is_empty() {
            check::disjoint::prove_unordered_choices(&grammar, &analysis, &mut problems);
        }
        if problems.is_empty() {
            let (options, schema) = (options.without_start(), OnceLock::new());
            let selection = Selection::default();
            return Ok(Checked { grammar, analysis, dialect, options, selection, schema });
        }
        problems.sort_by_key(|problem| problem.span);
        problems.dedup_by(|a, b| a.span == b.span && a.code == b.code);
        Err(Rejection { problems, grammar: grammar.into() })
    })
}

impl Checked {
    /// The same grammar, with only the nodes and captures that `selection` leaves.
    pub fn select(mut self, selection: &Selection) -> Result<Self, Rejection> {
        let mut problems = Vec::new();
        selection.apply(&mut self.grammar, self.options.language, &mut problems);
        if !problems.is_empty() {
            return Err(Rejection { problems, grammar: self.grammar.into() });
        }
        Ok(Self { selection: selection.clone(), schema: OnceLock::new(), ..self })
    }

    /// The same grammar, from the rule `name`.
    pub fn with_start(&self, name: &str, library: &dyn Library) -> Result<Self, Rejection> {
        let options = Options { start: Some(name), ..self.options };
        read_and_check(self.dialect, options, |problems| {
            syntax::restart(&self.grammar, self.dialect, options, library, problems)
        })?
        .select(&self.selection)
    }

    /// The same regex under another demand, with the same captures.
    pub fn with_demand(&self, demand: Demand, library: &dyn Library) -> Result<Self, Rejection> {
        let sources = self.grammar.sources.all().to_vec();
        read(sources, self.dialect, Options { demand, ..self.options }, library)?
            .select(&self.selection)
    }

    /// What its nodes and captures can hold. It is found on first use.
    pub fn schema(&self) -> &Schema {
        self.schema.get_or_init(|| Schema::new(&self.grammar).into())
    }

    /// The types of its nodes, if all are made.
    pub fn types(&self) -> Types {
        with_stack(|| Types::new(&self.grammar, &self.analysis))
    }

    /// Whether `other`, which has the same fingerprint, also makes the same nodes.
    pub fn has_nodes_of(&self, other: &Self) -> bool {
        let choice = |it: &Self| (it.options.collapses, it.selection.leaves_all_nodes());
        choice(self) == choice(other)
    }

    /// Compiles the program for `target`.
    pub fn assemble(&self, target: Target) -> Assembly {
        let assembly = with_stack(|| codegen::generate(&self.optimize(target), target));
        Assembly { hosts: self.grammar.hosts.clone(), ..assembly }
    }

    /// Its network, whose loops are numbered as in the programs with these `passes`.
    pub fn network(&self, passes: Passes) -> Network {
        with_stack(|| {
            // Those of a regex are of another reading of it.
            let passes = if self.grammar.conventions.backtracks { Passes::NONE } else { passes };
            let loops = lower::loop_numbers(&self.grammar, &self.analysis, passes);
            Network::new(&self.grammar, &self.analysis, &loops)
        })
    }

    /// The grammar as the passes leave it for `target`.
    pub fn optimized_text(&self, target: Target) -> String {
        with_stack(|| ir::Listing(&self.optimize(target), &self.grammar).to_string())
    }

    /// What listings call the records with this tag.
    pub fn tag_text(&self, tag: u32) -> String {
        event::tag_text(&self.grammar, tag)
    }

    fn optimize(&self, target: Target) -> ir::Ir {
        let mut ir = lower::lower(&self.grammar, &self.analysis, target);
        optimize::run(&mut ir, target);
        ir
    }
}
