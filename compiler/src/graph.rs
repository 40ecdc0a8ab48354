//! Orders and cycles of a directed graph, found without recursion.

use bitvec::prelude::*;

use crate::grammar::{Grammar, Rule, RuleId};

/// For each vertex, the vertices that it leads to.
pub struct Graph(pub Vec<Vec<usize>>);

/// What one depth-first search finds.
pub struct Search {
    /// The vertices reached, each after those that it leads to, except where that closes a cycle.
    pub postorder: Vec<usize>,
    /// The strongly connected components, each after those that it leads to.
    pub components: Vec<Vec<usize>>,
}

impl Graph {
    /// An edge from each rule to each that it names.
    pub fn of_calls(grammar: &Grammar) -> Self {
        let callees = |rule: &Rule| grammar.callees(rule.body).map(RuleId::index).collect();
        Self(grammar.rules.iter().map(callees).collect())
    }

    /// Tarjan's algorithm, from each of `roots`.
    pub fn search(&self, roots: impl IntoIterator<Item = usize>) -> Search {
        let mut found = Search { postorder: Vec::new(), components: Vec::new() };
        let mut seen = bitvec![0; self.0.len()];
        // The lowest place on `open` that each vertex reaches, until its component is complete.
        let mut low = vec![usize::MAX; self.0.len()];
        let mut open = Vec::new();
        let mut path = Vec::new();
        for root in roots {
            let mut entering = Some(root).filter(|&root| !seen[root]);
            loop {
                if let Some(vertex) = entering.take() {
                    seen.set(vertex, true);
                    low[vertex] = open.len();
                    path.push((vertex, open.len(), self.0[vertex].iter()));
                    open.push(vertex);
                }
                let Some((vertex, place, edges)) = path.last_mut() else { break };
                let (vertex, place) = (*vertex, *place);
                match edges.next() {
                    Some(&next) if !seen[next] => entering = Some(next),
                    Some(&next) => low[vertex] = low[vertex].min(low[next]),
                    None => {
                        path.pop();
                        found.postorder.push(vertex);
                        if low[vertex] == place {
                            open[place..].iter().for_each(|&member| low[member] = usize::MAX);
                            found.components.push(open.split_off(place));
                        } else if let Some(&(parent, ..)) = path.last() {
                            low[parent] = low[parent].min(low[vertex]);
                        }
                    }
                }
            }
        }
        found
    }

    /// The same, from every vertex.
    pub fn search_all(&self) -> Search {
        self.search(0..self.0.len())
    }

    /// Whether a strongly connected component has an edge inside it.
    pub fn is_cycle(&self, component: &[usize]) -> bool {
        component.len() > 1 || self.0[component[0]].contains(&component[0])
    }

    /// The graph with each edge turned round.
    pub fn reversed(&self) -> Self {
        let mut edges = vec![Vec::new(); self.0.len()];
        for (from, targets) in self.0.iter().enumerate() {
            targets.iter().for_each(|&to| edges[to].push(from));
        }
        Self(edges)
    }

    /// The vertices that `roots` lead to, themselves included.
    pub fn reachable(&self, roots: impl IntoIterator<Item = usize>) -> BitVec {
        let mut reached = bitvec![0; self.0.len()];
        let mut pending: Vec<_> = roots.into_iter().collect();
        while let Some(vertex) = pending.pop() {
            if !reached.replace(vertex, true) {
                pending.extend(&self.0[vertex]);
            }
        }
        reached
    }
}
