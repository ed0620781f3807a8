/** The reader's options and warnings, through the command line and over HTTP. */
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { sortByTime } from "../../cli/records/sort.ts";
import { runSamples } from "../../console/engine/samples.ts";
import { check } from "../../shared/compile.ts";
import { useService } from "../service/api/service.ts";
import { ponens, scratch } from "./ponens.ts";

const service = useService();

const RULES =
  "input temp: number table limits(most: number, note: string optional) rule hot: if temp > 30 for 10m then alarm";
const ROWS = ["a,2024-03-14,10:00,35", "a,2024-03-14,10:05,ERR", "a,2024-03-14,10:15,36", "a,2024-03-14,10:20,-99"];
const FLAGS = "--columns id,Date,Time,temp --subject id --time Date,Time --missing ERR --missing -99".split(" ");
const QUERY = "columns=id,Date,Time,temp&subject=id&time=Date,Time&missing=ERR&missing=-99&wait=true";

test("run warns of rows that are newest first, and with --sort gives the sorted file's result", async () => {
  const path = scratch({ "a.rules": RULES });
  const run = (rows: string[], ...more: string[]) =>
    ponens(["run", path("a.rules"), "--input", "-", ...FLAGS, ...more], { stdin: rows.join("\n") });
  const sorted = await run(ROWS);
  expect(sorted.stdout).toContain("alarm");
  expect((await run(ROWS.toReversed())).stderr).toMatch(/stdin:2: time runs backwards.*--sort/);
  expect(await run(ROWS.toReversed(), "--sort")).toEqual(sorted);
});

test("a sort that goes through a file is stable, and keeps an undated record after the one before it", async () => {
  const records = Array.from({ length: 5000 }, (_, line) => ({
    line,
    event: line % 10 === 9 ? {} : { at: (line * 7919) % 50 },
  }));
  const timeOf = ({ line }) => (records[line].event.at ?? records[line - 1].event.at) as number;
  const sorted = [];
  const given = (async function* () {
    yield* records;
  })();
  for await (const record of sortByTime(given, () => expect.unreachable(), 70_000)) sorted.push(record);
  expect(sorted).toEqual(records.toSorted((first, second) => timeOf(first) - timeOf(second)));
});

test("the events route warns by parameter, and sorts", async () => {
  const post = async (query: string) =>
    service.call("POST", `${(await service.newBase(RULES)).path}/events?${query}`, {
      body: ROWS.toReversed().join("\n"),
    });
  const [unsorted, sorted, refused] = [await post(QUERY), await post(`${QUERY}&sort=true`), await post("wait=true")];
  expect(unsorted.json.warnings).toMatchObject([{ message: expect.stringContaining("?sort=true") }]);
  expect([unsorted.text.includes("alarm"), sorted.text.includes("alarm"), sorted.json.warnings]).toEqual([
    false,
    true,
    [],
  ]);
  expect(refused.json.warnings[0].message).toContain("?columns=a,b,c,d");
});

test("a table's file takes the options through the client, and its warnings come back", async () => {
  const { base } = await service.newBase(RULES);
  const content = iconv.encode("1,x\n2,y\n3,Köln\n", "windows-1252");
  const { warnings } = await base.replaceTable("limits", { content, columns: "most,note", missing: ["x", "y"] });
  expect(warnings).toMatchObject([{ code: "encoding-guessed", message: expect.stringContaining("?encoding=") }]);
  expect((await base.rows("limits")).rows.map(({ note }) => note ?? null)).toEqual([null, null, "Köln"]);
});

test("learn takes the last attribute of an ARFF file as its target", async () => {
  const stdin = "@relation r\n@attribute sky {sun,rain}\n@attribute play {yes,no}\n@data\nsun,yes\nrain,no\n";
  const { code, stdout } = await ponens(["learn", "-", "--folds", "0"], { stdin });
  expect([code, stdout]).toEqual([0, expect.stringContaining('play = "yes"')]);
});

test("rules in Windows-1252 are read with a warning, by the command, the library and the service", async () => {
  const bytes = iconv.encode('input site: string\nrule r: if site = "Köln" then near', "windows-1252");
  const path = scratch({ "a.rules": bytes })("a.rules");
  const guess = { code: "encoding-guessed", line: 2 };
  const { stdout, stderr } = await ponens(["run", path, "--input", "-"], { stdin: "site\nKöln\n" });
  expect([stdout, stderr]).toEqual([
    expect.stringContaining("near"),
    expect.stringMatching(/a\.rules:2: .*Windows-1252.*--encoding/),
  ]);
  expect(JSON.parse((await ponens(["check", path, "--json"])).stdout).diagnostics).toMatchObject([guess]);
  expect(check(bytes)).toMatchObject([guess]);
  const headers = { "content-type": "application/octet-stream" };
  const { json } = await service.call("PUT", (await service.newBase()).path, { body: bytes, headers });
  expect(json.warnings).toMatchObject([{ ...guess, message: expect.stringContaining("?encoding=") }]);
});

test("the console names the flags in its warnings, and takes them", async () => {
  const run = (flags: string[]) =>
    runSamples({ files: [{ text: RULES }] }, ROWS.toReversed().join("\n"), undefined, flags.join(" "));
  expect((await run(FLAGS)).warnings).toContainEqual(expect.stringContaining("use --sort"));
  expect(JSON.stringify((await run([...FLAGS, "--sort"])).happenings)).toContain('"attribute":"alarm"');
  await expect(run(["--srot"])).rejects.toThrow('"--srot" is not a reading option');
});
