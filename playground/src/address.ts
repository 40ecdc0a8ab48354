// Keeps the visitor's work in the entries of the browser's history.
//
// The address holds it, once the typing pauses. What the address does not hold, because it is too
// new or too long, is kept as the entry's draft. A draft outlasts a reload, but not the tab.

import { checked, fromFragment, toFragment, type State } from "./state";

const PAUSE_MS = 350;

export class Address {
  private entry = "";
  /** What the address lacks. */
  private pending: State | null = null;
  private timer?: number;
  /** The drafts that the browser had no room for. */
  private readonly unstored = new Map<string, State>();

  constructor(private readonly warn: (message: string) => void) {
    addEventListener("pagehide", () => this.saveDraft());
    addEventListener("beforeunload", (event) => {
      this.saveDraft();
      if (this.unstored.size > 0) event.preventDefault();
    });
  }

  /** The work of the entry that the browser has gone to, if it has any. It throws for a bad link. */
  async open(): Promise<State | null> {
    this.leave();
    const known: unknown = history.state;
    this.entry = typeof known === "string" ? known : newEntry();
    history.replaceState(this.entry, "");
    const draft = this.unstored.get(this.entry) ?? storedDraft(this.entry);
    return draft ?? (location.hash ? fromFragment(location.hash) : null);
  }

  /** Begins a new entry, from which Back returns to the present work. */
  push(): void {
    this.leave();
    this.entry = newEntry();
    history.pushState(this.entry, "", bare());
  }

  keep(state: State): void {
    this.pending = state;
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => void this.link(state), PAUSE_MS);
  }

  /** The link to `state`, unless it is too long for one. */
  async link(state: State): Promise<string | null> {
    const fragment = await toFragment(state);
    const url = fragment === null ? null : new URL(fragment, location.href).href;
    if (state !== this.pending) return url;
    if (url !== null && succeeds(() => history.replaceState(this.entry, "", url))) {
      this.pending = null;
      this.unstored.delete(this.entry);
      succeeds(() => sessionStorage.removeItem(this.entry));
      return url;
    }
    // It must not go on showing earlier work.
    succeeds(() => history.replaceState(this.entry, "", bare()));
    this.saveDraft();
    const lasts = this.unstored.has(this.entry) ? "the page is reloaded" : "the tab is closed";
    this.warn(`This is too long for a link, and is lost when ${lasts}.`);
    return null;
  }

  private leave(): void {
    this.saveDraft();
    clearTimeout(this.timer);
    this.pending = null;
  }

  private saveDraft(): void {
    const { entry, pending } = this;
    if (!pending) return;
    succeeds(() => sessionStorage.removeItem(entry));
    if (succeeds(() => sessionStorage.setItem(entry, JSON.stringify(pending))))
      this.unstored.delete(entry);
    else this.unstored.set(entry, pending);
  }
}

const newEntry = (): string => `pegma-${Math.random().toString(36).slice(2)}`;
const bare = (): string => location.pathname + location.search;

/** A browser may refuse an address or any storage, by throwing. */
function succeeds(action: () => void): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

function storedDraft(entry: string): State | null {
  try {
    const json = sessionStorage.getItem(entry);
    return json === null ? null : checked(JSON.parse(json) as Record<string, unknown>);
  } catch {
    return null;
  }
}
