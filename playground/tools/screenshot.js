// @ts-check
// Renews `docs/playground.png`.

import { fileURLToPath } from "node:url";
import { launch, settled } from "../tests/browser.js";

const browser = await launch();
const page = await browser.open(undefined, { viewport: { width: 1200, height: 580 } });
await page.selectOption("#example", "Backtracking, step by step");
await settled(page);
await page.click("#trace-failure", { clickCount: 2 });
await page.screenshot({
  path: fileURLToPath(new URL("../../docs/playground.png", import.meta.url)),
});
await browser.close();
