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
    let text = text_parameter();
    quote! {
        use ::pegma::binding::Own as Own_;
        // So that `use module::*` brings the methods of every view.
        pub use ::pegma::TypedNode as _;

        #[doc(hidden)]
        pub enum Grammar_ {}

        impl ::pegma::binding::Derived for Grammar_ {
            #[inline]
            fn could_make<#text>(node: ::pegma::Node<'_, '_, T_>) -> bool {
                pattern().could_make(node)
            }
        }

        #(#structs)*
        #(#enums)*
    }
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
    let mut scope = Scope::new(&["Grammar_", "Own_", "T_"]);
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

/// The generic parameter for `str` or `[u8]`.
fn text_parameter() -> TokenStream {
    quote!(T_: ::pegma::Text + ?::core::marker::Sized)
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
        let is_left = union.filter(|union| union.tables.contains(name));
        let is_left =
            is_left.map(|_| quote!(.filter(|&node| Own_(node).wrapped(&[], &[#kind]).is_none())));
        // Fields have the first pick.
        let mut scope = Scope::new(&["cast", "node", "as_str"]);
        let words = Vec::from_iter(members.iter().map(|it| word(self.grammar, it.part, it.count)));
        let words = Vec::from_iter(words.iter().map(String::as_str));
        let fields = members.partition_point(|it| it.part < Part::Call(NameId(0)));
        let (fields, others) = words.split_at(fields);
        let names = [fields, others].map(|words| scope.add_all(words, snake_case)).concat();
        let methods = members.iter().zip(names).map(|(member, name)| self.method(member, &name));
        let of = quote!(Own_(node).as_kind(#kind)#is_left.map(Self));
        let common = implement(ident, &quote!(self.0), &of, false);
        let text = text_parameter();
        let methods = (!members.is_empty())
            .then(|| quote!(impl<'a, 't, #text> #ident<'a, 't, T_> { #(#methods)* }));
        quote! {
            #[doc = #doc]
            pub struct #ident<'a, 't, T_: ?::core::marker::Sized = str>(::pegma::Node<'a, 't, T_>);
            #methods
            #common
        }
    }

    fn method(&self, &Member { part, count, of }: &Member, name: &Ident) -> TokenStream {
        let own = quote!(Own_(self.0));
        let named = |kind: &str, name: NameId| format!("{kind} `{}`", &self.grammar[name]);
        let (doc, items) = match part {
            Part::Operand(name) => (format!("Its field `{name}`"), quote!(#own.operand(#name))),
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
            (Count::Optional, _) => quote!(Own_::optional(#items)),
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
            // Unoptimised, each copy would enlarge the frame of a function that recurses.
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn #name(self) -> #result { #body }
        }
    }

    fn of_union(&self, index: usize, union: &Union) -> TokenStream {
        let Union { origin, variants, .. } = union;
        let ident = &self.names[&Type::Union(index)];
        let doc = match *origin {
            Origin::Rule(rule) => self.doc("What {} can be.", rule),
            Origin::Member(rule, _) => self.doc("What a part of {} can be.", rule),
        };
        let rules = Vec::from_iter(variants.iter().map(|variant| &self.grammar[variant.name]));
        let names = Scope::new(&["Missing"]).add_all(&rules, camel_case);
        let docs = rules.iter().map(|rule| format!("`{rule}`"));
        let types = variants.iter().map(|variant| self.type_of(variant.of));
        let (node, of) = self.bodies(union, &names);
        let nests = variants.iter().any(|variant| matches!(variant.of, Type::Union(_)));
        let common = implement(ident, &node, &of, nests);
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

    /// Those of `node` and `of`, for a `union` whose variants have these `names`.
    fn bodies(&self, union: &Union, names: &[Ident]) -> (TokenStream, TokenStream) {
        let (mut patterns, mut unwrapping, mut wrapping) = (Vec::new(), Vec::new(), Vec::new());
        for (Variant { of, nodes, .. }, name) in union.variants.iter().zip(names) {
            let (view, kinds) = (&self.names[of], numbers(nodes));
            if let Type::Record(_) = of {
                patterns.push(quote!(Self::#name(#view(node))));
                wrapping.push(quote!(#(#kinds)|* => Self::#name(#view(inner.0)),));
            } else {
                unwrapping.push(quote!(Self::#name(view) => ::pegma::TypedNode::node(view),));
                wrapping
                    .push(quote!(#(#kinds)|* => Self::#name(::pegma::TypedNode::of(inner.0)?),));
            }
        }
        let missing = Grammar::MISSING.0;
        let node =
            quote!(match self { #(#patterns |)* Self::Missing(node) => node, #(#unwrapping)* });
        let variant = |otherwise| {
            quote! {
                ::core::option::Option::Some(match inner.kind() {
                    #(#wrapping)*
                    #missing => Self::Missing(inner.0),
                    _ => return #otherwise,
                })
            }
        };
        if union.wrappers.is_empty() && union.tables.is_empty() {
            let variant = variant(quote!(::core::option::Option::None));
            return (node, quote!(let inner = Own_(node); #variant));
        }
        let (wrappers, tables) = (numbers(&union.wrappers), numbers(&union.tables));
        let through = quote!(&[#(#wrappers),*], &[#(#tables),*]);
        let check = match union.origin {
            Origin::Rule(NameId(kind)) if union.needs_wrapper => {
                Some(quote!(Own_(node).as_kind(#kind)?;))
            }
            _ => None,
        };
        let variant = variant(quote!(Own_(node).recovered(#through)));
        (
            quote!(Own_(#node).outer(#through)),
            quote!(#check let inner = Own_(node).inner(#through); #variant),
        )
    }
}

/// All that the view `name` has in common with others, given the bodies of `node` and `of`. Each item here
/// adds a tenth of a second to the build of a large grammar.
fn implement(name: &Ident, node: &TokenStream, of: &TokenStream, nests: bool) -> TokenStream {
    let text = text_parameter();
    // A call of `of` passes the node through memory, which stalls. But enums inside enums would multiply its copies.
    let inline = if nests { quote!(inline) } else { quote!(inline(always)) };
    quote! {
        impl<'a, 't, #text> ::pegma::TypedNode<'a, 't, T_> for #name<'a, 't, T_> {
            type Grammar = Grammar_;
            #[inline]
            fn node(self) -> ::pegma::Node<'a, 't, T_> { #node }
            #[#inline]
            fn of(node: ::pegma::Node<'a, 't, T_>) -> ::core::option::Option<Self> { #of }
        }

        impl<T_: ?::core::marker::Sized> ::core::marker::Copy for #name<'_, '_, T_> {}
        impl<T_: ?::core::marker::Sized> ::core::clone::Clone for #name<'_, '_, T_> {
            fn clone(&self) -> Self { *self }
        }

        impl<#text> ::core::fmt::Debug for #name<'_, '_, T_> {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Debug::fmt(&::pegma::TypedNode::node(*self), f)
            }
        }
    }
}
