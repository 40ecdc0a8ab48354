//! The traits that many types have alike.

/// Implements `Copy` for a type that only borrows its `T`, of which `derive` would demand it.
macro_rules! copy_impls {
    ($name:ident<$($lifetime:lifetime),*> $(: $bound:ident)?) => {
        impl<$($lifetime,)* T: $($bound +)? ?Sized> Copy for $name<$($lifetime,)* T> {}
        impl<$($lifetime,)* T: $($bound +)? ?Sized> Clone for $name<$($lifetime,)* T> {
            fn clone(&self) -> Self {
                *self
            }
        }
    };
}

/// Implements `Clone` by `$field`s, `FusedIterator`, and `Debug` as a list, for an iterator.
macro_rules! iterator_impls {
    ($name:ident { $($field:ident),* }) => {
        impl<T: Text + ?Sized> Clone for $name<'_, '_, T> {
            fn clone(&self) -> Self {
                Self { $($field: Clone::clone(&self.$field)),* }
            }
        }

        impl<T: Text + ?Sized> std::iter::FusedIterator for $name<'_, '_, T> {}

        impl<T: Text + ?Sized> std::fmt::Debug for $name<'_, '_, T> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_list().entries(self.clone()).finish()
            }
        }
    };
}
