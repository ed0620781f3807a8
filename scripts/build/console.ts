import { copyFileSync, existsSync } from "node:fs";
import { join } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { LIBRARIES, librariesApart, READERS, readersApart } from "./libraries.ts";
import { ROOT } from "./root.ts";

/** The global variable that a library's script sets. */
const LOADED: string = "loadedLibrary";

/** Writes index.html, style.css, main.js, worker.js and the libraries that the worker loads on first use to `folder`. */
export async function buildConsole(
  folder: string,
  source: string = join(ROOT, "console"),
  plugins: Plugin[] = [],
): Promise<void> {
  const existing = (...names: string[]): string[] => names.map((name) => join(source, name)).filter(existsSync);
  const [page, worker] = [existing("main.tsx", "style.css"), existing("worker.ts")];
  if (!existsSync(join(source, "index.html")) || page.length + worker.length === 0) return;
  const options: BuildOptions = {
    absWorkingDir: ROOT,
    outdir: folder,
    bundle: true,
    minify: true,
    platform: "browser",
    target: "es2022",
    jsx: "automatic",
    jsxImportSource: "preact",
    loader: { ".rules": "text", ".csv": "text", ".jsonl": "text", ".svg": "dataurl" },
    // Only the worker runs rules. It is not a module, because a module cannot load a script and wait for it.
    plugins: [librariesApart((file) => `importScripts("${file}.js"); module.exports = ${LOADED};`), ...plugins],
    logLevel: "silent",
  };
  const readers = readersApart((file) => `(importScripts("${file}.js"), ${LOADED})`);
  await Promise.all([
    build({ ...options, entryPoints: page, format: "esm" }),
    build({ ...options, entryPoints: worker, format: "iife", plugins: [...(options.plugins ?? []), readers] }),
    build({
      ...options,
      entryPoints: { ...LIBRARIES, ...READERS },
      format: "iife",
      globalName: LOADED,
    }),
  ]);
  copyFileSync(join(source, "index.html"), join(folder, "index.html"));
}
