// @ts-check
// Builds the page into `dist`. With `--serve`, it then serves that, on the port in `PORT` or on 8000.
// `PEGMA_WASM_CARGO` names another command than `cargo` to build the engine with.

import { spawnSync } from "node:child_process";
import { copyFileSync, cpSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import * as esbuild from "esbuild";

const TARGET = "wasm32-unknown-unknown";

/** @returns {string} the path of the module */
function buildEngine() {
  const [cargo = "cargo", ...first] = process.env.PEGMA_WASM_CARGO?.split(" ") ?? [];
  const flags = ["--profile=stripped", "--locked", "--target", TARGET, "--target-dir", "target"];
  const built = spawnSync(cargo, [...first, "build", ...flags], {
    cwd: "engine",
    stdio: "inherit",
  });
  if (built.status !== 0) {
    const cause = built.error?.message ?? `it needs the target: rustup target add ${TARGET}`;
    console.error(`The engine was not built; ${cause}`);
    process.exit(1);
  }
  return resolve("engine/target", TARGET, "stripped/engine.wasm");
}

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const engine = buildEngine();
rmSync("dist", { recursive: true, force: true });
cpSync("static", "dist", { recursive: true });
copyFileSync(engine, "dist/engine.wasm");
const context = await esbuild.context({
  entryPoints: ["src/main.ts", "src/worker.ts"],
  outdir: "dist",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  loader: { ".peg": "text", ".md": "text" },
  logLevel: "warning",
});
await context.rebuild();
if (process.argv.includes("--serve")) {
  const options = { servedir: "dist", host: "127.0.0.1", port: Number(process.env.PORT ?? 8000) };
  const { port } = await context.serve(options);
  console.log(`The playground is at http://127.0.0.1:${port}/`);
} else {
  await context.dispose();
}
