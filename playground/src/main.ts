// Starts the page, and serves its header: the examples and the link.

import { byId } from "./dom";
import { EXAMPLES } from "./examples";
import { Playground } from "./playground";
import { say } from "./results";
import { BLANK, fromFragment, type State } from "./state";

const menu = byId("example", HTMLSelectElement);
const notice = byId("notice", HTMLElement);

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

async function stateOfAddress(): Promise<State> {
  [notice.textContent, menu.value] = ["", ""];
  try {
    if (location.hash) return await fromFragment(location.hash);
  } catch (error) {
    notice.textContent = `The link cannot be opened: ${(error as Error).message}.`;
  }
  return example(Object.keys(EXAMPLES)[0] ?? "");
}

async function share(playground: Playground): Promise<void> {
  const link = await playground.link();
  try {
    await navigator.clipboard.writeText(link);
    notice.textContent = "The link is copied.";
  } catch {
    notice.textContent = "Copy the link from the address bar.";
  }
}

async function start(): Promise<void> {
  menu.append(...Object.keys(EXAMPLES).map((name) => new Option(name)));
  const playground = new Playground(await loadEngine());
  const open = async (): Promise<void> => playground.load(await stateOfAddress());
  addEventListener("hashchange", () => void open());
  byId("share", HTMLElement).addEventListener("click", () => void share(playground));
  menu.addEventListener("change", () => {
    if (menu.value) playground.load(example(menu.value));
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
