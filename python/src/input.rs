//! A `str` or a buffer, as bytes that are borrowed from it.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use pegma::binding::{Offsets, Unit, whole_chars};
use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::{PyBufferError, PyTypeError, PyUnicodeEncodeError};
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::{PyBytes, PyMemoryView, PyString};
use pyo3::{PyTraverseError, PyVisit};

use crate::memory::check_room;

const EXCERPT_BYTES: usize = 60;
/// How many indexes [`share_with_earlier_calls`] holds.
const REMEMBERED: usize = 8;

/// The address, length and hash of a string. They tell it from any other without keeping it alive.
type Identity = (usize, usize, isize);

/// An input that stays where it is, and keeps its length, for as long as this lives.
pub struct Input {
    pub object: Py<PyAny>,
    pub offsets: Offsets,
    held: Held,
}

enum Held {
    Str(PyBackedStr),
    Bytes(PyBackedBytes),
    /// It is contiguous. The flag says that it refers to the object itself, which is no `memoryview`:
    /// some versions of Python crash on collecting one that is exported.
    Buffer(PyUntypedBuffer, bool),
}

impl Input {
    #[inline(always)]
    pub fn new(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        let Ok(text) = object.cast::<PyString>() else { return Self::with(object, Offsets::Same) };
        let utf8 = utf8_of(text)?;
        let offsets = Offsets::new(Unit::Char, utf8.len(), char_count(text)? == utf8.len());
        Ok(Self { object: object.clone().unbind(), offsets, held: Held::Str(utf8) })
    }

    /// For an object whose offsets are known.
    pub fn with(object: &Bound<'_, PyAny>, offsets: Offsets) -> PyResult<Self> {
        let held = if let Ok(text) = object.cast::<PyString>() {
            Held::Str(utf8_of(text)?)
        } else if let Ok(bytes) = object.cast::<PyBytes>() {
            Held::Bytes(bytes.clone().into())
        } else {
            let buffer = export(object)?;
            let is_direct = buffer.obj(object.py()).is_some_and(|owner| owner.is(object));
            Held::Buffer(buffer, is_direct && !object.is_instance_of::<PyMemoryView>())
        };
        Ok(Self { object: object.clone().unbind(), offsets, held })
    }

    /// Shows the garbage collector its references. What holds the bytes is a second one to the object.
    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        let is_held_twice = !matches!(self.held, Held::Buffer(_, false));
        visit.call(&self.object)?;
        visit.call(is_held_twice.then_some(&self.object))
    }

    /// The bytes from `pos` to `endpos`, which are clamped as in `re`. The range may be reversed.
    #[inline]
    pub fn window(
        &mut self,
        py: Python<'_>,
        pos: isize,
        endpos: Option<isize>,
    ) -> PyResult<Range<usize>> {
        if pos <= 0 && endpos.is_none() {
            return Ok(0..self.bytes().len());
        }
        if let Ok(text) = self.object.bind(py).cast::<PyString>() {
            share_with_earlier_calls(&mut self.offsets, text)?;
        }
        let byte = |at: isize| self.offsets.to_bytes(self.bytes(), at.max(0).unsigned_abs());
        Ok(byte(pos)..endpos.map_or(self.bytes().len(), byte))
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        match &self.held {
            Held::Str(text) => text.as_bytes(),
            Held::Bytes(bytes) => bytes,
            Held::Buffer(buffer, _) if buffer.len_bytes() == 0 => &[],
            // SAFETY: the export keeps these contiguous bytes in place until it is dropped. That no
            // one writes to them during a call is the caller's part, as the manual says.
            // It saves a copy of the input.
            Held::Buffer(buffer, _) => unsafe {
                std::slice::from_raw_parts(buffer.buf_ptr().cast(), buffer.len_bytes())
            },
        }
    }

    #[inline]
    pub fn is_str(&self) -> bool {
        matches!(self.held, Held::Str(_))
    }

    /// `range` within the input, which may have shrunk since a match. In a `str` it takes in the whole
    /// of each character that a pattern for bytes has split.
    #[inline]
    pub fn widen(&self, range: Range<usize>) -> Range<usize> {
        let bytes = self.bytes();
        let range = range.start.min(bytes.len())..range.end.min(bytes.len());
        if self.is_str() { whole_chars(bytes, range) } else { range }
    }

    /// An offset as Python counts it.
    pub fn offset(&self, at: usize) -> usize {
        self.offsets.to_units(self.bytes(), at)
    }

    pub fn span(&self, range: Range<usize>) -> (usize, usize) {
        let range = if self.is_str() { self.widen(range) } else { range };
        (self.offset(range.start), self.offset(range.end))
    }

    /// A `str` of a `str`, and `bytes` of any buffer.
    pub fn slice<'py>(&self, py: Python<'py>, range: Range<usize>) -> PyResult<Bound<'py, PyAny>> {
        object_of(py, &self.bytes()[self.widen(range)], self.is_str())
    }

    /// The object itself or, since a view or a mapping does not pickle, a copy of its bytes.
    pub fn lasting<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match self.held {
            Held::Buffer(..) => object_of(py, self.bytes(), false),
            _ => Ok(self.object.bind(py).clone()),
        }
    }

    /// The `repr` of a slice, or of its start and `...`.
    pub fn excerpt(&self, py: Python<'_>, range: Range<usize>) -> PyResult<String> {
        let shown = self.widen(range.start..range.end.min(range.start + EXCERPT_BYTES));
        let rest = if shown.end < range.end { "..." } else { "" };
        Ok(format!("{}{rest}", self.slice(py, shown)?.repr()?))
    }
}

pub fn object_of<'py>(py: Python<'py>, bytes: &[u8], is_str: bool) -> PyResult<Bound<'py, PyAny>> {
    Ok(match is_str {
        true => PyString::from_bytes(py, bytes)?.into_any(),
        false => check_room(py, bytes.len()).map(|()| PyBytes::new(py, bytes).into_any())?,
    })
}

/// The UTF-8 that a `str` keeps of itself. For ASCII that is the string's own memory.
#[inline]
pub fn utf8_of(text: &Bound<'_, PyString>) -> PyResult<PyBackedStr> {
    PyBackedStr::try_from(text.clone()).inspect_err(|error| {
        if error.is_instance_of::<PyUnicodeEncodeError>(text.py()) {
            let reason = "a lone surrogate is not text; if it stands for an undecodable byte, \
                          pass the bytes instead";
            // The error is right without this.
            _ = error.value(text.py()).setattr("reason", reason);
        }
    })
}

#[inline]
fn char_count(text: &Bound<'_, PyString>) -> PyResult<usize> {
    if text.is_exact_instance_of::<PyString>() {
        return text.len();
    }
    // A subclass may have a `__len__` of its own.
    text.py().get_type::<PyString>().call_method1("__len__", (text,))?.extract()
}

#[cold]
fn export(object: &Bound<'_, PyAny>) -> PyResult<PyUntypedBuffer> {
    // Some exporters, such as `ctypes`, leave out the strides, which a view fills in.
    let buffer = PyUntypedBuffer::get(object).or_else(|_| {
        let view = PyMemoryView::from(object)?;
        PyUntypedBuffer::get(&view)
            .or_else(|_| PyUntypedBuffer::get(&view.call_method1("cast", ("B",))?))
    });
    match buffer {
        Ok(buffer) if buffer.is_c_contiguous() => Ok(buffer),
        Ok(_) => {
            Err(PyBufferError::new_err("the buffer is not contiguous; copy it with `bytes()`"))
        }
        Err(error) if error.is_instance_of::<PyTypeError>(object.py()) => {
            Err(PyTypeError::new_err(format!(
                "expected a str or a bytes-like object, not '{}'",
                object.get_type().name()?
            )))
        }
        Err(error) => Err(error),
    }
}

/// Takes the index that the last calls made for this very string. A loop that moves `pos` along a
/// text would otherwise count from its start each time.
fn share_with_earlier_calls(offsets: &mut Offsets, text: &Bound<'_, PyString>) -> PyResult<()> {
    static RECENT: Mutex<Vec<(Identity, Offsets)>> = Mutex::new(Vec::new());
    let Offsets::Indexed(..) = offsets else { return Ok(()) };
    let hash = match text.is_exact_instance_of::<PyString>() {
        true => text.hash()?,
        // A subclass may have a `__hash__` of its own.
        false => text.py().get_type::<PyString>().call_method1("__hash__", (text,))?.extract()?,
    };
    let identity = (text.as_ptr().addr(), text.to_str()?.len(), hash);
    let mut recent = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
    match recent.iter().find(|(known, _)| *known == identity) {
        Some((_, known)) => offsets.clone_from(known),
        None => {
            recent.insert(0, (identity, offsets.clone()));
            recent.truncate(REMEMBERED);
        }
    }
    Ok(())
}
