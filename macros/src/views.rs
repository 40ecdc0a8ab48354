//! The typed nodes: a struct for each record of a grammar, and an enum for each union.
//!
//! A grammar may have a rule `Option` or `Some`, so the code names all else by its whole path.

use std::collections::BTreeMap;

use pegma_compiler::Checked;
use pegma_compiler::grammar::{Grammar, NameId};
use pegma_compiler::schema::{Count, Member, Origin, Part, Record, Type, Types, Union, Variant};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::excerpts::definitions;
use crate::names::{Scope, camel_case, snake_case};

pub(crate) fn items(checked: &Checked) -> TokenStream {
    let (grammar, types) = (&checked.grammar, &checked.types());
    let views =
        Views { grammar, types, names: names(grammar, types), definitions: definitions(grammar) };
    let structs = types.records.iter().map(|record| views.of_record(record));
    let enums = types.unions.iter().enumerate().map(|(index, union)| views.of_union(index, union));
    structs.chain(enums).collect()
}

struct Views<'a> {
    grammar: &'a Grammar,
    types: &'a Types,
    names: BTreeMap<Type, Ident>,
    definitions: BTreeMap<NameId, String>,
}

/// The types of rules have the first pick. Then come those whose names are made up.
fn names(grammar: &Grammar, types: &Types) -> BTreeMap<Type, Ident> {
    let (mut rules, mut others) = (BTreeMap::new(), Vec::new());
    for (index, union) in types.unions.iter().enumerate() {
        match union.origin {
            Origin::Rule(name) => _ = rules.insert(name, Type::Union(index)),
            Origin::Member(name, part) => {
                let part = camel_case(&word(grammar, part, Count::One));
                others.push((camel_case(&grammar[name]) + &part, Type::Union(index)));
            }
        }
    }
    for &Record { name, .. } in &types.records {
        if *rules.entry(name).or_insert(Type::Record(name)) != Type::Record(name) {
            others.push((camel_case(&grammar[name]) + "Node", Type::Record(name)));
        }
    }
    let mut scope = Scope::new(&["T_"]);
    let names =
        scope.add_all(&Vec::from_iter(rules.keys().map(|&name| &grammar[name])), camel_case);
    let others = others.into_iter().map(|(name, of)| (of, scope.add(&name)));
    rules.into_values().zip(names).chain(others).collect()
}

/// What the method for `part` is named after.
fn word(grammar: &Grammar, part: Part, count: Count) -> String {
    match part {
        Part::Operand(name) => name.into(),
        Part::Field(name) | Part::Text(name) => grammar[name].into(),
        Part::Call(name) => grammar[name].rsplit("::").next().unwrap_or_default().into(),
        Part::Children => if count == Count::Many { "children" } else { "child" }.into(),
    }
}

fn numbers(names: &[NameId]) -> Vec<u32> {
    names.iter().map(|name| name.0).collect()
}

impl Views<'_> {
    fn type_of(&self, of: Type) -> TokenStream {
        let name = &self.names[&of];
        quote!(#name<'a, 't, T_>)
    }

    fn doc(&self, text: &str, rule: NameId) -> String {
        let definition = self.definitions.get(&rule).map_or("", String::as_str);
        format!("{}\n\n{definition}", text.replace("{}", &format!("`{}`", &self.grammar[rule])))
    }

    fn of_record(&self, Record { name, members }: &Record) -> TokenStream {
        let (ident, kind) = (&self.names[&Type::Record(*name)], name.0);
        let is_own = |union: &&Union| matches!(union.origin, Origin::Rule(rule) if rule == *name);
        let union = self.types.unions.iter().find(is_own);
        let doc = match union {
            Some(_) => self.doc("A node of {} that does more than wrap one child.", *name),
            None => self.doc("A node of {}.", *name),
        };
        let is_left = union
            .filter(|union| union.tables.contains(name))
            .map(|_| quote!(&& ::pegma::binding::Own(node).wrapped(&[], &[#kind]).is_none()));
        // Fields have the first pick.
        let mut scope = Scope::new(&["cast", "node", "as_str"]);
        let words = Vec::from_iter(members.iter().map(|it| word(self.grammar, it.part, it.count)));
        let words = Vec::from_iter(words.iter().map(String::as_str));
        let fields = members.partition_point(|it| it.part < Part::Call(NameId(0)));
        let (fields, others) = words.split_at(fields);
        let names = [fields, others].map(|words| scope.add_all(words, snake_case)).concat();
        let methods = members.iter().zip(names).map(|(member, name)| self.method(member, &name));
        let bodies = Bodies {
            node: quote!(self.0),
            of: quote!((::pegma::binding::Own(node).kind() == #kind #is_left).then_some(Self(node))),
            missing: quote!(Self(node)),
        };
        let common = bodies.implement(ident, methods.collect());
        quote! {
            #[doc = #doc]
            pub struct #ident<'a, 't, T_: ?::core::marker::Sized = str>(::pegma::Node<'a, 't, T_>);
            #common
        }
    }

    fn method(&self, &Member { part, count, of }: &Member, name: &Ident) -> TokenStream {
        let own = quote!(::pegma::binding::Own(self.0));
        let named = |kind: &str, name: NameId| format!("{kind} `{}`", &self.grammar[name]);
        let (doc, items) = match part {
            Part::Operand(name) => (format!("Its operand `{name}`"), quote!(#own.operand(#name))),
            Part::Field(name @ NameId(id)) => (named("Its field", name), quote!(#own.field(#id))),
            Part::Text(name @ NameId(id)) => (named("The text of", name), quote!(#own.texts(#id))),
            Part::Call(name @ NameId(id)) => {
                (named("What is no field, and is from", name), quote!(#own.called(#id)))
            }
            Part::Children => ("What lies directly inside it".into(), quote!(self.0.children())),
        };
        let item = of.map_or(quote!(&'t T_), |of| self.type_of(of));
        let body = match (count, part) {
            (Count::One, Part::Text(NameId(id))) => quote!(#own.text(#id)),
            (Count::One, Part::Field(NameId(id))) => quote!(#own.required(#items, #id)),
            (Count::One, _) => quote!(#own.required(#items, 0)),
            (Count::Optional, Part::Text(_)) => quote!(#items.next()),
            (Count::Optional, _) => quote!(::pegma::binding::Own::optional(#items)),
            (Count::Many, Part::Text(_)) => items,
            (Count::Many, _) => quote!(#items.filter_map(::pegma::TypedNode::of)),
        };
        let result = match count {
            Count::One => item,
            Count::Optional => quote!(::core::option::Option<#item>),
            Count::Many => {
                quote!(impl ::core::iter::Iterator<Item = #item> + ::core::clone::Clone + use<'a, 't, T_>)
            }
        };
        let doc = doc + ".";
        quote! {
            #[doc = #doc]
            #[inline(always)]
            pub fn #name(self) -> #result { #body }
        }
    }

    fn of_union(&self, index: usize, union: &Union) -> TokenStream {
        let Union { origin, variants, wrappers, tables, needs_wrapper } = union;
        let ident = &self.names[&Type::Union(index)];
        let doc = match *origin {
            Origin::Rule(rule) => self.doc("What {} can be.", rule),
            Origin::Member(rule, _) => self.doc("What a part of {} can be.", rule),
        };
        let rules = Vec::from_iter(variants.iter().map(|variant| &self.grammar[variant.name]));
        let names = Scope::new(&["Missing"]).add_all(&rules, camel_case);
        let docs = rules.iter().map(|rule| format!("`{rule}`"));
        let types = variants.iter().map(|variant| self.type_of(variant.of));
        let arms = variants.iter().zip(&names).map(|(Variant { of, nodes, .. }, name)| {
            let (view, kinds) = (&self.names[of], numbers(nodes));
            match of {
                Type::Record(_) => quote!(#(#kinds)|* => ::core::option::Option::Some(Self::#name(#view(inner.0))),),
                Type::Union(_) => quote!(#(#kinds)|* => ::pegma::TypedNode::of(inner.0).map(Self::#name),),
            }
        });
        let own = quote!(::pegma::binding::Own(node));
        let check = match *origin {
            Origin::Rule(NameId(kind)) if *needs_wrapper => {
                quote!(if #own.kind() != #kind { return ::core::option::Option::None; })
            }
            _ => TokenStream::new(),
        };
        let (wrappers, tables) = (numbers(wrappers), numbers(tables));
        let wrapping = quote!(&[#(#wrappers),*], &[#(#tables),*]);
        let bodies = Bodies {
            node: quote! {
                let node = match self { #(Self::#names(view) => view.node(),)* Self::Missing(node) => node };
                #own.outer(#wrapping)
            },
            of: quote! {
                #check
                let inner = #own.inner(#wrapping);
                match inner.kind() { #(#arms)* _ => #own.recovered(#wrapping) }
            },
            missing: quote!(Self::Missing(node)),
        };
        let common = bodies.implement(ident, TokenStream::new());
        quote! {
            #[doc = #doc]
            pub enum #ident<'a, 't, T_: ?::core::marker::Sized = str> {
                #(#[doc = #docs] #names(#types),)*
                /// What a recovery from an error has left out. Its node is empty.
                Missing(::pegma::Node<'a, 't, T_>),
            }
            #common
        }
    }
}

/// Those of the functions in which views differ.
struct Bodies {
    node: TokenStream,
    of: TokenStream,
    missing: TokenStream,
}

impl Bodies {
    /// All that the view `name` has in common with others, and its own `methods`.
    fn implement(self, name: &Ident, methods: TokenStream) -> TokenStream {
        let Self { node, of, missing } = self;
        let (any, text) = (
            quote!(T_: ?::core::marker::Sized),
            quote!(T_: ::pegma::Text + ?::core::marker::Sized),
        );
        let (view, raw) = (quote!(#name<'_, '_, T_>), quote!(::pegma::Node<'a, 't, T_>));
        quote! {
            impl<'a, 't, #text> #name<'a, 't, T_> {
                /// The view of `node`, if that is of this type, and its tree is of this grammar with all its nodes.
                pub fn cast(node: #raw) -> ::core::option::Option<Self> {
                    ::pegma::binding::Own::cast(node, pattern().could_make(node))
                }

                /// The node that it is a view of.
                #[inline]
                pub fn node(self) -> #raw { #node }

                /// The text of its node.
                #[inline]
                pub fn as_str(self) -> &'t str where T_: ::core::convert::AsRef<str> {
                    ::core::convert::AsRef::as_ref(self.node().text())
                }

                #methods
            }

            impl<'a, 't, #text> ::pegma::TypedNode<'a, 't, T_> for #name<'a, 't, T_> {
                fn cast(node: #raw) -> ::core::option::Option<Self> { Self::cast(node) }
                fn node(self) -> #raw { self.node() }
                #[inline(always)]
                fn of(node: #raw) -> ::core::option::Option<Self> { #of }
                #[inline]
                fn missing(node: #raw) -> Self { #missing }
            }

            impl<#any> ::core::marker::Copy for #view {}
            impl<#any> ::core::clone::Clone for #view {
                fn clone(&self) -> Self { *self }
            }

            impl<#text> ::core::cmp::Eq for #view {}
            impl<#text> ::core::cmp::PartialEq for #view {
                fn eq(&self, other: &Self) -> bool { self.node() == other.node() }
            }

            impl<#text> ::core::fmt::Debug for #view {
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    ::core::fmt::Debug::fmt(&self.node(), f)
                }
            }

            impl<#text> ::core::convert::From<#view> for ::pegma::EditTarget {
                fn from(view: #view) -> Self { view.node().into() }
            }
        }
    }
}
