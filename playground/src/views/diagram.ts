// The railroad diagrams. Their styles and their ids stay in a shadow tree.

import { byId } from "../dom";

/** The library's own styles are for a light page. */
const THEME = `<style>
  a { color: var(--accent) }
  .pegma-diagram nav { margin-bottom: 1em }
  section { content-visibility: auto; contain-intrinsic-size: auto 120px }
  svg.railroad { background: none }
  svg.railroad rect.railroad_canvas { fill: none }
  svg.railroad path, svg.railroad rect { stroke: var(--dim); stroke-width: 2px }
  svg.railroad text { fill: var(--text) }
  svg.railroad g.terminal > rect { fill: var(--marked) }
  svg.railroad g.nonterminal > rect { fill: var(--chosen) }
  svg.railroad g.labeledbox > rect { fill: none }
</style>`;

/** Laying out more would freeze the page. */
const MAX_UNITS = 2 << 20;

export class DiagramView {
  private readonly root = byId("diagram", HTMLElement).attachShadow({ mode: "open" });
  private html = "";

  constructor() {
    // The address's fragment holds the page's state, so a link must not change it.
    this.root.addEventListener("click", (event) => {
      const link = (event.target as Element).closest("a");
      if (!link) return;
      event.preventDefault();
      const fragment = link.getAttribute("href") ?? link.getAttribute("xlink:href") ?? "";
      const section = this.root.getElementById(fragment.slice(1));
      section?.setAttribute("tabindex", "-1");
      section?.scrollIntoView();
      section?.focus();
    });
  }

  /** The library has escaped all that comes from the grammar. */
  show(html: string): void {
    if (html === this.html) return;
    this.html = html;
    if (html.length > MAX_UNITS)
      this.root.textContent = "It is too large to show. `pegma diagram` draws it.";
    else this.root.innerHTML = html + THEME;
  }
}
