//! Where results can be remembered.
//!
//! From any address, what the machine does until it next needs the newest entry of the stack
//! depends only on the position and the context. So that much can be remembered and replayed: from
//! a *site* up to an *exit*, or to a failure. The sites are the rules' entries and one address on
//! every cycle, so between two of them a frame runs no instruction twice.

use bitvec::prelude::*;

use super::liveness::{self, Reads};
use super::verify::{ShapeId, Shapes};
use super::{Assembly, Flow, FrameKind, Instr, Label, Stack};

crate::index_type! {
    /// One of the [`Sites`].
    SiteId;
}

#[derive(Clone, Copy)]
pub(crate) struct Site {
    /// Whether only jumps lead here.
    pub(crate) is_loop: bool,
    pub(crate) reads: Reads,
}

/// What a memoizing run does before one instruction.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hooks {
    /// That of a `partial-commit` belongs to the entry below its choice, and comes after its exit.
    pub(crate) site: Option<SiteId>,
    pub(crate) is_exit: bool,
}

pub(crate) struct Sites {
    pub(crate) sites: Vec<Site>,
    /// By address.
    pub(crate) hooks: Vec<Hooks>,
    /// By shape: whether a result can be under way with it.
    pub(crate) has_site: BitVec,
}

impl Sites {
    pub(crate) fn new(assembly: &Assembly, shapes: &Shapes) -> Self {
        let code = &assembly.code;
        let mut is_entry = bitvec![0; code.len()];
        for &instr in code.iter().filter(|instr| instr.spec().flow == Flow::Enter) {
            assembly.for_each_target(instr, |to| is_entry.set(to.index(), true));
        }
        let is_head = loop_heads(assembly, &is_entry);
        let reads = liveness::reads(assembly, shapes);
        let searches = code.contains(&Instr::Found);
        let mut found = Self {
            sites: Vec::new(),
            hooks: vec![Hooks::default(); code.len()],
            has_site: bitvec![0; shapes.shapes.len()],
        };
        let reached = || (0..).zip(&shapes.before).filter_map(|(at, shape)| Some((at, (*shape)?)));
        for (at, mut shape) in reached() {
            let is_round = matches!(code[at], Instr::PartialCommit { .. });
            if is_round {
                shape = shapes.shapes[shape.index()].below.unwrap_or(ShapeId(0));
            }
            // A search never comes back to a place, a seed's rounds depend on that seed, and what
            // begins with its exit has nothing to remember.
            let is_futile = searches && shapes.shapes[shape.index()].top == FrameKind::Bottom
                || matches!(code[at - 1], Instr::Seed { .. })
                || matches!(code[at], Instr::Return | Instr::Countdown { .. });
            if (is_entry[at] || is_head[at] || is_round) && !is_futile {
                found.hooks[at].site = Some(SiteId::new(found.sites.len()));
                let reads = reads.get(at).copied().unwrap_or_default();
                found.sites.push(Site { is_loop: !is_entry[at], reads });
                found.has_site.set(shape.index(), true);
            }
        }
        for (at, shape) in reached() {
            let spec = code[at].spec();
            let needs_top = !matches!(spec.stack, Stack::Keep | Stack::Push(_) | Stack::Peek(_));
            found.hooks[at].is_exit =
                (needs_top || spec.flow == Flow::Accept) && found.has_site[shape.index()];
        }
        found
    }
}

/// By address: whether a depth-first search comes back to it. The entries of rules and each
/// `partial-commit` are sites anyway, so no cycle through them is followed.
fn loop_heads(assembly: &Assembly, is_entry: &BitSlice) -> BitVec {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        New,
        Open,
        Done,
    }
    let code = &assembly.code;
    let (mut visits, mut is_head) = (vec![Visit::New; code.len()], bitvec![0; code.len()]);
    let roots = (0..code.len()).filter(|&at| is_entry[at] || at == Label::ENTRY.index());
    let mut work: Vec<_> = roots.map(|at| (at, Visit::Open)).collect();
    while let Some((at, visit)) = work.pop() {
        if visit == Visit::Open && visits[at] != Visit::New {
            continue;
        }
        visits[at] = visit;
        if visit == Visit::Done || matches!(code[at], Instr::PartialCommit { .. }) {
            visits[at] = Visit::Done;
            continue;
        }
        work.push((at, Visit::Done));
        let mut follow = |to: Label| match visits[to.index()] {
            Visit::New if !is_entry[to.index()] => work.push((to.index(), Visit::Open)),
            Visit::Open => is_head.set(to.index(), true),
            Visit::New | Visit::Done => {}
        };
        if code[at].spec().flow != Flow::Enter {
            assembly.for_each_target(code[at], &mut follow);
        }
        if code[at].falls_through() {
            follow(Label::new(at + 1));
        }
    }
    is_head
}
