// All that a visitor can change, and the link that holds it.

import { DIALECTS } from "./dialects";
import { VIEWS, type Settings, type View } from "./protocol";

export interface State extends Settings {
  input: string;
  template: string;
  view: View;
  /** Whether the matches were shown more lately than the tree. The other views follow that. */
  searches: boolean;
  /** In the view of the bytecode. */
  optimize: boolean;
  optimizeTrace: boolean;
  /** Of the trace. */
  step: number;
}

export const BLANK: Readonly<State> = {
  grammar: "",
  input: "",
  dialect: "peg",
  start: "",
  ignoreCase: false,
  ignoreActions: false,
  collapse: false,
  trivia: false,
  tokens: false,
  keep: "",
  hide: "",
  leaf: "",
  template: "[$0]",
  view: "tree",
  searches: false,
  optimize: true,
  optimizeTrace: false,
  step: 0,
};

/** People keep links. Another format needs another prefix, and this one must still be read. */
const PREFIX = "#v1=";
const MAX_BYTES = 32 << 20;

/** Chromium opens no address of over 2 MiB. This leaves room for the rest of one. */
const MAX_FRAGMENT = (2 << 20) - 4096;

/** The state's JSON, deflated, in the base 64 of URLs. It is null if no link could hold that. */
export async function toFragment(state: State): Promise<string | null> {
  const json = new Blob([JSON.stringify(state)]);
  if (json.size > MAX_BYTES) return null;
  const packed = json.stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  if ((bytes.length * 4) / 3 > MAX_FRAGMENT) return null;
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** It throws an error that says what is wrong with the link. */
export async function fromFragment(fragment: string): Promise<State> {
  if (!fragment.startsWith(PREFIX)) throw new Error("it is of no version that this page knows");
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      size += chunk.length;
      if (size > MAX_BYTES) controller.error();
      else controller.enqueue(chunk);
    },
  });
  try {
    const binary = atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
    const packed = new Blob([Uint8Array.from(binary, (byte) => byte.charCodeAt(0))]).stream();
    const json = packed.pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded);
    return checked((await new Response(json).json()) as Record<string, unknown>);
  } catch (cause) {
    throw new Error(size > MAX_BYTES ? "it holds over 32 MiB" : "it is cut short or damaged", {
      cause,
    });
  }
}

/** It throws if a field is of the wrong kind. */
export function checked(given: Record<string, unknown>): State {
  const fields = Object.entries(BLANK).map(([name, blank]) => {
    const value = given[name] ?? blank;
    if (typeof value !== typeof blank) throw new TypeError(name);
    return [name, value];
  });
  const state = Object.fromEntries(fields) as State;
  const isStep = Number.isInteger(state.step) && state.step >= 0;
  if (!Object.keys(DIALECTS).includes(state.dialect) || !VIEWS.includes(state.view) || !isStep)
    throw new TypeError();
  return state;
}
