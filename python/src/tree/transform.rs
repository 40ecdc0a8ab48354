//! `Tree.transform`.

use std::vec::Drain;

use pegma::{RuleId, Visit, Walk};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use rustc_hash::FxHashMap;

use super::objects::{Node, RawNode, Tree};
use super::rules;
use crate::callbacks::call;
use crate::memory::{check_room, push};

type Value<'py> = Bound<'py, PyAny>;

pub(super) struct Transform<'a, 'py> {
    py: Python<'py>,
    tree: &'a Bound<'py, Tree>,
    functions: FxHashMap<RuleId, Value<'py>>,
}

impl<'a, 'py> Transform<'a, 'py> {
    pub(super) fn new(
        tree: &'a Bound<'py, Tree>,
        mapping: Option<&Value<'py>>,
        keywords: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Self> {
        let (py, given) = (tree.py(), PyDict::new(tree.py()));
        let (pattern, mut functions) = (&tree.get().pattern().get().compiled, FxHashMap::default());
        let mut methods = Vec::new();
        for part in mapping.into_iter().chain(keywords.map(Bound::as_any)) {
            match part.cast() {
                Ok(mapping) => given.update(mapping)?,
                Err(_) => methods = methods_of(part, pattern)?,
            }
        }
        for (name, function) in given {
            let name = name.extract::<&str>()?;
            if !function.is_callable() {
                return Err(PyTypeError::new_err(format!(
                    "what is given for '{name}' is not callable"
                )));
            }
            for rule in rules::named(pattern, name)? {
                // A name in full wins over one that leaves out the import.
                if !functions.contains_key(&rule) || pattern.rule(name) == Some(rule) {
                    functions.insert(rule, function.clone());
                }
            }
        }
        Ok(Self { py, tree, functions: methods.into_iter().chain(functions).collect() })
    }

    pub(super) fn run(&self, walk: Walk<'_, '_, [u8]>) -> PyResult<Value<'py>> {
        // For each open node, where the values of its children begin.
        let (mut values, mut firsts) = (Vec::new(), Vec::new());
        for (count, visit) in walk.enumerate() {
            if count.is_multiple_of(1 << 12) {
                self.py.check_signals()?;
            }
            match visit {
                Visit::Enter(_) => push(self.py, &mut firsts, values.len())?,
                Visit::Leave(node) => {
                    let first = firsts.pop().expect("it was entered");
                    let value = self.value_of(node, values.drain(first..))?;
                    push(self.py, &mut values, value)?;
                }
            }
        }
        self.combined(values.drain(..))
    }

    fn value_of(&self, node: RawNode<'_>, children: Drain<'_, Value<'py>>) -> PyResult<Value<'py>> {
        match self.functions.get(&node.rule()) {
            Some(function) => {
                let value = call(function, (Node::new(self.tree, node), self.list(children)?));
                value.inspect_err(|error| {
                    let (rule, line, column) = (node.rule_name(), node.line(), node.column());
                    // The error is right without this.
                    _ = error.add_note(
                        self.py,
                        format!("in the node {rule} at line {line}, column {column}"),
                    );
                })
            }
            None if children.len() == 0 => self.tree.get().input().slice(self.py, node.range()),
            None => self.combined(children),
        }
    }

    fn combined(&self, mut values: Drain<'_, Value<'py>>) -> PyResult<Value<'py>> {
        Ok(match values.len() {
            0 | 1 => values.next().unwrap_or_else(|| self.py.None().into_bound(self.py)),
            _ => self.list(values)?.into_any(),
        })
    }

    fn list(&self, values: Drain<'_, Value<'py>>) -> PyResult<Bound<'py, PyList>> {
        check_room(self.py, size_of_val(values.as_slice()))?;
        PyList::new(self.py, values)
    }
}

/// Those of an object that has one for each rule.
fn methods_of<'py>(
    visitor: &Value<'py>,
    pattern: &pegma::Pattern,
) -> PyResult<Vec<(RuleId, Value<'py>)>> {
    let adapter = visitor.py().import("pegma._methods")?.getattr("functions_of")?;
    let by_name = call(&adapter, (visitor, pattern.node_names(), pattern.leaf_names()))?;
    let by_name: FxHashMap<String, Value<'py>> = by_name.extract()?;
    Ok(by_name
        .into_iter()
        .filter_map(|(name, method)| Some((pattern.rule(&name)?, method)))
        .collect())
}
