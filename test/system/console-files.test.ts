/** Opening files in the console. */
import { expect, test } from "vitest";
import { button, eventually, panel, textOf, useConsole } from "../console/browser.ts";
import { fixture, workbook } from "../formats/workbooks/build.ts";

const { open, published } = useConsole();

test("a workbook of rules opens in the editor, is tried on a sheet of data, and is published", async () => {
  const base = await published("prices", "input rpm: number\nrule fast: if rpm > 1000 then fast\n");
  const page = await open("prices");
  const choose = async (label: string, name: string, buffer: Buffer) => {
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button(page, label).click()]);
    await chooser.setFiles({ name, mimeType: "application/octet-stream", buffer });
  };
  await choose("Open files", "old.xls", fixture("orders-libreoffice.xls"));
  await textOf(page.getByRole("alert")).toContain("an Excel 97 workbook");
  await choose("Open files", "prices.xlsx", fixture("prices-xlsxwriter.xlsx"));
  await textOf(page.getByRole("textbox", { name: "Rules" })).toContain("trade,>= 100,0.1,high");

  const orders = (total: number) => ({
    rows: [
      ["kind", "total"],
      ["trade", total],
    ],
  });
  await choose("Open a file", "orders.xlsx", workbook({ Small: orders(1.234), Large: orders(500) }));
  await page.getByLabel("Sheet").selectOption("Small");
  await textOf(panel(page, "Try")).toContain("+ shipping = 4.999");
  await button(page, "Publish").click();
  await eventually(async () => (await base.listVersions()).versions.length).toBe(2);
  expect((await base.version(2)).files).toHaveLength(2);
});
