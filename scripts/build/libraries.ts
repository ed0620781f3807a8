/**
 * The libraries that `shared/core/libraries/` loads on first use. Inside a bundle they would still be read and parsed
 * at every start, so each gets a file of its own beside it.
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Plugin } from "esbuild";
import { ROOT } from "./root.ts";

/** Those of `readers.cjs`: the name of each one's file, without an extension, and its package. */
export const READER_LIBRARIES: Readonly<Record<string, string>> = {
  "dmn-moddle": "dmn-moddle",
  "lezer-feel": "lezer-feel",
  fflate: "fflate",
  saxen: "saxen",
};

/** All of them, with those of `load.cjs`. */
export const LIBRARIES: Readonly<Record<string, string>> = {
  re2js: "re2js",
  decimal: "decimal.js",
  ...READER_LIBRARIES,
};

/**
 * Our own readers that are as large as a library: the name of each one's file, and its module. Such a file has its own
 * copy of all that the reader imports, so a reader reports errors only through the listing that it is given.
 */
export const READERS: Readonly<Record<string, string>> = {
  dmn: "shared/formats/rules/dmn/read.ts",
  "json-rules": "shared/formats/rules/json-rules/read.ts",
};

const LOADER: RegExp = /libraries[\\/]\w+\.cjs$/;
const FILES: ReadonlyMap<string, string> = new Map(Object.entries(LIBRARIES).map(([file, name]) => [name, file]));

/** Stands in for each library with a module, of which `source` gives the text. */
export function librariesApart(source: (file: string) => string): Plugin {
  return {
    name: "libraries-apart",
    setup(build): void {
      build.onResolve({ filter: /^[\w.-]+$/ }, ({ path, importer }) =>
        FILES.has(path) && LOADER.test(importer) ? { path, namespace: "library" } : undefined,
      );
      build.onResolve({ filter: /./, namespace: "library" }, ({ path }) => ({ path, external: true }));
      build.onLoad({ filter: /./, namespace: "library" }, ({ path }) => ({
        contents: source(FILES.get(path) as string),
      }));
    },
  };
}

/** Stands in for each reader with functions that load it. `load` gives the expression for that, after `imports`. */
export function readersApart(load: (file: string) => string, imports: string = ""): Plugin {
  return {
    name: "readers-apart",
    setup(build): void {
      build.onLoad({ filter: /read\.ts$/ }, ({ path }) => {
        const file = Object.keys(READERS).find((name) => join(ROOT, READERS[name] as string) === path);
        if (file === undefined) return undefined;
        const functions = [...readFileSync(path, "utf8").matchAll(/^export function (\w+)/gm)].map(
          ([, name]) => `export function ${name}(...given) { return (reader ??= ${load(file)}).${name}(...given); }`,
        );
        return { contents: [imports, "let reader;", ...functions].join("\n"), resolveDir: ROOT };
      });
    },
  };
}

/**
 * Copies `readers.cjs`, and makes it load each library from `folder`, because an installed package has no other copy.
 * It also gets `loadReader`, for the readers there.
 */
export function readerLibrariesIn(folder: string): Plugin {
  const readers = Object.keys(READERS).map((file) => `"${file}": () => require("./${folder}/${file}.cjs")`);
  const loadReader = `exports.loadReader = (file) => ({ ${readers.join(", ")} })[file]();\n`;
  return {
    name: "reader-libraries",
    setup(build): void {
      build.onLoad({ filter: /libraries[\\/]readers\.cjs$/ }, ({ path }) => ({
        contents:
          readFileSync(path, "utf8").replace(
            /require\("(.+?)"\)/g,
            (_, name) => `require("./${folder}/${FILES.get(name)}.cjs")`,
          ) + loadReader,
        loader: "copy",
      }));
    },
  };
}
