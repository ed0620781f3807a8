import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type ConsoleAssets, readConsoleAssets } from "../../functions/api/assets.ts";
import { builtHandlers } from "../built.ts";
import type { Log } from "./lambda.ts";

/** The console's files: from `folder`, else those of the package, or freshly built when running from source. */
export async function loadConsole(folder: string | undefined, log: Log): Promise<ConsoleAssets> {
  if (folder) return readConsoleAssets(folder);
  if (!import.meta.url.endsWith(".ts")) return readConsoleAssets(join(builtHandlers(), "api", "console"));

  // It is imported by URL, so that the bundler leaves the build tools out of the package.
  const builder: URL = new URL("../../scripts/build/console.ts", import.meta.url);
  const { buildConsole }: { buildConsole: (folder: string) => Promise<void> } = await import(builder.href);
  const scratch: string = mkdtempSync(join(tmpdir(), "ponens-console-"));
  try {
    await buildConsole(scratch);
    return readConsoleAssets(scratch);
  } catch (error) {
    log(`the console could not be built, so it is not served: ${error}`);
    return new Map();
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
