// A program's instructions, and what the manual says of each.

import isa from "../../../isa.md";
import { make, type Content } from "../dom";
import type { Line } from "../protocol";

const LABEL_WIDTH = 12;

/** From the rows `| opcode | form | effect |`. */
const MANUAL = new Map(
  Array.from(
    isa.matchAll(/^\| \d+ \| `(([\w-]+).*?)` \| (.*) \|$/gm),
    ([, form, name, effect = ""]) => {
      const sentence = /^(`|A `|The code)/.test(effect)
        ? `Short for ${effect.replace(/^[AT]/, (it) => it.toLowerCase())}`
        : effect;
      return [name, `\`${form ?? ""}\`: ${sentence}`];
    },
  ),
);

export function mnemonic(line: Line | undefined): string {
  return line?.text.split(" ", 1)[0] ?? "";
}

export function code(text: string): HTMLElement {
  return make("code", "", text);
}

export function described(line: Line | undefined): Content[] {
  const entry = (MANUAL.get(mnemonic(line)) ?? "").replace(/\[([^\]]*)\]\(#\w+\)/g, "$1");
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
