// The matches of a search, and the input with each replaced.

import { byId, captured, make, quoted, range } from "../dom";
import { Editor } from "../editor";
import { List } from "../list";
import type { Search } from "../protocol";

export class MatchesView {
  private matches: Search["matches"] = [];
  private text = "";
  private readonly replaced = new Editor("replaced", {
    label: "The input with each match replaced",
  });
  private readonly list = new List(byId("match-list", HTMLElement), {
    draw: (row) => {
      const { span = [0, 0], captures = [] } = this.matches[row] ?? {};
      const option = make(
        "div",
        "",
        range(span),
        quoted(this.text, span),
        ...captured(this.text, captures),
      );
      option.role = "option";
      return option;
    },
    chosen: (row) => {
      const span = this.matches[row]?.span ?? null;
      this.input.mark(span, span?.[0]);
    },
  });

  constructor(private readonly input: Editor) {}

  show({ matches, replaced, templateError }: Search, text: string): void {
    [this.matches, this.text] = [matches, text];
    this.list.reset(matches.length);
    this.replaced.load(replaced);
    byId("template-error", HTMLElement).textContent = templateError;
    // Two colours tell neighbours apart.
    this.input.paint((paint) =>
      matches.forEach(({ span }, index) => paint(...span, `match-${index % 2}`)),
    );
  }

  /** Chooses the match at an offset. */
  reveal(offset: number): void {
    const row = this.matches.findLastIndex(({ span }) => span[0] <= offset && offset <= span[1]);
    this.list.show(row < 0 ? null : row);
    this.input.mark(this.matches[row]?.span ?? null);
  }
}
