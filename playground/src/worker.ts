// Runs the engine, away from the page's thread.

import type { FromWorker, Request, ToWorker } from "./protocol";

interface Exports {
  memory: WebAssembly.Memory;
  pegma_message(length: number): number;
  pegma_answer(): number;
}

/** A module's memory never shrinks, so one that has grown beyond this is dropped. */
const KEPT_BYTES = 256 << 20;

/** The page would freeze while it read a longer answer. */
const MAX_ANSWER_UNITS = 24 << 20;

let engine: Exports | undefined;

function ask(engine: Exports, request: Request): string {
  const message = (length: number): Uint8Array => {
    const address = engine.pegma_message(length) >>> 0;
    return new Uint8Array(engine.memory.buffer, address, length);
  };
  // A lone surrogate becomes U+FFFD, which has the same length.
  const json = JSON.stringify(request, (_, value: unknown) =>
    typeof value === "string" ? value.toWellFormed() : value,
  );
  const bytes = new TextEncoder().encode(json);
  message(bytes.length).set(bytes);
  return new TextDecoder().decode(message(engine.pegma_answer()));
}

function reply({ module, request }: ToWorker): FromWorker {
  try {
    engine ??= new WebAssembly.Instance(module).exports as unknown as Exports;
    const json = ask(engine, request);
    if (engine.memory.buffer.byteLength > KEPT_BYTES) engine = undefined;
    return json.length > MAX_ANSWER_UNITS
      ? { failure: "The result is too large to show." }
      : { json };
  } catch (error) {
    // A trap leaves the module in no known state.
    engine = undefined;
    const isStack = /call stack|recursion|out of bounds/i.test(String(error));
    const cause = isStack
      ? "The grammar nests too deeply for the browser's stack"
      : "The engine gave up, most likely for lack of memory";
    return { failure: `${cause} (${String(error)})` };
  }
}

addEventListener("message", (event: MessageEvent<ToWorker>) => postMessage(reply(event.data)));
