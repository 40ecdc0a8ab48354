// Colours for the text of a grammar. They only guess at its tokens, and never decide what is an error.

import { StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { classHighlighter } from "@lezer/highlight";
import type { Dialect } from "./protocol";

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

const TOKENS: Record<Dialect, Tokens> = {
  peg: [
    [/^#.*/, "comment"],
    [/^%\w+/, "keyword"],
    [/^\w+(?=(?:<[\w, ]{1,99}>)?\??\s*(?:"[^"]{0,99}"\s*)?(?:<[-~]|←))/, DEFINED],
    [/^@\w+/, "labelName"],
    LITERAL,
    CLASS,
    ESCAPE,
    ...COMMON,
  ],
  pest: [
    [/^\/\/.*/, "comment"],
    [/^\w+(?=\s*=\s*[_@$!]?\s*\{)/, DEFINED],
    [/^[A-Z][A-Z_]+\b/, "keyword"],
    LITERAL,
    ...COMMON,
  ],
  peggy: [
    [/^\/\/.*/, "comment"],
    [/^\w+(?=\s*(?:"[^"]{0,99}"\s*)?=(?![=>]))/, DEFINED],
    LITERAL,
    CLASS,
    ...COMMON,
  ],
  re: [
    [/^--.*/, "comment"],
    [/^%\w+/, "string.special"],
    [/^\w+(?=\s*<-)/, DEFINED],
    [/^(?:'[^']*'?|"[^"]*"?)/, "string"],
    [/^\[\^?\]?[^\]]*\]?/, "string.special"],
    ...COMMON,
  ],
  regex: REGEX,
  pcre: REGEX,
};

export function highlighting(dialect: Dialect): Extension {
  const hasBlockComments = dialect === "pest" || dialect === "peggy";
  const language = StreamLanguage.define({
    startState: () => ({ isInComment: false }),
    token(stream, state) {
      if (state.isInComment || (hasBlockComments && stream.match("/*"))) {
        state.isInComment = !stream.match(/^.*?\*\//);
        if (state.isInComment) stream.skipToEnd();
        return "comment";
      }
      const token = TOKENS[dialect].find(([pattern]) => stream.match(pattern));
      if (!token) stream.next();
      return token?.[1] ?? null;
    },
  });
  return [language, syntaxHighlighting(classHighlighter)];
}
