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
        let (tree, log) = (self.tree, &self.tree.data.records);
        let (rest, name) = match levels::operand(log, self.index(), name) {
            Some(operand) => (operand..levels::inside(log, operand).end, None),
            None => (0..0, tree.data.matcher.grammar().name_id(name)),
        };
        let covered = Children { tree, rest };
        Fields {
            covered,
            name,
            rest: name.and_then(|it| self.indexed(it)).unwrap_or(self.inside()),
        }
    }
}

/// Some of a node's children, from [`Node::fields`], which has an example.
#[must_use]
#[derive_where(Clone)]
pub struct Fields<'a, 't, T: ?Sized = str> {
    /// By the capture in hand.
    covered: Children<'a, 't, T>,
    /// That of the captures to look for in the `rest` of the node, if any.
    name: Option<NameId>,
    rest: Range<usize>,
}

impl<'a, 't, T: Text + ?Sized> Iterator for Fields<'a, 't, T> {
    type Item = Node<'a, 't, T>;

    fn next(&mut self) -> Option<Self::Item> {
        let data = self.covered.tree.data;
        loop {
            if let Some(node) = self.covered.next() {
                return Some(node);
            }
            let name = self.name?;
            let (index, capture) = levels::next_capture(&data.records, &mut self.rest)?;
            if data.matcher.grammar()[capture].name == Some(name) {
                self.covered.rest = levels::inside(&data.records, index);
                self.rest.start = self.covered.rest.end;
            }
        }
    }
}
