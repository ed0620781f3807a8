import { rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type BuildOptions, build, type Metafile, type Plugin } from "esbuild";
import { buildConsole } from "./console.ts";
import { LIBRARIES, librariesApart, READERS, readersApart } from "./libraries.ts";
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
export async function buildHandlers(folder: string, plugins: Plugin[] = []): Promise<void> {
  rmSync(folder, { recursive: true, force: true });
  await Promise.all([
    bundleFunctions(folder, plugins),
    buildConsole(join(folder, "api", "console"), undefined, plugins),
  ]);
}

/**
 * Writes NAME/index.mjs for each function, with the AWS SDK inside: Lambda's own copy changes without notice. The
 * libraries and readers that it may load on first use are beside it.
 */
export async function bundleFunctions(folder: string, plugins: Plugin[] = []): Promise<Metafile> {
  const libraries = librariesApart((file) => `module.exports = require("./${file}.cjs");`);
  const { metafile } = await build({
    ...BUNDLING,
    entryPoints: ENTRY_POINTS,
    outdir: folder,
    outExtension: { ".js": ".mjs" },
    format: "esm",
    banner: {
      js: 'import { createRequire as requireAt } from "node:module"; const require = requireAt(import.meta.url);',
    },
    external: Object.keys(READERS).map((file) => `./${file}.cjs`),
    plugins: [libraries, readersApart((file) => `require("./${file}.cjs")`), ...plugins],
    metafile: true,
  });
  await build({
    ...BUNDLING,
    entryPoints: Object.entries(metafile.outputs).flatMap(([bundle, { imports }]) =>
      Object.entries({ ...LIBRARIES, ...READERS })
        .filter(([file]) => imports.some(({ path }) => path === `./${file}.cjs`))
        .map(([file, name]) => ({ in: name, out: `${basename(dirname(bundle))}/${file}` })),
    ),
    outdir: folder,
    outExtension: { ".js": ".cjs" },
    format: "cjs",
    plugins: [libraries, ...plugins],
  });
  return metafile;
}
