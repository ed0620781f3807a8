/** Opening files in the console. */
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { button, eventually, panel, textOf, useConsole } from "../../console/browser.ts";
import { fixture, sheet, workbook } from "../../formats/workbooks/build.ts";

const { open, published, tenant } = useConsole();

async function choose(page: Page, label: string, name: string, buffer: Buffer) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button(page, label).click()]);
  await chooser.setFiles({ name, mimeType: "application/octet-stream", buffer });
}

test("a workbook of rules opens in the editor, is tried on a sheet of data, and is published", async () => {
  const base = await published("prices", "input rpm: number\nrule fast: if rpm > 1000 then fast\n");
  const page = await open("prices");
  await choose(page, "Open files", "old.xls", fixture("orders-libreoffice.xls"));
  await textOf(page.getByRole("alert")).toContain("an Excel 97 workbook");
  await choose(page, "Open files", "prices.xlsx", fixture("prices-xlsxwriter.xlsx"));
  await textOf(page.getByRole("grid")).toContain("trade >= 100 0.1 high");

  const orders = (total: number) => ({
    rows: [
      ["kind", "total"],
      ["trade", total],
    ],
  });
  await choose(page, "Open a file", "orders.xlsx", workbook({ Small: orders(1.234), Large: orders(500) }));
  await page.getByLabel("Sheet").selectOption("Small");
  await textOf(panel(page, "Try")).toContain("+ shipping = 4.999");
  await button(page, "Review and publish").click();
  await button(page, "Publish").click();
  await eventually(async () => (await base.listVersions()).versions.length).toBe(2);
  expect((await base.version(2)).files).toHaveLength(2);
});

test("reading options settle the times in a workbook of data", async () => {
  await published("boiler", "rule hot: if temp > 30 for 10m then alarm\n");
  const page = await open("boiler");
  const rows = [
    ["Date", "Time", "temp"],
    ["2024-03-14", "10:15:00", 36],
    ["2024-03-14", "10:00:00", 35],
  ];
  await choose(page, "Open a file", "log.xlsx", sheet(rows));
  const options = page.getByLabel("Reading options");
  await options.fill("--time Date");
  await textOf(panel(page, "Try")).toContain("use --time Date,Time");
  await options.fill("--time Date,Time");
  await textOf(panel(page, "Try")).toContain("time runs backwards");
  await options.fill("--time Date,Time --sort");
  await textOf(panel(page, "Try")).toContain("+ alarm");
});

test("a hit policy is kept when other files are opened and published, and can be changed", async () => {
  const base = tenant().base("fees");
  await base.publish([{ file: "fees.csv", text: "size,fee\n> 1,2\n> 2,3\n" }], { hitPolicy: "collect sum" });
  const page = await open("fees");
  await choose(
    page,
    "Open files",
    "fees.xlsx",
    sheet([
      ["size", "fee"],
      ["> 1", 20],
      ["> 2", 30],
    ]),
  );
  await choose(page, "Open a file", "sizes.csv", Buffer.from("size\n9\n"));
  await textOf(panel(page, "Try")).toContain("+ fee = 50");
  await button(page, "Review and publish").click();
  await button(page, "Publish").click();
  await eventually(async () => (await base.listVersions()).versions.length).toBe(2);
  expect(await base.version(2)).toMatchObject({ hitPolicy: "C+" });
  await page.getByText("active", { exact: true }).waitFor();
  await button(page, "Try").click();
  await page.getByLabel("Default hit policy").selectOption("F");
  await textOf(panel(page, "Try")).toContain("+ fee = 20");
});
