//! The name that each child has as a field of its parent.

use pegma_compiler::Event;
use pegma_compiler::grammar::NameId;
use pegma_vm::LogRecord;

use super::{Children, Node, View};
use crate::error::memory::list_for;
use crate::exec::log::levels::{self, OPERANDS};
use crate::text::Text;

/// A [`NameId`], or one of the numbers that no grammar has so many names for.
#[derive(Clone, Copy)]
pub(super) struct FieldName(u32);

impl FieldName {
    const NONE: Self = Self(u32::MAX);
    const FIRST_OPERAND: u32 = u32::MAX - OPERANDS.len() as u32;
}

impl<'a, T: Text + ?Sized> Node<'a, '_, T> {
    /// Its name as a [field](Self::fields) of its parent. If it has several, that is the name of the
    /// operand, or else of the innermost capture. The first call makes an index of the tree.
    ///
    /// ```
    /// let grammar = "Let <~ 'let' value:Expr  Expr? <~ N %left(Sum) '+'  N <- [0-9]+";
    /// let tree = pegma::Pattern::compile(grammar)?.parse("let 1 + 20")?;
    /// let names = Vec::from_iter(tree.nodes().map(|node| node.field_name()));
    /// assert_eq!(names, [None, Some("value"), Some("left"), Some("right")]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn field_name(self) -> Option<&'a str> {
        let mut found = FieldName::NONE;
        match self.tree.data.extras().field_names.get_or_init(|| self.tree.find_field_names()) {
            Some(names) => found = *names.get(self.index())?,
            None => self.parent()?.name_children(&mut Vec::new(), |child, name| {
                found = if child == self.index() { name } else { found };
            }),
        }
        match found.0.checked_sub(FieldName::FIRST_OPERAND) {
            Some(operand) => OPERANDS.get(operand as usize).copied(),
            None => Some(&self.tree.data.matcher.grammar()[NameId(found.0)]),
        }
    }

    /// Gives `visit` the index and the name of each child that has one. `open` is room for the captures
    /// around a child, each with its end.
    fn name_children(
        self,
        open: &mut Vec<(usize, NameId)>,
        mut visit: impl FnMut(usize, FieldName),
    ) {
        let (tree, mut rest) = (self.tree, self.inside());
        let (grammar, log): (_, &[LogRecord]) = (tree.data.matcher.grammar(), &tree.data.records);
        let mut name_all = |first: usize, name| {
            let nodes = Children { tree, rest: first..levels::inside(log, first).end };
            nodes.filter(|child| !child.is_stray()).for_each(|child| visit(child.index(), name));
        };
        open.clear();
        while let Some(index) = rest.next() {
            while open.pop_if(|capture| capture.0 <= index).is_some() {}
            let (tag, end) = (log[index].tag, levels::inside(log, index).end);
            if let Some(name) = Event::capture(tag).and_then(|id| grammar[id].name) {
                open.push((end, name));
            } else if Event::is_node_or_collapsed(tag) {
                open.last().into_iter().for_each(|&(_, name)| name_all(index, FieldName(name.0)));
                rest.start = end;
            }
        }
        let operands = levels::operands(log, self.index());
        for (operand, number) in operands.into_iter().zip(FieldName::FIRST_OPERAND..) {
            operand.into_iter().for_each(|operand| name_all(operand, FieldName(number)));
        }
    }
}

impl<T: Text + ?Sized> View<'_, '_, T> {
    /// By record. It is empty if the grammar has no fields, and `None` if there is no memory for it.
    fn find_field_names(self) -> Option<Vec<FieldName>> {
        let grammar = self.data.matcher.grammar();
        if grammar.captures.is_empty() && grammar.rules.iter().all(|rule| rule.table.is_none()) {
            return Some(Vec::new());
        }
        let (mut names, mut open) = (list_for(self.data.records.len()).ok()?, Vec::new());
        names.resize(self.data.records.len(), FieldName::NONE);
        for node in self.nodes().filter(|node| node.record.size > 1) {
            node.name_children(&mut open, |child, name| names[child] = name);
        }
        Some(names)
    }
}
