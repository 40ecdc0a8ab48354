// A CodeMirror editor, with a list of its problems below it.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { nextDiagnostic, setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState, type Extension, type Text } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import { byId, make } from "./dom";
import { Layer, type Painter } from "./marks";
import type { Diagnostic, Span } from "./protocol";

const LISTED_PROBLEMS = 20;

const LONG_LINE = 2000;

function hasLongLine(doc: Text): boolean {
  for (const line of doc.iterLines()) if (line.length > LONG_LINE) return true;
  return false;
}

export interface EditorOptions {
  label: string;
  /** Without it, the text cannot be edited. */
  edited?: (text: string) => void;
  moved?: (cursor: number) => void;
}

export class Editor {
  private readonly view: EditorView;
  private readonly extensions: Extension;
  private readonly language = new Compartment();
  private readonly colours = new Layer();
  private readonly focus = new Layer();

  constructor(
    private readonly id: string,
    { label, edited, moved }: EditorOptions,
  ) {
    this.extensions = [
      lineNumbers(),
      highlightSpecialChars(),
      edited ? history() : EditorState.readOnly.of(true),
      // Tab is left alone, so that it leaves the editor.
      keymap.of([...defaultKeymap, ...historyKeymap, { key: "F8", run: nextDiagnostic }]),
      EditorView.contentAttributes.of({ "aria-label": label }),
      // Only a part of a very long line is drawn, and its place is a guess that wide tabs upset.
      EditorState.tabSize.compute(["doc"], ({ doc }) => (hasLongLine(doc) ? 1 : 4)),
      this.language.of([]),
      this.colours.extension,
      this.focus.extension,
      EditorView.updateListener.of(({ docChanged, selectionSet, state }) => {
        if (docChanged) edited?.(this.text);
        else if (selectionSet) moved?.(state.selection.main.head);
      }),
    ];
    this.view = new EditorView({ parent: byId(id, HTMLElement), extensions: this.extensions });
  }

  /** Its line ends are LF, whatever was pasted or loaded. */
  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Begins afresh with a text, with nothing to undo and no language. */
  load(doc: string): void {
    this.view.setState(EditorState.create({ doc, extensions: this.extensions }));
  }

  setLanguage(language: Extension): void {
    this.view.dispatch({ effects: this.language.reconfigure(language) });
  }

  paint(painter: Painter): void {
    this.view.dispatch({ effects: this.colours.painted(painter) });
  }

  /** Marks one span, and brings `inSight` into sight. It may be from before an edit. */
  mark(span: Span | null, inSight?: number): void {
    const within = (at: number): number => Math.min(at, this.view.state.doc.length);
    this.view.dispatch({ effects: this.focus.marked(span && [within(span[0]), within(span[1])]) });
    if (inSight === undefined) return;
    const { scrollX, scrollY } = window;
    const margins = { xMargin: this.view.scrollDOM.clientWidth / 3, yMargin: 20 };
    this.view.dispatch({ effects: EditorView.scrollIntoView(within(inSight), margins) });
    // That moves a narrow page too, away from what the visitor is using. This undoes it unseen.
    requestAnimationFrame(() => scrollTo(scrollX, scrollY));
  }

  report(problems: Diagnostic[]): void {
    this.view.dispatch(setDiagnostics(this.view.state, problems));
    const items = problems.slice(0, LISTED_PROBLEMS).map(({ from, severity, message }) => {
      const line = this.view.state.doc.lineAt(from);
      const column = Array.from(line.text.slice(0, from - line.from)).length + 1;
      const button = make(
        "button",
        "",
        make("span", severity, `${line.number}:${column} ${severity}`),
        `: ${message}`,
      );
      button.addEventListener("click", () => {
        const anchor = Math.min(from, this.view.state.doc.length);
        this.view.dispatch({ selection: { anchor }, scrollIntoView: true });
        this.view.focus();
      });
      return make("li", "", button);
    });
    byId(`${this.id}-problems`, HTMLElement).replaceChildren(...items);
  }
}
