// The parse tree. Choosing a node marks its text, and moving the cursor chooses a node.

import { byId, captured, counted, make, quoted, range } from "../dom";
import type { Editor } from "../editor";
import { List } from "../list";
import type { Painter } from "../marks";
import type { Span, Tree } from "../protocol";

const COLOURS = 5;
/** Levels beyond these share an indentation, and say their depth. */
const MAX_INDENT = 40;
const EMPTY: Tree = {
  names: [],
  rules: [],
  depths: [],
  starts: [],
  ends: [],
  captures: {},
  count: 0,
};

const depthOf = (tree: Tree, node: number): number => tree.depths[node] ?? -1;
const isLeaf = (tree: Tree, node: number): boolean =>
  depthOf(tree, node + 1) <= depthOf(tree, node);
const spanOf = (tree: Tree, node: number): Span => [tree.starts[node] ?? 0, tree.ends[node] ?? 0];

/** Whether the rows of this name are trivia or tokens. */
const isExtra = (name: string): boolean => name.startsWith("(");

/** A colour for each rule, which an edit does not change. */
function coloursOf(tree: Tree): string[] {
  const hash = (name: string): number =>
    Array.from(name).reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) >>> 0, 0);
  const colour = (name: string): string =>
    name.startsWith("%") ? "repair" : `colour-${hash(name) % COLOURS}`;
  return tree.names.map((name) => (isExtra(name) ? "dim" : colour(name)));
}

/** Highlights the input by the grammar: each leaf has its rule's colour. */
export function leafPainter(tree: Tree | null): Painter {
  return (paint) => {
    if (!tree) return;
    const colours = coloursOf(tree);
    tree.rules.forEach((rule, node) => {
      if (isLeaf(tree, node) && colours[rule] !== "dim")
        paint(...spanOf(tree, node), colours[rule] ?? "");
    });
  };
}

export class TreeView {
  private tree = EMPTY;
  private text = "";
  private colours: string[] = [];
  private readonly folded = new Set<number>();
  /** The node of each row. */
  private shown: number[] = [];
  private readonly list = new List(byId("tree-list", HTMLElement), {
    draw: (row) => this.draw(this.shown[row] ?? 0),
    chosen: (row) => {
      const span = spanOf(this.tree, this.shown[row] ?? 0);
      this.input.mark(span, span[0]);
    },
  });

  constructor(private readonly input: Editor) {
    this.list.element.addEventListener("keydown", (event) => this.onKey(event));
  }

  show(tree: Tree | null, text: string): void {
    [this.tree, this.text] = [tree ?? EMPTY, text];
    this.colours = coloursOf(this.tree);
    this.folded.clear();
    this.layOut(null);
    const { count, rules, names } = this.tree;
    const noun = names.some(isExtra) ? "row" : "node";
    const part = rules.length < count ? `The first ${rules.length.toLocaleString("en")} of ` : "";
    const none = tree ? "No rule made a node." : "There is no tree.";
    byId("tree-note", HTMLElement).textContent = count > 0 ? part + counted(count, noun) : none;
  }

  /** Chooses the innermost node at an offset, or failing that just before it. */
  reveal(offset: number): void {
    const { starts, ends } = this.tree;
    const covering = (at: number): number =>
      starts.findLastIndex((start, node) => start <= at && at < (ends[node] ?? 0));
    const node = [offset, offset - 1].map(covering).find((node) => node >= 0);
    if (node === undefined) return;
    for (let above = this.parentOf(node); above !== null; above = this.parentOf(above)) {
      this.folded.delete(above);
    }
    this.layOut(node);
    this.list.show(this.list.current);
    const indent = this.list.element.querySelector<HTMLElement>("[aria-selected=true] .twisty");
    this.list.element.scrollLeft = (indent?.offsetLeft ?? 0) - this.list.element.clientWidth / 3;
    this.input.mark(spanOf(this.tree, node));
  }

  private parentOf(node: number): number | null {
    const depth = depthOf(this.tree, node);
    return depth > 0 ? this.tree.depths.lastIndexOf(depth - 1, node) : null;
  }

  private layOut(current: number | null): void {
    this.shown = [];
    let hiddenBelow = Infinity;
    this.tree.depths.forEach((depth, node) => {
      if (depth > hiddenBelow) return;
      hiddenBelow = this.folded.has(node) ? depth : Infinity;
      this.shown.push(node);
    });
    this.list.reset(this.shown.length, current === null ? null : this.shown.indexOf(current));
  }

  private toggle(node: number): void {
    if (isLeaf(this.tree, node)) return;
    if (!this.folded.delete(node)) this.folded.add(node);
    this.layOut(node);
    this.input.mark(spanOf(this.tree, node));
  }

  private onKey(event: KeyboardEvent): void {
    const row = this.list.current ?? -1;
    const node = this.shown[row];
    if (node === undefined || !["ArrowLeft", "ArrowRight", "Enter", " "].includes(event.key))
      return;
    event.preventDefault();
    const isOpen = !isLeaf(this.tree, node) && !this.folded.has(node);
    if (event.key === "ArrowRight" && isOpen) this.list.choose(row + 1);
    else if (event.key === "ArrowLeft" && !isOpen)
      this.list.choose(this.shown.indexOf(this.parentOf(node) ?? node));
    else this.toggle(node);
  }

  private draw(node: number): HTMLElement {
    const { tree, text } = this;
    const [depth, span, rule] = [depthOf(tree, node), spanOf(tree, node), tree.rules[node] ?? 0];
    const [hasChildren, isFolded] = [!isLeaf(tree, node), this.folded.has(node)];
    const twisty = make("span", "twisty", hasChildren ? (isFolded ? "▸" : "▾") : "");
    twisty.ariaHidden = "true";
    twisty.style.marginLeft = `${1.5 * Math.min(depth, MAX_INDENT)}ch`;
    twisty.addEventListener("click", () => this.toggle(node));
    const row = make(
      "div",
      "",
      twisty,
      make("span", "dim", depth > MAX_INDENT ? `(${depth}) ` : ""),
      make("b", hasChildren ? "" : (this.colours[rule] ?? ""), `${tree.names[rule] ?? ""} `),
      range(span),
      hasChildren && !isFolded ? "" : quoted(text, span),
      ...captured(text, tree.captures[node] ?? []),
    );
    row.role = "treeitem";
    row.ariaLevel = String(depth + 1);
    row.ariaExpanded = hasChildren ? String(!isFolded) : null;
    return row;
  }
}
