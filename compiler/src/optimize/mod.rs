//! The optimisations. None may change a result, and each can be switched off.

mod factor;
mod inline;
mod literals;
mod loops;
mod sets;
mod utf8;

use crate::Target;
use crate::ir::{Id, Ir};

macro_rules! passes {
    ($($(#[$doc:meta])* $name:ident $text:literal,)*) => {
        /// An optimisation.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Pass { $($(#[$doc])* $name,)* }

        impl Pass {
            /// Every pass, in the order in which they first apply.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The name by which it is switched off.
            pub fn name(self) -> &'static str {
                match self { $(Self::$name => $text,)* }
            }
        }
    };
}

passes! {
    /// Turns plain direct left recursion into a loop.
    LeftLoops "left-loops",
    /// Turns `a b / a c` into `a (b / c)`.
    Factor "factor",
    /// Replaces a call of a small or once-used rule by its body.
    Inline "inline",
    /// Joins classes, and turns predicates on one byte into tests.
    Sets "sets",
    /// Turns `(!'text' .)*` into a search.
    Scans "scans",
    /// Lets a loop take runs of single characters at once.
    Spans "spans",
    /// Tests a Unicode class by its bytes or by a table.
    Utf8 "utf8",
    /// Compares several bytes at once.
    Literals "literals",
    /// Turns a choice of many words into a trie.
    Tries "tries",
    /// Uses first sets to replace backtrack entries by tests.
    Predict "predict",
    /// Lets `predict` use what follows a rule's calls.
    Follow "follow",
    /// Picks among many alternatives by a jump table.
    Dispatch "dispatch",
    /// Turns a call before a return into a jump.
    TailCalls "tail-calls",
    /// Sends jumps straight to where they end up.
    ThreadJumps "thread-jumps",
    /// Joins common pairs of instructions.
    Fuse "fuse",
    /// Lets a search pass over places where no match can start.
    Search "search",
}

/// A set of passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Passes(u32);

impl Passes {
    /// Every pass.
    pub const ALL: Self = Self(!0);
    /// No pass.
    pub const NONE: Self = Self(0);

    /// Whether `pass` is in the set.
    pub fn has(self, pass: Pass) -> bool {
        self.0 >> pass as u32 & 1 == 1
    }

    /// The set with `pass`.
    pub fn with(self, pass: Pass) -> Self {
        Self(self.0 | 1 << pass as u32)
    }

    /// The set less `pass`.
    pub fn without(self, pass: Pass) -> Self {
        Self(self.0 & !(1 << pass as u32))
    }
}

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

    fn apply(&mut self, ir: &mut Ir, id: Id) -> Id {
        grow_stack!(self.apply(ir, id));
        if self.done.len() <= id.index() {
            self.done.resize(2 * id.index() + 16, None);
        }
        if let Some(result) = self.done[id.index()] {
            return result;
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
        Self(
            rules
                .iter()
                .filter(|(pass, _)| passes.has(*pass))
                .map(|&(_, rule)| Rewriter::new(rule))
                .collect(),
        )
    }

    fn apply(&mut self, ir: &mut Ir, id: Id) -> Id {
        self.0.iter_mut().fold(id, |id, rewriter| rewriter.apply(ir, id))
    }
}

/// Runs the passes that rewrite the [`Ir`]. The others act during code generation.
pub(crate) fn run(ir: &mut Ir, target: Target) {
    // A memoizing program must not search the same stretch twice, which a span can avoid.
    let passes = if target.memoizes { target.passes.without(Pass::Scans) } else { target.passes };
    let procs = ir.live_procs();
    ir.refine_first(&procs);

    // Callees first, so that each is judged for inlining in its final size.
    let mut before = Stage::new(passes, &[(Pass::Factor, factor::factor)]);
    let mut inliner = passes.has(Pass::Inline).then(|| inline::Inliner::new(ir));
    let mut after = Stage::new(
        passes,
        &[
            (Pass::Sets, sets::merge),
            (Pass::Factor, factor::factor),
            (Pass::Scans, loops::scan),
            (Pass::Spans, loops::span),
        ],
    );
    for proc in procs {
        let body = before.apply(ir, ir[proc].body);
        // What reads a horizon is memoized for each, which its callees may not need.
        let expander = inliner.as_mut().filter(|_| !ir[proc].reads_horizon);
        let body = expander.map_or(body, |inliner| inliner.expand(ir, body));
        ir.procs[proc.index()].body = after.apply(ir, body);
        if let Some(inliner) = &mut inliner {
            inliner.offer(ir, proc);
        }
    }

    // Last, as these hide the characters and common prefixes that the others look for.
    let mut last =
        Stage::new(passes, &[(Pass::Literals, literals::join), (Pass::Tries, literals::trie)]);
    last.0.push(Rewriter::new(if passes.has(Pass::Utf8) {
        utf8::specialize
    } else {
        utf8::spell_out
    }));
    for proc in ir.live_procs() {
        ir.procs[proc.index()].body = last.apply(ir, ir[proc].body);
    }
}
