//! Runs the files in `cases/`, whose README gives their format.
#![cfg(target_os = "linux")]

use crate::support::Sandbox;

const PATIENCE: i64 = 20;
/// What `timeout` exits with.
const HUNG: i32 = 124;

#[test]
#[ignore = "needs bash, git, and Python with the package"]
fn every_command_case() {
    let (mut count, mut faults) = (0, String::new());
    for entry in std::fs::read_dir("tests/cases").unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "toml") {
            continue;
        }
        let file: toml::Table = std::fs::read_to_string(path).unwrap().parse().unwrap();
        for case in file["case"].as_array().unwrap() {
            let [name, script, wanted] =
                ["name", "run", "out"].map(|key| case[key].as_str().unwrap());
            let seconds = case.get("seconds").map_or(10, |seconds| seconds.as_integer().unwrap());
            let limit = (seconds * PATIENCE).to_string();
            let run = Sandbox::new(&[]).program("timeout", &[&limit, "bash", "-c", script]);
            if run.stdout != wanted || run.status == HUNG {
                faults += &format!("{name}: wanted {wanted:?}, got {run:?}\n");
            }
            count += 1;
        }
    }
    assert!(faults.is_empty() && count > 0, "{faults}");
}
