// What the page knows of each dialect: its title in the menu, and the tokens that it colours.

/** Each is tried in turn at the cursor. */
type Tokens = [RegExp, style: string | null][];

const LITERAL: Tokens[number] = [/^(?:'(?:\\.|[^'\\])*'?|"(?:\\.|[^"\\])*"?)/, "string"];
const CLASS: Tokens[number] = [/^\[(?:\\.|[^\]\\])*\]?/, "string.special"];
const ESCAPE: Tokens[number] = [/^\\(?:[pPxu]\{[^}]*\}|.)/, "string.special"];
const COMMON: Tokens = [
  [/^\w+(?=:(?!:))/, "labelName"],
  [/^\w+(?:::\w+)*/, null],
  [/^(?:<[-~]|[←/|*+?&!~^$=.@])/, "operator"],
];
const DEFINED = "variableName.definition";
const REGEX: Tokens = [
  CLASS,
  ESCAPE,
  [/^\(\?P?<\w+>/, "labelName"],
  [/^(?:\(\?(?:<?[=!]|>|[a-zA-Z-]*:?)|[()])/, "keyword"],
  [/^(?:[|*+?^$.]|\{\d*,?\d*\})/, "operator"],
];

interface Row {
  title: string;
  tokens: Tokens;
  hasBlockComments?: true;
}

const ROWS = {
  peg: {
    title: "pegma",
    tokens: [
      [/^#.*/, "comment"],
      [/^%\w+/, "keyword"],
      [/^\w+(?=(?:<[\w, ]{1,99}>)?\??\s*(?:"[^"]{0,99}"\s*)?(?:<[-~]|←))/, DEFINED],
      [/^@\w+/, "labelName"],
      LITERAL,
      CLASS,
      ESCAPE,
      ...COMMON,
    ],
  },
  pest: {
    title: "pest",
    hasBlockComments: true,
    tokens: [
      [/^\/\/.*/, "comment"],
      [/^\w+(?=\s*=\s*[_@$!]?\s*\{)/, DEFINED],
      [/^[A-Z][A-Z_]+\b/, "keyword"],
      LITERAL,
      ...COMMON,
    ],
  },
  peggy: {
    title: "Peggy",
    hasBlockComments: true,
    tokens: [
      [/^\/\/.*/, "comment"],
      [/^\w+(?=\s*(?:"[^"]{0,99}"\s*)?=(?![=>]))/, DEFINED],
      LITERAL,
      CLASS,
      ...COMMON,
    ],
  },
  re: {
    title: "LPeg re",
    tokens: [
      [/^--.*/, "comment"],
      [/^%\w+/, "string.special"],
      [/^\w+(?=\s*<-)/, DEFINED],
      [/^(?:'[^']*'?|"[^"]*"?)/, "string"],
      [/^\[\^?\]?[^\]]*\]?/, "string.special"],
      ...COMMON,
    ],
  },
  regex: { title: "regex", tokens: REGEX },
  pcre: { title: "PCRE", tokens: REGEX },
} satisfies Record<string, Row>;

export type Dialect = keyof typeof ROWS;
export const DIALECTS: Record<Dialect, Row> = ROWS;
