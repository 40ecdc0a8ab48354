// What the page and `engine/` say to each other. Every offset counts units of UTF-16.

import type { Dialect } from "./dialects";

export const VIEWS = ["tree", "matches", "diagram", "bytecode", "trace"] as const;
export type View = (typeof VIEWS)[number];
export type Span = [from: number, to: number];

/** What a grammar is compiled from. */
export interface Settings {
  grammar: string;
  dialect: Dialect;
  start: string;
  ignoreCase: boolean;
  ignoreActions: boolean;
  collapse: boolean;
  /** Whether the tree has rows for these too. */
  trivia: boolean;
  tokens: boolean;
  /** Names of rules and rows, between commas or spaces. */
  keep: string;
  hide: string;
  leaf: string;
}

export interface Request extends Settings {
  /** What the views show while the grammar has errors. */
  fallback: Settings | null;
  task: View | "lint";
  /** Whether a search that finds anything stands in for the parse. */
  searches: boolean;
  input: string;
  template: string;
  optimize: boolean;
}

export interface Answer {
  /** Of the grammar. Only the task `lint` finds warnings. */
  problems: Diagnostic[];
  limit: string | null;
  parse: { matched: boolean; repaired: boolean; errors: Diagnostic[]; tree: Tree } | null;
  search: Search | null;
  diagram: string | null;
  listing: Line[] | null;
  trace: Trace | null;
}

export interface Diagnostic {
  from: number;
  to: number;
  severity: "error" | "warning";
  message: string;
}

export interface Capture {
  name: string;
  span: Span;
}

/** An array for each property of the rows, in preorder. Trivia and tokens have "(" before their names. */
export interface Tree {
  names: string[];
  /** An index into `names`. */
  rules: number[];
  depths: number[];
  starts: number[];
  ends: number[];
  captures: Record<number, Capture[]>;
  /** With those that are left out. */
  count: number;
}

export interface Search {
  matches: { span: Span; captures: Capture[] }[];
  /** With those that are left out. */
  count: number;
  replaced: string;
  templateError: string | null;
}

export interface Line {
  label: string | null;
  beginsRule: boolean;
  text: string;
  /** Of the choice that it pushes or uses. */
  purpose: Purpose | null;
  /** The text that it compares the input with. */
  literal: string | null;
}

/** `look` is an optimised `&` or `!`, and `growth` a round of left recursion. */
export type Purpose = "alternative" | "look" | "and" | "not" | "behind" | "loop" | "growth";

export interface Trace {
  steps: Step[];
  /** Every stack of the run, sharing what they have in common. */
  entries: Entry[];
  /** Where the match ends, if there is one. */
  end: number | null;
  isCutShort: boolean;
}

/** The machine, just before an instruction. */
export interface Step {
  address: number;
  offset: number;
  /** How many bytes of the character there have been consumed. */
  within: number;
  /** An index into the entries. */
  top: number | null;
}

/** `maker` is the address of the instruction that made it. */
export type Entry = { below: number | null; maker: number } & (
  | { kind: "choice"; address: number; offset: number }
  | { kind: "call"; address: number }
  | { kind: "start"; offset: number }
  | { kind: "count"; rounds: number }
  | { kind: "other" }
);

export interface ToWorker {
  module: WebAssembly.Module;
  request: Request;
}

export type FromWorker = { json: string } | { failure: string };
