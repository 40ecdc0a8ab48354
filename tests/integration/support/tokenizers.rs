//! Programs that make each language's own tokenizer tell where the comments and strings are.
//!
//! Each reads paths, one to a line. For each file it prints a line of `c` or `s`, a start and an end
//! in bytes, for each comment and string that is in no other. It prints `?` if the file is refused.

pub const PYTHON: &str = r#"
import io, itertools, sys, tokenize
def spans(data):
    text = data.decode()
    lines = io.StringIO(text, newline="\n").readlines() + [""]
    starts = [0, *itertools.accumulate(len(line.encode()) for line in lines)]
    offset = lambda row, column: starts[row - 1] + len(lines[row - 1][:column].encode())
    opened = []
    for token in tokenize.generate_tokens(iter(lines).__next__):
        kind = tokenize.tok_name[token.type]
        if kind == "ERRORTOKEN" and token.string.strip() in "'\"": raise SyntaxError
        if kind.endswith("STRING_START"): opened.append(token.start)
        start = opened.pop() if kind.endswith("STRING_END") else token.start
        if not opened and kind.endswith(("COMMENT", "STRING", "STRING_END")):
            yield f"{'c' if kind == 'COMMENT' else 's'} {offset(*start)} {offset(*token.end)}"
for path in sys.stdin.read().splitlines():
    try: print(*list(spans(open(path, "rb").read())))
    except (SyntaxError, UnicodeError, tokenize.TokenError): print("?")
"#;

pub const JAVASCRIPT: &str = r#"
const acorn = require("acorn"), fs = require("fs"), types = acorn.tokTypes;
function spans(text, sourceType) {
  const found = [], opened = [];
  let previous, at = 0, bytes = 0;
  const offset = (to) => bytes += Buffer.byteLength(text.slice(at, at = to));
  const add = (kind, start, end) => opened.length || found.push(kind, offset(start), offset(end));
  acorn.parse(text, {
    ecmaVersion: "latest", sourceType, allowReturnOutsideFunction: true,
    onComment: (isBlock, body, start, end) => add("c", start, end),
    onToken: ({ type, start, end }) => {
      if (type === types.string || type === types.regexp) add("s", start, end);
      const closes = previous === types.template || previous === types.invalidTemplate;
      if (type === types.backQuote) closes ? add("s", opened.pop(), end) : opened.push(start);
      previous = type;
    },
  });
  return found.join(" ");
}
for (const path of fs.readFileSync(0, "utf8").trim().split("\n")) {
  const attempt = (kind) => { try { return spans(fs.readFileSync(path, "utf8"), kind); } catch {} };
  console.log(attempt("module") ?? attempt("script") ?? "?");
}
"#;

pub const JAVA: &str = r#"
import com.sun.tools.javac.file.JavacFileManager;
import com.sun.tools.javac.parser.*;
import com.sun.tools.javac.parser.Tokens.*;
import com.sun.tools.javac.util.Context;
import java.nio.file.*;
class Spans extends JavaTokenizer {
  final String text;
  final StringBuilder line = new StringBuilder();
  int at, bytes;
  Spans(ScannerFactory factory, String text) {
    super(factory, text.toCharArray(), text.length());
    this.text = text;
  }
  int offset(int to) throws Exception { return bytes += text.substring(at, at = to).getBytes("UTF-8").length; }
  void add(String kind, int start, int end) {
    try { line.append(kind + " " + offset(start) + " " + offset(end) + " "); }
    catch (Exception error) { throw new RuntimeException(error); }
  }
  protected Comment processComment(int start, int end, Comment.CommentStyle style) {
    add("c", start, end);
    return super.processComment(start, end, style);
  }
  public static void main(String[] args) throws Exception {
    var context = new Context();
    JavacFileManager.preRegister(context);
    for (var path : new String(System.in.readAllBytes()).split("\n")) {
      var spans = new Spans(ScannerFactory.instance(context), Files.readString(Path.of(path)));
      for (Token token; (token = spans.readToken()).kind != TokenKind.EOF; )
        if (token.kind == TokenKind.STRINGLITERAL || token.kind == TokenKind.CHARLITERAL)
          spans.add("s", token.pos, token.endPos);
      System.out.println(spans.line);
    }
  }
}
"#;

/// The scanner drops CR from a token's text, so the end is found by passing over those.
pub const GO: &str = r#"
package main
import ("bufio"; "fmt"; "go/scanner"; "go/token"; "os")
func main() {
  for paths := bufio.NewScanner(os.Stdin); paths.Scan(); {
    text, _ := os.ReadFile(paths.Text())
    file := token.NewFileSet().AddFile("", -1, len(text))
    var tokens scanner.Scanner
    tokens.Init(file, text, nil, scanner.ScanComments)
    line := []byte{}
    for place, kind, literal := tokens.Scan(); kind != token.EOF; place, kind, literal = tokens.Scan() {
      name, isWanted := map[token.Token]string{token.COMMENT: "c", token.STRING: "s", token.CHAR: "s"}[kind]
      if !isWanted { continue }
      end := file.Offset(place)
      for seen := 0; seen < len(literal) && end < len(text); end++ {
        if text[end] == literal[seen] { seen++ }
      }
      line = append(line, fmt.Sprintln(name, file.Offset(place), end)...)
      line[len(line)-1] = ' '
    }
    if tokens.ErrorCount > 0 { line = []byte("?") }
    fmt.Println(string(line))
  }
}
"#;

/// In Python, over clang's dump of raw tokens. Those have white space too, so each ends where the
/// next starts. A C++ literal's own suffix, and a line splice before a token, are taken off.
pub const C: &str = r#"
import re, subprocess, sys
for path in sys.stdin.read().splitlines():
    text = open(path, "rb").read()
    command = ["clang", "-cc1", "-x", "c++", "-std=c++20", "-dump-raw-tokens", path]
    dump = subprocess.run(command, capture_output=True).stderr
    lines = [0, *(found.end() for found in re.finditer(rb"\r\n|[\r\n]", text))]
    parts = re.split(rb"\tLoc=<[^\n]*:(\d+):(\d+)>\n", dump)
    starts = [lines[int(row) - 1] + int(column) - 1 for row, column in zip(parts[1::3], parts[2::3])]
    spans = []
    for token, start, end in zip(parts[::3], starts, starts[1:] + [len(text)]):
        kind = token.split(b" ")[0]
        start += re.match(rb"(\\\r?\n)*", text[start:end]).end()
        if kind == b"comment": spans += "c", start, end
        if kind.endswith((b"string_literal", b"char_constant")):
            spans += "s", start, max(text.rfind(quote, start, end) for quote in b"'\"") + 1
    print(*spans)
"#;
