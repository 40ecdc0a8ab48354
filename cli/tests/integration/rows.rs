//! `find --format`, read back by other people's readers.

use crate::support::Sandbox;

#[test]
fn any_text_comes_back_as_it_was() {
    let mut rng = fastrand::Rng::with_seed(0);
    let pieces =
        ["a", "long enough for a block", ",", "\t", "\"", "\n", "\r", "\\", "é", "\x1B", " ", "="];
    let mut cell =
        || -> String { (0..rng.usize(..5)).map(|_| pieces[rng.usize(..pieces.len())]).collect() };
    let rows: Vec<_> = (0..2000).map(|_| [cell(), cell()]).collect();
    let text: String = rows.iter().map(|[a, b]| format!("{a}|{b};")).collect();
    let sandbox = Sandbox::new(&[("in", text.as_bytes())]);
    let print = |format| {
        sandbox.run(&["find", "-U", "--format", format, "a:[^|]* '|' b:[^;]* ';'", "in"]).stdout
    };

    let guarded = |cell: &String| {
        if cell.starts_with(['=', '\t', '\r']) { format!("'{cell}") } else { cell.clone() }
    };
    for (format, separator) in [("csv", b','), ("tsv", b'\t')] {
        let table = print(format);
        let mut reader =
            csv::ReaderBuilder::new().delimiter(separator).from_reader(table.as_bytes());
        assert_eq!(reader.headers().unwrap(), &["a", "b"][..]);
        let read: Vec<[String; 2]> = reader.deserialize().map(Result::unwrap).collect();
        assert_eq!(read, rows.iter().map(|row| row.each_ref().map(guarded)).collect::<Vec<_>>());
    }
    let read: Vec<serde_json::Value> =
        print("jsonl").lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(
        read,
        rows.iter().map(|[a, b]| serde_json::json!({"a": a, "b": b})).collect::<Vec<_>>()
    );
}

#[test]
fn only_a_formula_is_guarded() {
    let sandbox =
        Sandbox::new(&[("in", b"-\n-5\n+1.5e-3\n-.5\n-inf\n-1+1\n+\n@a\n=a,b\na=b\n\n\xFF\n")]);
    let wanted = "x\n-\n-5\n+1.5e-3\n-.5\n'-inf\n'-1+1\n'+\n'@a\n\"'=a,b\"\na=b\n\"\"\n\u{FFFD}\n";
    sandbox
        .run(&["find", "--format=csv", "^ x:.*", "in"])
        .prints(0, wanted)
        .says(0, "not valid UTF-8");
}

#[test]
fn columns() {
    let sandbox = Sandbox::new(&[("=a", b"\n1 2\n"), ("b", b"3\n")]);
    let find = |args: &[&str]| sandbox.run(&[&["find", "--format"], args, &["=a", "b"]].concat());
    find(&["csv", r"\d"]).prints(0, "match\n1\n2\n3\n");
    find(&["tsv", "-Hn", r"line:\d"])
        .prints(0, "file\t_line\tline\n'=a\t2\t1\n'=a\t2\t2\nb\t1\t3\n");
    find(&["jsonl", "-n", r"(x:\d ' '?)+ y:'!'?"])
        .prints(0, "{\"line\":2,\"x\":\"2\",\"y\":\"\"}\n{\"line\":1,\"x\":\"3\",\"y\":\"\"}\n");
    find(&["csv", "x:'none'"]).prints(1, "x\n");
    find(&["csv", "-q", r"\d"]).prints(0, "");
    find(&["csv", "-c", r"\d"]).says(2, "cannot be used with");
}
