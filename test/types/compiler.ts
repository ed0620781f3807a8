/** Runs the real TypeScript compiler on programs that import the package. */
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { ponens, scratch } from "../cli/ponens.ts";

/** The programs of this folder, with the types that they import. */
export async function programs() {
  return {
    "plant.ts": (await ponens(["types", "test/types/plant.rules"])).stdout,
    "quiet.ts": (
      await ponens(["types", scratch({ "quiet.rules": "input a rule r: if a then set b = 1" })("quiet.rules")])
    ).stdout,
    "typed.ts": readFileSync("test/types/programs/typed.ts", "utf8"),
    "untyped.ts": readFileSync("test/types/programs/untyped.ts", "utf8"),
  };
}

/** Gives the compiler's errors. `root` has the sources, or with the extension `.d.ts` the built declarations. */
export function typeErrors(files: Record<string, string>, root = ".", extension = ".ts", more = {}) {
  const compilerOptions = {
    typeRoots: [resolve("node_modules/@types")],
    paths: {
      ponens: [resolve(root, `shared/index${extension}`)],
      "ponens/client": [resolve(root, `client/index${extension}`)],
    },
    ...more,
  };
  const config = { extends: resolve("tsconfig.json"), compilerOptions, include: ["*.ts"] };
  const path = scratch({ ...files, "package.json": '{"type": "module"}', "tsconfig.json": JSON.stringify(config) });
  const tsc = resolve("node_modules/typescript/bin/tsc");
  const { status, stdout, stderr } = spawnSync(process.execPath, [tsc], { cwd: path(), encoding: "utf8" });
  return status === 0 ? "" : stdout + stderr || `the compiler ended with ${status}`;
}
