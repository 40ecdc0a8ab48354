//! `pegma.Edits`.

use pegma::{EditError, EditTarget};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::{PyTraverseError, PyVisit, import_exception};
use self_cell::self_cell;

use super::objects::{Node, Tree};
use crate::errors::limit_error;
use crate::input::{Input, object_of};

mod python {
    super::import_exception!(pegma._errors, EditError);
}

type RawEdits<'a> = pegma::Edits<'a, [u8]>;
type Value<'py> = Bound<'py, PyAny>;

self_cell!(
    struct Editing {
        owner: Py<Tree>,
        #[covariant]
        dependent: RawEdits,
    }
);

/// Changes to the text of a tree, from `Tree.edit`. A target is a node, a token, one of the trivia or
/// a span, in the text as it was parsed.
#[pyclass(generic, module = "pegma")]
pub struct Edits(Editing);

impl Edits {
    pub(super) fn new(tree: Py<Tree>) -> Self {
        Self(Editing::new(tree, |tree| tree.get().raw().edit()))
    }

    fn input(&self) -> &Input {
        self.0.borrow_owner().get().input()
    }

    fn target(&self, given: &Value<'_>) -> PyResult<EditTarget> {
        let (py, input) = (given.py(), self.input());
        // One of another tree, as from a pickle, or of a part of a character, counts by its span and its text.
        if let Ok(node) = given.cast::<Node>()
            && node.get().tree.is(self.0.borrow_owner())
            && input.widen(node.get().raw().range()) == node.get().raw().range()
        {
            return Ok(node.get().raw().into());
        }
        let span = given.getattr_opt("span")?.unwrap_or_else(|| given.clone());
        let wanted =
            |_| PyTypeError::new_err("expected a node, a token, one of the trivia or a span");
        let (start, end): (usize, usize) = span.extract().map_err(wanted)?;
        let byte = |at| input.offsets.to_bytes(input.bytes(), at);
        let is_inside = start <= end && end <= input.offset(input.bytes().len());
        let is_same = |text: Value<'_>| input.slice(py, byte(start)..byte(end))?.eq(text);
        if is_inside && given.getattr_opt("text")?.map_or(Ok(true), is_same)? {
            return Ok((byte(start)..byte(end)).into());
        }
        Err(python::EditError::new_err(format!("{given:?} is no part of this text")))
    }

    fn add<'py>(
        this: Bound<'py, Self>,
        target: &Value<'_>,
        text: Option<&Value<'_>>,
        add: for<'a, 't> fn(&'a mut RawEdits<'t>, EditTarget, &[u8]),
    ) -> PyResult<Bound<'py, Self>> {
        let (target, text) = (this.borrow().target(target)?, text.map(Input::new).transpose()?);
        let is_str = this.borrow().input().is_str();
        if text.as_ref().is_some_and(|text| text.is_str() != is_str) {
            let kind = if is_str { "a str" } else { "a bytes-like object" };
            return Err(PyTypeError::new_err(format!(
                "the new text must be {kind}, as the input is"
            )));
        }
        let text = text.as_ref().map_or(&[][..], Input::bytes);
        this.try_borrow_mut()?.0.with_dependent_mut(|_, edits| add(edits, target, text));
        Ok(this)
    }
}

#[pymethods]
impl Edits {
    /// Puts `text` in the place of `target`.
    fn replace<'py>(
        this: Bound<'py, Self>,
        target: &Value<'_>,
        text: &Value<'_>,
    ) -> PyResult<Bound<'py, Self>> {
        Self::add(this, target, Some(text), |edits, target, text| _ = edits.replace(target, text))
    }

    /// Removes `target`, and nothing around it.
    fn delete<'py>(this: Bound<'py, Self>, target: &Value<'_>) -> PyResult<Bound<'py, Self>> {
        Self::add(this, target, None, |edits, target, _| _ = edits.delete(target))
    }

    /// Puts `text` directly before `target`.
    fn insert_before<'py>(
        this: Bound<'py, Self>,
        target: &Value<'_>,
        text: &Value<'_>,
    ) -> PyResult<Bound<'py, Self>> {
        Self::add(this, target, Some(text), |edits, target, text| {
            _ = edits.insert_before(target, text)
        })
    }

    /// Puts `text` directly after `target`.
    fn insert_after<'py>(
        this: Bound<'py, Self>,
        target: &Value<'_>,
        text: &Value<'_>,
    ) -> PyResult<Bound<'py, Self>> {
        Self::add(this, target, Some(text), |edits, target, text| {
            _ = edits.insert_after(target, text)
        })
    }

    /// The input with these edits. It raises `EditError` if two overlap.
    fn apply<'py>(&self, py: Python<'py>) -> PyResult<Value<'py>> {
        let text = self.0.borrow_dependent().apply().map_err(|error| match error {
            EditError::Limit(limit) => limit_error(py, limit),
            other => python::EditError::new_err(other.to_string()),
        })?;
        object_of(py, &text, self.input().is_str())
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(self.0.borrow_owner())
    }
}
