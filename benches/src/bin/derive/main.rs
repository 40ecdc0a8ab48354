//! Writes every peer's grammars, from pegma's.

mod model;
mod notations;

use model::{Keep, Model};
use pegma_benches::{GRAMMARS, derived, grammar};

/// Leaves an unchanged file alone, so that the peers are not built again.
fn write(name: &str, text: String) {
    let path = derived().join(name);
    if std::fs::read_to_string(&path).ok().as_ref() != Some(&text) {
        std::fs::write(path, text).expect("the target directory is writable");
    }
}

fn main() {
    std::fs::create_dir_all(derived()).expect("the target directory is writable");
    let mut rust = String::new();
    for name in GRAMMARS {
        let plain = Model::new(&grammar(name), Keep::Nothing);
        write(&format!("{name}.pest"), notations::pest(&plain));
        write(
            &format!("{name}_tree.pest"),
            notations::pest(&Model::new(&grammar(name), Keep::Nodes)),
        );
        write(&format!("{name}.lua"), notations::lpeg(&plain));
        write(&format!("{name}.leg"), notations::leg(&plain));
        write(&format!("{name}.pcre"), notations::regex(&plain, true));
        rust += &notations::rust_peg(&plain, name);
        for module in [format!("{name}.pest"), format!("{name}_tree.pest")] {
            rust += &format!(
                "mod {} {{ #[derive(pest_derive::Parser)] #[grammar = {:?}] pub struct Parser; }}\n",
                module.replace('.', "_"),
                derived().join(module)
            );
        }
    }
    let entries = GRAMMARS.map(|name| format!("peer!({name}, {name}_pest, {name}_tree_pest)"));
    write(
        "peers.rs",
        format!("{rust}pub const PEERS: &[Generated] = &[{}];\n", entries.join(", ")),
    );

    let fields = Model::new(&grammar("fields"), Keep::Captures);
    write("fields.lua", notations::lpeg(&fields));
    write("fields.pcre", notations::regex(&fields, true));
    write("fields.regex", notations::regex(&fields, false));
}
