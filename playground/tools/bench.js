// @ts-check
// The page's size, and the time from a keystroke to the frame that shows its answer.
// Usage: node playground/tools/bench.js FILE.java

import { readFileSync } from "node:fs";
import { compressedSize, launch } from "../tests/browser.js";

const KEYSTROKES = 30;
/** Before the first keystroke. */
const READING_MS = 1500;
const SHORT_PAUSE_MS = 120;
/** It lets the page start on the warnings and the link just before the next keystroke. */
const LONG_PAUSE_MS = 380;

/** Runs in the page, and returns the list that it will fill. */
function record() {
  let pressed = 0;
  /** @type {number[]} */
  const latencies = [];
  addEventListener("keydown", (event) => (pressed = event.timeStamp), true);
  const views = /** @type {Element} */ (document.querySelector("#views"));
  new MutationObserver(() => {
    if (views.ariaBusy !== "false") return;
    // A task that is queued in a frame's callback runs once that frame is painted.
    requestAnimationFrame(() => setTimeout(() => latencies.push(performance.now() - pressed)));
  }).observe(views, { attributeFilter: ["aria-busy"] });
  return latencies;
}

/**
 * Types `key` at the end of an editor, in a new page.
 * @param {string} name
 * @param {"grammar" | "input"} editor
 * @param {string} key
 * @param {import("../src/protocol").View} view
 */
async function measure(name, editor, key, view = "tree") {
  const page = await browser.open({ grammar, input, view });
  await page.locator(`#${editor} .cm-content`).press("Control+End");
  await page.waitForTimeout(READING_MS);
  const latencies = await page.evaluateHandle(record);
  for (let count = 1; count <= KEYSTROKES; count++) {
    await page.keyboard.press(key);
    await page.waitForFunction(({ latencies, count }) => latencies.length === count, {
      latencies,
      count,
    });
    await page.waitForTimeout(count % 2 ? SHORT_PAUSE_MS : LONG_PAUSE_MS);
  }
  const times = (await latencies.jsonValue()).map(Math.round).toSorted((a, b) => a - b);
  const answer = await page.textContent("#status");
  console.log(`| ${name} | ${times[KEYSTROKES / 2]} ms | ${times.at(-1)} ms | ${answer} |`);
  await page.close();
}

const grammar = readFileSync(new URL("../../grammars/java.peg", import.meta.url), "utf8");
const input = readFileSync(process.argv[2] ?? 0, "utf8");
const browser = await launch();
console.log(`The page is ${compressedSize().toLocaleString("en")} bytes by gzip.\n`);
console.log("| A keystroke | Median | Worst | Answer |\n|---|--:|--:|---|");
await measure("in the input", "input", "Space");
await measure("that makes an error at the input's end", "input", ")");
await measure("in the grammar", "grammar", "Space");
await measure("in the input, with the trace open", "input", "Space", "trace");
await measure("in the grammar, with the diagrams open", "grammar", "Space", "diagram");
await browser.close();
