// Making elements. A string always becomes text, never markup.

import type { Capture, Span } from "./protocol";

export type Content = Node | string;

const QUOTED_UNITS = 80;

export function byId<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${id}`);
  return found;
}

export function make(tag: string, className: string, ...content: Content[]): HTMLElement {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...content);
  return element;
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** The start of a part of `text`, in quotes and on one line. */
export function quote(text: string, [from, to]: Span): string {
  const shown = text.slice(from, Math.min(to, from + QUOTED_UNITS)).replace(/[\uD800-\uDBFF]$/, "");
  const escaped = JSON.stringify(shown).slice(1, -1).replaceAll('\\"', '"');
  return `“${escaped}${from + shown.length < to ? "…" : ""}”`;
}

export function quoted(text: string, span: Span): HTMLElement {
  return make("span", "quoted", quote(text, span));
}

export function range([from, to]: Span): HTMLElement {
  return make("span", "dim", `${from}..${to} `);
}

export function captured(text: string, captures: Capture[]): Content[] {
  return captures.flatMap(({ name, span }) => [
    make("span", "tok-labelName", `  ${name}:`),
    quoted(text, span),
  ]);
}
