// Keeps the controls, the state and the engine in step.

import { DIALECTS } from "./dialects";
import { byId } from "./dom";
import { Editor } from "./editor";
import { Engine } from "./engine";
import { highlighting } from "./highlight";
import type { Diagnostic, Request, Settings } from "./protocol";
import { Results, say } from "./results";
import { BLANK, type State } from "./state";
import { onTabChosen, showTab } from "./tabs";

const NODE_LISTS = ["keep", "hide", "leaf"] as const;
/** The fields of the state that have a control of the same id. */
const TEXTS = ["dialect", "start", "template", ...NODE_LISTS] as const;
const SWITCHES = [
  "ignoreCase",
  "ignoreActions",
  "collapse",
  "trivia",
  "tokens",
  "optimize",
  "optimizeTrace",
] as const;
const AFFECTS_GRAMMAR = [
  "grammar",
  "dialect",
  "start",
  "ignoreCase",
  "ignoreActions",
  ...NODE_LISTS,
] as const;

/** A pause in the typing, after which the warnings are renewed. */
const PAUSE_MS = 350;
/** A run that takes longer is said to be slow. */
const SLOW_MS = 500;

const controlOf = (name: string): HTMLInputElement => byId(name, HTMLElement) as HTMLInputElement;

function settingsOf(it: Settings): Settings {
  const { grammar, dialect, start, ignoreCase, ignoreActions, collapse, keep, hide, leaf } = it;
  const rows = { collapse, keep, hide, leaf, trivia: it.trivia, tokens: it.tokens };
  return { grammar, dialect, start, ignoreCase, ignoreActions, ...rows };
}

export class Playground {
  state: State = BLANK;
  /** The last settings of this work that had no errors, or that it began with. */
  private fallback: Settings | null = null;
  private readonly timers = new Map<"lint" | "slow", number>();
  private hasErrors = false;
  private readonly stopButton = byId("stop", HTMLButtonElement);
  private readonly grammar = new Editor("grammar", {
    label: "Grammar",
    edited: (grammar) => this.change({ grammar }),
  });
  private readonly input: Editor = new Editor("input", {
    label: "Input",
    edited: (input) => this.change({ input }),
    moved: (cursor) => this.results.follow(this.state.view, cursor),
  });
  private readonly results = new Results(this.input, (step) => this.keep({ step }));
  private readonly engine: Engine;
  /** Warnings can take far longer than a parse, so they have a worker of their own. */
  private readonly linter: Engine;

  constructor(
    module: WebAssembly.Module,
    private readonly changed: (state: State) => void,
  ) {
    this.engine = new Engine(module, {
      answered: (answer, request) => {
        this.settle();
        if (answer.problems.length === 0) this.fallback = settingsOf(request);
        // An answer with no error must not take the warnings away.
        if (this.hasErrors || answer.problems.length > 0) this.report(answer.problems);
        this.results.show(answer, this.state);
      },
      failed: (message) => this.fail(message),
    });
    this.linter = new Engine(module, {
      answered: ({ problems }) => this.report(problems),
      failed: () => this.report([]),
    });
    for (const [name, { title }] of Object.entries(DIALECTS))
      byId("dialect", HTMLSelectElement).add(new Option(title, name));
    for (const name of [...TEXTS, ...SWITCHES]) {
      const control = controlOf(name);
      control.addEventListener("input", () =>
        this.change({ [name]: control.type === "checkbox" ? control.checked : control.value }),
      );
    }
    onTabChosen((view) => this.change({ view }));
    this.stopButton.addEventListener("click", () => {
      this.engine.stop();
      this.linter.stop();
      this.fail("Stopped. Any change runs it again.");
      byId(`${this.state.view}-tab`, HTMLElement).focus();
    });
  }

  load(state: State): void {
    this.grammar.load(state.grammar);
    this.input.load(state.input);
    this.report([]);
    this.results.clear();
    this.fallback = settingsOf(state);
    for (const name of TEXTS) controlOf(name).value = state[name];
    for (const name of SWITCHES) controlOf(name).checked = state[name];
    this.change({ ...state, grammar: this.grammar.text, input: this.input.text });
  }

  private change(changes: Partial<State>): void {
    const { view, dialect, optimize, optimizeTrace, searches } = { ...this.state, ...changes };
    this.keep({ ...changes, searches: view === "matches" || (view !== "tree" && searches) });
    if (changes.view) showTab(view);
    if (changes.dialect) this.grammar.setLanguage(highlighting(dialect));
    byId("actions", HTMLElement).hidden = dialect !== "peggy";
    const request: Request = {
      ...this.state,
      fallback: this.fallback,
      task: view,
      optimize: view === "trace" ? optimizeTrace : optimize,
    };
    this.engine.ask(request);
    byId("views", HTMLElement).ariaBusy = "true";
    this.after("slow", SLOW_MS, () => {
      say("Running…", "");
      this.stopButton.hidden = false;
    });
    if (AFFECTS_GRAMMAR.some((name) => name in changes)) {
      this.linter.forget();
      this.after("lint", PAUSE_MS, () => this.linter.ask({ ...request, task: "lint", input: "" }));
    }
  }

  private keep(changes: Partial<State>): void {
    this.state = { ...this.state, ...changes };
    this.changed(this.state);
  }

  private report(problems: Diagnostic[]): void {
    this.hasErrors = problems.some(({ severity }) => severity === "error");
    this.grammar.report(problems);
  }

  private settle(): void {
    clearTimeout(this.timers.get("slow"));
    this.stopButton.hidden = true;
    byId("views", HTMLElement).ariaBusy = "false";
  }

  private fail(message: string): void {
    this.settle();
    this.results.fail(message);
  }

  private after(name: "lint" | "slow", delay: number, action: () => void): void {
    clearTimeout(this.timers.get(name));
    this.timers.set(name, window.setTimeout(action, delay));
  }
}
