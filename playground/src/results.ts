// Puts an answer of the engine on the page.

import { byId, counted } from "./dom";
import type { Editor } from "./editor";
import type { Answer, View } from "./protocol";
import type { State } from "./state";
import { BytecodeView } from "./views/bytecode";
import { DiagramView } from "./views/diagram";
import { MatchesView } from "./views/matches";
import { Run } from "./views/run";
import { TraceView } from "./views/trace";
import { leafPainter, TreeView } from "./views/tree";

export class Results {
  private readonly tree: TreeView;
  private readonly matches: MatchesView;
  private readonly diagram = new DiagramView();
  private readonly bytecode = new BytecodeView();
  private readonly trace: TraceView;

  constructor(
    private readonly input: Editor,
    stepped: (step: number) => void,
  ) {
    this.tree = new TreeView(input);
    this.matches = new MatchesView(input);
    this.trace = new TraceView(input, stepped);
  }

  show(answer: Answer, { view, input: text, step }: State): void {
    const { problems, limit, parse, search, diagram, listing, trace } = answer;
    this.input.mark(null);
    this.input.report(parse?.errors ?? []);
    if (search) this.matches.show(search, text);
    else this.input.paint(leafPainter(parse?.tree ?? null));
    if (view === "tree") this.tree.show(parse?.tree ?? null, text);
    if (diagram !== null) this.diagram.show(diagram);
    if (listing && trace) this.trace.show(new Run(trace, listing, text), step);
    else if (listing) this.bytecode.show(listing);

    byId("views", HTMLElement).classList.toggle("stale", view === "matches" && !search);
    if (problems.length > 0) this.fail(`The grammar has ${counted(problems.length, "error")}.`);
    else if (limit !== null) say(`Not known: ${limit}.`, "error");
    else if (search) {
      const listed =
        search.matches.length < search.count
          ? `; the first ${search.matches.length.toLocaleString("en")} are listed`
          : "";
      say(`${counted(search.count, "match", "matches")}${listed}.`, search.count > 0 ? "good" : "");
    } else if (parse?.matched) say("It matches.", "good");
    else
      say(
        parse?.repaired === false
          ? "It has errors, from which the grammar recovers."
          : "It does not match.",
        "error",
      );
  }

  /** Forgets all that is of other work. */
  clear(): void {
    this.tree.show(null, "");
    this.matches.show({ matches: [], count: 0, replaced: "", templateError: null }, "");
    this.diagram.show("");
    this.bytecode.show([]);
    this.trace.clear();
  }

  /** What the views show is from before. */
  fail(message: string): void {
    byId("views", HTMLElement).classList.add("stale");
    this.input.report([]);
    say(message, "error");
  }

  follow(view: View, cursor: number): void {
    if (view === "tree") this.tree.reveal(cursor);
    if (view === "matches") this.matches.reveal(cursor);
  }
}

export function say(message: string, className: "good" | "error" | ""): void {
  Object.assign(byId("status", HTMLElement), { textContent: message, className });
}
