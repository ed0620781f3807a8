/**
 * The libraries that `shared/core/libraries/load.cjs` loads on first use. Inside a bundle they would still be read and
 * parsed at every start, so each gets a file of its own beside it.
 */
import type { Plugin } from "esbuild";

/** The name of each one's file, without an extension, and its package. */
export const LIBRARIES: Readonly<Record<string, string>> = { re2js: "re2js", decimal: "decimal.js" };

/** Stands in for each library with a module, of which `source` gives the text. */
export function librariesApart(source: (file: string) => string): Plugin {
  const files = new Map(Object.entries(LIBRARIES).map(([file, name]) => [name, file]));
  return {
    name: "libraries-apart",
    setup(build): void {
      build.onResolve({ filter: /^[\w.]+$/ }, ({ path, importer }) =>
        files.has(path) && importer.endsWith("load.cjs") ? { path, namespace: "library" } : undefined,
      );
      build.onResolve({ filter: /./, namespace: "library" }, ({ path }) => ({ path, external: true }));
      build.onLoad({ filter: /./, namespace: "library" }, ({ path }) => ({
        contents: source(files.get(path) as string),
      }));
    },
  };
}
