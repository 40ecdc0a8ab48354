//! Numbers, strings and the like, from text.

use std::str::FromStr;

use pegma_vm::Numeral;
use serde::de::{Error, Expected, Unexpected};

use super::error::{DeserializeError, Result};
use super::part::Part;

/// No more than this is quoted of a text that does not fit.
const MAX_QUOTED_CHARS: usize = 40;

pub(super) fn excerpt(text: &str) -> &str {
    text.char_indices().nth(MAX_QUOTED_CHARS).map_or(text, |(cut, _)| &text[..cut])
}

#[cold]
pub(super) fn invalid(text: &str, expected: &dyn Expected) -> DeserializeError {
    Error::invalid_value(Unexpected::Str(excerpt(text)), expected)
}

/// A binary number, or a text as Rust's `parse` reads it, or else with spaces around it, `_` among
/// its digits, or a prefix for its base.
#[inline]
pub(super) fn number<N: FromStr>(part: Part<'_, '_>, expected: &dyn Expected) -> Result<N> {
    if let Some(numeral) = part.binary_numeral() {
        return binary(numeral, part.bytes(), expected);
    }
    let text = part.text()?;
    text.parse().or_else(|_| in_decimal(text).parse().map_err(|_| invalid(text, expected)))
}

/// It goes through text, which every type of number reads with its own check of the range.
#[inline(never)]
fn binary<N: FromStr>(numeral: Numeral, bytes: &[u8], expected: &dyn Expected) -> Result<N> {
    let refuse = |unexpected| Error::invalid_value(unexpected, expected);
    let value = numeral.value(bytes).ok_or_else(|| refuse(Unexpected::Bytes(bytes)))? as u64;
    itoa::Buffer::new().format(value).parse().map_err(|_| refuse(Unexpected::Unsigned(value)))
}

#[cold]
fn in_decimal(text: &str) -> String {
    let plain = text.trim().replace('_', "").to_ascii_lowercase();
    let (sign, digits) = plain.split_at(usize::from(plain.starts_with(['+', '-'])));
    let value = [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find_map(|(prefix, base)| {
        u128::from_str_radix(digits.strip_prefix(prefix).filter(|it| !it.starts_with('+'))?, base)
            .ok()
    });
    value.map(|value| format!("{sign}{value}")).unwrap_or(plain)
}

pub(super) fn boolean(text: &str, expected: &dyn Expected) -> Result<bool> {
    let value =
        [("true", true), ("false", false)].into_iter().find(|it| it.0.eq_ignore_ascii_case(text));
    value.map(|it| it.1).ok_or_else(|| invalid(text, expected))
}

/// The methods of a `Deserializer` that read only `self.part()`.
macro_rules! scalar_methods {
    () => {
        scalar_methods! {
            deserialize_i8 visit_i8 deserialize_i16 visit_i16 deserialize_i32 visit_i32
            deserialize_i64 visit_i64 deserialize_i128 visit_i128 deserialize_u8 visit_u8
            deserialize_u16 visit_u16 deserialize_u32 visit_u32 deserialize_u64 visit_u64
            deserialize_u128 visit_u128 deserialize_f32 visit_f32 deserialize_f64 visit_f64
        }

        fn deserialize_bool<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
            let value = super::scalars::boolean(self.part()?.text()?, &visitor)?;
            visitor.visit_bool(value)
        }

        #[inline]
        fn deserialize_str<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
            visitor.visit_borrowed_str(self.part()?.text()?)
        }

        fn deserialize_bytes<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
            visitor.visit_borrowed_bytes(self.part()?.bytes())
        }

        fn deserialize_ignored_any<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
            visitor.visit_unit()
        }

        fn deserialize_unit_struct<V: Visitor<'t>>(self, _: &'static str, visitor: V) -> Result<V::Value> {
            visitor.visit_unit()
        }

        scalar_methods! {
            deserialize_char as deserialize_str, deserialize_string as deserialize_str,
            deserialize_identifier as deserialize_str, deserialize_byte_buf as deserialize_bytes,
            deserialize_unit as deserialize_ignored_any,
        }
    };
    ($($method:ident as $other:ident,)+) => {$(
        #[inline]
        fn $method<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
            self.$other(visitor)
        }
    )+};
    ($($method:ident $visit:ident)+) => {$(
        #[inline]
        fn $method<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value> {
            let value = super::scalars::number(self.part()?, &visitor)?;
            visitor.$visit(value)
        }
    )+};
}
pub(super) use scalar_methods;
