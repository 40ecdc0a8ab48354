// The visitor's work survives Back, a reload and Undo.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import { settled, type, useBrowser } from "./browser.js";

const open = useBrowser();
const shows = (page, editor, text) =>
  page.locator(`#${editor} .cm-content`, { hasText: text }).waitFor({ timeout: 20_000 });
const noise = (units) =>
  randomBytes((units * 3) / 4)
    .toString("base64")
    .replace(/.{80}/g, "$&\n");

test("Back leads from the examples to the work, and Forward to the example", async () => {
  const page = await open();
  await type(page, "grammar", "Mine <- 'x'");
  await page.locator("#example").press("ArrowDown");
  await page.selectOption("#example", "JSON");
  await shows(page, "input", "café");
  await page.goBack();
  await shows(page, "grammar", "Mine <- 'x'");
  await page.keyboard.press("Tab");
  await page.goForward();
  await shows(page, "input", "café");
});

test("Back leads from a link to the work before it", async () => {
  const page = await open({ grammar: "'first'" });
  const link = page.url();
  await type(page, "grammar", "'second'");
  await page.evaluate((hash) => (location.hash = `${hash}=`), new URL(link).hash);
  await shows(page, "grammar", "'first'");
  await page.goBack();
  await shows(page, "grammar", "'second'");
});

test("a reload in the middle of typing keeps every letter", async () => {
  const page = await open({ grammar: ".*" });
  await page.locator("#input .cm-content").pressSequentially("steady typing", { delay: 30 });
  await page.reload();
  await shows(page, "input", /^steady typing$/);
});

test("work that is too long for a link survives a reload, and no link is copied", async () => {
  const page = await open({ grammar: "'old'" }, { permissions: ["clipboard-write"] });
  await type(page, "input", `start ${noise(4e6)}`);
  await type(page, "grammar", "New <- .*");
  await page.locator("#notice", { hasText: "lost when the tab is closed" }).waitFor();
  assert.equal(new URL(page.url()).hash, "");
  await page.click("#share");
  await page.locator("#notice", { hasText: "Nothing is copied" }).waitFor();
  await page.reload();
  await shows(page, "grammar", "New <- .*");
  await shows(page, "input", /^start /);
  await type(page, "input", "short");
  await page.waitForURL(/#v1=/);
});

test("a link of nearly 2 MB opens, and work that cannot be kept at all is guarded", async () => {
  const page = await open({ grammar: ".*" });
  await type(page, "input", `start ${noise(1.9e6)}`);
  await page.waitForFunction(() => location.hash.length > 1.8e6);
  await shows(await open(await page.evaluate(() => location.hash)), "input", /^start /);
  await type(page, "input", noise(12e6));
  await page.locator("#notice", { hasText: "lost when the page is reloaded" }).waitFor();
  const leaving = () => !dispatchEvent(new Event("beforeunload", { cancelable: true }));
  assert.ok(await page.evaluate(leaving));
});

test("there is nothing to undo in a link that has just been opened", async () => {
  const page = await open({ grammar: "'a'", input: "a" });
  for (const editor of ["grammar", "input"])
    await page.locator(`#${editor} .cm-content`).press("ControlOrMeta+z");
  await settled(page);
  assert.deepEqual(await page.locator("main > section > .editor .cm-content").allTextContents(), [
    "'a'",
    "a",
  ]);
});
