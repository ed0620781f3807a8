import { rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type BuildOptions, build, type Metafile } from "esbuild";
import { buildConsole } from "./console.ts";
import { LIBRARIES, librariesApart } from "./libraries.ts";
import { ROOT } from "./root.ts";

const ENTRY_POINTS: Record<string, string> = {
  "api/index": "functions/api/index.ts",
  "infer/index": "functions/infer/index.ts",
  "intake/index": "functions/intake/index.ts",
  "timers/index": "functions/timers/index.ts",
  "deliver/index": "functions/deliver/index.ts",
  "publish/index": "infra/publish/index.ts",
};

/** For a function with all that it imports. */
export const BUNDLING: BuildOptions = {
  absWorkingDir: ROOT,
  bundle: true,
  // Names are kept, so that a stack trace in a log can be read.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  platform: "node",
  target: "node20",
  // The SDK's ES modules, unlike its CommonJS, let the unused commands be left out.
  mainFields: ["module", "main"],
  logLevel: "warning",
};

/** All that Lambda is given: a folder for each function, with the console beside the api's bundle. */
export async function buildHandlers(folder: string): Promise<void> {
  rmSync(folder, { recursive: true, force: true });
  await Promise.all([bundleFunctions(folder), buildConsole(join(folder, "api", "console"))]);
}

/**
 * Writes NAME/index.mjs for each function, with the AWS SDK inside: Lambda's own copy changes without notice. The
 * libraries that it may load on first use are beside it.
 */
export async function bundleFunctions(folder: string): Promise<Metafile> {
  const { metafile } = await build({
    ...BUNDLING,
    entryPoints: ENTRY_POINTS,
    outdir: folder,
    outExtension: { ".js": ".mjs" },
    format: "esm",
    banner: {
      js: 'import { createRequire as requireAt } from "node:module"; const require = requireAt(import.meta.url);',
    },
    plugins: [librariesApart((file) => `module.exports = require("./${file}.cjs");`)],
    metafile: true,
  });
  await build({
    ...BUNDLING,
    entryPoints: Object.entries(metafile.outputs).flatMap(([bundle, { imports }]) =>
      Object.entries(LIBRARIES)
        .filter(([file]) => imports.some(({ path }) => path === `./${file}.cjs`))
        .map(([file, name]) => ({ in: name, out: `${basename(dirname(bundle))}/${file}` })),
    ),
    outdir: folder,
    outExtension: { ".js": ".cjs" },
    format: "cjs",
  });
  return metafile;
}
