//! The items that a derive adds.

use std::collections::HashSet;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::DeriveInput;
use syn::ext::IdentExt;

use crate::attributes::{Attributes, Options};
use crate::check::Checked;
use crate::names::{Scope, snake_case};
use crate::views;

pub(crate) fn items(
    input: &DeriveInput,
    attributes: &Attributes,
    checked: &Checked,
) -> TokenStream {
    let DeriveInput { vis, ident, generics, .. } = input;
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let (grammar, mut seen) = (&checked.grammar.grammar, HashSet::new());
    let nodes = grammar.rules.iter().filter(|rule| rule.has_node && seen.insert(rule.name));
    let names = Vec::from_iter(nodes.map(|rule| &grammar[rule.name]));
    let mut scope = Scope::new(&["ALL"]);
    let variants = Vec::from_iter(names.iter().map(|name| scope.add(name)));
    let (rule, doc) =
        (format_ident!("{ident}Rule"), format!("The rules of [`{ident}`] that make nodes."));
    let usual = || format_ident!("{}_nodes", snake_case(&ident.unraw().to_string()));
    let module = attributes.options.nodes.clone().unwrap_or_else(usual);
    let module_doc = format!("A view for each rule and row of `{ident}`.");
    let (compile, views) = (compile(attributes, checked), views::items(&checked.grammar));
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
                #module::pattern()
            }

            /// The rule of `node`. It panics if the grammar has none of that name.
            #vis fn rule<Input: ::pegma::Text + ?Sized>(node: ::pegma::Node<'_, '_, Input>) -> #rule {
                #rule::from_name(node.rule_name()).expect("the node is of another grammar")
            }
        }

        // It names nothing outside itself, since it cannot if the type is declared in a function.
        #[doc = #module_doc]
        #[allow(dead_code, unused_imports, non_camel_case_types, clippy::upper_case_acronyms, clippy::enum_variant_names)]
        #vis mod #module {
            pub(super) fn pattern() -> &'static ::pegma::Pattern {
                static PATTERN: ::std::sync::OnceLock<::pegma::Pattern> = ::std::sync::OnceLock::new();
                PATTERN.get_or_init(|| #compile.expect("the grammar was checked at build time"))
            }

            #views
        }
    }
}

/// The files are included, which also makes cargo build again when one changes.
fn compile(attributes: &Attributes, Checked { root, disk, .. }: &Checked) -> TokenStream {
    let Attributes { grammar, is_inline, options } = attributes;
    let Options { start, collapses, ignores_actions, keeps_trivia, .. } = options;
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
            .trivia(#keeps_trivia)
            .loader(|path| {
                const FILES: &[(&str, &[u8])] = &[#((#names, ::core::include_bytes!(#paths))),*];
                let file = FILES.iter().find(|file| ::std::path::Path::new(file.0) == path);
                file.map(|file| file.1.to_vec()).ok_or_else(|| ::std::io::ErrorKind::NotFound.into())
            })
            .#method(#grammar)
    }
}
