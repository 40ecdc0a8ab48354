//! A grammar as a graph of small nodes, for a walk that can be paused and resumed.
//!
//! Bytecode has lost the grammar's shape, and that is what a repair needs: which bracket is open, and
//! what is left of each sequence. So a network is not optimised. It is made fast by [`Glance`]s alone.

mod build;
mod glance;
mod lexicon;
mod pairs;
mod shortest;

use pegma_vm::Numeral;
use pegma_vm::isa::HostId;
use rustc_hash::FxHashMap;

use crate::check::{Analysis, CycleId};
use crate::grammar::{Count, ExprId, Grammar, Mode, NameId, RuleId};
pub use lexicon::{Lexicon, is_blank, is_slip_for};
pub use pairs::closer_of;
pub use shortest::{Cost, samples};

pegma_vm::index_type! {
    /// A node of a network. Operands come before the nodes that use them.
    NodeId;
    /// A [`Group`] of a network.
    GroupId;
}

/// What a node does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each variant's text covers its fields")]
pub enum Op {
    /// Succeeds.
    Empty,
    /// Fails, and expects nothing.
    Fail,
    /// The terminal that is the node's origin.
    Terminal,
    /// `.`, which expects nothing.
    Any(Mode),
    /// `!.`
    End,
    /// Its operand, as one item in a message.
    Token(NodeId),
    /// `&e`, as one item in a message.
    Until(NodeId),
    /// `a b`
    Then(NodeId, NodeId),
    /// `a / b`
    Or(NodeId, NodeId),
    /// `e*`
    Star(NodeId),
    /// `e{min,max}`
    Times { body: NodeId, min: u32, max: u32 },
    /// `e{n}`
    Counted(Count, NodeId),
    /// `&e`, whose names may stay.
    And { body: NodeId, keeps: bool },
    /// `!e`
    Not(NodeId),
    /// A look-behind of `min` to `max` bytes, whose names may stay.
    Behind { body: NodeId, min: u8, max: u8, mode: Mode, keeps: bool },
    /// A rule's name.
    Call(RuleId),
    /// Forgets the names that its operand gives.
    Scope(NodeId),
    /// Gives a name to the text of its operand.
    Bind(NameId, Numeral, NodeId),
    /// `stack::push<e>`
    Push(NodeId),
    /// `host::name<e>`
    Host(HostId, NodeId),
    /// The labelled expression that is the node's origin.
    Labelled { body: NodeId, recovery: Option<NodeId> },
    /// A token after a skip, which it gives back if it matches nothing.
    Spaced { skip: NodeId, token: NodeId },
    /// Its operand, which is a loop over white space and comments.
    Space(NodeId),
    /// Its operand, which begins with an opening bracket or quote.
    Group(GroupId, NodeId),
    /// Some whole rounds of the loop with this number, if an earlier run has noted them. It need not take any. The last may
    /// end the loop only if it `may_end`.
    Leap { number: u32, round: NodeId, may_end: bool },
}

/// What a node is sure to do, given only the next byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Glance {
    /// That depends on more.
    Unknown,
    /// It fails.
    Fails,
    /// It matches nothing.
    Empty,
    /// It takes just that byte.
    One,
}

/// An operator, and what is known of it.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub struct Node {
    /// What it does.
    pub op: Op,
    /// The expression that it is, or is a part of.
    pub origin: ExprId,
    /// Whether each way into it begins with the grammar's one skip, so that a glance may look past that.
    pub is_spaced: bool,
    glances: u32,
}

/// What a rule is, beside its body.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// What it matches.
    pub body: NodeId,
    /// Its cycle, if it is left-recursive.
    pub cycle: Option<CycleId>,
    /// Whether it grows a seed.
    pub grows: bool,
    /// Whether it has a description.
    pub is_described: bool,
}

/// A part of a sequence that something opens.
#[derive(Clone, Debug)]
pub struct Group {
    /// What opens it. It is empty for a class of quotes.
    pub opener: Vec<u8>,
    /// What closes it. It is empty for a comment that ends with its line, and after a class of quotes.
    pub closer: Vec<u8>,
    /// What lies between the two.
    pub inside: Inside,
}

/// What a [`Group`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inside {
    /// Tokens.
    Code,
    /// Nearly any text, as a string does.
    Text,
    /// The same, where white space may stand.
    Comment,
}

/// The nodes of a grammar.
pub struct Network {
    /// It matches the start rule.
    pub start: NodeId,
    /// It matches that, any skip after it, and the end of the input.
    pub whole: NodeId,
    /// What its tokens look like.
    pub lexicon: Lexicon,
    nodes: Vec<Node>,
    rules: Vec<Rule>,
    groups: Vec<Group>,
    /// Each by byte.
    glances: Vec<[Glance; 256]>,
    /// By node.
    costs: Vec<Cost>,
}

impl Network {
    pub(crate) fn new(
        grammar: &Grammar,
        analysis: &Analysis,
        loops: &FxHashMap<ExprId, u32>,
    ) -> Self {
        let mut network = build::build(grammar, analysis, loops);
        network.find_glances(grammar);
        network.find_costs(grammar);
        network.find_lexicon(grammar);
        network
    }

    /// How many nodes it has.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// What `node` does at each byte.
    #[inline(always)]
    pub fn glances(&self, node: &Node) -> &[Glance; 256] {
        &self.glances[node.glances as usize]
    }

    fn glance(&self, id: NodeId, byte: u8) -> Glance {
        self.glances(&self[id])[usize::from(byte)]
    }

    fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }
}

crate::grammar::indexed_by!(Network: NodeId => nodes: Node, RuleId => rules: Rule, GroupId => groups: Group);
