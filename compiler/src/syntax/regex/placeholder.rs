//! `regex-syntax` has no node for what only PCRE has. Such a part is kept in the tree as a
//! placeholder: a group with a number that no real one has.

use regex_syntax::hir;

/// More groups than this do not fit in a grammar.
pub(super) const FIRST_NUMBER: u32 = 1 << 31;

pub(super) fn is_extension(group: &hir::Capture) -> bool {
    group.index >= FIRST_NUMBER
}
