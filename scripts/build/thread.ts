import { build, type Plugin } from "esbuild";
import { BUNDLING } from "./handlers.ts";

/** The script that the local stack's worker threads run. */
export async function bundleThread(plugins: Plugin[] = []): Promise<string> {
  const { outputFiles } = await build({
    ...BUNDLING,
    entryPoints: ["infra/local/threads/entry.ts"],
    format: "cjs",
    write: false,
    plugins,
    banner: { js: '"use strict";' },
    footer: { js: "//# sourceURL=ponens/dist/thread.cjs" },
    // Only the search for the console's files reads it, and a thread serves none.
    logOverride: { "empty-import-meta": "silent" },
  });
  return outputFiles.map(({ text }) => text).join("");
}
