// Says in words what one step of a run does, and why.

import { quote, type Content } from "../dom";
import type { Purpose, Step } from "../protocol";
import { code, described, mnemonic } from "./listing";
import type { Run } from "./run";

/** Those that only look at the input, and go on or not. */
const TESTS = new Set(["char", "set", "any", "literal", "class", "keyword", "words"]);

const NOT_FAILS = `What follows a "!" has matched, so the "!" fails`;

export function narrate(run: Run, index: number): Content[] {
  const [step, next] = [run.trace.steps[index], run.trace.steps[index + 1]];
  if (!step) return [];
  const line = run.lineOf(step);
  const told = next ? action(run, step, next) : ending(run, step);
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

function ending(run: Run, step: Step): string {
  const { trace, input } = run;
  if (trace.isCutShort)
    return "The record ends here, though the run does not. Try a shorter input.";
  if (trace.end === null) {
    const cause = mnemonic(run.lineOf(step)) === "fail-twice" ? `${NOT_FAILS}. ` : "";
    const reason = run.isFailure(step)
      ? "there is no choice left to go back to"
      : "a label has recorded an error";
    return `${cause}The run ends without a match: ${reason}.`;
  }
  const rest =
    trace.end < input.length ? `, and leaves ${quote(input, [trace.end, input.length])}` : "";
  return `The run ends with a match of ${quote(input, [0, trace.end])}${rest}.`;
}

/** For the core instructions, and those of left recursion. The manual describes the others. */
function action(run: Run, step: Step, next: Step): string | undefined {
  const name = mnemonic(run.lineOf(step));
  const [target, rule] = [run.nameOf(next.address), run.ruleAt(step.address)];
  const purpose = run.lineOf(step)?.purpose ?? "alternative";
  switch (name) {
    case "choice": {
      const [pushed] = run.stackOf(next);
      const fallback = run.nameOf(pushed?.kind === "choice" ? pushed.address : 0);
      const back = `it will come back to offset ${step.offset} and go on at ${fallback}`;
      return {
        alternative: `There is more than one way on. Before it tries the first, the machine pushes a choice: if anything fails, ${back}.`,
        look: `A look-ahead begins. The machine pushes a choice, to come back to offset ${step.offset} whether or not what follows matches.`,
        and: `A "&" begins. The machine pushes a choice to note offset ${step.offset}, to which it will return once it has looked ahead.`,
        not: `A "!" begins. The machine pushes a choice: if what follows the "!" fails, the "!" succeeds, and ${back}.`,
        behind: `A look-behind begins. The machine pushes a choice to note offset ${step.offset}, where what it looks at must end.`,
        loop: `A loop begins. The machine pushes a choice: when a round fails, it will come back to where that round began, and go on at ${fallback}.`,
        growth: `${rule} is left-recursive, and tries a round from offset ${step.offset}. Once a round fails or gets no further, the machine goes on at ${fallback}.`,
      }[purpose];
    }
    case "seed":
      if (next.address === step.address + 1)
        return `${rule} is left-recursive, and has no result yet at offset ${step.offset}. It plants a seed, which is a failure, to grow round by round.`;
      return next.address === 0
        ? `${rule} calls itself where it began. It has no result there so far, so this call fails.`
        : `${rule} calls itself where it began. This call takes its result so far, ${quote(run.input, [step.offset, next.offset])}.`;
    case "grow":
      return next.address === 0
        ? `This round of ${rule} has reached offset ${step.offset}, and no other could get further. The longest result stays, and a failure ends the rounds.`
        : `This round of ${rule} has got further than any before, to offset ${step.offset}. That is its result so far.`;
    case "harvest":
      return next.address === 0
        ? `No round of ${rule} has matched, so it fails.`
        : `${rule} has stopped growing, and takes its longest result, ${quote(run.input, [step.offset, next.offset])}.`;
    case "commit":
      return `This way has matched, so its choice is popped, and the machine goes on at ${target}. Unlike a regex, a PEG never comes back to try the other way.`;
    case "partial-commit":
      return `A round of a loop has matched. Its choice is moved up to offset ${step.offset}, so that a failure gives back only the next round, which begins at ${target}.`;
    case "back-commit":
      if (purpose === "growth")
        return `${rule} goes back to offset ${next.offset}, to try for a longer result in another round.`;
      if (purpose === "behind") return "The look-behind has matched, and its choice is popped.";
      return `What ${purpose === "and" ? `follows the "&"` : "the machine looked at"} has matched. Its choice is popped, and the position goes back to ${next.offset}, since looking consumes nothing.`;
    case "call":
      return `Enters ${target} at offset ${step.offset}, and pushes the address to return to.`;
    case "return":
      return `${run.ruleAt(step.address)} has matched up to offset ${step.offset}. Its call is popped, and ${run.ruleAt(next.address)} goes on.`;
    case "mark":
      return `A label records an error at offset ${step.offset}. Whatever follows, the input will not count as a match.`;
    case "jump":
      return `Goes on at ${target}.`;
    case "fail":
      return `The machine backtracks. ${backtrack(run, step, next, 0)}`;
    case "fail-twice":
      return `${NOT_FAILS}, and its own choice is dropped. ${backtrack(run, step, next, 1)}`;
    default:
      return TESTS.has(name) ? outcome(run, step, next) : undefined;
  }
}

/** What it means that the machine has come back to a choice. */
const RETURNS: Record<Purpose, string> = {
  alternative: "It takes the other way",
  look: "What it looked at does not match. It goes on",
  and: `What follows the "&" does not match, so the "&" fails too. It goes on`,
  not: `What follows the "!" does not match, so the "!" succeeds. It goes on`,
  behind: "The look-behind does not match at this length. It goes on",
  loop: "That round does not match, so the loop ends. It goes on",
  growth: "The left recursion gets no further. It goes on",
};

/** It passes over so many `dropped` choices. */
function backtrack(run: Run, step: Step, next: Step, dropped: number): string {
  const choice = run.stackOf(step).filter(({ kind }) => kind === "choice")[dropped];
  const purpose = run.listing[choice?.maker ?? 0]?.purpose ?? "alternative";
  const returned =
    next.offset < step.offset
      ? `gives back ${quote(run.input, [next.offset, step.offset])}`
      : "has nothing to give back";
  return `It pops the stack down to the newest choice, and ${returned}. ${RETURNS[purpose]}, at ${run.nameOf(next.address)} and offset ${next.offset}.`;
}

/** The character at an offset, in quotes. */
function characterAt({ input }: Run, offset: number): string | undefined {
  const [ahead] = input.slice(offset, offset + 2);
  return ahead && quote(ahead, [0, ahead.length]);
}

/** Where an instruction that has failed found the input to differ. */
function misfit(run: Run, step: Step): string {
  const literal = run.lineOf(step)?.literal ?? "";
  let end = step.offset;
  for (const character of step.within === 0 ? literal : "") {
    if (!run.input.startsWith(character, end)) break;
    end += character.length;
  }
  const ahead = characterAt(run, end);
  if (end > step.offset) {
    const then = ahead ? `then comes ${ahead}` : "then it ends";
    return `The input fits as far as ${quote(run.input, [step.offset, end])}, but ${then}`;
  }
  if (step.within > 0) return `Byte ${step.within + 1} of ${ahead ?? ""} does not fit`;
  if (mnemonic(run.lineOf(step)) === "words") return "The input begins with none of these words";
  return `The input, ${ahead ? `at ${ahead}` : "at its end"}, does not fit`;
}

/** What a step has consumed, if anything. A character beyond ASCII is several bytes. */
function consumed(run: Run, step: Step, next: Step): string | undefined {
  if (next.offset < step.offset || (next.offset === step.offset && next.within <= step.within))
    return undefined;
  const whole = next.offset > step.offset ? quote(run.input, [step.offset, next.offset]) : "";
  const parts = [
    whole && step.within > 0 ? `the rest of ${whole}` : whole,
    next.within > 0 ? `${characterAt(run, next.offset) ?? ""} up to its byte ${next.within}` : "",
  ];
  return parts.filter(Boolean).join(" and ");
}

/** What the step did to the position. */
function outcome(run: Run, step: Step, next: Step): string {
  const [taken, isTest] = [consumed(run, step, next), TESTS.has(mnemonic(run.lineOf(step)))];
  const goesOn = `the machine goes on at ${run.nameOf(next.address)}, offset ${next.offset}`;
  if (next.address === step.address + 1)
    return taken ? `The input fits: it consumes ${taken}.` : "The machine goes on.";
  if (next.address === 0)
    return `${isTest ? `${misfit(run, step)}. That` : "Here that"} is a failure, which is the next step.`;
  if (taken) return `It consumes ${taken}, and ${goesOn}.`;
  const ahead = characterAt(run, step.offset);
  return `${isTest ? misfit(run, step) : `The input is at ${ahead ?? "its end"}`}, so ${goesOn}.`;
}
