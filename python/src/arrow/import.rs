//! Takes an array, or a stream of them, through Arrow's PyCapsule interface.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi};
use arrow_array::ffi_stream::{ArrayStreamReader, FFI_ArrowArrayStream};
use arrow_array::{
    Array, ArrayReader, ArrayRef, BinaryArray, BinaryViewArray, LargeBinaryArray, make_array,
};
use arrow_buffer::{Buffer, NullBuffer};
use arrow_schema::{ArrowError, DataType};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::callbacks::call_method;
use crate::memory::check_room;

/// The rows of an input, in the producer's own memory.
pub struct Rows {
    chunks: Vec<Chunk>,
    pub is_str: bool,
    pub layout: Layout,
    pub bytes: usize,
}

/// That of the input, unless its chunks together are too long for it.
pub enum Layout {
    Small,
    Large,
    View,
}

#[derive(Clone, Copy, Default)]
pub struct Row<'a> {
    pub bytes: &'a [u8],
    /// For a view that is not inline, which of [`Rows::view_buffers`] it is in.
    pub buffer: u32,
    /// Where it is in that.
    pub offset: u32,
}

/// Strings are read as bytes, since they may not be UTF-8.
enum Chunk {
    Small(BinaryArray),
    Large(LargeBinaryArray),
    View(BinaryViewArray),
    Nulls(usize),
    /// Each row is the row of the values that its key says.
    Dictionary {
        keys: Vec<usize>,
        nulls: Option<NullBuffer>,
        values: Box<Self>,
    },
}

impl Rows {
    pub fn import(source: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (kind, arrays) = if source.hasattr("__arrow_c_array__")? {
            read_array(source)?
        } else if source.hasattr("__arrow_c_stream__")? {
            read_stream(source)?
        } else {
            return Err(PyTypeError::new_err(format!(
                "expected an Arrow array of strings, such as one of pyarrow or a Series of Polars or \
                 pandas, not '{}'",
                source.get_type().name()?
            )));
        };
        let kind = match kind {
            DataType::Dictionary(_, values) => {
                check_room(
                    source.py(),
                    arrays.iter().map(|it| it.len() * size_of::<usize>()).sum(),
                )?;
                *values
            }
            plain => plain,
        };
        let is_str = match kind {
            DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View | DataType::Null => true,
            DataType::Binary | DataType::LargeBinary | DataType::BinaryView => false,
            _ => return Err(wrong_type(&kind)),
        };
        let chunks: Vec<_> = arrays.iter().map(Chunk::new).collect();
        let bytes = chunks.iter().map(Chunk::bytes).sum();
        let layout = match kind {
            DataType::Utf8View | DataType::BinaryView => Layout::View,
            DataType::LargeUtf8 | DataType::LargeBinary => Layout::Large,
            _ if bytes > i32::MAX as usize => Layout::Large,
            _ => Layout::Small,
        };
        Ok(Self { chunks, is_str, layout, bytes })
    }

    pub fn len(&self) -> usize {
        self.chunks.iter().map(Chunk::len).sum()
    }

    pub fn view_buffers(&self) -> Arc<[Buffer]> {
        self.chunks.iter().flat_map(Chunk::view_buffers).cloned().collect()
    }

    #[inline]
    pub fn try_for_each<'a, E>(
        &'a self,
        mut visit: impl FnMut(Option<Row<'a>>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut earlier_buffers = 0;
        for chunk in &self.chunks {
            (0..chunk.len()).try_for_each(|row| visit(chunk.row(row, earlier_buffers)))?;
            earlier_buffers += chunk.view_buffers().len() as u32;
        }
        Ok(())
    }
}

impl Chunk {
    fn new(array: &ArrayRef) -> Self {
        match array.data_type() {
            DataType::Utf8 => Self::Small(array.as_string().clone().into()),
            DataType::Binary => Self::Small(array.as_binary().clone()),
            DataType::LargeUtf8 => Self::Large(array.as_string().clone().into()),
            DataType::LargeBinary => Self::Large(array.as_binary().clone()),
            DataType::Utf8View => Self::View(array.as_string_view().clone().to_binary_view()),
            DataType::BinaryView => Self::View(array.as_binary_view().clone()),
            DataType::Dictionary(..) if !array.as_any_dictionary().values().is_empty() => {
                let array = array.as_any_dictionary();
                let (keys, nulls) = (array.normalized_keys(), array.nulls().cloned());
                Self::Dictionary { keys, nulls, values: Self::new(array.values()).into() }
            }
            _ => Self::Nulls(array.len()),
        }
    }

    fn len(&self) -> usize {
        match self {
            Self::Small(array) => array.len(),
            Self::Large(array) => array.len(),
            Self::View(array) => array.len(),
            Self::Nulls(len) => *len,
            Self::Dictionary { keys, .. } => keys.len(),
        }
    }

    #[inline]
    fn row(&self, row: usize, earlier_buffers: u32) -> Option<Row<'_>> {
        let plain = |bytes| Row { bytes, ..Row::default() };
        match self {
            Self::Small(array) => array.is_valid(row).then(|| plain(array.value(row))),
            Self::Large(array) => array.is_valid(row).then(|| plain(array.value(row))),
            Self::View(array) => array.is_valid(row).then(|| {
                let view = array.views()[row];
                let buffer = earlier_buffers.wrapping_add((view >> 64) as u32);
                Row { bytes: array.value(row), buffer, offset: (view >> 96) as u32 }
            }),
            Self::Nulls(_) => None,
            Self::Dictionary { nulls: Some(nulls), .. } if nulls.is_null(row) => None,
            Self::Dictionary { keys, values, .. } => values.value(keys[row], earlier_buffers),
        }
    }

    /// Keeps a dictionary's recursion out of [`Self::row`], so that it can be inlined.
    #[inline(never)]
    fn value(&self, key: usize, earlier_buffers: u32) -> Option<Row<'_>> {
        self.row(key, earlier_buffers)
    }

    /// It may count those under nulls.
    fn bytes(&self) -> usize {
        match self {
            Self::Small(array) => (array.offsets()[array.len()] - array.offsets()[0]) as usize,
            Self::Large(array) => (array.offsets()[array.len()] - array.offsets()[0]) as usize,
            Self::View(array) => array.views().iter().map(|&view| view as u32 as usize).sum(),
            Self::Nulls(_) => 0,
            Self::Dictionary { keys, .. } => {
                (0..keys.len()).filter_map(|row| self.row(row, 0)).map(|row| row.bytes.len()).sum()
            }
        }
    }

    fn view_buffers(&self) -> &[Buffer] {
        match self {
            Self::View(array) => array.data_buffers(),
            Self::Dictionary { values, .. } => values.view_buffers(),
            Self::Small(_) | Self::Large(_) | Self::Nulls(_) => &[],
        }
    }
}

fn read_array(source: &Bound<'_, PyAny>) -> PyResult<(DataType, Vec<ArrayRef>)> {
    let (schema, array): (Bound<PyCapsule>, Bound<PyCapsule>) =
        call_method(source, "__arrow_c_array__")?.extract()?;
    let schema = schema.pointer_checked(Some(c"arrow_schema"))?.cast::<FFI_ArrowSchema>();
    let array = array.pointer_checked(Some(c"arrow_array"))?.cast::<FFI_ArrowArray>();
    // SAFETY: by the interface, capsules of these names hold these structures, which describe one valid
    // array. The array is moved out, and the schema's capsule outlives the call. It saves a copy.
    let data = unsafe { from_ffi(FFI_ArrowArray::from_raw(array.as_ptr()), schema.as_ref()) };
    let array = make_array(data.map_err(unreadable)?);
    Ok((array.data_type().clone(), vec![array]))
}

fn read_stream(source: &Bound<'_, PyAny>) -> PyResult<(DataType, Vec<ArrayRef>)> {
    let capsule = call_method(source, "__arrow_c_stream__")?.cast_into::<PyCapsule>()?;
    let stream =
        capsule.pointer_checked(Some(c"arrow_array_stream"))?.cast::<FFI_ArrowArrayStream>();
    // SAFETY: by the interface, a capsule of this name holds a valid stream, which is moved out.
    let reader = unsafe { ArrayStreamReader::from_raw(stream.as_ptr()) }.map_err(unreadable)?;
    let kind = reader.field().data_type().clone();
    match reader.collect() {
        Ok(arrays) => Ok((kind, arrays)),
        // Polars gives such an array a buffer, which the format does not allow.
        Err(_) if kind == DataType::Null => Err(wrong_type(&kind)),
        Err(error) => Err(unreadable(error)),
    }
}

fn wrong_type(kind: &DataType) -> PyErr {
    let advice = if let DataType::Struct(_) = kind { "pass one column" } else { "cast it" };
    PyTypeError::new_err(format!("expected an array of strings or bytes, not of {kind}; {advice}"))
}

fn unreadable(error: ArrowError) -> PyErr {
    PyValueError::new_err(format!("the Arrow array cannot be read: {error}"))
}
