//! How a deserializer knows the types that want a value together with what lies around it.

/// The method of a `Deserializer` that gives a [`Spanned`](super::Spanned) its `self.span()`, and a
/// [`Commented`](super::Commented) its `self.claimant()`.
macro_rules! tuple_struct_method {
    () => {
        #[inline]
        fn deserialize_tuple_struct<V: Visitor<'t>>(
            self,
            name: &'static str,
            len: usize,
            visitor: V,
        ) -> Result<V::Value> {
            if name == super::spanned::NAME {
                visitor.visit_seq(super::spanned::WithSpan::new(self.span(), self))
            } else if name == super::commented::NAME {
                visitor.visit_seq(super::commented::WithComments::new(self.claimant()?, self))
            } else {
                self.deserialize_tuple(len, visitor)
            }
        }
    };
}
pub(super) use tuple_struct_method;
