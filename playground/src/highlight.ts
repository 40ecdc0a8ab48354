// Colours for the text of a grammar. They only guess at its tokens, and never decide what is an error.

import { StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { classHighlighter } from "@lezer/highlight";
import { DIALECTS, type Dialect } from "./dialects";

export function highlighting(dialect: Dialect): Extension {
  const { tokens, hasBlockComments } = DIALECTS[dialect];
  const language = StreamLanguage.define({
    startState: () => ({ isInComment: false }),
    token(stream, state) {
      if (state.isInComment || (hasBlockComments && stream.match("/*"))) {
        state.isInComment = !stream.match(/^.*?\*\//);
        if (state.isInComment) stream.skipToEnd();
        return "comment";
      }
      const token = tokens.find(([pattern]) => stream.match(pattern));
      if (!token) stream.next();
      return token?.[1] ?? null;
    },
  });
  return [language, syntaxHighlighting(classHighlighter)];
}
