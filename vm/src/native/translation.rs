//! One translation of a program, and how a run moves from one into another.

use std::sync::OnceLock;

use super::code::{Code, Permit};
use super::emitter;
use super::plan::{self, Variant};
use crate::Program;
use crate::isa::Label;

/// A place that a call returns to: that of a rule, or for more fuel.
#[derive(Clone, Copy)]
struct Landing {
    offset: usize,
    /// How many words the caller's frame has there.
    words: usize,
}

/// All offsets are from the start of the code.
pub(super) struct Translation {
    code: Code,
    tables: usize,
    /// In order. Every translation of one program has the same ones.
    landings: Vec<Landing>,
    /// By address: where a replay resumes, for each exit.
    exits: Vec<usize>,
    pub(super) red_zone: usize,
    pub(super) variant: Variant,
}

impl Translation {
    /// `None` if this process may have no more native code.
    fn new(program: &Program, variant: Variant) -> Option<Self> {
        let permit = Permit::take()?;
        let has_vectors = crate::Vectors::detect().is_some();
        let plan = plan::plan(program, has_vectors, variant);
        let (mut code, tables) = emitter::emit(program, &plan)?;
        let tables = tables.append_to(&mut code)?;
        let mut exits = vec![0; plan.exits.last().map_or(0, |exit| exit.0.index() + 1)];
        for (exit, place) in plan.exits {
            exits[exit.index()] = code.address(place)?;
        }
        let landing = |(place, words)| Some(Landing { offset: code.address(place)?, words });
        let mut landings = plan.landings.into_iter().map(landing).collect::<Option<Vec<_>>>()?;
        landings.sort_unstable_by_key(|landing| landing.offset);
        let code = Code::new(&code.bytes, permit).ok()?;
        Some(Self { code, tables, landings, exits, red_zone: plan.red_zone, variant })
    }

    #[inline]
    pub(super) fn start(&self) -> *const u8 {
        self.code.start()
    }

    #[inline]
    pub(super) fn tables(&self) -> *const u8 {
        self.start().wrapping_add(self.tables)
    }

    #[inline]
    pub(super) fn exit(&self, exit: Label) -> *const u8 {
        self.start().wrapping_add(self.exits[exit.index()])
    }

    /// Makes each call on `stack`, which begins with a return address, return into `other`.
    pub(super) fn hand_over(&self, mut stack: &mut [usize], other: &Self) {
        while let Some((address, rest)) = stack.split_first_mut() {
            let offset = *address - self.start().addr();
            let index = self.landings.binary_search_by_key(&offset, |landing| landing.offset);
            let landing = other.landings[index.expect("every call on the stack has a landing")];
            *address = other.start().addr() + landing.offset;
            stack = &mut rest[landing.words..];
        }
    }
}

/// The translation of each variant, made when a run first needs it.
#[derive(Default)]
pub(super) struct Translations([OnceLock<Option<Translation>>; 4]);

impl Translations {
    /// It is then ready for this thread to run.
    #[inline]
    pub(super) fn get(&self, program: &Program, variant: Variant) -> Option<&Translation> {
        let index = usize::from(variant.is_streaming) * 2 + usize::from(variant.memoizes);
        let translation = self.0[index].get_or_init(|| Translation::new(program, variant));
        translation.as_ref().inspect(|translation| translation.code.synchronize())
    }
}
