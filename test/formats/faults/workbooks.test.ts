import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { jsonLines, ponens, scratch } from "../../cli/ponens.ts";
import { sheet, workbook } from "../workbooks/build.ts";

const DISCOUNTS = [
  ["kind", "size", "discount"],
  ["trade", "< 10", 0.05],
  [null, ">= 10", 0.1],
];
const HOT = "input temp: number\nrule hot: if temp > 30 then hot";

async function added(args: string[], stdin?: Uint8Array) {
  const { code, stdout, stderr } = await ponens(["run", ...args, "--json"], { stdin });
  expect([code, stderr]).toEqual([0, ""]);
  return jsonLines(stdout).flatMap((change) => change.added.map(({ value }) => value));
}

test("a table in a workbook is read, and a merged value fills its cells", async () => {
  const path = scratch({
    "discounts.xlsx": sheet(DISCOUNTS, "A2:A3"),
    "orders.csv": "kind,size\ntrade,20\nretail,20\n",
  });
  expect(await added([path("discounts.xlsx"), "--input", path("orders.csv")])).toEqual([0.1]);
  expect((await ponens(["convert", path()])).stdout).toContain('if kind = "trade" and size >= 10 then discount = 0.1');
});

test.each([
  ["a workbook", sheet([["temp"], [35], [20]])],
  ["a gzipped workbook", gzipSync(sheet([["temp"], [35], [20]]))],
  ["gzipped CSV", gzipSync("temp\n35\n20\n")],
  ["gzipped JSON Lines", gzipSync('{"temp": 35}\n{"temp": 20}\n')],
])("%s is read as data, from a file and from standard input", async (_, bytes) => {
  const path = scratch({ "hot.rules.gz": gzipSync(HOT), data: bytes });
  expect(await added([path("hot.rules.gz"), "--input", path("data")])).toEqual([true]);
  expect(await added([path(), "--input", "-"], bytes)).toEqual([true]);
});

test("a workbook gives the rows of a table, to a run and to a case", async () => {
  const path = scratch({
    "cards.rules": "table blocked(card: string)\ninput card: string\nrule stop: if blocked(card = card) then stop",
    "cards.cases.yaml":
      "A blocked card:\n  - tables: { blocked: blocked.xlsx }\n    set: { card: '41' }\n    holds: stop\n",
    "blocked.xlsx": sheet([["card"], [41]]),
  });
  const flags = ["--table", `blocked=${path("blocked.xlsx")}`, "--input", "-"];
  expect(await added([path(), ...flags], Buffer.from("card\n41\n42\n"))).toEqual([true]);
  expect((await ponens(["test", path("cards.rules")])).stdout).toContain("1 passed");
});

test("--sheet is for the data, unless only the rules are a workbook", async () => {
  const orders = [
    ["kind", "size"],
    ["trade", 1],
  ];
  const path = scratch({
    "all.xlsx": workbook({ Rules: { rows: DISCOUNTS }, Orders: { rows: orders } }),
    "orders.csv": "kind,size\ntrade,1\n",
  });
  const book = path("all.xlsx");
  expect(await added([book, "--rules-sheet", "Rules", "--input", book, "--sheet", "Orders"])).toEqual([0.05]);
  expect(await added([book, "--sheet", "Rules", "--input", path("orders.csv")])).toEqual([0.05]);
  expect((await ponens(["convert", book, "--sheet", "Orders"])).stdout).toContain("then size = 1");
});

test("rules are learnt from a workbook", async () => {
  const rows = [
    ["sky", "wind", "play"],
    ["sun", "low", "yes"],
    ["sun", "high", "yes"],
    ["rain", "low", "no"],
    ["rain", "high", "no"],
  ];
  const learn = (stdin: string | Uint8Array) => ponens(["learn", "-", "--target", "play"], { stdin });
  const fromCsv = await learn(rows.join("\n"));
  expect(fromCsv.stdout).toContain("play");
  expect(await learn(sheet(rows))).toEqual(fromCsv);
});

test("a file that unpacks beyond its limit is refused before any record is run", async () => {
  const path = scratch({ "hot.rules": HOT, "bomb.gz": gzipSync(`temp\n${"35\n".repeat(4_000_000)}`) });
  const { code, stdout, stderr } = await ponens(["run", path("hot.rules"), "--input", path("bomb.gz")]);
  expect([code, stdout, stderr]).toEqual([1, "", expect.stringContaining("unpacks to more than 500 times its size")]);
});

test("a run says which sheet of the rules it leaves out, and does not take its input for rules", async () => {
  const path = scratch({
    "fees.xlsx": workbook({ Sheet1: { rows: DISCOUNTS }, Old: { rows: DISCOUNTS, state: "hidden" } }),
    "tax.xlsx": workbook({
      Sheet1: {
        rows: [
          ["discount", "tax"],
          [0.05, 1],
        ],
      },
    }),
    "orders.xlsx": sheet([
      ["kind", "size"],
      ["trade", 1],
    ]),
  });
  const { stdout, stderr } = await ponens(["run", path(), "--input", path("orders.xlsx")]);
  expect(stdout.trim().split(/\s*\n\s*/)).toEqual(["1", "+ discount = 0.05  (fees_row_2)", "+ tax = 1  (tax_row_2)"]);
  expect(stderr).toContain('fees.xlsx[Sheet1]:1:1 sheet "Old" is hidden, and is not read');
});
