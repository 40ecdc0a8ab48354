// A CodeMirror editor, with a list of its problems below it.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { nextDiagnostic, setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState, type Extension } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import { byId, make } from "./dom";
import { Layer, type Painter } from "./marks";
import type { Diagnostic, Span } from "./protocol";

const LISTED_PROBLEMS = 20;

export interface EditorOptions {
  label: string;
  /** Without it, the text cannot be edited. */
  edited?: (text: string) => void;
  moved?: (cursor: number) => void;
}

export class Editor {
  private readonly view: EditorView;
  private readonly language = new Compartment();
  private readonly colours = new Layer();
  private readonly focus = new Layer();

  constructor(
    private readonly id: string,
    { label, edited, moved }: EditorOptions,
  ) {
    this.view = new EditorView({
      parent: byId(id, HTMLElement),
      extensions: [
        lineNumbers(),
        highlightSpecialChars(),
        edited ? history() : EditorState.readOnly.of(true),
        // Tab is left alone, so that it leaves the editor.
        keymap.of([...defaultKeymap, ...historyKeymap, { key: "F8", run: nextDiagnostic }]),
        EditorView.contentAttributes.of({ "aria-label": label }),
        this.language.of([]),
        this.colours.extension,
        this.focus.extension,
        EditorView.updateListener.of(({ docChanged, selectionSet, transactions, state }) => {
          if (transactions.some((it) => it.isUserEvent("load"))) return;
          if (docChanged) edited?.(this.text);
          else if (selectionSet) moved?.(state.selection.main.head);
        }),
      ],
    });
  }

  /** Its line ends are LF, whatever was pasted or loaded. */
  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Replaces the text, as a step that can be undone. */
  load(text: string): void {
    const changes = { from: 0, to: this.view.state.doc.length, insert: text };
    this.view.dispatch({ changes, selection: { anchor: 0 }, userEvent: "load" });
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
    // `scrollIntoView` would move a narrow page too, away from what the visitor is using.
    const { scrollDOM } = this.view;
    const { top, bottom } = this.view.lineBlockAt(within(inSight));
    if (top < scrollDOM.scrollTop || bottom > scrollDOM.scrollTop + scrollDOM.clientHeight) {
      scrollDOM.scrollTop = top - scrollDOM.clientHeight / 3;
    }
    const x =
      (within(inSight) - this.view.state.doc.lineAt(within(inSight)).from) *
      this.view.defaultCharacterWidth;
    if (x < scrollDOM.scrollLeft || x > scrollDOM.scrollLeft + scrollDOM.clientWidth * 0.8) {
      scrollDOM.scrollLeft = x - scrollDOM.clientWidth / 3;
    }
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
