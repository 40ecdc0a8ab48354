//! What a [`Note`] tells: how much would be left to match after it, and which brackets and rules are open.

use pegma_compiler::Item;
use pegma_compiler::grammar::{Kind, Role, RuleId, Sugar, Terminal};
use pegma_compiler::network::{Cost, Group, Inside, NodeId, Op};

use super::stack::{Frame, FrameId};
use super::{Note, Snapshot, Walker};

/// How many frames down a bracket or a rule is sought.
const NEARBY_FRAMES: usize = 256;
/// How many a round of a loop over characters has.
const ROUND_FRAMES: usize = 8;

/// A group that has begun.
#[derive(Clone, Copy)]
pub(in crate::diagnose) struct Opening<'a> {
    pub(in crate::diagnose) group: &'a Group,
    /// That may be before the white space that precedes its opener.
    pub(in crate::diagnose) start: usize,
}

impl<'a> Walker<'a> {
    /// What `note` is called in a message. `Item::Nothing` has no name, and `None` is called by its text.
    pub(in crate::diagnose) fn item(&self, node: NodeId) -> Option<Item> {
        let node = &self.network[node];
        let origin = &self.grammar[node.origin];
        let is_text =
            matches!(origin.kind, Kind::Terminal(Terminal::BackReference(_) | Terminal::Stack(_)));
        match node.op {
            Op::End => Some(Item::End),
            Op::Call(rule) => Some(Item::Rule(rule)),
            Op::Behind { .. } | Op::And { .. } => Some(Item::Nothing),
            Op::Terminal | Op::Token(_) if is_text || origin.sugar == Some(Sugar::Pop) => None,
            _ => Some(Item::Expr(node.origin)),
        }
    }

    pub(super) fn is_named(&self, rule: RuleId) -> bool {
        let written = &self.grammar[rule];
        written.has_node
            && written.role == Role::Written
            && self.grammar.written_name(rule).is_some()
    }

    /// What `frame` has left to match, and how often.
    pub(super) fn rest(&self, frame: &Frame) -> Option<(NodeId, u32)> {
        match self.network[frame.node].op {
            Op::Then(_, rest) => Some((rest, 1)),
            Op::Times { body, min, max } => Some((body, frame.count.saturating_sub(max - min))),
            Op::Counted(_, body) => Some((body, frame.count)),
            _ => None,
        }
    }

    /// How much more each of `notes` would need than the frames that they all have.
    pub(in crate::diagnose) fn costs(&self, notes: &[Note]) -> Vec<Cost> {
        let shared = notes.iter().map(|note| note.top).reduce(|mut one, mut other| {
            while one != other {
                (one, other) = (self.stack[one.max(other)].parent, one.min(other));
            }
            one
        });
        let own = |note: &Note| {
            let frames = self
                .stack
                .down_from(note.top)
                .take_while(|&(id, _)| id > shared.unwrap_or(FrameId::BOTTOM));
            let rests = frames.filter_map(|(_, frame)| self.rest(frame));
            rests.fold(self.network.cost(note.node), |sum, (rest, rounds)| {
                sum + self.network.cost(rest).times(rounds)
            })
        };
        notes.iter().map(own).collect()
    }

    fn nearby(&self, note: &Note) -> impl Iterator<Item = &Frame> {
        self.stack.down_from(note.top).take(NEARBY_FRAMES).map(|(_, frame)| frame)
    }

    /// Where the string or comment begins that the walk was in at `snapshot`.
    pub(in crate::diagnose) fn text_start(&self, snapshot: &Snapshot) -> Option<usize> {
        let is_text = |frame: &&Frame| {
            self.network.group(frame.node).is_some_and(|group| group.inside != Inside::Code)
        };
        let frames = self.stack.down_from(snapshot.stack.top).take(NEARBY_FRAMES).map(|it| it.1);
        frames.filter(is_text).last().map(|frame| frame.start as usize)
    }

    /// About where the loop over any text begins that the walk waits in.
    pub(in crate::diagnose) fn text_loop_start(&self) -> Option<usize> {
        let (_, round) = self
            .stack
            .down_from(self.stack.top)
            .take(ROUND_FRAMES)
            .find(|it| self.network.is_text_loop(it.1.node))?;
        Some(self.stack[round.parent].start as usize)
    }

    /// The innermost group around `note`.
    pub(in crate::diagnose) fn opening(&self, note: &Note) -> Option<Opening<'a>> {
        let network = self.network;
        self.nearby(note).find_map(|frame| {
            Some(Opening { group: network.group(frame.node)?, start: frame.start as usize })
        })
    }

    fn may_end(&self, frame: &Frame) -> bool {
        self.rest(frame)
            .is_none_or(|(rest, rounds)| self.network.cost(rest).times(rounds) < Cost::TERMINAL)
    }

    /// Whether `note` would begin a comment, or more white space, at `at`.
    pub(in crate::diagnose) fn is_space(&self, note: &Note, at: usize) -> bool {
        match self.opening(note).filter(|it| it.group.inside == Inside::Comment) {
            Some(comment) => comment.start == at,
            None => {
                self.nearby(note).any(|frame| matches!(self.network[frame.node].op, Op::Space(_)))
            }
        }
    }

    /// The named rules that would begin with `note`, which is `at` that place, from the innermost out. Each
    /// has whether it could end with that too.
    pub(in crate::diagnose) fn rules_begun(&self, note: &Note, at: usize) -> Vec<(RuleId, bool)> {
        let (mut rules, mut is_whole) = (Vec::new(), true);
        let mut visit = |node: NodeId, is_whole| {
            if let Op::Call(rule) = self.network[node].op
                && self.is_named(rule)
            {
                rules.push((rule, is_whole));
            }
        };
        visit(note.node, true);
        for frame in self
            .nearby(note)
            .take_while(|frame| frame.start as usize >= note.space_start.unwrap_or(at))
        {
            is_whole &= self.may_end(frame);
            visit(frame.node, is_whole);
        }
        rules.dedup();
        rules
    }
}
