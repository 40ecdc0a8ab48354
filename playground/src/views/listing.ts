// A program's instructions, and what the manual says of each.

import isa from "../../../isa.md";
import { make, type Content } from "../dom";
import type { Line } from "../protocol";

const LABEL_WIDTH = 12;

/** From the rows of the tables `| Instruction | Effect |`. */
const MANUAL = new Map(
  (isa.match(/^\| Instruction \|.*(?:\s+^\|.*)+/gm) ?? [])
    .flatMap((table) => [...table.matchAll(/^\| (`([\w-]+).*?`) \| (.*) \|$/gm)])
    .map(([, form = "", name, effect = ""]) => [name, `${form}: ${effect}`]),
);

export function mnemonic(line: Line | undefined): string {
  return line?.text.split(" ", 1)[0] ?? "";
}

export function code(text: string): HTMLElement {
  return make("code", "", text);
}

export function described(line: Line | undefined): Content[] {
  const entry = MANUAL.get(mnemonic(line)) ?? "";
  return entry.split("`").map((part, index) => (index % 2 ? code(part) : part));
}

export function drawLine(listing: Line[], address: number): HTMLElement {
  const line = listing[address];
  const [label, name] = [line?.label ? `${line.label}:` : "", mnemonic(line)];
  const row = make(
    "div",
    line?.beginsRule ? "rule-start" : "",
    make("span", "dim", `${String(address).padStart(String(listing.length).length)} `),
    make("span", line?.beginsRule ? "tok-definition" : "dim", `${label} `.padEnd(LABEL_WIDTH)),
    make("span", "tok-keyword", name),
    line?.text.slice(name.length) ?? "",
  );
  row.role = "option";
  return row;
}
