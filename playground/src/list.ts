// A list of any length, of which only the rows in sight exist. One row is the current one.

import { make } from "./dom";

/** As in `views.css`. */
const ROW_HEIGHT = 22;
const SPARE_ROWS = 4;

export interface Rows {
  /** The element of a row, with its role. */
  draw(row: number): HTMLElement;
  /** The visitor has made it the current row. */
  chosen(row: number): void;
}

export class List {
  current: number | null = null;
  private count = 0;
  private readonly canvas = make("div", "");
  /** A click needs its row to last from press to release. */
  private readonly drawn = new Map<number, HTMLElement>();

  constructor(
    readonly element: HTMLElement,
    private readonly rows: Rows,
  ) {
    element.classList.add("list");
    element.tabIndex = 0;
    element.append(this.canvas);
    this.canvas.role = "presentation";
    element.addEventListener("scroll", () => this.draw());
    element.addEventListener("keydown", (event) => this.onKey(event));
    element.addEventListener("click", ({ target }) => {
      const row = [...this.drawn].find(([, drawn]) => drawn.contains(target as Node))?.[0];
      if (row !== undefined) this.choose(row);
    });
    new ResizeObserver(() => this.draw()).observe(element);
  }

  /** The rows have changed. */
  reset(count: number, current: number | null = null): void {
    this.count = count;
    this.current = current !== null && current < count ? current : null;
    this.canvas.style.height = `${count * ROW_HEIGHT}px`;
    this.canvas.replaceChildren();
    this.drawn.clear();
    this.draw();
  }

  /** Makes a row the current one, and brings it into sight. */
  show(row: number | null): void {
    this.current = row;
    if (row !== null) {
      const { scrollTop, clientHeight } = this.element;
      const [top, margin] = [row * ROW_HEIGHT, Math.min(2 * ROW_HEIGHT, clientHeight / 4)];
      const least = top + ROW_HEIGHT + margin - clientHeight;
      this.element.scrollTop = Math.min(Math.max(scrollTop, least), top - margin);
    }
    this.draw();
  }

  choose(row: number): void {
    if (this.count === 0) return;
    this.show(Math.max(0, Math.min(row, this.count - 1)));
    if (this.current !== null) this.rows.chosen(this.current);
  }

  private onKey(event: KeyboardEvent): void {
    const [from, page] = [this.current ?? -1, Math.floor(this.element.clientHeight / ROW_HEIGHT)];
    const target = {
      ArrowDown: from + 1,
      ArrowUp: from - 1,
      PageDown: from + page,
      PageUp: from - page,
      Home: 0,
      End: this.count,
    }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    this.choose(target);
  }

  private draw(): void {
    const { scrollTop, clientHeight, id } = this.element;
    const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const end = Math.min(
      this.count,
      Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + SPARE_ROWS,
    );
    for (const [row, element] of this.drawn) {
      if (row >= first && row < end) continue;
      element.remove();
      this.drawn.delete(row);
    }
    let next: HTMLElement | null = null;
    for (let row = end - 1; row >= first; row--) {
      let element = this.drawn.get(row);
      if (!element) {
        element = this.rows.draw(row);
        element.id = `${id}-${row}`;
        element.classList.add("row");
        element.style.top = `${row * ROW_HEIGHT}px`;
        this.drawn.set(row, this.canvas.insertBefore(element, next));
      }
      element.ariaSelected = String(row === this.current);
      next = element;
    }
    const current = this.current === null ? undefined : this.drawn.get(this.current);
    if (current) this.element.setAttribute("aria-activedescendant", current.id);
    else this.element.removeAttribute("aria-activedescendant");
  }
}
