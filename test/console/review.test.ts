/** The worker's jobs for the review, and its guesses about samples. */
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { runCaseFiles } from "../../console/engine/cases.ts";
import { compareFiles } from "../../console/engine/compare-files.ts";
import { diffLines } from "../../console/engine/line-diff.ts";
import { openRuleFiles } from "../../console/engine/open-files.ts";
import { readSamples, runSamples, surveySamples } from "../../console/engine/samples.ts";
import { ponens } from "../cli/ponens.ts";
import { fileText } from "./browser.ts";

const WARM = {
  files: [{ text: "input celsius: number\ninput door: string\nrule warm: if celsius > -15 then warm\n" }],
};

test("a diff has the fewest lines that turn one text into the other", () => {
  const texts = Array.from({ length: 20 }, (_, at) => [...(at * 37).toString(3)]);
  const common = (a: string[], b: string[]): number =>
    a.length * b.length === 0
      ? 0
      : a[0] === b[0]
        ? 1 + common(a.slice(1), b.slice(1))
        : Math.max(common(a.slice(1), b), common(a, b.slice(1)));
  for (const before of texts) {
    for (const after of texts) {
      const lines = diffLines(before.join("\n"), after.join("\r\n"));
      const kept = before.filter((_, at) => !lines.some((line) => line.before === at + 1 && !line.after));
      expect(kept).toEqual(after.filter((_, at) => !lines.some((line) => line.after === at + 1 && !line.before)));
      expect(kept).toHaveLength(common(before, after));
    }
  }
});

test("a long file shows a change with two lines around it, and one that is turned over is still compared", () => {
  const lines = Array.from({ length: 3000 }, (_, at) => `line ${at + 1}`);
  const near = diffLines(lines.join("\n"), lines.with(1499, "other").join("\n"));
  expect(near.map(({ before, after }) => `${before ?? "+"} ${after ?? "-"}`)).toEqual([
    "1498 1498",
    "1499 1499",
    "1500 -",
    "+ 1500",
    "1501 1501",
    "1502 1502",
  ]);
  expect(diffLines(lines.join("\n"), lines.toReversed().join("\n"))).toHaveLength(6000);
});

test("files are told as changed, renamed, new or removed", () => {
  const before = [
    { file: "rules/a.rules", text: "a" },
    { file: "b.rules", text: "b" },
    { file: "c.csv", text: "c" },
  ];
  const after = [
    { file: "a.rules", text: "A" },
    { file: "moved.rules", text: "b" },
    { file: "d.rules", text: "d" },
  ];
  expect(compareFiles(before, after).map((diff) => [diff.before, diff.after, diff.added, diff.removed])).toEqual([
    ["rules/a.rules", "a.rules", 1, 1],
    ["b.rules", "moved.rules", 0, 0],
    [undefined, "d.rules", 1, 0],
    ["c.csv", undefined, 0, 1],
  ]);
});

test.each(["block-list", "checkout"])("the cases of %s, opened as files, give what ponens test gives", async (name) => {
  const folder = `examples/${name}`;
  const bytesOf = (file: string) => ({ file, bytes: new TextEncoder().encode(fileText(`${folder}/${file}`)) });
  const names = readdirSync(folder);
  const casesText = fileText(`${folder}/${name}.cases.yaml`);
  const { files, cases } = openRuleFiles(
    names.filter((file) => /\.rules$|\.yaml$/.test(file) || casesText.includes(file)).map(bytesOf),
  );
  const { results, errors } = await runCaseFiles({ files }, cases);
  const command = JSON.parse((await ponens(["test", folder, "--json"])).stdout);
  expect(errors).toEqual([]);
  expect(results.map((result) => ({ ...result, file: `${folder}/${result.file}` }))).toEqual(command.results);
});

test("a case finds the file beside it, and a file that is missing is an error at its place", async () => {
  const text = "Warm:\n  - payload: ../data/r.json\n    holds: warm\n";
  const files = [
    { file: "other/r.json", text: '{"celsius": -20}' },
    { file: "data/r.json", text: '{"celsius": 0}' },
    { file: "rules/a.cases.yaml", text },
  ];
  expect(await runCaseFiles(WARM, files)).toMatchObject({ errors: [], results: [{ failures: [] }] });
  expect((await runCaseFiles(WARM, files.slice(2))).errors).toMatchObject([
    { file: "rules/a.cases.yaml", line: 2, message: expect.stringContaining('there is no file "../data/r.json"') },
  ]);
});

test.each([
  ["freezer,time,celsius\nf1,2026-03-01T10:00:00Z,1\nf1,2026-03-01T10:05:00Z,2", "freezer", "time"],
  [
    "Date;Time;Door;Sensor ID;Celsius\n14.03.2026;10:00;open;17;1,5\n14.03.2026;10:05;open;17;2",
    "Sensor ID",
    "Date,Time",
  ],
  ['{"device": {"id": "a"}, "ts": 1772359200, "celsius": 1}', "device.id", "ts"],
  ['[{"freezer": "a", "recordedAt": "2026-03-01T10:00:00Z", "celsius": 1}]', "freezer", "recordedAt"],
  ["door,celsius,note,time\nopen,1,ok,5\nopen,2,ok,6", undefined, undefined],
])("the subject and the time of %j are guessed", async (text, subject, time) => {
  expect(await surveySamples(WARM, text)).toMatchObject({ subject, time });
  const [first] = (await runSamples(WARM, text)).happenings;
  const year = first && "change" in first && new Date(first.change.at ?? 0).getUTCFullYear();
  expect([first?.subject !== "sample", year === 2026]).toEqual([subject !== undefined, time !== undefined]);
});

test("a guess gives way to the reading options, and is never made for events that are sent", async () => {
  const text = "freezer,time,celsius\nf1,2026-03-01T10:00:00Z,1";
  expect(await surveySamples(WARM, text, '--subject ""')).toMatchObject({ subject: "", guessed: ["time"] });
  expect((await readSamples(WARM, text)).events).toEqual([{ line: 2, event: { set: { celsius: 1 } } }]);
});
