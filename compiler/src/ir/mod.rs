//! The form that the passes rewrite: procedures over bytes, with equal nodes shared.
//!
//! Sharing makes equality a comparison of ids, and lets each node carry its [`First`].

mod display;
mod first;
mod node;
mod second;

use std::ops::Index;
use std::rc::Rc;

use pegma_vm::isa::{Stamp, StampId};
use pegma_vm::{ByteSet, CharSet, Effects};
use rustc_hash::FxHashMap;

use crate::Tag;
use crate::check::{CycleId, Length};
use crate::first::First;
use crate::grammar::{Mode, RuleId};
use crate::graph::Graph;
pub(crate) use display::Listing;
pub(crate) use node::{Id, Node, Note, ProcId, Wrapper, leaves};

/// A longer choice is split into groups, so that work on pairs of alternatives stays small.
const MAX_ALTERNATIVES: usize = 256;
/// Enough for a one-line pattern, whose tables then never grow.
const USUAL_NODES: usize = 48;

/// A rule, a variant of one, or a part that several places share.
pub(crate) struct Proc {
    pub(crate) name: String,
    pub(crate) body: Id,
    /// The rule whose calls a trace shows by this.
    pub(crate) rule: Option<RuleId>,
    /// The left-recursive rule whose seed it grows.
    pub(crate) grows: Option<RuleId>,
    /// The cycle whose seeds it may read.
    pub(crate) cycle: Option<CycleId>,
    /// Whether it is called only under a `Behind`, whose horizon it reads.
    pub(crate) reads_horizon: bool,
    /// Whether only probes reach it, so that its size matters more than its speed.
    pub(crate) is_cold: bool,
    /// Whether inlining and factoring have been through its body.
    pub(crate) is_optimized: bool,
    /// Whether a caller needs the record that is its body to be logged last.
    pub(crate) is_root: bool,
    first: First,
}

struct NodeInfo {
    node: Node,
    first: First,
    size: u32,
    depth: u32,
    /// Its own and its operands', and of its callees' only whether they read the horizon.
    effects: Effects,
}

pub(crate) struct Ir {
    entries: Vec<NodeInfo>,
    ids: FxHashMap<Node, Id>,
    pub(crate) procs: Vec<Proc>,
    pub(crate) stamps: Vec<Stamp>,
    stamp_ids: FxHashMap<Stamp, StampId>,
    /// Whether a test of the next byte could make the run wait for it.
    is_streaming: bool,
    /// How many nodes have been copied to factor through levels of operators.
    pub(crate) descended: u32,
}

impl Ir {
    pub(crate) const EMPTY: Id = Id(0);
    pub(crate) const FAIL: Id = Id(1);
    /// Where a run begins. Nothing calls it.
    pub(crate) const ENTRY: ProcId = ProcId(0);

    /// `size` is that of the grammar, in expressions.
    pub(crate) fn new(size: usize, is_streaming: bool) -> Self {
        let nodes = (2 * size).clamp(USUAL_NODES, 1 << 12);
        let mut ir = Self {
            entries: Vec::with_capacity(nodes),
            ids: FxHashMap::with_capacity_and_hasher(nodes, Default::default()),
            procs: Vec::new(),
            stamps: Vec::new(),
            stamp_ids: FxHashMap::default(),
            is_streaming,
            descended: 0,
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
        let (mut size, mut depth, mut effects) = (1u32, 1, node.effects());
        for operand in node.operands().iter().map(|operand| &self.entries[operand.index()]) {
            size = size.saturating_add(operand.size.saturating_mul(node.copies()));
            (depth, effects) = (depth.max(operand.depth + 1), effects | operand.effects);
        }
        if let Node::Call(callee) = node {
            effects.set(Effects::READS_HORIZON, self[callee].reads_horizon);
        } else if let Node::Behind { .. } = node {
            effects -= Effects::READS_HORIZON;
        }
        let first = self.derive_first(&node);
        self.entries.push(NodeInfo { node: node.clone(), first, size, depth, effects });
        self.ids.insert(node, id);
        id
    }

    pub(crate) fn declare(&mut self, name: String, cycle: Option<CycleId>) -> ProcId {
        self.procs.push(Proc {
            name,
            body: Self::FAIL,
            rule: None,
            grows: None,
            cycle,
            reads_horizon: false,
            is_cold: false,
            is_optimized: false,
            is_root: false,
            first: First::UNKNOWN,
        });
        ProcId::new(self.procs.len() - 1)
    }

    /// A call of a new procedure that is `body`.
    pub(crate) fn outline(&mut self, name: &str, cycle: Option<CycleId>, body: Id) -> Id {
        let id = self.declare(format!("{name}.{}", self.procs.len()), cycle);
        self.procs[id.index()].body = body;
        self.procs[id.index()].first = *self.first(body);
        self.procs[id.index()].reads_horizon = self.may(body, Effects::READS_HORIZON);
        self.add(Node::Call(id))
    }

    /// The number of distinct nodes.
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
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

    /// Whether `id` may have any of `effects`, if only inside a predicate. It sees into no call.
    pub(crate) fn may(&self, id: Id, effects: Effects) -> bool {
        self.entries[id.index()].effects.intersects(effects)
    }

    /// The items of a sequence, or else the node itself.
    pub(crate) fn items<'a>(&'a self, id: &'a Id) -> &'a [Id] {
        if let Node::Sequence(items) = &self[*id] { items } else { std::slice::from_ref(id) }
    }

    /// The alternatives of a choice, or else the node itself.
    pub(crate) fn alternatives<'a>(&'a self, id: &'a Id) -> &'a [Id] {
        if let Node::Choice(items) = &self[*id] { items } else { std::slice::from_ref(id) }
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
        if chars.is_ascii() { self.set(chars.ascii()) } else { self.add(Node::Class(chars)) }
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
        if let Node::Set(set) = self[id] {
            return set.single().map(|byte| [byte].into());
        }
        if let Node::Literal(bytes) = &self[id] { Some(bytes.clone()) } else { None }
    }

    /// `body` in a record.
    pub(crate) fn record(&mut self, tag: Tag, body: Id) -> Id {
        self.add(Node::Wrap(Wrapper::Record(tag), body))
    }

    pub(crate) fn stamp(&mut self, stamp: Stamp) -> StampId {
        *self.stamp_ids.entry(stamp).or_insert_with_key(|stamp| {
            self.stamps.push(stamp.clone());
            StampId::new(self.stamps.len() - 1)
        })
    }

    /// As many bytes of `set` as there are, each with the records of any `stamp`.
    pub(crate) fn span(&mut self, set: ByteSet, stamp: Option<StampId>) -> Id {
        let span = self.add(Node::Span(set));
        stamp.map_or(span, |stamp| self.add(Node::Wrap(Wrapper::Stamp(stamp), span)))
    }

    pub(crate) fn behind(&mut self, body: Id, length: Length, mode: Mode) -> Id {
        self.add(Node::Behind { body, min: length.min, max: length.max, mode })
    }

    /// `id`, with each operand replaced by `map` of it.
    pub(crate) fn map_operands(&mut self, id: Id, mut map: impl FnMut(&mut Self, Id) -> Id) -> Id {
        // Most nodes stay as they are, and cost no copy.
        let mut changed: Option<Vec<Id>> = None;
        if self.depth(id) == 1 {
            return id;
        }
        let node = self[id].clone();
        for (at, &old) in node.operands().iter().enumerate() {
            let new = map(self, old);
            if new != old {
                changed.get_or_insert_with(|| node.operands().to_vec())[at] = new;
            }
        }
        let Some(operands) = changed else { return id };
        if let Node::Sequence(_) = self[id] {
            self.sequence(&operands)
        } else if let Node::Choice(_) = self[id] {
            self.choice(&operands)
        } else {
            let mut node = node;
            node.operands_mut().copy_from_slice(&operands);
            self.add(node)
        }
    }

    /// The callee of each call in `root`, counting shared nodes each time.
    pub(crate) fn callees(&self, root: Id) -> impl Iterator<Item = ProcId> {
        let mut pending = Vec::from_iter(self.may(root, Effects::CALLS).then_some(root));
        let nodes = std::iter::from_fn(move || {
            let node = &self[pending.pop()?];
            pending
                .extend(node.operands().iter().rev().filter(|&&id| self.may(id, Effects::CALLS)));
            Some(node)
        });
        nodes.filter_map(|node| if let Node::Call(callee) = node { Some(*callee) } else { None })
    }

    /// An edge for each call.
    pub(crate) fn call_graph(&self) -> Graph {
        let callees = |proc: &Proc| self.callees(proc.body).map(ProcId::index).collect();
        Graph(self.procs.iter().map(callees).collect())
    }

    /// The procedures in use, callees first as far as recursion allows, and so the entry last.
    pub(crate) fn live_procs(&self) -> Vec<ProcId> {
        let order = self.call_graph().search([Self::ENTRY.index()]).postorder;
        order.into_iter().map(ProcId::new).collect()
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
