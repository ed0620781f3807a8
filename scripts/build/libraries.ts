/**
 * The libraries that `shared/core/libraries/` loads on first use. Inside a bundle they would still be read and parsed
 * at every start, so each gets a file of its own beside it.
 */
import { readFileSync } from "node:fs";
import type { Plugin } from "esbuild";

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

/** Copies `readers.cjs`, and makes it load each library from `folder`, because an installed package has no other copy. */
export function readerLibrariesIn(folder: string): Plugin {
  return {
    name: "reader-libraries",
    setup(build): void {
      build.onLoad({ filter: /libraries[\\/]readers\.cjs$/ }, ({ path }) => ({
        contents: readFileSync(path, "utf8").replace(
          /require\("(.+?)"\)/g,
          (_, name) => `require("./${folder}/${FILES.get(name)}.cjs")`,
        ),
        loader: "copy",
      }));
    },
  };
}
