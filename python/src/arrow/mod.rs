//! `Pattern.extract`: from an Arrow array of strings to one of captures.

mod columns;
mod export;
mod import;
mod table;

use arrow_array::StructArray;
use arrow_schema::DataType::{Binary, BinaryView, LargeBinary, LargeUtf8, Utf8, Utf8View};
use arrow_schema::{Field, Fields};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::compiled::Pattern;
use crate::errors::limit_error_in;
use crate::memory::check_room;
use columns::{Column, Copies, Views};
pub use export::Extracted;
use import::{Layout, Rows};
use table::Table;

pub fn extract(pattern: &Pattern, strings: &Bound<'_, PyAny>) -> PyResult<Extracted> {
    let columns = &pattern.groups.columns;
    if columns.is_empty() {
        return Err(PyValueError::new_err(
            "the pattern has no capture to make a column of; add one, as in `year:[0-9]+`",
        ));
    }
    let (py, rows) = (strings.py(), Rows::import(strings)?);
    let (array, [of_bytes, of_strings]) = match rows.layout {
        Layout::Small => (search::<Copies<i32>>(py, pattern, &rows)?, [Binary, Utf8]),
        Layout::Large => (search::<Copies<i64>>(py, pattern, &rows)?, [LargeBinary, LargeUtf8]),
        Layout::View => (search::<Views>(py, pattern, &rows)?, [BinaryView, Utf8View]),
    };
    let field_type = if rows.is_str { of_strings } else { of_bytes };
    let fields = Fields::from_iter(
        columns.iter().map(|(name, _)| Field::new(name, field_type.clone(), true)),
    );
    // Of the arrays that have an `index`, only those of pandas have an `iloc`.
    let index = strings.hasattr("iloc")?.then(|| strings.getattr("index")).transpose()?;
    Ok(Extracted { array, fields, index: index.map(Bound::unbind) })
}

/// The columns hold bytes. If the rows are strings, those are whole characters of UTF-8.
fn search<C: Column>(py: Python<'_>, pattern: &Pattern, rows: &Rows) -> PyResult<StructArray> {
    check_room(py, rows.len().saturating_mul((C::ROW_BYTES + 1) * pattern.groups.columns.len()))?;
    let mut table = Table::<C>::new(rows, &pattern.groups);
    let outcome =
        pattern.run(py, rows.is_str, rows.bytes + rows.len(), || table.fill(&pattern.compiled))?;
    outcome.map_err(|error| limit_error_in(py, error, &format!("row {}: ", table.len)))?;
    Ok(table.finish())
}
