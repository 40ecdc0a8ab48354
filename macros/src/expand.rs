//! The items that a derive adds.

use std::collections::HashSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::DeriveInput;

use crate::attributes::Attributes;
use crate::check::Checked;

pub(crate) fn items(
    input: &DeriveInput,
    attributes: &Attributes,
    checked: &Checked,
) -> TokenStream {
    let DeriveInput { vis, ident, generics, .. } = input;
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let (rule, names, variants) =
        (format_ident!("{ident}Rule"), &checked.rules, variants(&checked.rules));
    let (compile, doc) =
        (compile(attributes, checked), format!("The rules of [`{ident}`] that make nodes."));
    let docs = names.iter().map(|name| format!("`{name}`"));
    quote! {
        #[doc = #doc]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[allow(non_camel_case_types, clippy::upper_case_acronyms, clippy::enum_variant_names)]
        #vis enum #rule { #(#[doc = #docs] #variants,)* }

        #[allow(dead_code)]
        impl #rule {
            /// Every one.
            #vis const ALL: &'static [Self] = &[#(Self::#variants),*];

            /// Its name in the grammar.
            #vis const fn name(self) -> &'static str {
                match self { #(Self::#variants => #names,)* }
            }

            /// The one with this name in the grammar.
            #vis fn from_name(name: &str) -> ::core::option::Option<Self> {
                match name {
                    #(#names => ::core::option::Option::Some(Self::#variants),)*
                    _ => ::core::option::Option::None,
                }
            }
        }

        impl ::core::fmt::Display for #rule {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(self.name())
            }
        }

        #[allow(dead_code)]
        impl #parameters #ident #arguments #bounds {
            /// The grammar, compiled on first use.
            #vis fn pattern() -> &'static ::pegma::Pattern {
                static PATTERN: ::std::sync::OnceLock<::pegma::Pattern> = ::std::sync::OnceLock::new();
                PATTERN.get_or_init(|| #compile.expect("the grammar was checked at build time"))
            }

            /// The rule of `node`. It panics if the grammar has none of that name.
            #vis fn rule<Input: ::pegma::Text + ?Sized>(node: ::pegma::Node<'_, '_, Input>) -> #rule {
                #rule::from_name(node.rule_name()).expect("the node is of another grammar")
            }
        }
    }
}

/// The files are included, which also makes cargo build again when one changes.
fn compile(attributes: &Attributes, Checked { root, disk, .. }: &Checked) -> TokenStream {
    let Attributes { grammar, is_inline, start, collapses, ignores_actions } = attributes;
    let (start, method) =
        (start.iter(), if *is_inline { quote!(compile) } else { quote!(compile_file) });
    let (links, files) = (disk.links(), disk.files());
    let names = files.keys().map(|file| file.to_string_lossy());
    let paths = files.keys().map(|file| root.join(file).to_string_lossy().into_owned());
    let links = links.iter().map(|(path, real)| {
        let (path, real) = (path.to_string_lossy(), real.to_string_lossy());
        quote!((#path, #real))
    });
    quote! {
        ::pegma::Pattern::builder()
            .canonicalizer(|path| {
                let known: &[(&str, &str)] = &[#(#links),*];
                known.iter().find(|it| ::std::path::Path::new(it.0) == path).map(|it| it.1.into())
            })
            #(.start(#start))*
            .collapse(#collapses)
            .ignore_actions(#ignores_actions)
            .loader(|path| {
                const FILES: &[(&str, &[u8])] = &[#((#names, ::core::include_bytes!(#paths))),*];
                let file = FILES.iter().find(|file| ::std::path::Path::new(file.0) == path);
                file.map(|file| file.1.to_vec()).ok_or_else(|| ::std::io::ErrorKind::NotFound.into())
            })
            .#method(#grammar)
    }
}

/// A distinct identifier for each name.
fn variants(names: &[String]) -> Vec<Ident> {
    let mut taken = HashSet::from(["_", "ALL", "Self", "crate", "self", "super"].map(String::from));
    let variant = |name: &String| {
        let mut word = name.replace("::", "_").replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        while !taken.insert(word.clone()) {
            word.push('_');
        }
        Ident::new_raw(&word, Span::call_site())
    };
    names.iter().map(variant).collect()
}
