//! The traits of the errors that only carry a message or another error.

/// Implements `Error`, `Display` by `$text`, and `From` for each variant that wraps another error.
macro_rules! error_impls {
    ($type:ty $(, from $variant:ident($source:ty))*: |$error:ident, $f:ident| $text:expr) => {
        impl std::error::Error for $type {}

        impl std::fmt::Display for $type {
            fn fmt(&self, $f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let $error = self;
                $text
            }
        }

        $(impl From<$source> for $type {
            fn from(source: $source) -> Self { Self::$variant(source) }
        })*
    };
}
