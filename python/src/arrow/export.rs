//! Gives the result away through Arrow's PyCapsule interface.

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema};
use arrow_array::{Array, StructArray};
use arrow_schema::{DataType, Field, Fields};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use pyo3::{IntoPyObjectExt, PyTraverseError, PyVisit};

use crate::callbacks::call;

type Capsule<'py> = Bound<'py, PyCapsule>;

/// An Arrow struct array. `pyarrow.array` and `polars.Series` take it without a copy.
#[pyclass(frozen, module = "pegma")]
pub struct Extracted {
    /// Its columns are binary. Strings have the same layout, so only `fields` tells them apart, and
    /// nothing is validated twice.
    pub(super) array: StructArray,
    pub(super) fields: Fields,
    /// That of the input, if it was a series of pandas.
    pub(super) index: Option<Py<PyAny>>,
}

#[pymethods]
impl Extracted {
    fn __arrow_c_schema__<'py>(&self, py: Python<'py>) -> PyResult<Capsule<'py>> {
        let field = Field::new("", DataType::Struct(self.fields.clone()), true);
        let schema = FFI_ArrowSchema::try_from(field)
            .map_err(|error| PyValueError::new_err(error.to_string()))?;
        PyCapsule::new_with_value(py, schema, c"arrow_schema")
    }

    /// The interface lets a producer pass over a request, and leave the cast to the consumer.
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        #[expect(unused_variables)] requested_schema: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<(Capsule<'py>, Capsule<'py>)> {
        let array = FFI_ArrowArray::new(&self.array.to_data());
        Ok((self.__arrow_c_schema__(py)?, PyCapsule::new_with_value(py, array, c"arrow_array")?))
    }

    /// The same columns for a table or a data frame, which cannot have a null row. Where nothing
    /// matched, each field is null. The index of a pandas series goes with them.
    fn as_table<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let (unnamed, columns, _) = self.array.clone().into_parts();
        let array = StructArray::new(unnamed, columns, None);
        let table = Self { array, fields: self.fields.clone(), index: None };
        match &self.index {
            Some(index) => {
                call(&py.import("pegma._pandas")?.getattr("with_index")?, (table, index))
            }
            None => table.into_bound_py_any(py),
        }
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.index)
    }

    fn __len__(&self) -> usize {
        self.array.len()
    }

    fn __repr__(&self) -> String {
        let names: Vec<_> = self.fields.iter().map(|field| field.name().as_str()).collect();
        let (rows, nulls) = (self.array.len(), self.array.null_count());
        format!("<pegma.Extracted rows={rows}, nulls={nulls}, fields=({})>", names.join(", "))
    }
}
