//! A rewrite of a large source tree, judged by ast-grep and by javac.
#![cfg(unix)]

use std::collections::BTreeSet;

use crate::support::{Run, Sandbox};

/// Prints each file that is named in `changed`, with a hash of its tokens. It fails unless all parse.
const JUDGE: &str = r#"
import com.sun.source.util.JavacTask;
import com.sun.tools.javac.file.JavacFileManager;
import com.sun.tools.javac.parser.*;
import com.sun.tools.javac.util.Context;
import java.nio.file.*;
import java.util.*;
import javax.tools.*;
class Judge {
  public static void main(String[] args) throws Exception {
    var paths = Files.readAllLines(Path.of("changed"));
    var compiler = ToolProvider.getSystemJavaCompiler();
    var files = compiler.getStandardFileManager(null, null, null).getJavaFileObjectsFromStrings(paths);
    DiagnosticListener<JavaFileObject> refuse = it -> { throw new Error(it.toString()); };
    ((JavacTask) compiler.getTask(null, null, refuse, List.of("-encoding", "UTF-8"), null, files)).parse();
    var context = new Context();
    JavacFileManager.preRegister(context);
    for (var path : paths) {
      var text = Files.readString(Path.of(path));
      var scanner = ScannerFactory.instance(context).newScanner(text, false);
      var tokens = new ArrayList<String>();
      for (scanner.nextToken(); scanner.token().kind != Tokens.TokenKind.EOF; scanner.nextToken())
        tokens.add(text.substring(scanner.token().pos, scanner.token().endPos));
      System.out.println(path + " " + tokens.size() + " " + tokens.hashCode());
    }
  }
}
"#;

#[track_caller]
fn output(run: Run) -> String {
    assert_eq!(run.status, 0, "{}", run.stderr);
    run.stdout
}

/// The file and the end of each call in lines of JSON, by the pointers to them.
fn calls(lines: &str, [path, end]: [&str; 2]) -> BTreeSet<(String, u64)> {
    let call = |line: &str| {
        let call: serde_json::Value = line.parse().unwrap();
        (call[path].as_str().unwrap().into(), call.pointer(end).unwrap().as_u64().unwrap())
    };
    lines.lines().map(call).collect()
}

#[test]
#[ignore = "needs ast-grep, a JDK and PEGMA_JAVA_BASE"]
fn arguments_are_swapped_and_swapped_back() {
    let sandbox = Sandbox::new(&[("Judge.java", JUDGE.as_bytes())]);
    output(sandbox.shell(r#"cp -R "$PEGMA_JAVA_BASE" base"#));
    let export =
        |package| format!("--add-exports=jdk.compiler/com.sun.tools.javac.{package}=ALL-UNNAMED");
    let judge = format!("java {} Judge.java", ["file", "parser", "util"].map(export).join(" "));
    for method in ["put", "min", "equals", "substring", "requireNonNull"] {
        let pattern = format!("<~ '.' '{method}' '(' x:lang::argument ',' y:lang::argument ')'");
        let pegma = |command: &[&str], template: &[&str]| {
            output(
                sandbox.run(
                    &[command, &["-U", "--in=code", "--nested", &pattern], template, &["base"]]
                        .concat(),
                ),
            )
        };
        let own = calls(&pegma(&["find", "--json"], &[]), ["path", "/end"]);
        let peer = format!("ast-grep run --lang=java --json=stream -p '$R.{method}($A, $B)' base");
        let wanted = calls(&output(sandbox.shell(&peer)), ["file", "/range/byteOffset/end"]);
        let unshared: Vec<_> = own.symmetric_difference(&wanted).collect();
        assert!(unshared.is_empty(), "{method}: {unshared:?}");

        let changed: BTreeSet<_> = own.iter().map(|(path, _)| format!("{path}\n")).collect();
        std::fs::write(sandbox.path("changed"), changed.iter().cloned().collect::<String>())
            .unwrap();
        let before = output(sandbox.shell(&judge));
        let [swapped, restored] = [(); 2].map(|()| {
            pegma(&["replace", "--write"], &[&format!(".{method}($y, $x)")]);
            output(sandbox.shell(&judge))
        });
        let differing = before.lines().zip(swapped.lines()).filter(|(old, new)| old != new).count();
        println!(
            "{method}: {} calls; the tokens of {differing} of {} files moved",
            own.len(),
            changed.len()
        );
        assert!(own.len() > 100 && differing * 10 >= changed.len() * 9);
        assert_eq!(restored, before, "{method}");
    }
}
