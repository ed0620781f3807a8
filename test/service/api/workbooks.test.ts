import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { fixture, sheet, workbook } from "../../formats/workbooks/build.ts";
import { useService } from "./service.ts";

const service = useService();

const PRICES = fixture("prices-libreoffice.xlsx");
const XLSX = { "content-type": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet" };
const CARDS = "table blocked(card: string)\ninput card: string\nrule stop: if blocked(card = card) then stop";

async function asForm(name: string, bytes: Uint8Array) {
  const form = new FormData();
  form.append("file", new Blob([new Uint8Array(bytes)]), name);
  const encoded = new Response(form);
  const headers = { "content-type": encoded.headers.get("content-type") ?? "" };
  return { headers, body: new Uint8Array(await encoded.arrayBuffer()) };
}

test("a workbook of rules is one source as a body, in a form, from the client, and as the text that is stored", async () => {
  const { path, base } = await service.newBase();
  const published = await service.call("PUT", `${path}?file=prices.xlsx`, { body: PRICES, headers: XLSX });
  expect(published.json).toMatchObject({ version: 2, ruleCount: 5, warnings: [{ code: "sheet-skipped" }] });
  expect((await service.call("PUT", path, await asForm("prices.xlsx", PRICES))).json.unchanged).toBe(true);
  expect((await base.publish([{ file: "prices.xlsx", bytes: gzipSync(PRICES) }])).unchanged).toBe(true);
  const { files } = await base.version(2);
  expect(files).toMatchObject([{ file: "prices.xlsx[Discounts]" }, { text: expect.stringContaining("low,4.999") }]);
  expect((await base.publish(files)).unchanged).toBe(true);
});

test("a dry run takes a workbook, and one of its sheets", async () => {
  const { path, base } = await service.newBase();
  expect(await base.dryRunAll(PRICES, { sheet: "Shipping" })).toMatchObject({ ruleCount: 2 });
  const { status, json } = await service.call("POST", `${path}/dry-run?sheet=Tax`, { body: PRICES, headers: XLSX });
  expect([status, json.diagnostics[0].message]).toEqual([422, expect.stringContaining('there is no sheet "Tax"')]);
});

test("rows and events come from a workbook, as a body or in a form", async () => {
  const { path, base } = await service.newBase(CARDS);
  const rows = [
    ["who", "card"],
    ["ada", 41],
  ];
  const bytes = workbook({ North: { rows }, South: { rows } });
  const refused = await service.call("PUT", `${path}/tables/blocked`, { body: bytes, headers: XLSX });
  expect([refused.status, refused.json.detail]).toEqual([422, expect.stringContaining("?sheet=North")]);
  expect(
    (await service.call("PUT", `${path}/tables/blocked?sheet=North`, await asForm("a.xlsx", bytes))).json.rowCount,
  ).toBe(1);
  expect(await base.replaceTable("blocked", { content: bytes, sheet: "South" })).toMatchObject({ unchanged: true });
  for (const request of [{ body: bytes, headers: XLSX }, await asForm("a.xlsx.gz", gzipSync(bytes))]) {
    const { json } = await service.call("POST", `${path}/events?subject=who&sheet=South&wait=true`, request);
    expect(json.accepted).toBe(1);
  }
  expect((await base.subject("ada")).outputs).toMatchObject([{ attribute: "stop", value: true }]);
});

test.each([
  ["gzip in gzip", gzipSync(gzipSync("card\n1\n")), 400, "gzip twice"],
  ["a huge merge", sheet([["card"], [1]], "A1:XFD1048576"), 422, "more than 1,000,000 cells"],
  ["a bad cell", sheet([["card"], [{ xml: "<c><f>1</f></c>" }]]), 422, 'sheet "Data", cell A2'],
])("events in %s are refused", async (_, body, status, detail) => {
  const { path } = await service.newBase(CARDS);
  const response = await service.call("POST", `${path}/events?subject=card`, { body, headers: XLSX });
  expect([response.status, response.json.detail]).toEqual([status, expect.stringContaining(detail)]);
});
