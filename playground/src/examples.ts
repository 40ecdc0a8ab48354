// What the menu offers. The first is what a new visitor sees.

import language from "../../examples/language/language.peg";
import java from "../../grammars/java.peg";
import json from "../../grammars/json.peg";
import type { State } from "./state";

const { raw } = String;

export const EXAMPLES: Record<string, Partial<State>> = {
  Arithmetic: {
    grammar: raw`# A rule with <~ skips white space. Operators go from loosest to tightest.
Expr? <~ Number / Call / Name / '(' Expr ')'
  %left(Sum)      op:[+-]
  %left(Product)  op:[*/]
  %prefix(Negate) '-'
  %right(Power)   '^'

Call   <~ Name '(' (Expr (',' Expr)*)? ')'
Number <- [0-9]+ ('.' [0-9]+)?
Name   <- [a-z]+
`,
    input: "2 * (x + 1.5) - max(y, -3) ^ 2",
  },
  "Backtracking, step by step": {
    grammar: raw`# Both start with a name, so the machine reads it twice.
Statement <- Assign / Call
Assign    <- Name '=' [0-9]+
Call      <- Name '()'
Name      <- [a-z]+
`,
    input: "go()",
    view: "trace",
  },
  JSON: {
    grammar: json,
    input: `{\n  "name": "pegma",\n  "tags": ["peg", "café", 2026],\n  "generated": false\n}\n`,
  },
  "A small language": {
    grammar: language,
    input: `// Factorials\nfn fact(n) {\n  if n < 2 { 1 } else { n * fact(n - 1) }\n}\nlet big = fact(10);\n`,
    trivia: true,
  },
  Java: {
    grammar: java,
    input: `record Point(int x, int y) {
    double distance(Point other) {
        return Math.hypot(x - other.x, y - other.y);
    }
}
`,
    collapse: true,
  },
  "Recovering from errors": {
    grammar: raw`# Where e@Label fails, the rule Label skips ahead and the parse goes on.
Settings <~ Setting*
Setting  <~ Key '=' Value@BadValue ';'@NoSemicolon
Key      <- [a-z]+
Value    "a number" <- [0-9]+

BadValue    <- [^;\n]*
NoSemicolon <- ''
`,
    input: "width = 80;\nheight = tall;\ndepth = 3\nmargin = 2;\n",
  },
  "Fields of a log": {
    grammar: raw`# net::ipv4 is a rule of a bundled grammar. It knows that 300 is no byte.
client:net::ipv4 ' ' method:[A-Z]+ ' ' path:[^ ]+ ' ' status:[0-9]{3}
`,
    input:
      "192.0.2.7 GET /index.html 200\n192.0.2.300 GET /no/such/address 200\n198.51.100.4 POST /login 403\n",
    template: "$status $path from $client",
    view: "matches",
  },
  "Swapping nested arguments": {
    grammar: raw`'equal(' a:_argument ', ' b:_argument ')'
_argument <- (_group / [^(),])+
_group    <- '(' (_group / [^()])* ')'
`,
    input: "equal(area(w, h), 12);\nequal(f(g(1, 2)), (3));\n",
    template: "equal($b, $a)",
    view: "matches",
  },
  "pest: settings": {
    dialect: "pest",
    start: "file",
    grammar: raw`file    = { SOI ~ (section | pair)? ~ (NEWLINE ~ (section | pair)?)* ~ EOI }
section = { "[" ~ name ~ "]" }
pair    = { name ~ "=" ~ value }
name    = @{ (ASCII_ALPHANUMERIC | "_")+ }
value   = @{ (!NEWLINE ~ ANY)* }

WHITESPACE = _{ " " }
`,
    input: "[server]\nhost = example.org\nport = 8080\n",
  },
  "Peggy: a recipe": {
    dialect: "peggy",
    grammar: raw`// Actions are read, and never run.
Recipe = items:Item|1.., "\n"| "\n"? { return items; }
Item   = amount:Amount " " unit:(@Unit " ")? food:Food
Amount "an amount" = $[0-9]+
Unit   = "g" / "ml"
Food   = $[a-z ]+
`,
    input: "250 g flour\n2 eggs\n300 ml milk\n",
  },
  "LPeg re: lists": {
    dialect: "re",
    grammar: raw`-- Lists of atoms, nested to any depth
list <- '(' %s* ((list / atom) %s*)* ')'
atom <- [^()%s]+
`,
    input: "(define (twice x) (* 2 x))",
  },
  "regex: dates": {
    dialect: "regex",
    grammar: raw`(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)`,
    input: "Ordered on 2026-11-30, and due by 2026-12-24.",
    template: "$day/$month/$year",
    view: "matches",
  },
  "PCRE: doubled words": {
    dialect: "pcre",
    grammar: raw`\b(\w+)\s+\1\b`,
    ignoreCase: true,
    input: "The the parser reads each each byte once.",
    template: "$1",
    view: "matches",
  },
};
