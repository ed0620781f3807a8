import { beforeAll, expect, test } from "vitest";
import { useService } from "../../service/api/service.ts";
import { jsonLines, ponens } from "../ponens.ts";

const service = useService();
const RULES = `input celsius: number  output state
rule warm: if celsius > -10 then state = "warm"
rule cold: if celsius <= -10 then state = "cold"`;
const AT = "2026-03-01T10:00:00.000Z";

function run(...args: string[]) {
  return ponens(["subjects", ...args], {
    env: { PONENS_URL: service.stack.url, PONENS_API_KEY: service.stack.apiKey },
  });
}

beforeAll(async () => {
  const base = service.admin.tenant("default").base("freezers");
  await base.publish(RULES);
  const readings = Object.entries({ "f-1": -2, "f-2": -18, "van 1": 4 });
  await base.send(
    readings.map(([subject, celsius]) => ({ subject, at: AT, set: { celsius } })),
    { wait: true },
  );
});

test("subjects are listed by name, by prefix and up to a limit", async () => {
  expect((await run()).stdout).toBe('f-1\nf-2\n"van 1"\n');
  expect(jsonLines((await run("--prefix", "f-", "--json")).stdout)).toEqual([{ subject: "f-1" }, { subject: "f-2" }]);
  expect(await run("--limit", "1")).toMatchObject({ stdout: "f-1\n", stderr: expect.stringContaining("may be more") });
  expect(await run("--prefix", "x")).toMatchObject({ stdout: "", stderr: "default/freezers has no such subject.\n" });
});

test("the subjects in which an output holds come with the value and since when", async () => {
  expect((await run("--holds", 'state = "warm"')).stdout.split("\n")).toEqual([
    "subject  since                     holds",
    `f-1      ${AT}  state = "warm"`,
    `"van 1"  ${AT}  state = "warm"`,
    "",
  ]);
  expect(jsonLines((await run("--holds", "state", "--prefix", "f-2", "--json")).stdout)).toEqual([
    { subject: "f-2", facts: [{ attribute: "state", value: "cold", rule: "cold" }], factCount: 1, since: AT },
  ]);
});

test("one subject is shown with its outputs and its other facts", async () => {
  expect((await run("van 1")).stdout).toMatch(
    /^"van 1", under version 1, at 2026-03-01T\S+\nOutputs:\n {2}state = "warm" {2}by warm\nOther facts:\n {2}celsius = 4\n$/,
  );
  expect(jsonLines((await run("--subject", "f-2", "--json")).stdout)).toMatchObject([
    { base: "freezers", subject: "f-2", outputs: [{ value: "cold" }] },
  ]);
});

test.each([
  [["f-9"], 1, 'has no subject "f-9"'],
  [["--holds", "celsius"], 1, '"celsius" is not one (state)'],
  [["--holds", ""], 2, "--holds needs an output"],
  [["f-1", "--holds", "state"], 2, "--holds is for a list of subjects"],
  [["f-1", "--subject", "f-2"], 2, "name one subject"],
])("%j is refused with its cause", async (args, code, words) => {
  expect(await run(...args)).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(words) });
});
