import { symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { buildDeclarations } from "../../scripts/build/package.ts";
import { scratch } from "../cli/ponens.ts";
import { programs, typeErrors } from "../types/compiler.ts";

test("typed and untyped programs compile against the package's declarations", async () => {
  const path = scratch({ "package.json": '{"type": "module"}' });
  symlinkSync(resolve("node_modules"), path("node_modules"));
  buildDeclarations(path("types"));
  expect(typeErrors(await programs(), path("types"), ".d.ts", { exactOptionalPropertyTypes: true })).toBe("");
});
