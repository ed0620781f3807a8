import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { buildPackage } from "../../scripts/build/package.ts";
import { scratch } from "../cli/ponens.ts";

test("the package imports exactly the dependencies that it declares", async () => {
  const { outputs } = await buildPackage(scratch({})());
  const imported = Object.values(outputs)
    .flatMap(({ imports }) => imports)
    .filter(({ external, path }) => external && !isBuiltin(path))
    .map(({ path }) => path.split("/", path.startsWith("@") ? 2 : 1).join("/"));
  const loadedLater = [...readFileSync("shared/core/libraries/load.cjs", "utf8").matchAll(/require\("(.+?)"\)/g)];
  imported.push(...loadedLater.map(([, name]) => name));
  const declared = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  expect([...new Set(imported)].sort()).toEqual(declared.sort());
});
