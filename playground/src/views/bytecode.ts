// The program that recognises the grammar.

import { byId, counted } from "../dom";
import { List } from "../list";
import type { Line } from "../protocol";
import { described, drawLine } from "./listing";

export class BytecodeView {
  private listing: Line[] = [];
  private readonly help = byId("bytecode-help", HTMLElement);
  private readonly list = new List(byId("bytecode-list", HTMLElement), {
    draw: (address) => drawLine(this.listing, address),
    chosen: (address) => this.help.replaceChildren(...described(this.listing[address])),
  });

  show(listing: Line[]): void {
    this.listing = listing;
    this.list.reset(listing.length);
    this.help.textContent =
      "Choose an instruction to read what it does. A run begins at address 1.";
    byId("bytecode-note", HTMLElement).textContent = counted(listing.length, "instruction");
  }
}
