// The editors and the five views.

import assert from "node:assert/strict";
import { test } from "node:test";
import { fragmentOf, settled, type, useBrowser } from "./browser.js";

const open = useBrowser();
const texts = (page, selector) => page.locator(selector).allTextContents();
const textOf = async (page, selector) => (await texts(page, selector)).join("");
const WORDS = { grammar: "List <- Word (' ' Word)*  Word <- [^ ]+", input: "é😀 b c" };

test("each example has no problem, and each view shows it", async () => {
  const page = await open();
  const names = (await texts(page, "#example option")).slice(1);
  const dialects = new Set();
  for (const name of names) {
    await page.selectOption("#example", name);
    await settled(page);
    dialects.add(await page.inputValue("#dialect"));
    assert.match(await textOf(page, "#status"), /^(It matches|[1-9] matches|.* recovers)\.$/, name);
    for (const [view, part] of Object.entries({
      diagram: "svg",
      bytecode: ".row",
      trace: ".row",
    })) {
      await page.click(`#${view}-tab`);
      await settled(page);
      assert.ok(await page.locator(`#${view} ${part}`).first().isVisible(), `${view} of ${name}`);
    }
    assert.ok((await page.locator("#grammar [class^=tok-]").count()) > 0, name);
    assert.equal(await textOf(page, "#grammar-problems .error"), "", name);
  }
  assert.equal(dialects.size, await page.locator("#dialect option").count());
});

test("the tree has the nodes that are chosen", async () => {
  const page = await open({
    grammar: "List <- Word (' ' Word)*  Word <- L+  L <- [a-z]",
    input: "ab c",
  });
  const rulesAfter = async (field, names) => {
    await page.fill(field, names);
    await settled(page);
    return (await texts(page, "#tree-list .row")).map((row) => row.match(/\w+/)[0]).join(" ");
  };
  assert.equal(await rulesAfter("#leaf", "Word"), "List Word Word");
  assert.equal(await rulesAfter("#hide", "List, L"), "Word Word");
  await rulesAfter("#keep", "Wrod");
  assert.match(await textOf(page, "#grammar-problems"), /no rule or row `Wrod`/);
});

test("trivia stand beside their owners, and tokens inside their nodes", async () => {
  const page = await open({
    grammar: "%skip <- [ \\n] / C  All <~ Call*  Call <~ Name '(' ')'  Name <- [a-z]+  C <- '#'",
    input: "#\nf() #",
  });
  const rowsAfter = async (box) => {
    await page.click(box);
    await settled(page);
    return (await texts(page, "#tree-list .row"))
      .map((row) => row.match(/[(\w][^\d]*/)[0])
      .join("");
  };
  assert.equal(await rowsAfter("#trivia"), "All (leading) C Call Name (trailing) C ");
  await page.click("#trivia");
  assert.equal(
    await rowsAfter("#tokens"),
    "(C) (skipped) All Call Name (text) (text) (skipped) (C) ",
  );
});

test("errors and warnings are underlined as one types, beyond ASCII too", async () => {
  const page = await open(WORDS);
  await type(page, "grammar", "S <- '😀' Nmae\nName <- 'a'");
  assert.equal(await textOf(page, "#grammar .cm-lintRange-error"), "Nmae");
  assert.match(await textOf(page, "#grammar-problems"), /^1:10 error.*Name/s);
  await type(page, "grammar", "S <- '😀' ('a' / 'ab')");
  assert.equal(await page.locator("#grammar .cm-lintRange-error").count(), 0);
  await page.waitForSelector("#grammar .cm-lintRange-warning");
  assert.equal(await textOf(page, "#grammar .cm-lintRange-warning"), "'ab'");
  await type(page, "input", "😀x");
  assert.equal(await textOf(page, "#input .cm-lintRange-error"), "x");
  assert.equal(
    await textOf(page, "#input-problems"),
    "1:2 error: unexpected 'x' in place of 'a' (expected 'a' or 'ab')",
  );
});

test("an input that does not match has a tree, with its repairs", async () => {
  const page = await open({
    grammar: "List <~ '[' N (',' N)* ']'\nN <- [0-9]+",
    input: "[1 2, 3, ? 4, 5, 6",
  });
  assert.equal(await textOf(page, "#status"), "It does not match.");
  const repairs = await texts(page, "#tree .row .repair");
  assert.deepEqual(repairs, ["%missing ", "%error ", "%missing "]);
});

test("the tree and the text are linked both ways", async () => {
  const page = await open(WORDS);
  assert.deepEqual(await texts(page, "#tree .row"), [
    "▾List 0..7 ",
    "Word 0..3 “é😀”",
    "Word 4..5 “b”",
    "Word 6..7 “c”",
  ]);
  await page.click("#tree-list-1");
  assert.equal(await textOf(page, "#input .marked"), "é😀");
  await page.click("#tree-list-0 .twisty");
  assert.equal(await page.locator("#tree .row").count(), 1);
  await page.locator("#input .cm-content").press("End");
  assert.equal(await textOf(page, "#tree [aria-selected=true]"), "Word 6..7 “c”");
  assert.equal(await textOf(page, "#input .marked"), "c");
});

test("a deep tree is shown in part, and its end can be reached", async () => {
  const page = await open({
    grammar: "N <- '(' N? ')'",
    input: "(".repeat(50_000) + ")".repeat(50_000),
  });
  assert.equal(await textOf(page, "#tree-note"), "50,000 nodes");
  await page.locator("#tree-list").press("End");
  assert.equal(await textOf(page, "#tree [aria-selected=true]"), "(49999) N 49999..50001 “()”");
  assert.ok((await page.locator("#tree .row").count()) < 50);
});

test("matches and their replacement", async () => {
  const page = await open({
    grammar: "k:[a-zé] '=' {[0-9]}",
    input: "😀 é=1, b=2",
    view: "matches",
  });
  assert.deepEqual(await texts(page, "#matches .row"), [
    "3..6 “é=1”  k:“é”  2:“1”",
    "8..11 “b=2”  k:“b”  2:“2”",
  ]);
  await page.fill("#template", "$2$k");
  await settled(page);
  assert.equal(await textOf(page, "#replaced .cm-content"), "😀 1é, 2b");
  await page.click("#match-list-1");
  assert.equal(await textOf(page, "#input .marked"), "b=2");
  await page.fill("#template", "$nothing");
  await settled(page);
  assert.match(await textOf(page, "#template-error"), /nothing/);
});

test("a link in a diagram goes to its rule, and leaves the address alone", async () => {
  const page = await open({ ...WORDS, view: "diagram" });
  await page.locator("#diagram svg a").first().click();
  assert.equal(await page.locator("#diagram section:focus h2").textContent(), "Word");
  assert.match(page.url(), /#v1=/);
});

test("the bytecode is shown with and without the optimisations, and explained", async () => {
  const page = await open({ grammar: "[0-9]*", view: "bytecode" });
  await page.locator("#bytecode .row", { hasText: "span" }).click();
  assert.match(await textOf(page, "#bytecode-help"), /^span run: Consumes bytes/);
  await page.uncheck("#optimize");
  await settled(page);
  assert.match(await textOf(page, "#bytecode-list"), /choice.*set.*partial-commit/);
});

test("every instruction of a listing is explained", async () => {
  const grammar = "E <- E '+' T / T  T <- n:[0-9] .{n} =n text::behind<'a'> &'é' / 'if' \\b";
  const page = await open({ grammar, view: "bytecode" });
  const explained = new Set();
  await page.locator("#bytecode .row").first().click();
  for (let row = 0; row < 100; row++) {
    const help = await textOf(page, "#bytecode-help");
    assert.match(help, /^[a-z -]+: [A-Z][^|]*\.$/);
    explained.add(help);
    await page.keyboard.press("ArrowDown");
  }
  assert.ok(explained.size >= 15, [...explained].join("\n"));
});

test("a trace steps forward and back, with its stack", async () => {
  const page = await open({ grammar: "S <- A 'b' / A 'c'  A <- 'é'", input: "éc", view: "trace" });
  const machine = async () => ({
    told: await textOf(page, "#trace-narration"),
    stack: await texts(page, "#trace-stack b"),
    consumed: await textOf(page, "#input .marked"),
  });
  const seen = [await machine()];
  while ((await page.getAttribute("#trace-forward", "aria-disabled")) === "false") {
    await page.click("#trace-forward");
    seen.push(await machine());
  }
  assert.deepEqual(seen[3].stack, ["call", "choice", "call"]);
  const failure = seen.findIndex(({ told }) => told.includes("gives back “é”"));
  assert.deepEqual([seen[failure].consumed, seen[failure + 1].consumed], ["é", ""]);
  assert.deepEqual([seen[failure].stack, seen[failure + 1].stack], [["choice", "call"], ["call"]]);
  assert.match(seen.at(-1).told, /a match of “éc”/);
  for (const wanted of seen.toReversed()) {
    assert.deepEqual(await machine(), wanted);
    await page.keyboard.press("ArrowLeft");
  }
  await page.click("#trace-failure");
  assert.deepEqual(await machine(), seen[failure]);
});

test("a long trace says that it is cut short", async () => {
  const page = await open({ grammar: ".*", input: "a".repeat(50_000), view: "trace", step: 1e9 });
  assert.equal(await textOf(page, "#trace-count"), "20000 of 20000+");
  assert.match(await textOf(page, "#trace-narration"), /The record ends here/);
});

test("users' text stays text", async () => {
  const markup = `"'></text></svg><img src=x onerror=alert(1)>&amp;`;
  const literal = JSON.stringify(markup);
  const page = await open({
    grammar: `S ${literal} <- a:${literal}@${literal}`,
    input: markup,
    template: markup,
  });
  const parts = {
    tree: ".row",
    matches: "#replaced",
    diagram: "svg",
    bytecode: ".list",
    trace: ".list",
  };
  for (const [view, part] of Object.entries(parts)) {
    await page.click(`#${view}-tab`);
    await settled(page);
    assert.match(await textOf(page, `#${view} ${part}`), /<img src=x/, view);
  }
  await type(page, "input", "x");
  assert.equal(await textOf(page, "#input-problems li:first-child"), `1:1 error: ${markup}`);
  assert.equal(await page.locator("img[src=x]").count(), 0);
});

test("a byte-order mark, CRLF and a lone surrogate do not move a place", async () => {
  const page = await open({
    grammar: "\uFEFFS <- W\r\n  '\\n' W\r\nW <- [^\\n]+",
    input: "\uFEFF\uD800a\r\nb",
  });
  await page.click("#tree-list-2");
  assert.equal(await textOf(page, "#input .marked"), "b");
  await type(page, "grammar", "\uFEFFS <- X");
  assert.equal(await textOf(page, "#grammar .cm-lintRange-error"), "X");
});

test("a start rule that is left over is named as such", async () => {
  const page = await open();
  await page.selectOption("#example", "pest: settings");
  await page.selectOption("#dialect", "peggy");
  await type(page, "grammar", "a = 'x' { error('no'); }");
  assert.match(await textOf(page, "#grammar-problems"), /the field "Start" names `file`/);
  await page.fill("#start", "");
  await page.locator("#grammar-problems", { hasText: /^1:11 error.*Ignore actions"$/s }).waitFor();
  await page.check("#ignoreActions");
  await type(page, "input", "x");
  assert.equal(await textOf(page, "#status"), "It matches.");
});

test("a search stays one in the other views", async () => {
  const page = await open();
  await page.selectOption("#example", "regex: dates");
  for (const [view, status] of [
    ["diagram", "2 matches."],
    ["trace", "2 matches."],
    ["tree", "It does not match."],
    ["bytecode", "It does not match."],
  ]) {
    await page.click(`#${view}-tab`);
    await settled(page);
    assert.equal(await textOf(page, "#status"), status, view);
  }
});

test("a mark far along a line comes into sight, however wide the characters", async () => {
  for (const filler of ["漢", "\t", "a\t", "i"].flatMap((it) => [
    it.repeat(700),
    it.repeat(6000),
  ])) {
    const grammar = "S <- A B A  A <- [^x]*  B <- 'x'";
    const page = await open({ grammar, input: `${filler}x${filler}` });
    await page.click("#tree-list-2");
    await page.waitForFunction(() => {
      const [mark, box] = ["#input .marked", "#input"].map((it) =>
        document.querySelector(it)?.getBoundingClientRect(),
      );
      const isAcross = mark?.left >= box.left && mark.right <= box.right;
      return isAcross && mark.top >= box.top && mark.bottom <= box.bottom;
    });
  }
});

test("after a typo, each view shows this grammar as it last was", async () => {
  const page = await open({ grammar: "Earlier <- 'a'", view: "diagram" });
  await page.selectOption("#example", "LPeg re: lists");
  await type(page, "grammar", "S <- 'later'");
  await type(page, "grammar", "S <- 'later");
  for (const [view, part] of Object.entries({
    diagram: "section",
    bytecode: ".list",
    trace: ".list",
  })) {
    await page.click(`#${view}-tab`);
    await settled(page);
    assert.match(await textOf(page, `#${view} ${part}`), /'later'/, view);
    assert.equal(await textOf(page, "#status"), "The grammar has 1 error.");
  }
  await page.evaluate(
    (hash) => (location.hash = hash),
    fragmentOf({ grammar: "(", view: "diagram" }),
  );
  await page.locator("#diagram section").waitFor({ state: "detached" });
});

for (const [grammar, input, optimizeTrace, ...sentences] of [
  [
    "E <- E '+' 'n' / 'n'",
    "n+n",
    false,
    /plants a seed/,
    /result so far, “n”/,
    /another round/,
    /longest result, “n\+n”/,
  ],
  ["&'a' 'a'", "a", false, /A "&" begins/, /follows the "&" has matched/],
  ["&'b' / 'a'", "a", false, /the "&" fails too/, /takes the other way/],
  ["!'b' 'a'", "a", false, /A "!" begins/, /the "!" succeeds/],
  ["!'a' / 'a'", "a", false, /the "!" fails.*takes the other way/],
  ["'a'* text::behind<'a'>", "a", false, /the loop ends/, /look-behind has matched/],
  ["'abcd'", "abxd", false, /as far as “ab”, but then comes “x”/],
  ["'é'+", "éè", false, /^literal 'é' .* consumes “é”/, /at “è”, does not fit/],
  ["[é]+", "éè", true, /“é” up to its byte 1/, /the rest of “é”/],
]) {
  test(`the trace of ${grammar} is told truly`, async () => {
    const page = await open({ grammar, input, optimizeTrace, view: "trace" });
    const told = await page.evaluate(() => {
      const [forward, all] = [document.getElementById("trace-forward"), []];
      for (let isLast = false; !isLast; forward.click()) {
        all.push(document.getElementById("trace-narration").textContent);
        isLast = forward.ariaDisabled === "true";
      }
      return all;
    });
    for (const sentence of sentences)
      assert.ok(
        told.some((it) => sentence.test(it)),
        `${sentence} in ${told.join("\n")}`,
      );
    assert.equal(
      told.some((it) => it.includes("look-ahead")),
      false,
    );
  });
}
