// Links, the worker, the keyboard, the colours and the size.

import assert from "node:assert/strict";
import { test } from "node:test";
import { compressedSize, fragmentOf, settled, type, useBrowser } from "./browser.js";

const open = useBrowser();
/** Back-references are outside the linear-time guarantee. This is quadratic, up to the limit on steps. */
const SLOW = { grammar: "x:. (y:. =x =y)* 'bx'", input: "a".repeat(3e6) + "bbx", view: "matches" };

test("a link holds the whole state", async () => {
  const page = await open(undefined, { permissions: ["clipboard-read", "clipboard-write"] });
  await page.selectOption("#dialect", "re");
  await type(page, "grammar", "a <- 'x'\nb <- 'é😀' [a-z]*");
  await type(page, "input", "é😀ABC");
  await page.fill("#start", "b");
  await page.check("#ignoreCase");
  await page.check("#collapse");
  await page.fill("#leaf", "b");
  await page.click("#matches-tab");
  await page.fill("#template", "<$0>");
  await page.click("#trace-tab");
  await settled(page);
  await page.click("#trace-forward", { clickCount: 3 });
  await page.click("#share");
  await page.getByText("The link is copied.").waitFor();
  const other = await open(new URL(await page.evaluate(() => navigator.clipboard.readText())).hash);
  const all = (page) =>
    page.evaluate(() => [
      document.querySelector("main").innerText,
      [...document.querySelectorAll("main input, main select")].map((it) => [it.value, it.checked]),
    ]);
  assert.deepEqual(await all(other), await all(page));
  assert.match(await other.textContent("#trace-count"), /^4 of/);
});

test("a link of version 1 keeps opening", async () => {
  const page = await open(
    "#v1=eJwdyEEKgzAQQNG7fFxYGlGz6CIUvYibQQcNmCIx2or07tKuHryTMUoIEnHk7fNoum6434r8Dwb_WraEw1b2UdQWw-Bl1v53UUf9YEgallmS4shsmR0Ydq9vHEFSP-nK9wIW4x6C",
  );
  assert.equal(await page.textContent("#replaced .cm-content"), "12/2026");
});

test("a bad link says why, and another can be opened in its place", async () => {
  const good = fragmentOf({ grammar: "'a'", input: "a" });
  const page = await open("#v9=abc");
  assert.match(await page.textContent("#notice"), /no version that this page knows/);
  const bad = [
    [good.slice(0, -9), "cut short"],
    [fragmentOf({ input: "a".repeat(33 << 20) }), "over 32 MiB"],
    [fragmentOf({ view: "constructor" }), "damaged"],
  ];
  for (const [fragment, cause] of bad) {
    await page.evaluate((fragment) => (location.hash = fragment), fragment);
    await page.locator("#notice", { hasText: cause }).waitFor();
  }
  await page.evaluate((fragment) => (location.hash = fragment), good);
  await page.locator("#grammar .cm-content", { hasText: /^'a'$/ }).waitFor();
});

test("a slow run can be stopped, or given up for an edit", async () => {
  const page = await open({ ...SLOW, grammar: "'b'" });
  await page.locator("#grammar .cm-content").fill(SLOW.grammar);
  await page.click("#stop");
  assert.match(await page.textContent("#status"), /^Stopped/);
  await page.check("#ignoreCase");
  await page.waitForSelector("#stop");
  await type(page, "grammar", "'b'");
  assert.equal(await page.textContent("#status"), "2 matches.");
});

test("a limit, or the end of the browser's stack, is reported and passes", async () => {
  const page = await open({
    grammar: "N <- '(' N ')' / '(' N ']' / 'x'",
    input: "(".repeat(12e6),
    view: "bytecode",
  });
  assert.match(
    await page.textContent("#status"),
    /^Not known: stack limit of 128 MiB reached: [^`]*$/,
  );
  await type(page, "input", "b");
  await type(page, "grammar", `${"(".repeat(20_000)}'a'${")? 'b'".repeat(20_000)}`);
  assert.match(await page.textContent("main"), /nest/);
  await type(page, "grammar", "'b'");
  assert.equal(await page.textContent("#status"), "It matches.");
});

test("the keyboard reaches everything", async () => {
  const page = await open({ grammar: "S <- A A  A <- .", input: "ab" });
  const visited = [];
  for (let count = 0; count < 15; count++) {
    await page.keyboard.press("Tab");
    visited.push(await page.evaluate(() => document.activeElement.closest("[id]").id));
  }
  assert.equal(
    visited.join(" "),
    "example share dialect start ignoreCase grammar input tree-tab collapse keep hide leaf trivia tokens tree-list",
  );
  const chosenAfter = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
    const id = await page.getAttribute("#tree-list", "aria-activedescendant");
    return (await page.textContent(`#${id}`)).trim();
  };
  assert.equal(await chosenAfter("ArrowDown", "ArrowRight", "ArrowDown"), "A 1..2 “b”");
  assert.equal(await chosenAfter("ArrowLeft", "ArrowLeft"), "▸S 0..2 “ab”");
  await page.locator("#tree-tab").press("ArrowLeft");
  assert.ok(await page.isVisible("#trace-forward"));
  await page.keyboard.press("ArrowRight");
  assert.ok(await page.isVisible("#tree-list"));
});

for (const [colorScheme, isLight] of [
  ["light", true],
  ["dark", false],
]) {
  test(`text can be read in ${colorScheme} colours`, async () => {
    const page = await open(undefined, { colorScheme });
    const [pane, ...inks] = await page.evaluate(() => [
      getComputedStyle(document.querySelector("section")).backgroundColor,
      ...[...document.querySelectorAll("main :is(span, b, p, button)")].map(
        (it) => getComputedStyle(it).color,
      ),
    ]);
    assert.equal(luminance(pane) > 0.5, isLight);
    for (const ink of new Set(inks)) {
      const ratio = (luminance(ink) + 0.05) / (luminance(pane) + 0.05);
      assert.ok(Math.max(ratio, 1 / ratio) >= 4.5, ink);
    }
  });
}

/** As WCAG defines it. */
function luminance(rgb) {
  const linear = (part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4);
  const [red, green, blue] = rgb.match(/\d+/g).map((part) => linear(part / 255));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

test("nothing sticks out of a narrow screen", async () => {
  const page = await open(undefined, { viewport: { width: 320, height: 640 } });
  for (const tab of await page.getByRole("tab").all()) {
    await tab.click();
    await settled(page);
    const outside = await page.evaluate(() =>
      [...document.querySelectorAll("section, button, select, input")]
        .filter((it) => it.getBoundingClientRect().right > innerWidth)
        .map((it) => it.id),
    );
    assert.deepEqual(outside, []);
  }
});

test("the page is under 1.5 MB when compressed", () => {
  assert.ok(compressedSize() < 1.5e6, String(compressedSize()));
});
