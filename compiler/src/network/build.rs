//! From the core to nodes.

use pegma_vm::Effects;
use rustc_hash::FxHashMap;

use super::pairs::{self, Pair};
use super::{Group, GroupId, Inside, Lexicon, Network, Node, NodeId, Op, Rule};
use crate::check::{Analysis, CycleId, Length};
use crate::grammar::{ExprId, Grammar, Kind, Predicate, Role, RuleId, Terminal};
use crate::graph::Graph;

const EMPTY: NodeId = NodeId(0);
const FAIL: NodeId = NodeId(1);

pub(super) fn build(
    grammar: &Grammar,
    analysis: &Analysis,
    loops: &FxHashMap<ExprId, u32>,
) -> Network {
    let calls = Graph::of_calls(grammar);
    let skips = Vec::from_iter(grammar.skip_rules().into_iter().map(RuleId::index));
    let mut in_skips = grammar.rules.iter().zip(calls.reachable(skips.iter().copied()));
    let reads_context = in_skips.any(|(rule, is_in_skip)| {
        is_in_skip && grammar[rule.body].effects.intersects(Effects::CONTEXT)
    });
    let rule = |id: RuleId| Rule {
        body: FAIL,
        cycle: analysis.cycle(id),
        grows: analysis.cycle(id).is_some() && grammar[id].role == Role::Written,
        is_described: grammar[id].description.is_some(),
    };
    let mut builder = Builder {
        grammar,
        analysis,
        loops,
        has_one_skip: skips.len() == 1 && !reads_context,
        cycle: None,
        nodes: Vec::new(),
        groups: Vec::new(),
    };
    [Op::Empty, Op::Fail].into_iter().for_each(|op| _ = builder.add(op, Grammar::PLACEHOLDER));
    let mut rules = Vec::from_iter(grammar.rule_ids().map(rule));
    // Callees come first, so that the analyses need few passes.
    for id in calls.search([grammar.start.index()].into_iter().chain(skips)).postorder {
        rules[id].body = builder.rule(RuleId::new(id));
    }
    let (start, whole) = builder.starts();
    let Builder { nodes, groups, .. } = builder;
    let (lexicon, glances, costs) = (Lexicon::default(), Vec::new(), Vec::new());
    Network { start, whole, lexicon, nodes, rules, groups, glances, costs }
}

struct Builder<'a> {
    grammar: &'a Grammar,
    analysis: &'a Analysis,
    loops: &'a FxHashMap<ExprId, u32>,
    /// Whether all skips are of one rule, which goes by the input alone.
    has_one_skip: bool,
    /// That of the rule in hand.
    cycle: Option<CycleId>,
    nodes: Vec<Node>,
    groups: Vec<Group>,
}

impl Builder<'_> {
    fn add(&mut self, op: Op, origin: ExprId) -> NodeId {
        let is_spaced = self.has_one_skip && self.grammar.skip_before(origin).is_some();
        self.nodes.push(Node { op, origin, is_spaced, glances: 0 });
        NodeId::new(self.nodes.len() - 1)
    }

    /// `a (b (c …))`, or `none`.
    fn chain(
        &mut self,
        link: fn(NodeId, NodeId) -> Op,
        items: &[NodeId],
        none: NodeId,
        origin: ExprId,
    ) -> NodeId {
        items
            .iter()
            .copied()
            .rev()
            .reduce(|rest, item| self.add(link(item, rest), origin))
            .unwrap_or(none)
    }

    /// A long choice is a tree, so that one glance passes over many alternatives.
    fn choice(&mut self, items: &[NodeId], origin: ExprId) -> NodeId {
        if items.len() <= 3 {
            return self.chain(Op::Or, items, FAIL, origin);
        }
        let (first, rest) = items.split_at(items.len() / 2);
        let op = Op::Or(self.choice(first, origin), self.choice(rest, origin));
        self.add(op, origin)
    }

    fn starts(&mut self) -> (NodeId, NodeId) {
        let (grammar, nowhere) = (self.grammar, Grammar::PLACEHOLDER);
        let start = self.add(Op::Call(grammar.start), nowhere);
        let end = self.add(Op::End, nowhere);
        let mut ways = Vec::new();
        for start in grammar.starts.iter().filter(|_| grammar.has_spaced_start()) {
            let first = self.expr(start.expr);
            let skip = start.skip.map_or(EMPTY, |skip| self.expr(skip));
            let skip = self.add(Op::Token(skip), nowhere);
            ways.push(self.add(Op::Then(first, skip), nowhere));
        }
        let matched = self.chain(Op::Or, &ways, start, nowhere);
        (start, self.add(Op::Then(matched, end), nowhere))
    }

    fn rule(&mut self, id: RuleId) -> NodeId {
        let (grammar, written) = (self.grammar, self.grammar[id].body);
        self.cycle = self.analysis.cycle(id);
        let body = self.expr(written);
        if self.analysis.forgets_names(grammar, id, |_| true) {
            self.add(Op::Scope(body), written)
        } else {
            body
        }
    }

    fn expr(&mut self, id: ExprId) -> NodeId {
        grow_stack!(self.expr(id));
        let grammar = self.grammar;
        let op = match grammar[id].kind {
            Kind::Terminal(Terminal::Literal(ref bytes)) if bytes.is_empty() => return EMPTY,
            Kind::Terminal(Terminal::Token(body)) => Op::Token(self.expr(body)),
            Kind::Terminal(_) => Op::Terminal,
            Kind::Sequence(ref items) => return self.sequence(id, items),
            Kind::Choice(ref items) => {
                let items = Vec::from_iter(items.iter().map(|&item| self.expr(item)));
                return self.choice(&items, id);
            }
            Kind::Repeat { body, min, max: None } => self.repeat(id, body, min),
            Kind::Repeat { body, min: 0, max: Some(1) } => Op::Or(self.expr(body), EMPTY),
            Kind::Repeat { body, min, max: Some(max) } => {
                Op::Times { body: self.expr(body), min, max }
            }
            Kind::Counted(count, body) => Op::Counted(count, self.expr(body)),
            Kind::Predicate(..) => self.predicate(id, false),
            Kind::Kept(predicate) => self.predicate(predicate, true),
            Kind::Call(rule) => Op::Call(rule),
            Kind::Upto(written, mode) => {
                let stop = self.expr(written);
                let [goes_on, any] = [Op::Not(stop), Op::Any(mode)].map(|op| self.add(op, id));
                let round = self.add(Op::Then(goes_on, any), id);
                let until = self.add(Op::Until(stop), written);
                self.nodes[until.index()].is_spaced = false;
                Op::Then(self.add(Op::Star(round), id), until)
            }
            Kind::Capture(capture, written) => {
                let (capture, mut body) = (grammar[capture], self.expr(written));
                if capture.hides_names && self.analysis.may(Effects::CONTEXT) {
                    body = self.add(Op::Scope(body), id);
                }
                match capture.name.filter(|&name| self.analysis.is_referenced(name)) {
                    Some(name) => Op::Bind(name, grammar.numeral(written), body),
                    None => return body,
                }
            }
            Kind::Push(body) => Op::Push(self.expr(body)),
            Kind::Host(host, body) => Op::Host(host, self.expr(body)),
            Kind::Labelled { body, recovery, .. } => Op::Labelled {
                body: self.expr(body),
                recovery: recovery.map(|call| self.expr(call)),
            },
            Kind::Spaced { skip, token } => {
                Op::Spaced { skip: self.expr(skip), token: self.expr(token) }
            }
        };
        let node = self.add(op, id);
        // The lexicon keeps those that are loops over white space.
        if matches!(grammar[id].kind, Kind::Repeat { max: None, .. }) {
            self.add(Op::Space(node), id)
        } else {
            node
        }
    }

    /// Each stretch from an opener to its closer is a group. So is all of it, if it may be a comment.
    fn sequence(&mut self, id: ExprId, items: &[ExprId]) -> NodeId {
        let mut pairs = pairs::of(self.grammar, self.analysis, items).into_iter().peekable();
        // Each with the index of its first item.
        let mut done: Vec<(usize, NodeId)> = Vec::new();
        for (index, &item) in items.iter().enumerate() {
            done.push((index, self.expr(item)));
            while let Some(Pair { first, opener, closer, .. }) =
                pairs.next_if(|pair| pair.last == index)
            {
                let from = done.partition_point(|it| it.0 < first);
                let inside = Vec::from_iter(done.drain(from..).map(|it| it.1));
                let body = self.chain(Op::Then, &inside, EMPTY, id);
                self.groups.push(Group { opener, closer, inside: Inside::Code });
                done.push((
                    first,
                    self.add(Op::Group(GroupId::new(self.groups.len() - 1), body), id),
                ));
            }
        }
        self.chain(Op::Then, &Vec::from_iter(done.into_iter().map(|it| it.1)), EMPTY, id)
    }

    /// `body{min,}`, in which a leap may stand for rounds.
    fn repeat(&mut self, id: ExprId, written: ExprId, min: u32) -> Op {
        let (grammar, body) = (self.grammar, self.expr(written));
        let mut callees = self.analysis.left_calls(grammar, written);
        let reads_seed =
            self.cycle.is_some() && callees.any(|rule| self.analysis.cycle(rule) == self.cycle);
        let mut ways = Vec::new();
        if let Some(&number) = self.loops.get(&id).filter(|_| !reads_seed) {
            let may_end = grammar[id].skip.is_none();
            let token = self.add(Op::Leap { number, round: body, may_end }, id);
            ways.push(token);
            if let Some(skip) = grammar[id].skip {
                let skip = self.expr(skip);
                ways.push(self.add(Op::Spaced { skip, token }, id));
            }
        }
        ways.push(body);
        let star = Op::Star(self.chain(Op::Or, &ways, FAIL, id));
        match min {
            0 => star,
            1 => Op::Then(body, self.add(star, id)),
            _ => Op::Then(self.add(Op::Times { body, min, max: min }, id), self.add(star, id)),
        }
    }

    fn predicate(&mut self, id: ExprId, keeps: bool) -> Op {
        let grammar = self.grammar;
        let Kind::Predicate(predicate, written) = grammar[id].kind else { return Op::Fail };
        if predicate == Predicate::Not && grammar.is_any(written) {
            return Op::End;
        }
        let body = self.expr(written);
        match (predicate, grammar.skip_before(written)) {
            (Predicate::And, _) => Op::And { body, keeps },
            (Predicate::Behind(mode), _) => {
                let Length { min, max } = self.analysis.behind_length(id);
                Op::Behind { body, min: min as u8, max: max as u8, mode, keeps }
            }
            (Predicate::Not, None) => Op::Not(body),
            // What is unexpected begins after the skip, so it is refused there once more.
            (Predicate::Not, Some(skip)) => {
                let (not, skip) = (self.add(Op::Not(body), id), self.expr(skip));
                let token = self.add(Op::Then(not, FAIL), id);
                Op::Or(not, self.add(Op::Spaced { skip, token }, id))
            }
        }
    }
}
