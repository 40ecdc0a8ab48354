// A recorded run of the machine, to be read at any step.

import type { Entry, Line, Step, Trace } from "../protocol";
import { mnemonic } from "./listing";

export class Run {
  constructor(
    readonly trace: Trace,
    readonly listing: Line[],
    readonly input: string,
  ) {}

  get last(): number {
    return this.trace.steps.length - 1;
  }

  lineOf(step: Step): Line | undefined {
    return this.listing[step.address];
  }

  isFailure(step: Step): boolean {
    return mnemonic(this.lineOf(step)).startsWith("fail");
  }

  /** Newest first. */
  stackOf(step: Step | undefined): Entry[] {
    const stack: Entry[] = [];
    const entryAt = (index: number | null): Entry | undefined => this.trace.entries[index ?? -1];
    for (let entry = entryAt(step?.top ?? null); entry; entry = entryAt(entry.below))
      stack.push(entry);
    return stack;
  }

  /** An address as the listing names it. */
  nameOf(address: number): string {
    return this.listing[address]?.label ?? `address ${address}`;
  }

  /** The rule whose code holds an address. */
  ruleAt(address: number): string {
    return this.listing.findLast((line, at) => at <= address && line.beginsRule)?.label ?? "";
  }

  /** The rule that a call entry is waiting for. */
  calleeOf(returnAddress: number): string {
    return this.listing[returnAddress - 1]?.text.split(" ").at(-1) ?? "";
  }
}
