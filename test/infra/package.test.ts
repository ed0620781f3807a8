import { execFileSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { isBuiltin } from "node:module";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { listPackages, printNotices } from "../../scripts/build/notices.ts";
import { buildPackage } from "../../scripts/build/package.ts";
import { scratch } from "../cli/ponens.ts";
import { decision, input, model } from "../formats/dmn/models.ts";

test("the package imports exactly the dependencies that it declares", async () => {
  const { outputs } = await buildPackage(scratch({})());
  const imported = Object.values(outputs)
    .flatMap(({ imports }) => imports)
    .filter(({ external, path }) => external && !isBuiltin(path) && !path.startsWith("."))
    .map(({ path }) => path.split("/", path.startsWith("@") ? 2 : 1).join("/"));
  const loadedLater = [...readFileSync("shared/core/libraries/load.cjs", "utf8").matchAll(/require\("(.+?)"\)/g)];
  imported.push(...loadedLater.map(([, name]) => name));
  const declared = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });
  expect([...new Set(imported)].sort()).toEqual(declared.sort());
});

test("the readers of DMN and json-rules-engine are loaded on first use, and report errors of the package's class", async () => {
  const rule = { conditions: { all: [] }, event: { type: "hello" } };
  const gross = (text: string) => JSON.stringify(model(input("net", "number"), decision("gross", text)));
  const path = scratch({
    "package.json": '{"type": "module"}',
    "use.js": `import { createRequire } from "node:module";
      import { CompileError, compile } from "./dist/index.js";
      const loaded = () => Object.keys(createRequire(import.meta.url).cache).flatMap((file) => /(dmn|json-rules).cjs/.exec(file)?.[1] ?? []);
      const run = (text) => compile(text).createSubject("s").apply({ set: { net: 10 } })[0];
      console.log(run("rule r: if net > 1 then dear").added.length, ...loaded());
      console.log(run(${gross("net * 1.1")}).added[0].value, ...loaded());
      console.log(run('${JSON.stringify(rule)}').emitted[0].name, ...loaded());
      try { run(${gross("now()")}); } catch (error) { console.log(error instanceof CompileError); }`,
  });
  symlinkSync(resolve("node_modules"), path("node_modules"));
  await buildPackage(path("dist"));
  expect(execFileSync(process.execPath, [path("use.js")], { encoding: "utf8" })).toBe(
    "1\n11 dmn\nhello dmn json-rules\ntrue\n",
  );
});

test("the notices have the licence of each package that is bundled, and of no other", async () => {
  const bundled = new Set<string>();
  await buildPackage(scratch({})(), [listPackages(bundled)]);
  const notices = printNotices(bundled);
  for (const name of ["dmn-moddle", "lezer-feel", "@lezer/lr", "fflate", "saxen"])
    expect(notices).toContain(`\n${name} `);
  expect(notices).toContain(readFileSync("node_modules/fflate/LICENSE", "utf8").trim().split(/\r?\n/)[2]);
  expect(notices).not.toContain("\ncommander ");
});
