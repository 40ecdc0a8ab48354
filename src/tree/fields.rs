//! A node's children by name.

use std::ops::Range;

use derive_where::derive_where;
use pegma_compiler::grammar::NameId;

use super::{Children, Node};
use crate::exec::log::levels;
use crate::text::Text;

impl<'a, 't, T: Text + ?Sized> Node<'a, 't, T> {
    /// The first of its [`fields`](Self::fields) that are called `name`.
    ///
    /// ```
    /// let grammar = "Let <~ 'let' value:Expr  Expr? <~ N %left(Sum) '+'  N <- [0-9]+";
    /// let tree = pegma::Pattern::compile(grammar)?.parse("let 1 + 20")?;
    /// let sum = tree.root().unwrap().field("value").unwrap();
    /// assert_eq!((sum.rule_name(), sum.field("right").unwrap().text()), ("Sum", "20"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn field(self, name: &str) -> Option<Self> {
        self.fields(name).next()
    }

    /// The children that its captures called `name` cover. An operator's operands are called `left`
    /// and `right`, or `operand`.
    ///
    /// ```
    /// let grammar = "Call <~ Name '(' args:Name (',' args:Name)* ')'  Name <- [a-z]+";
    /// let tree = pegma::Pattern::compile(grammar)?.parse("f(x, y)")?;
    /// let arguments = tree.root().unwrap().fields("args");
    /// assert_eq!(Vec::from_iter(arguments.map(|argument| argument.text())), ["x", "y"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn fields(self, name: &str) -> Fields<'a, 't, T> {
        let only = |covered| Fields { covered, name: NameId(0), rest: 0..0 };
        let none = Children { tree: self.tree, rest: 0..0 };
        self.operand(name).map(only).unwrap_or_else(|| {
            let name = self.tree.data.matcher.grammar().name_id(name);
            name.map_or(only(none), |name| self.captured(name))
        })
    }

    /// The children in the operand `name`, if it is an operator that has one.
    #[inline(always)]
    pub(super) fn operand(self, name: &str) -> Option<Children<'a, 't, T>> {
        let (tree, log) = (self.tree, &self.tree.data.records);
        let operand = levels::operand(log, self.index(), name)?;
        Some(Children { tree, rest: operand..levels::inside(log, operand).end })
    }

    /// Those that its captures called `name` cover.
    #[inline(always)]
    pub(super) fn captured(self, name: NameId) -> Fields<'a, 't, T> {
        Fields {
            covered: Children { tree: self.tree, rest: 0..0 },
            name,
            rest: self.places_of(name),
        }
    }

    /// Indexes among which lie all of its captures called `name`.
    #[inline(always)]
    pub(super) fn places_of(self, name: NameId) -> Range<usize> {
        self.indexed(name).unwrap_or(self.inside())
    }
}

/// Some of a node's children, from [`Node::fields`], which has an example.
#[must_use]
#[derive_where(Clone)]
pub struct Fields<'a, 't, T: ?Sized = str> {
    /// By the capture in hand.
    covered: Children<'a, 't, T>,
    /// That of the captures to look for in the `rest` of the node.
    name: NameId,
    rest: Range<usize>,
}

impl<'a, 't, T: Text + ?Sized> Iterator for Fields<'a, 't, T> {
    type Item = Node<'a, 't, T>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let data = self.covered.tree.data;
        loop {
            if let Some(node) = self.covered.next() {
                return Some(node);
            }
            let (grammar, log) = (data.matcher.grammar(), &data.records);
            let (index, _) = levels::next_named(grammar, log, &mut self.rest, self.name)?;
            self.covered.rest = levels::inside(log, index);
        }
    }
}
