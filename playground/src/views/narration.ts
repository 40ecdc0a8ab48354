// Says in words what one step of a run does, and why.

import { quote, type Content } from "../dom";
import type { Step } from "../protocol";
import { code, described, mnemonic } from "./listing";
import type { Run } from "./run";

/** Those that only look at the input, and go on or not. */
const TESTS = new Set(["char", "set", "any", "literal", "class", "keyword", "words"]);

export function narrate(run: Run, index: number): Content[] {
  const [step, next] = [run.trace.steps[index], run.trace.steps[index + 1]];
  if (!step) return [];
  const line = run.lineOf(step);
  const told = next ? action(run, step, next) : ending(run);
  const parts =
    told === undefined && next
      ? [...described(line), ` ${outcome(run, step, next)}`]
      : [told ?? ""];
  const opening =
    index === 0
      ? " The machine has a position in the input, a place in the program, and a stack."
      : "";
  return [code(line?.text ?? ""), " — ", ...parts, opening];
}

function ending({ trace, input }: Run): string {
  if (trace.isCutShort)
    return "The record ends here, though the run does not. Try a shorter input.";
  if (trace.end === null)
    return "The run ends without a match: there is no choice left to go back to, or a label has recorded an error.";
  const rest =
    trace.end < input.length ? `, and leaves ${quote(input, [trace.end, input.length])}` : "";
  return `The run ends with a match of ${quote(input, [0, trace.end])}${rest}.`;
}

/** For the core instructions. The manual describes the others. */
function action(run: Run, step: Step, next: Step): string | undefined {
  const name = mnemonic(run.lineOf(step));
  const target = run.nameOf(next.address);
  switch (name) {
    case "choice": {
      const [pushed] = run.stackOf(next);
      const fallback = pushed?.kind === "choice" ? pushed.address : 0;
      return `There is more than one way on. Before it tries the first, the machine pushes a choice: if anything fails, it will come back to offset ${step.offset} and go on at ${run.nameOf(fallback)}.`;
    }
    case "commit":
      return `This way has matched, so its choice is popped, and the machine goes on at ${target}. Unlike a regex, a PEG never comes back to try the other way.`;
    case "partial-commit":
      return `A round of a loop has matched. Its choice is moved up to offset ${step.offset}, so that a failure gives back only the next round, which begins at ${target}.`;
    case "back-commit":
      return `A look-ahead has matched. Its choice is popped, and the position goes back to ${next.offset}, since looking consumes nothing.`;
    case "call":
      return `Enters ${target} at offset ${step.offset}, and pushes the address to return to.`;
    case "return":
      return `${run.ruleAt(step.address)} has matched up to offset ${step.offset}. Its call is popped, and ${run.ruleAt(next.address)} goes on.`;
    case "jump":
      return `Goes on at ${target}.`;
    case "fail":
      return `The machine backtracks. ${backtrack(run, step, next)}`;
    case "fail-twice":
      return `What follows a "!" has matched, so the "!" fails, and its own choice is dropped. ${backtrack(run, step, next)}`;
    default:
      return TESTS.has(name) ? outcome(run, step, next) : undefined;
  }
}

function backtrack(run: Run, step: Step, next: Step): string {
  const returned =
    next.offset < step.offset
      ? `gives back ${quote(run.input, [next.offset, step.offset])}`
      : "has nothing to give back";
  return `It pops the stack down to the newest choice, ${returned}, and takes the other way, at ${run.nameOf(next.address)} and offset ${next.offset}.`;
}

/** What the step did to the position. */
function outcome(run: Run, step: Step, next: Step): string {
  const [ahead] = run.input.slice(step.offset, step.offset + 2);
  const found = ahead ? `at ${quote(ahead, [0, ahead.length])}` : "at its end";
  const consumed = quote(run.input, [step.offset, next.offset]);
  if (next.address === 0)
    return `The input, ${found}, does not fit. That is a failure, which is the next step.`;
  if (next.address !== step.address + 1) {
    const cause = next.offset > step.offset ? `It consumes ${consumed}` : `The input is ${found}`;
    return `${cause}, and the machine goes on at ${run.nameOf(next.address)}, offset ${next.offset}.`;
  }
  return next.offset > step.offset
    ? `The input fits: it consumes ${consumed}.`
    : "The machine goes on.";
}
