//! The fifth stage: rewrites of the IR. None may change a result, and each can be switched off.

mod factor;
mod inline;
mod literals;
mod loops;
mod records;
mod sets;
mod unfold;
mod utf8;

use crate::ir::{Id, Ir};
use crate::{Pass, Passes, Target};

/// Rewrites one node, whose operands have been rewritten already.
type Rule = fn(&mut Ir, Id) -> Id;

/// Applies a [`Rule`] from the leaves up, to each distinct node once.
struct Rewriter {
    rule: Rule,
    /// By node: what it became.
    done: Vec<Option<Id>>,
}

impl Rewriter {
    fn new(rule: Rule) -> Self {
        Self { rule, done: Vec::new() }
    }

    #[inline(always)]
    fn apply(&mut self, ir: &mut Ir, id: Id) -> Id {
        match self.done.get(id.index()) {
            Some(&Some(result)) => result,
            _ => self.rewrite(ir, id),
        }
    }

    fn rewrite(&mut self, ir: &mut Ir, id: Id) -> Id {
        if ir.depth(id) > 1 {
            grow_stack!(self.rewrite(ir, id));
        }
        if self.done.len() <= id.index() {
            self.done.resize(2 * ir.len(), None);
        }
        let rebuilt = ir.map_operands(id, |ir, operand| self.apply(ir, operand));
        let result = (self.rule)(ir, rebuilt);
        self.done[id.index()] = Some(result);
        result
    }
}

/// The enabled rules among `rules`, in order.
struct Stage(Vec<Rewriter>);

impl Stage {
    fn new(passes: Passes, rules: &[(Pass, Rule)]) -> Self {
        let enabled = rules.iter().filter(|(pass, _)| passes.has(*pass));
        Self(enabled.map(|&(_, rule)| Rewriter::new(rule)).collect())
    }

    fn apply(&mut self, ir: &mut Ir, id: Id) -> Id {
        self.0.iter_mut().fold(id, |id, rewriter| rewriter.apply(ir, id))
    }
}

/// Runs the passes that rewrite the [`Ir`]. The others act during code generation.
pub(crate) fn run(ir: &mut Ir, target: Target) {
    let passes = target.passes;
    let procs = ir.live_procs();
    ir.refine_first(&procs);

    // Callees first, so that each is judged for inlining in its final size.
    let mut before = Stage::new(passes, &[(Pass::Factor, factor::factor)]);
    let mut inliner = passes.has(Pass::Inline).then(|| inline::Inliner::new(ir));
    let mut after = Stage::new(
        passes,
        &[
            (Pass::Sets, sets::merge),
            (Pass::Unfold, unfold::unfold),
            (Pass::Factor, factor::factor),
            (Pass::Scans, loops::scan),
            (Pass::Spans, loops::span),
        ],
    );
    for proc in procs {
        let body = before.apply(ir, ir[proc].body);
        // A procedure that reads the horizon is memoized once for each horizon. Inlining its
        // callees would make that so for them too.
        let expander = inliner.as_mut().filter(|_| !ir[proc].reads_horizon && !ir[proc].is_cold);
        let body = expander.map_or(body, |inliner| inliner.expand(ir, body));
        ir.procs[proc.index()].body = after.apply(ir, body);
        ir.procs[proc.index()].is_optimized = true;
        if let Some(inliner) = &mut inliner {
            inliner.offer(ir, proc);
        }
    }

    // Last, as these hide the characters and common prefixes that the others look for.
    let mut last =
        Stage::new(passes, &[(Pass::Literals, literals::join), (Pass::Tries, literals::trie)]);
    let classes = if passes.has(Pass::Utf8) { utf8::specialize } else { utf8::spell_out };
    last.0.push(Rewriter::new(classes));
    last.0.extend(target.goal.logs_captures().then(|| Rewriter::new(records::root)));
    let procs = ir.live_procs();
    for &proc in &procs {
        ir.procs[proc.index()].body = last.apply(ir, ir[proc].body);
    }
    procs.into_iter().for_each(|proc| records::finish_root(ir, proc));
}
