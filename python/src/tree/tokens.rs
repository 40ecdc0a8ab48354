//! Tokens and trivia, as the named tuples of `_tokens.py`.

use pegma::{Tokens, TriviaIter};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};

use super::objects::{Node, RawNode, Tree};
use crate::callbacks::call;
use crate::errors::limit_error;
use crate::memory::check_room;

/// About the most that one takes, beside its text.
const TUPLE_BYTES: usize = 512;
/// So many are made between two checks of the memory and of Ctrl-C.
const BATCH: usize = 1 << 12;

type Value<'py> = Bound<'py, PyAny>;

/// A list of what `make` gives for each of `items`, given the class of that `name`.
fn list_of<'py, T>(
    py: Python<'py>,
    name: &str,
    items: impl Iterator<Item = T>,
    make: impl Fn(&Value<'py>, T) -> PyResult<Value<'py>>,
) -> PyResult<Bound<'py, PyList>> {
    let (mut class, list) = (None, PyList::empty(py));
    for (count, item) in (1usize..).zip(items) {
        if count.is_multiple_of(BATCH) {
            py.check_signals().and_then(|()| check_room(py, BATCH * TUPLE_BYTES))?;
        }
        let class = match &class {
            Some(class) => class,
            None => class.insert(py.import("pegma._tokens")?.getattr(name)?),
        };
        list.append(make(class, item)?)?;
    }
    Ok(list)
}

fn node_of(tree: &Bound<'_, Tree>, node: Option<RawNode<'_>>) -> Option<Node> {
    node.map(|node| Node::new(tree, node))
}

pub(super) fn trivia<'py>(
    tree: &Bound<'py, Tree>,
    trivia: TriviaIter<'_, '_, [u8]>,
) -> PyResult<Bound<'py, PyList>> {
    let (py, input) = (tree.py(), tree.get().input());
    list_of(py, "Trivia", trivia, |class, it| {
        let (text, span) = (input.slice(py, it.range())?, input.span(it.range()));
        let (owner, placement) = (node_of(tree, it.owner()), it.placement().to_string());
        call(class, (it.rule_name(), text, span, it.line(), it.column(), owner, placement))
    })
}

/// Those that `select` gives, once the tree has found them.
pub(super) fn tokens<'a, 'py>(
    tree: &Bound<'py, Tree>,
    select: impl FnOnce() -> Tokens<'a, 'a, [u8]>,
) -> PyResult<Bound<'py, PyList>> {
    let (py, raw, input) = (tree.py(), tree.get().raw(), tree.get().input());
    // A short call for each node would wait for the GIL each time, so this keeps it.
    let found = tree.get().pattern().get().run(py, input.is_str(), 0, || raw.find_tokens())?;
    found.map_err(|error| limit_error(py, error))?;
    // In a `str`, the first part of a character takes all of it.
    let mut copied = 0;
    let whole = select().filter_map(|token| {
        let range = input.widen(token.range());
        let start = range.start.max(std::mem::replace(&mut copied, range.end));
        (start < range.end).then_some((token, start..range.end))
    });
    list_of(py, "Token", whole, |class, (it, range)| {
        let (text, span) = (input.slice(py, range.clone())?, input.span(range));
        let kind = PyString::intern(py, &it.kind().to_string());
        call(
            class,
            (kind, text, span, it.line(), it.column(), node_of(tree, it.node()), it.rule_name()),
        )
    })
}
