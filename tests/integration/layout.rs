//! Dependencies point one way: between the floors of `src/`, and among the modules of each crate.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use pegma::{Node, Pattern};

/// Each may import only those before it.
const FLOORS: &str = "text error exec tree diagnose search replace stream de pattern workbench";
const CRATES: &str = ". cli compiler macros playground/engine python vm workbench";

/// The paths in a file, but not those that only its tests and its docs need, nor those from a module
/// inside it to itself.
const PATHS: &str = r"
    _file  <- (_unused / Use / Path / rust::comment / rust::string / \w+ / .)*
    _unused <- '#[cfg(doc)]' [^;]* / '#[cfg(test)]\nmod tests {' .* / 'pub(in ' [^)]*
             / '\n    use super::' [^;]*
    Use    <- 'use ' _tree
    _tree  <- \s* Branch \s*
    Branch <- (name:\w+ '::')* ('{' (_tree ','?)* \s* '}' / name:(\w+ / '*') (' as ' alias:\w+)?)
    Path   <- name:\w+ ('::' name:\w+)+";

type Name = Vec<String>;

#[derive(Default)]
struct Module {
    /// What each `use` brings in, by the name that it then has.
    imports: BTreeMap<String, Name>,
    paths: Vec<Name>,
}

fn names(node: Node) -> Name {
    let names = node.captures().filter(|capture| capture.name() == Some("name"));
    names.map(|name| name.text().to_owned()).collect()
}

fn read_module(text: &str, paths: &Pattern) -> Module {
    let (tree, mut module) = (paths.parse(text).unwrap(), Module::default());
    let is_path = |node: &Node| matches!(node.rule_name(), "Branch" | "Path");
    for leaf in tree.nodes().filter(|node| is_path(node) && node.children().next().is_none()) {
        let outer = std::iter::successors(Some(leaf), |node| node.parent());
        let path = Vec::from_iter(outer).into_iter().rev().flat_map(names);
        let path = Name::from_iter(path.filter(|name| name != "self"));
        if leaf.rule_name() == "Branch" {
            let alias = leaf.captures().find(|capture| capture.name() == Some("alias"));
            let name = alias.map_or(&**path.last().unwrap(), |alias| alias.text());
            module.imports.insert(name.to_owned(), path.clone());
        }
        module.paths.push(path);
    }
    module
}

fn read_modules(folder: &Path, name: &Name, paths: &Pattern, all: &mut BTreeMap<Name, Module>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let is_own = matches!(&*stem, "lib" | "main" | "mod");
        let name = Name::from_iter(name.iter().cloned().chain((!is_own).then_some(stem)));
        if path.is_dir() {
            read_modules(&path, &name, paths, all);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            all.insert(name, read_module(&fs::read_to_string(path).unwrap(), paths));
        }
    }
}

/// The module that defines what `path` means in the module `at`. `None` if that is another crate's.
fn resolve(all: &BTreeMap<Name, Module>, mut at: Name, path: &[String]) -> Option<Name> {
    for (index, part) in path.iter().enumerate() {
        let child = [&at[..], std::slice::from_ref(part)].concat();
        match &**part {
            "crate" => at.clear(),
            "super" => drop(at.pop()),
            _ if all.contains_key(&child) => at = child,
            _ if index == 0 => return None,
            _ => match all[&at].imports.get(part) {
                Some(imported) => return resolve(all, at, imported),
                None => break,
            },
        }
    }
    Some(at)
}

/// Which module uses which other in the same folder. One counts with all that are inside it.
fn imports(root: &Path) -> BTreeSet<(String, String)> {
    let (mut all, mut edges) = (BTreeMap::new(), BTreeSet::new());
    read_modules(root, &Name::new(), &Pattern::compile(PATHS).unwrap(), &mut all);
    for (from, module) in &all {
        for to in module.paths.iter().filter_map(|path| resolve(&all, from.clone(), path)) {
            if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
                edges.insert((from[..=fork].join("/"), to[..=fork].join("/")));
            }
        }
    }
    edges
}

/// The imports that lie on a circle, or between two.
fn circles(mut edges: BTreeSet<(String, String)>) -> BTreeSet<(String, String)> {
    loop {
        let (users, used): (BTreeSet<_>, BTreeSet<_>) = edges.iter().cloned().unzip();
        let count = edges.len();
        edges.retain(|(from, to)| used.contains(from) && users.contains(to));
        if edges.len() == count {
            return edges;
        }
    }
}

#[test]
fn each_floor_imports_only_those_before_it() {
    let height = |name| FLOORS.split(' ').position(|floor| floor == name);
    let edges = imports(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    assert!(edges.contains(&("pattern".into(), "exec".into())));
    for (from, to) in edges.iter().filter(|(from, _)| !from.contains('/')) {
        assert!(height(to).is_some() && height(to) < height(from), "{from} imports {to}");
    }
}

#[test]
fn no_crate_has_a_circle_of_imports() {
    for name in CRATES.split(' ') {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(name).join("src");
        assert_eq!(circles(imports(&root)), BTreeSet::new(), "in {name}");
    }
}

#[test]
fn a_circle_is_found_through_what_a_folder_exports() {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("circle");
    fs::create_dir_all(&root).unwrap();
    fs::write(root.join("lib.rs"), "pub use a::{self, inner::{B as A}};").unwrap();
    fs::write(root.join("a.rs"), "fn f() { super::b::g() }").unwrap();
    fs::write(root.join("b.rs"), "use crate::{A, c};").unwrap();
    fs::write(root.join("c.rs"), "// crate::b::g").unwrap();
    let edge = |from: &str, to: &str| (from.to_owned(), to.to_owned());
    assert_eq!(circles(imports(&root)), [edge("a", "b"), edge("b", "a")].into());
}
