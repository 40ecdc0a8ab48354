//! `#[derive(pegma::Grammar)]`, which `pegma` documents. That crate depends on this one, so this one
//! calls the compiler itself.
//!
//! This crate is internal and may change in any release. Depend on `pegma` instead.

mod attributes;
mod check;
mod excerpts;
mod expand;
mod names;
mod views;

use attributes::Attributes;

#[allow(missing_docs, reason = "they are on its export from `pegma`, where the examples can run")]
#[proc_macro_derive(Grammar, attributes(grammar, grammar_inline, pegma))]
pub fn derive_grammar(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let input = syn::parse_macro_input!(input as syn::DeriveInput);
    derive(&input).unwrap_or_else(syn::Error::into_compile_error).into()
}

fn derive(input: &syn::DeriveInput) -> syn::Result<proc_macro2::TokenStream> {
    let attributes = Attributes::of(input)?;
    Ok(expand::items(input, &attributes, &check::check(&attributes)?))
}

#[cfg(test)]
mod tests {
    fn errors(input: syn::DeriveInput) -> Vec<String> {
        super::derive(&input).unwrap_err().into_iter().map(|error| error.to_string()).collect()
    }

    #[test]
    fn each_mistake_is_an_error_with_its_place() {
        let input = syn::parse_quote!(
            #[grammar_inline = "A <- Nubmer\nNumber <- ''*"]
            struct L;
        );
        let [first, second] = &errors(input)[..] else { panic!() };
        assert!(
            first.contains(":1:6: rule `Nubmer` is not defined") && first.contains("`Number`?")
        );
        assert!(second.contains(":2:11: this loop would never end"), "{second}");
    }

    #[test]
    fn a_missing_grammar_is_named() {
        assert!(
            errors(syn::parse_quote!(
                struct L;
            ))[0]
                .contains("#[grammar = ")
        );
        assert!(
            errors(syn::parse_quote!(
                #[grammar = "none.peg"]
                struct L;
            ))[0]
                .contains("none.peg")
        );
    }
}
