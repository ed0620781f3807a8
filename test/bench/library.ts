import { createHash } from "node:crypto";
import { mkdirSync, realpathSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "esbuild";

export type Library = typeof import("../../shared/index.ts");

const ROOT: string = fileURLToPath(new URL("../..", import.meta.url));

/**
 * The public library of a checkout, bundled as the package bundles it. Importing the source would be slower, because
 * the loader that runs these files names every closure as it is made, which users' programs never pay for.
 */
export async function loadLibrary(checkout: string): Promise<Library> {
  const entry = realpathSync(join(checkout, "shared/index.ts"));
  const { outputFiles } = await build({
    entryPoints: [entry],
    write: false,
    bundle: true,
    minifySyntax: true,
    packages: "external",
    platform: "node",
    format: "esm",
    target: "node20",
  });
  // Worktrees may share node_modules, so each checkout has a file of its own.
  const key = createHash("sha256").update(entry).digest("hex").slice(0, 12);
  const bundle = join(ROOT, `node_modules/.cache/ponens/library-${key}.mjs`);
  mkdirSync(dirname(bundle), { recursive: true });
  // Renaming keeps another process from importing a half-written file.
  writeFileSync(`${bundle}.${process.pid}`, outputFiles[0].contents);
  renameSync(`${bundle}.${process.pid}`, bundle);
  return import(pathToFileURL(bundle).href);
}

/** The library under test: this checkout's, or that of the checkout at PONENS_LIBRARY. */
export const ponens: Library = await loadLibrary(process.env.PONENS_LIBRARY || ROOT);
