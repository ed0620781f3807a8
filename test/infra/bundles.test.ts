/** What a cold start of each queue-driven function must load. */
import { isBuiltin } from "node:module";
import { expect, test } from "vitest";
import { bundleFunctions } from "../../scripts/build/handlers.ts";
import { scratch } from "../cli/ponens.ts";

const MAX_BYTES = 1_420_000;

/** All that may be carried, so that a new folder or package is left out until it is listed here. */
const ALLOWED = [
  /^functions\/(infer|intake|timers)\//,
  /^shared\/core\//,
  /^shared\/engine\/(?!explain\/|goals|backward\/prover)/,
  /^shared\/service\/(?!api\/|redrive)/,
  // Values, terms and their printing: no lexer, parser, checker or clustering.
  /^shared\/language\/(builtins|print\/(program|rule|term)|syntax\/words|terms|text-search)\.ts$/,
  // What turns an artifact's rule into a plan, when a subject first needs it.
  /^shared\/language\/(aggregates|dependencies|internal|reads|shared-data)\.ts$/,
  /^shared\/language\/(aggregates|builtins)\//,
  // What loads these two libraries from their own files.
  /^library:(decimal\.js|re2js)$/,
  /^shared\/compiler\/[\w-]+\.ts$/,
  /^shared\/(compiler\/partition\/literals|simulate\/(budget|notice-totals))\.ts$/,
  /node_modules\/(@aws-lambda-powertools|@smithy|@aws-sdk(?!\/client-(?!dynamodb|sqs)))\//,
  /node_modules\/(@aws\/lambda-invoke-store|@middy\/core|fastest-levenshtein|lru-cache|mnemonist|obliterator|zod)\//,
];

const strangers = ({ inputs }) =>
  Object.keys(inputs).filter((file) => inputs[file].bytesInOutput > 0 && !ALLOWED.some((each) => each.test(file)));

test("the queue-driven functions carry no parser, checker, explanation, file reader, API or console, and stay small", async () => {
  const outputs = Object.values((await bundleFunctions(scratch({})())).outputs);
  const bundle = (name: string) => outputs.find(({ entryPoint }) => entryPoint === `functions/${name}/index.ts`);
  for (const name of ["infer", "intake", "timers"]) {
    expect.soft(strangers(bundle(name)), name).toEqual([]);
    expect
      .soft(
        bundle(name)
          .imports.flatMap(({ path }) => (isBuiltin(path) ? [] : [path]))
          .sort(),
        name,
      )
      .toEqual(["./decimal.cjs", "./re2js.cjs"]);
    expect.soft(bundle(name).bytes, name).toBeLessThan(MAX_BYTES);
  }
  // The api function does compile rules and read files, which shows that the list can tell.
  expect(strangers(bundle("api"))).toEqual(
    expect.arrayContaining([
      "shared/compile.ts",
      "shared/language/check.ts",
      "shared/language/syntax/lexer.ts",
      "shared/compiler/partition/clustering.ts",
      "shared/formats/tables/events.ts",
      "shared/service/api/console.ts",
    ]),
  );
});
