//! What the assemblers have in common. One from a crate would need a procedural macro, and a
//! quarter of the time that the library takes to build.

use super::plan::Place;

/// `asm!(self; mov eax, [pos + 8]; jnz done)`. An operand that is not one token goes in brackets.
/// Each assembler has an `operand!` that reads those.
macro_rules! asm {
    ($emitter:expr; $form:ident $(; $($rest:tt)+)?) => {{
        $emitter.code.emit($form, &[]);
        $(asm!($emitter; $($rest)+);)?
    }};
    ($emitter:expr; $form:ident $($operand:tt),+ $(; $($rest:tt)+)?) => {{
        $emitter.code.emit($form, &[$(operand!($operand)),+]);
        $(asm!($emitter; $($rest)+);)?
    }};
}

/// Converts each of these types to an assembler's `Operand`.
macro_rules! operands {
    ($($value:ident: $type:ty => $operand:expr;)*) => {$(
        impl From<$type> for Operand {
            fn from($value: $type) -> Self { $operand }
        }
    )*};
}

macro_rules! constants {
    ($type:ty: $($name:ident = $value:expr),*) => { $(pub const $name: $type = $value;)* };
}

/// Names registers, by their size in bytes and their number.
macro_rules! registers {
    ($($size:literal: $($name:ident $number:literal)*;)*) => {
        $($(pub const $name: Register = Register($number, $size);)*)*
    };
}

/// What an assembler makes.
pub struct Assembled {
    pub bytes: Vec<u8>,
    /// By place: its offset in `bytes`, if it has been given one.
    pub addresses: Vec<Option<usize>>,
}

impl Assembled {
    pub fn address(&self, place: Place) -> Option<usize> {
        self.addresses[place.index()]
    }
}
