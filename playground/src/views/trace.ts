// A run of the machine, one instruction at a time and in both directions.

import { byId, counted, make, type Content } from "../dom";
import type { Editor } from "../editor";
import { List } from "../list";
import type { Entry, Step } from "../protocol";
import { drawLine } from "./listing";
import { narrate } from "./narration";
import type { Run } from "./run";

const SHOWN_ENTRIES = 50;
/** How much of the input the tape shows on each side of the position. */
const TAPE_UNITS = 20;

export class TraceView {
  private run?: Run;
  private index = 0;
  private readonly slider = byId("trace-slider", HTMLInputElement);
  private readonly back = byId("trace-back", HTMLButtonElement);
  private readonly forward = byId("trace-forward", HTMLButtonElement);
  private readonly toFailure = byId("trace-failure", HTMLButtonElement);
  private readonly list = new List(byId("trace-list", HTMLElement), {
    draw: (address) => drawLine(this.run?.listing ?? [], address),
    chosen: () => undefined,
  });

  constructor(
    private readonly input: Editor,
    private readonly stepped: (index: number) => void,
  ) {
    this.slider.addEventListener("input", () => this.go(this.slider.valueAsNumber));
    this.back.addEventListener("click", () => this.go(this.index - 1));
    this.forward.addEventListener("click", () => this.go(this.index + 1));
    this.toFailure.addEventListener("click", () =>
      this.go(this.nextWhere((step, run) => run.isFailure(step))),
    );
    const runToCurrent = (): void =>
      this.go(this.nextWhere((step) => step.address === this.list.current));
    this.list.element.addEventListener("dblclick", runToCurrent);
    byId("trace", HTMLElement).addEventListener("keydown", (event) => {
      if (event.key === "Enter" && event.target === this.list.element) runToCurrent();
      const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (move === undefined || event.altKey) return;
      event.preventDefault();
      this.go(this.index + move);
    });
  }

  show(run: Run, index: number): void {
    this.run = run;
    this.slider.max = String(run.last);
    this.list.reset(run.listing.length);
    this.draw(run, index);
  }

  clear(): void {
    this.run = undefined;
    this.list.reset(0);
    for (const part of ["count", "narration", "tape", "stack"])
      byId(`trace-${part}`, HTMLElement).replaceChildren();
  }

  /** The next step of a kind, or else this one. */
  private nextWhere(isWanted: (step: Step, run: Run) => boolean): number {
    const { run, index } = this;
    return Math.max(
      index,
      run?.trace.steps.findIndex((step, at) => at > index && isWanted(step, run)) ?? 0,
    );
  }

  private go(index: number): void {
    if (!this.run) return;
    const offset = this.draw(this.run, index);
    this.input.mark([0, offset], offset);
    this.stepped(this.index);
  }

  /** Returns the position in the input. */
  private draw(run: Run, index: number): number {
    this.index = Math.max(0, Math.min(index, run.last));
    const [step, next] = [run.trace.steps[this.index], run.trace.steps[this.index + 1]];
    if (!step) return 0;
    this.slider.value = String(this.index);
    this.back.ariaDisabled = String(this.index === 0);
    this.forward.ariaDisabled = String(!next);
    this.toFailure.ariaDisabled = String(
      this.nextWhere((step) => run.isFailure(step)) === this.index,
    );
    const total = `${run.last + 1}${run.trace.isCutShort ? "+" : ""}`;
    byId("trace-count", HTMLElement).textContent = `${this.index + 1} of ${total}`;
    byId("trace-narration", HTMLElement).replaceChildren(...narrate(run, this.index));
    byId("trace-tape", HTMLElement).replaceChildren(
      ...tape(run.input, step.offset, next?.offset ?? step.offset),
    );
    byId("trace-stack", HTMLElement).replaceChildren(...stack(run, step, next));
    // Every failure is at address 0. The instruction that led there says more.
    this.list.show((step.address === 0 ? run.trace.steps[this.index - 1] : step)?.address ?? 0);
    this.input.mark([0, step.offset]);
    return step.offset;
  }
}

/** What is consumed, what this step gives back, the next character, and the rest. */
function tape(input: string, offset: number, nextOffset: number): Content[] {
  const part = (className: string, from: number, to: number): HTMLElement =>
    make(
      "span",
      className,
      input.slice(from, to).toWellFormed().replaceAll("\n", "↵").replaceAll("\t", "→"),
    );
  const first = Math.max(0, offset - TAPE_UNITS);
  const kept = Math.max(first, Math.min(offset, nextOffset));
  const [ahead = ""] = input.slice(offset, offset + 2);
  return [
    first > 0 ? "…" : "",
    part("consumed", first, kept),
    part("given-back", kept, offset),
    ahead ? part("next", offset, offset + ahead.length) : make("span", "next dim", "end"),
    part("", offset + ahead.length, offset + 4 * TAPE_UNITS),
  ];
}

/** The entries that the step is about to pop stand out. */
function stack(run: Run, step: Step, next: Step | undefined): HTMLElement[] {
  const entries = run.stackOf(step);
  const popped = entries.length - run.stackOf(next).length;
  const items = entries
    .slice(0, SHOWN_ENTRIES)
    .map((entry, depth) =>
      make(
        "li",
        entry.kind + (depth < popped ? " popped" : ""),
        make("b", "", entry.kind),
        ` ${meaning(run, entry)}`,
      ),
    );
  const rest = entries.length - items.length;
  if (rest > 0)
    items.push(make("li", "dim", `and ${counted(rest, "older entry", "older entries")}`));
  return items.length > 0 ? items : [make("li", "dim", "It is empty.")];
}

function meaning(run: Run, entry: Entry): string {
  switch (entry.kind) {
    case "choice":
      return `on failure: offset ${entry.offset}, ${run.nameOf(entry.address)} in ${run.ruleAt(entry.address)}`;
    case "call":
      return `of ${run.calleeOf(entry.address)}, returns to ${entry.address}`;
    case "start":
      return `of a text, at offset ${entry.offset}`;
    case "count":
      return `with ${counted(entry.rounds, "round")} to go`;
    case "other":
      return "entry";
  }
}
