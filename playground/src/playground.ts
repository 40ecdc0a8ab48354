// Keeps the controls, the state, the address and the engine in step.

import { byId } from "./dom";
import { Editor } from "./editor";
import { Engine } from "./engine";
import { highlighting } from "./highlight";
import type { Diagnostic, Request } from "./protocol";
import { Results, say } from "./results";
import { BLANK, toFragment, type State } from "./state";
import { onTabChosen, showTab } from "./tabs";

/** The fields of the state that have a control of the same id. */
const TEXTS = ["dialect", "start", "template"] as const;
const SWITCHES = ["ignoreCase", "collapse", "optimize", "optimizeTrace"] as const;
const AFFECTS_GRAMMAR = ["grammar", "dialect", "start", "ignoreCase"] as const;

/** A pause in the typing, after which the warnings and the address are renewed. */
const PAUSE_MS = 350;
/** A run that takes longer is said to be slow. */
const SLOW_MS = 500;

const controlOf = (name: string): HTMLInputElement => byId(name, HTMLElement) as HTMLInputElement;

export class Playground {
  private state: State = BLANK;
  private readonly timers = new Map<"lint" | "address" | "slow", number>();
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

  constructor(module: WebAssembly.Module) {
    this.engine = new Engine(module, {
      answered: (answer) => {
        this.settle();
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
    for (const name of TEXTS) controlOf(name).value = state[name];
    for (const name of SWITCHES) controlOf(name).checked = state[name];
    this.change({ ...state, grammar: this.grammar.text, input: this.input.text });
  }

  /** The address of the page as it is now. */
  async link(): Promise<string> {
    const { state } = this;
    const url = new URL(await toFragment(state), location.href).href;
    if (state === this.state) history.replaceState(null, "", url);
    return url;
  }

  private change(changes: Partial<State>): void {
    this.keep(changes);
    if (changes.view) showTab(changes.view);
    if (changes.dialect) this.grammar.setLanguage(highlighting(changes.dialect));
    const { view, optimize, optimizeTrace } = this.state;
    const request: Request = {
      ...this.state,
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
    this.after("address", PAUSE_MS, () => void this.link());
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

  private after(name: "lint" | "address" | "slow", delay: number, action: () => void): void {
    clearTimeout(this.timers.get(name));
    this.timers.set(name, window.setTimeout(action, delay));
  }
}
