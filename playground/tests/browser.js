// Serves `dist` as plain files, and opens it in Chromium: that of `CHROMIUM`, or the one on the PATH.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { after, afterEach, before } from "node:test";
import { fileURLToPath } from "node:url";
import { deflateSync, gzipSync } from "node:zlib";
import { chromium } from "playwright-core";

const DIST = fileURLToPath(new URL("../dist", import.meta.url));
/** Below a directory, and with no type for the engine, as a careless host would serve it. */
const BASE = "/some/where/";
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

function serve(request, response) {
  const file = join(DIST, request.url.slice(BASE.length) || "index.html");
  if (!request.url.startsWith(BASE) || !existsSync(file)) return response.writeHead(404).end();
  response.writeHead(200, { "content-type": TYPES[extname(file)] ?? "application/octet-stream" });
  response.end(readFileSync(file));
}

function findChromium() {
  const paths = process.env.PATH.split(delimiter).map((directory) => join(directory, "chromium"));
  const path = process.env.CHROMIUM ?? paths.find(existsSync);
  if (!path) throw new Error("there is no `chromium` on the PATH; install it, or set CHROMIUM");
  return path;
}

export const fragmentOf = (state) =>
  `#v1=${deflateSync(JSON.stringify(state)).toString("base64url")}`;

/** Waits until the page shows the answer to its last change. */
export const settled = (page) => page.waitForSelector("#views[aria-busy=false]");

/** Replaces the text of an editor. */
export async function type(page, editor, text) {
  await page.locator(`#${editor} .cm-content`).press("ControlOrMeta+a");
  await page.locator(`#${editor} .cm-content`).evaluate((content, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    content.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  }, text);
  await settled(page);
}

/** Of all the files, by gzip. */
export function compressedSize() {
  const sizes = readdirSync(DIST).map((name) => gzipSync(readFileSync(join(DIST, name))).length);
  return sizes.reduce((sum, size) => sum + size);
}

export async function launch() {
  if (!existsSync(DIST)) throw new Error("build the page first, with `npm run build`");
  const server = createServer(serve);
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const url = `http://127.0.0.1:${server.address().port}${BASE}`;
  const browser = await chromium.launch({ executablePath: findChromium() });
  return {
    /** `page.troubles` gathers its errors, its dialogs and its requests for anything else. */
    async open(state, options = {}) {
      const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, ...options });
      page.troubles = [];
      page.on("pageerror", (error) => page.troubles.push(error.stack));
      page.on("console", (it) => it.type() === "error" && page.troubles.push(it.text()));
      page.on("dialog", (dialog) => page.troubles.push(dialog.message()) && dialog.dismiss());
      page.on("request", (it) => it.url().startsWith(url) || page.troubles.push(it.url()));
      await page.goto(url + (typeof state === "object" ? fragmentOf(state) : (state ?? "")));
      await settled(page);
      return page;
    },
    async close() {
      await browser.close();
      server.close();
    },
  };
}

/** The `open` of a browser that the tests of a file share. A test fails if its pages had troubles. */
export function useBrowser() {
  let browser;
  const pages = [];
  before(async () => (browser = await launch()));
  after(() => browser.close());
  afterEach(async () => {
    const opened = pages.splice(0);
    await Promise.all(opened.map((page) => page.close()));
    assert.deepEqual(
      opened.flatMap((page) => page.troubles),
      [],
    );
  });
  return async (state, options) => {
    pages.push(await browser.open(state, options));
    return pages.at(-1);
  };
}
