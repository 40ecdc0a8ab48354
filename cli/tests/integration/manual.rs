//! Runs each `console` block of the README and the docs, and compares what it prints. A block
//! marked `file=NAME` is saved under that name for the commands after it.
#![cfg(unix)]

use std::path::Path;

use crate::support::Sandbox;

#[test]
fn the_manual_shows_what_happens() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let pages = std::fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root.join("README.md")]);
    let (mut commands, mut faults) = (0, String::new());
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        let (sandbox, text) = (Sandbox::new(&[]), std::fs::read_to_string(&page).unwrap());
        std::os::unix::fs::symlink(root.join("grammars"), sandbox.path("grammars")).unwrap();
        for block in text.split("\n```").skip(1).step_by(2) {
            let (info, body) = block.split_once('\n').unwrap();
            if let Some((_, name)) = info.split_once(" file=") {
                std::fs::write(sandbox.path(name), format!("{body}\n")).unwrap();
            }
            for example in block.split("\n$ ").skip(1).filter(|_| info == "console") {
                let (command, shown) = example.split_once('\n').unwrap_or((example, ""));
                let printed = sandbox.shell(&format!("({command}) 2>&1")).stdout;
                if printed.trim_end() != shown.trim_end() {
                    faults += &format!(
                        "{}: {command}\nshows\n{shown}\nprints\n{printed}\n",
                        page.display()
                    );
                }
                commands += 1;
            }
        }
    }
    assert!(faults.is_empty(), "{faults}");
    assert!(commands > 20, "{commands}");
}
