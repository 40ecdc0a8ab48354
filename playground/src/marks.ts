// What the results paint on an editor's text.

import { RangeSetBuilder, StateEffect, StateField, type Extension } from "@codemirror/state";
import { Decoration, EditorView, WidgetType, type DecorationSet } from "@codemirror/view";
import { make } from "./dom";
import type { Span } from "./protocol";

/** Calls `paint` for spans that are in order. */
export type Painter = (paint: (from: number, to: number, className: string) => void) => void;

/** Decorations that follow edits until they are replaced. */
export class Layer {
  private readonly replace = StateEffect.define<DecorationSet>();
  readonly extension: Extension = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (old, { effects, changes }) =>
      effects.find((effect) => effect.is(this.replace))?.value ?? old.map(changes),
    provide: (field) => EditorView.decorations.from(field),
  });

  painted(painter: Painter): StateEffect<DecorationSet> {
    const [builder, styles] = [new RangeSetBuilder<Decoration>(), new Map<string, Decoration>()];
    let reached = 0;
    painter((from, to, className) => {
      if (from < reached || from >= to) return;
      const style = styles.get(className) ?? Decoration.mark({ class: className });
      styles.set(className, style);
      builder.add(from, to, style);
      reached = to;
    });
    return this.replace.of(builder.finish());
  }

  /** One span, which shows even if it is empty. */
  marked(span: Span | null): StateEffect<DecorationSet> {
    if (span && span[0] === span[1]) return this.replace.of(Decoration.set(PLACE.range(span[0])));
    return this.painted((paint) => {
      if (span) paint(...span, "marked");
    });
  }
}

const PLACE = Decoration.widget({
  widget: new (class extends WidgetType {
    toDOM(): HTMLElement {
      return make("span", "marked-place");
    }
  })(),
});
