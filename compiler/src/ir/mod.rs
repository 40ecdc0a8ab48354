//! The form that the passes rewrite: procedures over bytes, with equal nodes shared.
//!
//! Sharing makes equality a comparison of ids, and lets each node carry its [`First`].

mod display;
mod first;

use std::ops::Index;
use std::rc::Rc;

use pegma_vm::{ByteSet, CharSet};
use rustc_hash::FxHashMap;

use crate::check::{CycleId, Length};
use crate::grammar::{Mode, NameId, RuleId, StackOp};
use crate::graph::Graph;
pub(crate) use first::First;

/// A longer choice is split into groups, so that work on pairs of alternatives stays small.
const MAX_ALTERNATIVES: usize = 256;
/// Enough for a one-line pattern, whose tables then never grow.
const USUAL_NODES: usize = 48;

pegma_vm::index_type! {
    /// A [`Node`] of an [`Ir`].
    Id;
    /// A [`Proc`] of an [`Ir`].
    ProcId;
}

/// Nothing inside `Not`, `And` or `Behind` can reach `Stop` or `Expect`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// With no items, it matches the empty text.
    Sequence(Rc<[Id]>),
    /// With no alternatives, it fails.
    Choice(Rc<[Id]>),
    Star(Id),
    Not(Id),
    And(Id),
    Call(ProcId),
    /// One byte.
    Set(ByteSet),
    /// One character of a set that goes beyond ASCII.
    Class(CharSet),

    /// Checks the next byte, or the end, without consuming.
    Test(ByteSet),
    /// Two bytes or more.
    Literal(Rc<[u8]>),
    /// A literal that no character of the set follows.
    Keyword(Rc<[u8]>, CharSet),
    /// An ordered choice of literals.
    Words(Rc<[Rc<[u8]>]>),
    Span(ByteSet),
    /// `span (other span)*`
    SpanLoop {
        span: ByteSet,
        other: Id,
    },
    /// Up to the next occurrence of a literal, or to the end.
    Scan(Rc<[u8]>),

    After(ByteSet),
    Boundary(CharSet),
    /// The body is emitted for each length, so with several it is a call or has only terminals.
    Behind {
        body: Id,
        min: u32,
        max: u32,
        mode: Mode,
    },
    /// Checks that the position is not beyond the *horizon*: that of the innermost `Behind`.
    Within,
    Record(u32, Id),
    Mark(u32),
    Stop,
    /// Notes an expected item and fails.
    Expect(u32),
    Bind(NameId, Id),
    /// Forgets the bindings made inside.
    Scope(Id),
    BackReference(NameId),
    Push(Id),
    Stack(StackOp),
    /// Ends the run at the first match of one operand, moving on by the other after each miss.
    Search([Id; 2], Mode),
}

impl Node {
    pub(crate) fn operands(&self) -> &[Id] {
        match self {
            Self::Sequence(items) | Self::Choice(items) => items,
            Self::Search(operands, _) => operands,
            Self::Star(body)
            | Self::Not(body)
            | Self::And(body)
            | Self::SpanLoop { other: body, .. }
            | Self::Behind { body, .. }
            | Self::Record(_, body)
            | Self::Bind(_, body)
            | Self::Scope(body)
            | Self::Push(body) => std::slice::from_ref(body),
            _ => &[],
        }
    }

    /// How often its operands are emitted.
    pub(crate) fn copies(&self) -> u32 {
        if let Self::Behind { min, max, .. } = *self { max - min + 1 } else { 1 }
    }

    /// Whether it only looks: it consumes nothing and leaves no trace.
    pub(crate) fn is_predicate(&self) -> bool {
        matches!(
            self,
            Self::Test(_)
                | Self::Not(_)
                | Self::And(_)
                | Self::After(_)
                | Self::Boundary(_)
                | Self::Behind { .. }
        )
    }
}

/// A rule, a variant of one, or a part that several places share.
pub(crate) struct Proc {
    pub(crate) name: String,
    pub(crate) body: Id,
    /// The left-recursive rule whose seed it grows.
    pub(crate) grows: Option<RuleId>,
    /// The cycle whose seeds it may read.
    pub(crate) cycle: Option<CycleId>,
    /// Whether it is called only under a `Behind`, whose horizon it reads.
    pub(crate) reads_horizon: bool,
    first: First,
}

struct Entry {
    node: Node,
    first: First,
    size: u32,
    depth: u32,
    has_calls: bool,
    reads_horizon: bool,
}

pub(crate) struct Ir {
    entries: Vec<Entry>,
    ids: FxHashMap<Node, Id>,
    pub(crate) procs: Vec<Proc>,
}

impl Ir {
    pub(crate) const EMPTY: Id = Id(0);
    pub(crate) const FAIL: Id = Id(1);
    /// Where a run begins. Nothing calls it.
    pub(crate) const ENTRY: ProcId = ProcId(0);

    pub(crate) fn new() -> Self {
        let mut ir = Self {
            entries: Vec::with_capacity(USUAL_NODES),
            ids: FxHashMap::with_capacity_and_hasher(USUAL_NODES, Default::default()),
            procs: Vec::new(),
        };
        ir.add(Node::Sequence([].into()));
        ir.add(Node::Choice([].into()));
        ir.declare("(entry)".into(), None);
        ir
    }

    pub(crate) fn add(&mut self, node: Node) -> Id {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let id = Id::new(self.entries.len());
        let size = node.operands().iter().fold(1u32, |sum, &operand| {
            sum.saturating_add(self.size(operand).saturating_mul(node.copies()))
        });
        let depth =
            1 + node.operands().iter().map(|&operand| self.depth(operand)).max().unwrap_or(0);
        let has_calls = matches!(node, Node::Call(_))
            || node.operands().iter().any(|&operand| self.has_calls(operand));
        let reads_horizon = match node {
            Node::Within => true,
            Node::Call(callee) => self[callee].reads_horizon,
            Node::Behind { .. } => false,
            _ => node.operands().iter().any(|&operand| self.reads_horizon(operand)),
        };
        self.entries.push(Entry {
            first: self.derive_first(&node),
            node: node.clone(),
            size,
            depth,
            has_calls,
            reads_horizon,
        });
        self.ids.insert(node, id);
        id
    }

    pub(crate) fn declare(&mut self, name: String, cycle: Option<CycleId>) -> ProcId {
        self.procs.push(Proc {
            name,
            body: Self::FAIL,
            grows: None,
            cycle,
            reads_horizon: false,
            first: First::UNKNOWN,
        });
        ProcId::new(self.procs.len() - 1)
    }

    /// A call of a new procedure that is `body`.
    pub(crate) fn outline(&mut self, name: &str, cycle: Option<CycleId>, body: Id) -> Id {
        let id = self.declare(format!("{name}.{}", self.procs.len()), cycle);
        self.procs[id.index()].body = body;
        self.procs[id.index()].first = *self.first(body);
        self.procs[id.index()].reads_horizon = self.reads_horizon(body);
        self.add(Node::Call(id))
    }

    pub(crate) fn first(&self, id: Id) -> &First {
        &self.entries[id.index()].first
    }

    /// The number of nodes, counting each as often as it is emitted.
    pub(crate) fn size(&self, id: Id) -> u32 {
        self.entries[id.index()].size
    }

    pub(crate) fn depth(&self, id: Id) -> u32 {
        self.entries[id.index()].depth
    }

    pub(crate) fn has_calls(&self, id: Id) -> bool {
        self.entries[id.index()].has_calls
    }

    /// Whether its result depends on the horizon of a `Behind` around it.
    pub(crate) fn reads_horizon(&self, id: Id) -> bool {
        self.entries[id.index()].reads_horizon
    }

    /// The items of a sequence, or else the node itself.
    pub(crate) fn items<'a>(&'a self, id: &'a Id) -> &'a [Id] {
        match &self[*id] {
            Node::Sequence(items) => items,
            _ => std::slice::from_ref(id),
        }
    }

    /// The alternatives of a choice, or else the node itself.
    pub(crate) fn alternatives<'a>(&'a self, id: &'a Id) -> &'a [Id] {
        match &self[*id] {
            Node::Choice(alternatives) => alternatives,
            _ => std::slice::from_ref(id),
        }
    }

    pub(crate) fn sequence(&mut self, items: &[Id]) -> Id {
        let len = items.iter().map(|item| self.items(item).len()).sum();
        let mut flat = items.iter().flat_map(|item| self.items(item)).copied();
        // Collecting from a range allocates once.
        let mut next = || flat.next().unwrap_or(Self::EMPTY);
        match len {
            1 => next(),
            _ => {
                let flat = (0..len).map(|_| next()).collect();
                self.add(Node::Sequence(flat))
            }
        }
    }

    pub(crate) fn choice(&mut self, alternatives: &[Id]) -> Id {
        let mut flat: Vec<_> =
            alternatives.iter().flat_map(|item| self.alternatives(item)).copied().collect();
        while flat.len() > MAX_ALTERNATIVES {
            flat = flat
                .chunks(MAX_ALTERNATIVES)
                .map(|group| self.add(Node::Choice(group.into())))
                .collect();
        }
        match flat[..] {
            [only] => only,
            _ => self.add(Node::Choice(flat.into())),
        }
    }

    pub(crate) fn optional(&mut self, body: Id) -> Id {
        self.choice(&[body, Self::EMPTY])
    }

    pub(crate) fn set(&mut self, set: ByteSet) -> Id {
        if set.is_empty() { Self::FAIL } else { self.add(Node::Set(set)) }
    }

    pub(crate) fn chars(&mut self, chars: CharSet) -> Id {
        match chars.ranges().last() {
            Some(&(_, 0x80..)) => self.add(Node::Class(chars)),
            _ => self.set(chars.low_bytes()),
        }
    }

    pub(crate) fn literal(&mut self, bytes: &[u8]) -> Id {
        match *bytes {
            [] => Self::EMPTY,
            [byte] => self.set(ByteSet::of(byte)),
            _ => self.add(Node::Literal(bytes.into())),
        }
    }

    /// Whether it has [`Ir::literal_bytes`].
    pub(crate) fn is_literal(&self, id: Id) -> bool {
        matches!(self[id], Node::Literal(_))
            || matches!(self[id], Node::Set(set) if set.single().is_some())
    }

    /// The bytes of a node that matches exactly one text.
    pub(crate) fn literal_bytes(&self, id: Id) -> Option<Rc<[u8]>> {
        match &self[id] {
            Node::Literal(bytes) => Some(bytes.clone()),
            Node::Set(set) => set.single().map(|byte| [byte].into()),
            _ => None,
        }
    }

    pub(crate) fn behind(&mut self, body: Id, length: Length, mode: Mode) -> Id {
        self.add(Node::Behind { body, min: length.min, max: length.max, mode })
    }

    /// `id`, with each operand replaced by `map` of it.
    pub(crate) fn map_operands(&mut self, id: Id, mut map: impl FnMut(&mut Self, Id) -> Id) -> Id {
        // Most nodes stay as they are, and cost no copy.
        let mut changed: Option<Vec<Id>> = None;
        for at in 0..self[id].operands().len() {
            let old = self[id].operands()[at];
            let new = map(self, old);
            if new != old {
                changed.get_or_insert_with(|| self[id].operands().to_vec())[at] = new;
            }
        }
        let Some(operands) = changed else { return id };
        let mut node = self[id].clone();
        match &mut node {
            Node::Sequence(_) => return self.sequence(&operands),
            Node::Choice(_) => return self.choice(&operands),
            Node::Search(pair, _) => pair.copy_from_slice(&operands),
            Node::Star(body)
            | Node::Not(body)
            | Node::And(body)
            | Node::SpanLoop { other: body, .. }
            | Node::Behind { body, .. }
            | Node::Record(_, body)
            | Node::Bind(_, body)
            | Node::Scope(body)
            | Node::Push(body) => *body = operands[0],
            _ => {}
        }
        self.add(node)
    }

    /// `root` and every node inside it, counting shared ones each time, without following calls.
    pub(crate) fn walk(&self, root: Id) -> impl Iterator<Item = &Node> {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            pending
                .pop()
                .map(|id| &self[id])
                .inspect(|node| pending.extend(node.operands().iter().rev()))
        })
    }

    pub(crate) fn callees(&self, root: Id) -> impl Iterator<Item = ProcId> {
        let nodes = self.has_calls(root).then(|| self.walk(root)).into_iter().flatten();
        nodes.filter_map(|node| if let Node::Call(callee) = node { Some(*callee) } else { None })
    }

    /// An edge for each call.
    pub(crate) fn call_graph(&self) -> Graph {
        Graph(
            self.procs
                .iter()
                .map(|proc| self.callees(proc.body).map(ProcId::index).collect())
                .collect(),
        )
    }

    /// The procedures in use, callees first as far as recursion allows, and so the entry last.
    pub(crate) fn live_procs(&self) -> Vec<ProcId> {
        self.call_graph()
            .search([Self::ENTRY.index()])
            .postorder
            .into_iter()
            .map(ProcId::new)
            .collect()
    }
}

impl Index<Id> for Ir {
    type Output = Node;
    fn index(&self, id: Id) -> &Node {
        &self.entries[id.index()].node
    }
}

impl Index<ProcId> for Ir {
    type Output = Proc;
    fn index(&self, id: ProcId) -> &Proc {
        &self.procs[id.index()]
    }
}
