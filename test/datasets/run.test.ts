import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import type { Change } from "../../shared/engine/types.ts";
import { jsonLines, ponens } from "../cli/ponens.ts";
import { datasetPath } from "./folder.ts";

test("`ponens run` finds exactly the failures that the AI4I file is labelled with", async () => {
  const path = datasetPath("iot/ai4i2020.csv");
  const { code, stdout, stderr } = await ponens([
    "run",
    "test/cases/machine-failures.rules",
    "--input",
    path,
    "--json",
  ]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  const changes: Change[] = jsonLines(stdout);
  expect(changes).toHaveLength(10_000);

  const [header, ...rows] = readFileSync(path, "utf8")
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  for (const [mode, count] of Object.entries({ HDF: 115, PWF: 95, OSF: 98 })) {
    const labelled = rows.filter((row) => row[header.indexOf(mode)] === "1").map(([number]) => number);
    const found = changes.filter(({ added }) =>
      added.some((fact) => "attribute" in fact && fact.attribute === "failure" && fact.value === mode),
    );
    expect(found.map(({ subject }) => subject)).toEqual(labelled);
    expect(found).toHaveLength(count);
  }
});
