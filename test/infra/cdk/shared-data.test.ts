/** A base's parameters and tables, from the construct's layer through the publish function into the table. */
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { App, CfnParameter, Stack } from "aws-cdk-lib";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { createRulesLayer } from "../../../infra/construct/rules-layer.ts";
import { createHandler } from "../../../infra/publish/handler.ts";
import { RULES_FILE, RULES_PATH_VARIABLE } from "../../../infra/publish/resource.ts";
import { DEFAULT_LIMITS } from "../../../shared/core/limits.ts";
import { inMemory, NAME } from "../../service/shared-data/in-memory.ts";

const folder = mkdtempSync(join(tmpdir(), "ponens-stack-data-"));
afterAll(() => rmSync(folder, { recursive: true }));

function write(name: string, text: string) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const RULES = "parameter low = 1\nparameter high = 9\ntable rates(name: string, rate: number) key name\ninput a\n";

function synthesize(props: (stack: Stack) => object, rules = RULES) {
  const outdir = mkdtempSync(join(folder, "out-"));
  const stack = new Stack(new App({ outdir }), "Test");
  const layer = createRulesLayer(stack, { ...NAME, rules: write("a.rules", rules), ...props(stack) }, DEFAULT_LIMITS);
  const asset = readdirSync(outdir).find((name) => name.startsWith("asset."));
  return { ...layer, path: join(outdir, asset, RULES_FILE) };
}

test("a deployment sets what differs from the last one, and leaves other changes alone", async () => {
  const { stack, base } = inMemory();
  const answers = [];
  vi.stubGlobal(
    "fetch",
    async (_, { body }) => new Response(String(answers.push(JSON.parse(Buffer.from(body).toString())))),
  );
  onTestFinished(() => void vi.unstubAllGlobals());
  let last: object | undefined;
  const deploy = async (props: object, rules?: string) => {
    const { digest, dataDigests, path } = synthesize(() => props, rules);
    const resource = { Tenant: NAME.tenant, Base: NAME.base, Digest: digest, Data: JSON.stringify(dataDigests) };
    const environment = { ...stack.options.environment, [RULES_PATH_VARIABLE]: path };
    await createHandler({ ...stack.options, environment })({
      RequestType: last ? "Update" : "Create",
      ResponseURL: "http://127.0.0.1",
      ResourceProperties: resource,
      OldResourceProperties: last,
    });
    if (answers.at(-1).Status === "SUCCESS") last = resource;
    return answers.pop();
  };
  const stored = async () => [
    ...(await base.parameters()).parameters.map(({ value }) => value),
    ...(await base.rows("rates")).rows.map(({ rate }) => rate),
  ];

  const tables = { rates: { file: write("rates.csv", "name\trate\na\t1,500\n"), decimal: "comma" } };
  expect(await deploy({ parameters: { low: 2, high: 8 }, tables })).toMatchObject({ Status: "SUCCESS" });
  expect(await stored()).toEqual([2, 8, 1.5]);

  await base.setParameters({ low: 3 });
  await base.changeRows("rates", { add: [{ name: "b", rate: 4 }] });
  expect(await deploy({ parameters: { low: 2 }, tables }, `${RULES}input b`)).toMatchObject({ Data: { Version: "2" } });
  expect(await stored()).toEqual([3, 9, 1.5, 4]);

  const bad = await deploy({ tables: { rates: write("rates.csv", "name,rate\na,1\nb,x\n") } });
  expect(bad).toMatchObject({ Status: "FAILED", Reason: expect.stringContaining("rates.csv:3:") });
  await deploy({ parameters: { low: 2 }, tables: { rates: [{ name: "c", rate: 7 }] } });
  expect(await stored()).toEqual([3, 9, 7]);
});

test("a table's hit policy goes from the construct to the published version", async () => {
  const { stack, base } = inMemory();
  vi.stubGlobal("fetch", async () => new Response(""));
  onTestFinished(() => void vi.unstubAllGlobals());
  const layerWith = (hitPolicy: string) =>
    synthesize(() => ({ rules: write("fees.csv", "size,fee\n> 1,2\n> 2,3\n"), hitPolicy }));
  const { digest, path } = layerWith("collect sum");
  await createHandler({ ...stack.options, environment: { ...stack.options.environment, [RULES_PATH_VARIABLE]: path } })(
    {
      RequestType: "Create",
      ResponseURL: "http://127.0.0.1",
      ResourceProperties: { Tenant: NAME.tenant, Base: NAME.base, Digest: digest },
    },
  );
  expect(await base.version(1)).toMatchObject({ hitPolicy: "C+", files: [{ file: "fees.csv" }] });
  expect(layerWith("F").digest).not.toBe(digest);
  expect(() => layerWith("X")).toThrow("unknown hit policy");
});

test.each([
  [() => ({ parameters: { lwo: 1 } }), 'did you mean "low"'],
  [() => ({ parameters: { low: "x" } }), "expected a number"],
  [(stack) => ({ parameters: { low: new CfnParameter(stack, "Low").valueAsString } }), "token"],
  [(stack) => ({ parameters: { low: new CfnParameter(stack, "Low", { type: "Number" }).valueAsNumber } }), "token"],
  [() => ({ tables: { rates: "nowhere.csv" } }), "cannot read"],
  [() => ({ tables: { rates: [{ name: "a" }] } }), "rates[0].rate"],
])("bad data stops synthesis (%#)", (props, message) => {
  expect(() => synthesize(props)).toThrow(message);
});
