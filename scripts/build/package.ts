import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { build, type Metafile, type Plugin } from "esbuild";
import { BUNDLING } from "./handlers.ts";
import { LIBRARIES, librariesApart, READER_LIBRARIES, READERS, readerLibrariesIn, readersApart } from "./libraries.ts";
import { ROOT } from "./root.ts";

/** The language server's libraries are CommonJS, so they cannot go into a chunk, which has no `require`. */
const PROTOCOL_APART: Plugin = {
  name: "protocol-apart",
  setup(build): void {
    build.onResolve({ filter: /^\.\/protocol\.ts$/ }, ({ resolveDir }) =>
      resolveDir === join(ROOT, "cli", "lsp") ? { path: "../libraries/lsp.cjs", external: true } : undefined,
    );
  },
};

/**
 * Writes the library, the client, the construct and the command. They share chunks, so that an error thrown by one
 * is an instance of the class that another exports, and each loads only the chunks that it uses.
 */
export async function buildPackage(folder: string, plugins: Plugin[] = []): Promise<Metafile> {
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: {
      index: "shared/index.ts",
      client: "client/index.ts",
      cdk: "infra/index.ts",
      "cli/main": "cli/main.ts",
    },
    outdir: folder,
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    packages: "external",
    // A CommonJS file stays as it is, because an ES module has no `require`.
    loader: { ".cjs": "copy" },
    plugins: [
      readerLibrariesIn("libraries"),
      PROTOCOL_APART,
      readersApart(
        (file) => `loadReader("${file}")`,
        'import { loadReader } from "./shared/core/libraries/readers.cjs";',
      ),
      ...plugins,
    ],
    format: "esm",
    platform: "node",
    target: "node20",
    // This inlines the constants that the engine reads in its innermost loops.
    minifySyntax: true,
    metafile: true,
    logLevel: "warning",
  });
  await build({
    ...BUNDLING,
    entryPoints: { ...READER_LIBRARIES, ...READERS, lsp: "cli/lsp/protocol.ts" },
    plugins: [
      // The other libraries are dependencies of the package.
      librariesApart(
        (file) => `module.exports = require("${file in READER_LIBRARIES ? `./${file}.cjs` : LIBRARIES[file]}");`,
      ),
      ...plugins,
    ],
    outdir: join(folder, "libraries"),
    outExtension: { ".js": ".cjs" },
    format: "cjs",
  });
  return metafile;
}

export function buildDeclarations(folder: string): void {
  const tsc: string = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin", "tsc");
  execFileSync(process.execPath, [tsc, "--project", "scripts/build/declarations.json", "--outDir", folder], {
    cwd: ROOT,
    stdio: ["ignore", 2, 2],
  });
}
