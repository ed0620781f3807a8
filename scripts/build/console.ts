import { copyFileSync, existsSync } from "node:fs";
import { join } from "node:path";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { LIBRARIES, librariesApart } from "./libraries.ts";
import { ROOT } from "./root.ts";

/** The global variable that a library's script sets. */
const LOADED: string = "loadedLibrary";

/** The translation of DMN is as large as a library, so the worker loads it on first use too. */
const DMN_APART: Plugin = {
  name: "dmn-apart",
  setup(build): void {
    build.onLoad({ filter: /rules[\\/]dmn[\\/]read\.ts$/ }, () => ({
      contents: `let read;
        export function listDmnRules(text, listing) {
          if (read === undefined) {
            importScripts("dmn.js");
            read = ${LOADED}.listDmnRules;
          }
          read(text, listing);
        }`,
    }));
  },
};

/** Writes index.html, style.css, main.js, worker.js and the libraries that the worker loads on first use to `folder`. */
export async function buildConsole(folder: string, source: string = join(ROOT, "console")): Promise<void> {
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
    plugins: [librariesApart((file) => `importScripts("${file}.js"); module.exports = ${LOADED};`)],
    logLevel: "silent",
  };
  await Promise.all([
    build({ ...options, entryPoints: page, format: "esm" }),
    build({ ...options, entryPoints: worker, format: "iife", plugins: [...(options.plugins ?? []), DMN_APART] }),
    build({
      ...options,
      entryPoints: { ...LIBRARIES, dmn: "shared/formats/rules/dmn/read.ts" },
      format: "iife",
      globalName: LOADED,
    }),
  ]);
  copyFileSync(join(source, "index.html"), join(folder, "index.html"));
}
