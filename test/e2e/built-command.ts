/**
 * The command as the package ships it, built once for each test process. From source, every start would take seconds
 * to translate the modules and to bundle the threads' script.
 */
import { copyFileSync, mkdtempSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inject } from "vitest";
import { buildPackage } from "../../scripts/build/package.ts";
import { ROOT } from "../../scripts/build/root.ts";
import { bundleThread } from "../../scripts/build/thread.ts";

let built: Promise<string> | undefined;

/** The path of its script. */
export function builtCommand() {
  built ??= build();
  return built;
}

async function build() {
  const folder = mkdtempSync(join(inject("runFolder"), "package-"));
  copyFileSync(join(ROOT, "package.json"), join(folder, "package.json"));
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"), "junction");
  const [thread] = await Promise.all([bundleThread(), buildPackage(join(folder, "dist"))]);
  writeFileSync(join(folder, "dist/thread.cjs"), thread);
  return join(folder, "dist/cli/main.js");
}
