// The tabs of the views, which the arrow keys move along.

import { byId } from "./dom";
import { VIEWS, type View } from "./protocol";

const tabOf = (view: View): HTMLElement => byId(`${view}-tab`, HTMLElement);

export function showTab(shown: View): void {
  for (const view of VIEWS) {
    tabOf(view).ariaSelected = String(view === shown);
    tabOf(view).tabIndex = view === shown ? 0 : -1;
    byId(view, HTMLElement).hidden = view !== shown;
  }
}

export function onTabChosen(choose: (view: View) => void): void {
  VIEWS.forEach((view, index) => {
    tabOf(view).addEventListener("click", () => choose(view));
    tabOf(view).addEventListener("keydown", (event) => {
      const target = { ArrowRight: index + 1, ArrowLeft: index - 1, Home: 0, End: -1 }[event.key];
      const next = target === undefined ? undefined : VIEWS.at(target % VIEWS.length);
      if (!next) return;
      event.preventDefault();
      choose(next);
      tabOf(next).focus();
    });
  });
}
