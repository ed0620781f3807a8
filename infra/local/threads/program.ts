import { readFile } from "node:fs/promises";
import { builtThread } from "../../built.ts";

let program: Promise<string> | undefined;

/**
 * `entry.ts` with all that it imports: from the package, or freshly built when running from source. As one script it
 * needs no TypeScript loader in the thread, and it starts several times sooner than the same modules would.
 */
export function loadProgram(): Promise<string> {
  program ??= import.meta.url.endsWith(".ts") ? buildProgram() : readFile(builtThread(), "utf8");
  return program;
}

async function buildProgram(): Promise<string> {
  // It is imported by URL, so that the bundler leaves the build tools out of the package.
  const builder = new URL("../../../scripts/build/thread.ts", import.meta.url);
  const { bundleThread }: { bundleThread: () => Promise<string> } = await import(builder.href);
  return bundleThread();
}
