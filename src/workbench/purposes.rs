//! What each backtrack entry of a program is for, as told by the instructions that use it.

use pegma_vm::Assembly;
use pegma_vm::isa::{Flow, Instr, Label, Stack};
use rustc_hash::FxHashSet;

/// Why a backtrack entry is pushed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ChoiceKind {
    /// There is another way.
    Alternative,
    /// A look-ahead whose sense is not known: it may be `&e`, or an optimised `!e`.
    Look,
    /// `&e`
    And,
    /// `!e`
    Not,
    /// `text::behind<e>`
    Behind,
    /// A round of a loop.
    Loop,
    /// A round of left recursion.
    Growth,
}

/// By address: that of the entry which the instruction pushes or uses.
pub(super) fn of(assembly: &Assembly) -> Vec<Option<ChoiceKind>> {
    let mut purposes = vec![None; assembly.code.len()];
    for (choice, &instr) in assembly.code.iter().enumerate() {
        let (Instr::Choice { to } | Instr::TestChoice { to, .. }) = instr else { continue };
        let users = users(assembly, choice);
        let purpose = |&user: &usize| match assembly.code[user] {
            Instr::Grow => ChoiceKind::Growth,
            Instr::PartialCommit { .. } => ChoiceKind::Loop,
            Instr::Rejoin { .. } => ChoiceKind::Behind,
            Instr::FailTwice => ChoiceKind::Not,
            Instr::BackCommit { .. } | Instr::Retreat { .. } if to == Label::FAIL => {
                ChoiceKind::And
            }
            Instr::BackCommit { .. } | Instr::Retreat { .. } => ChoiceKind::Look,
            _ => ChoiceKind::Alternative,
        };
        let telling = users.iter().map(purpose).max().unwrap_or(ChoiceKind::Alternative);
        users.into_iter().chain([choice]).for_each(|address| purposes[address] = Some(telling));
    }
    purposes
}

/// The instructions that read or pop the entry which `choice` pushes.
fn users(assembly: &Assembly, choice: usize) -> Vec<usize> {
    let (mut users, mut seen) = (Vec::new(), FxHashSet::default());
    // Each with the number of newer entries.
    let mut pending = vec![(choice + 1, 0_u32)];
    while let Some((address, newer)) = pending.pop() {
        if !seen.insert(address) {
            continue;
        }
        let (instr, spec) = (assembly.code[address], assembly.code[address].spec());
        let pops = matches!(spec.stack, Stack::Pop(_) | Stack::Restore);
        users.extend(
            (newer == 0 && (pops || matches!(spec.stack, Stack::Read(_)))).then_some(address),
        );
        let Some(left) = newer.checked_sub(pops.into()) else { continue };
        if spec.flow != Flow::Enter {
            assembly.for_each_target(instr, |label| pending.push((label.index(), left)));
        }
        let pushes = matches!(spec.stack, Stack::Push(_));
        pending.extend(instr.falls_through().then_some((address + 1, left + u32::from(pushes))));
    }
    users
}
