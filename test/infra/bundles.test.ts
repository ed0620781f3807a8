/** What a cold start of each queue-driven function must load. */
import { mkdtempSync, rmSync } from "node:fs";
import { isBuiltin } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Metafile } from "esbuild";
import { beforeAll, expect, test } from "vitest";
import { bundleFunctions } from "../../scripts/build/handlers.ts";

const MAX_BYTES = 1_420_000;

/** All that may be carried, so that a new folder or package is left out until it is listed here. */
const ALLOWED = [
  /^functions\/(infer|intake|timers)\//,
  /^shared\/core\//,
  /^shared\/engine\/(?!explain\/|goals|backward\/(prover|ask))/,
  /^shared\/service\/(?!api\/|redrive)/,
  // Values, terms and their printing: no lexer, parser, checker or clustering.
  /^shared\/language\/(builtins|print\/(json|program|rule|term)|syntax\/words|terms|text-search)\.ts$/,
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

/** The SDK clients that a bundle has any code of. */
const clientsIn = ({ inputs }) =>
  new Set(
    Object.keys(inputs).flatMap((file) =>
      inputs[file].bytesInOutput > 0 ? (/@aws-sdk\/client-([\w-]+)/.exec(file)?.[1] ?? []) : [],
    ),
  );

const strangers = ({ inputs }) =>
  Object.keys(inputs).filter((file) => inputs[file].bytesInOutput > 0 && !ALLOWED.some((each) => each.test(file)));

let outputs: Metafile["outputs"][string][];
const bundle = (name: string) => outputs.find(({ entryPoint }) => entryPoint === `functions/${name}/index.ts`);

beforeAll(async () => {
  const folder = mkdtempSync(join(tmpdir(), "ponens-bundles-"));
  outputs = Object.values((await bundleFunctions(folder)).outputs);
  rmSync(folder, { recursive: true });
});

test("only deliver carries the clients of SNS, EventBridge, Lambda and IoT Core, and nothing else that is large", () => {
  const own = ["dynamodb", "sqs"];
  for (const name of ["infer", "intake", "timers"]) expect.soft(clientsIn(bundle(name)), name).toEqual(new Set(own));
  expect(clientsIn(bundle("api"))).toEqual(new Set([...own, "secrets-manager"]));
  expect(clientsIn(bundle("deliver"))).toEqual(new Set([...own, "sns", "eventbridge", "lambda", "iot-data-plane"]));
  const forDelivery = /^functions\/deliver\/|^shared\/simulate\/describe|@aws-sdk\/client-/;
  expect(strangers(bundle("deliver")).filter((file) => !forDelivery.test(file))).toEqual([]);
});

test("the queue-driven functions carry no parser, checker, explanation, file reader, API or console, and stay small", () => {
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
