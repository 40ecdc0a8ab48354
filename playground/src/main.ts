// Starts the page, and serves its header: the examples and the link.

import { Address } from "./address";
import { byId } from "./dom";
import { EXAMPLES } from "./examples";
import { Playground } from "./playground";
import { say } from "./results";
import { BLANK, type State } from "./state";

const menu = byId("example", HTMLSelectElement);
const notice = byId("notice", HTMLElement);
const address = new Address((message) => (notice.textContent = message));

async function loadEngine(): Promise<WebAssembly.Module> {
  const response = await fetch("engine.wasm");
  if (!response.ok) throw new Error(`engine.wasm: ${response.status} ${response.statusText}`);
  // Unlike `compileStreaming`, this works whatever type the server gives the file.
  return WebAssembly.compile(await response.arrayBuffer());
}

function example(name: string): State {
  menu.value = name;
  return { ...BLANK, ...EXAMPLES[name] };
}

function isExample(state: State): boolean {
  const typed = ["grammar", "input", "start", "template"] as const;
  return Object.values(EXAMPLES).some((it) =>
    typed.every((name) => state[name] === (it[name] ?? BLANK[name])),
  );
}

async function stateOfAddress(): Promise<State> {
  [notice.textContent, menu.value] = ["", ""];
  try {
    const state = await address.open();
    if (state) return state;
  } catch (error) {
    notice.textContent = `The link cannot be opened: ${(error as Error).message}.`;
  }
  return example(Object.keys(EXAMPLES)[0] ?? "");
}

async function share(playground: Playground): Promise<void> {
  const link = await address.link(playground.state);
  if (link === null) {
    notice.textContent = "Nothing is copied: this is too long for a link. Shorten the input.";
    return;
  }
  try {
    await navigator.clipboard.writeText(link);
    notice.textContent = "The link is copied.";
  } catch {
    notice.textContent = "Copy the link from the address bar.";
  }
}

async function start(): Promise<void> {
  menu.append(...Object.keys(EXAMPLES).map((name) => new Option(name)));
  const playground = new Playground(await loadEngine(), (state) => address.keep(state));
  let openings = 0;
  const open = async (): Promise<void> => {
    const [opening, state] = [++openings, await stateOfAddress()];
    if (opening === openings) playground.load(state);
  };
  addEventListener("popstate", () => void open());
  byId("share", HTMLElement).addEventListener("click", () => void share(playground));
  menu.addEventListener("change", () => {
    if (!menu.value) return;
    // One step back leads to the visitor's work, however many examples were looked at.
    if (!isExample(playground.state)) address.push();
    notice.textContent = "";
    playground.load(example(menu.value));
  });
  // After an edit, the page holds no example and no link that was copied.
  for (const kind of ["input", "keydown", "paste"]) {
    document
      .querySelector("main")
      ?.addEventListener(kind, () => (notice.textContent = menu.value = ""));
  }
  await open();
}

start().catch((error: unknown) => say(`The engine could not be loaded: ${String(error)}`, "error"));
