/** The Rules view: the review before publishing, several files, the grid, and the columns of samples. */
import type { Page } from "playwright-core";
import { describe, expect, test } from "vitest";
import { Client } from "../../../client/http.ts";
import { startLocalStack } from "../../../infra/local/stack.ts";
import { button, eventually, panel, TENANT, textOf, useConsole, write } from "../../console/browser.ts";
import { inspect } from "../../console/inspect.ts";

const { open, published, tenant, assets, expectLogged } = useConsole();

const MARKUP = "<img src=x onerror=alert(1)>";
const FREEZER = `input celsius: number

rule warm: if celsius > -15 then warm
rule alarm: if warm for 10m then alarm
rule page: if alarm then emit page()
`;
const CASES = `A warm freezer pages ${MARKUP}:
  - set: { celsius: -12 }
    holds: warm
  - wait: 10m
    emits: page
A cold one is quiet:
  - set: { celsius: -20 }
    holds: not warm
`;

const tab = (page: Page, name: string) => page.getByRole("tab", { name });
const editor = (page: Page) => page.getByRole("textbox", { name: "Rules" });

async function add(page: Page, kind: string, name: string) {
  await button(page, "Add a file").click();
  await button(page, kind).click();
  await page.getByLabel("File name").fill(name);
  await page.keyboard.press("Enter");
}

describe("the review", () => {
  test("shows the diff, the cases, a dry run and a backtest, and publishes with a note", async () => {
    const base = tenant().base("freezers");
    await base.publish([{ file: "rules/freezer.rules", text: FREEZER }], {
      cases: [{ file: "rules/freezer.cases.yaml", text: CASES }],
    });
    const began = new Date(Date.now() - 3_000_000).toISOString();
    const readings = Object.entries({ [MARKUP]: -12, "freezer-2": -5, "freezer-3": -20 });
    for (const at of [began, new Date().toISOString()])
      await base.send(
        readings.map(([subject, celsius]) => ({ subject, at, set: { celsius } })),
        { wait: true },
      );

    const page = await open("freezers");
    await write(page, FREEZER.replace("-15", "-10"));
    await button(page, "Review and publish").click();
    const changes = panel(page, "Changes from version 1");
    await textOf(changes.locator(".diff del")).toBe("rule warm: if celsius > -15 then warm");
    await textOf(changes.locator(".diff ins")).toBe("rule warm: if celsius > -10 then warm");
    await textOf(changes).toContain("Changed: rule warm");
    await textOf(panel(page, "Cases")).toContain(
      `1 passed, 1 failed A warm freezer pages ${MARKUP} freezer.cases.yaml:3:12`,
    );
    await textOf(panel(page, "Totals")).toBe("alarm: 1 removed warm: 1 removed");
    await button(page, "Run the backtest").click();
    const backtest = panel(page, "Backtest");
    await textOf(backtest).toMatch(/1 of 3 subjects, with 6 events, would have differed.* page 2 1 −1/);
    const totals = backtest.getByRole("table");
    await eventually(async () => (await totals.boundingBox())?.y).toBeLessThan(700);
    await page.getByLabel("Note for this version").fill(`Fewer pages ${MARKUP}`);
    await inspect(page, "rules-review");

    const moment = backtest
      .getByRole("listitem")
      .filter({ hasText: /^−\s*warm/ })
      .getByRole("link");
    const address = new URLSearchParams((await moment.getAttribute("href"))?.slice(1));
    expect(Object.fromEntries(address)).toMatchObject({ view: "subjects", subject: MARKUP, fact: "warm", at: began });
    await moment.click();
    await panel(page, "Editor").waitFor({ state: "detached" });
    await page.goBack();
    await textOf(backtest).toContain("1 of 3 subjects");

    await write(page, FREEZER.replace("-15", "-11"));
    await textOf(panel(page, "Dry run")).toMatch(
      /stored or sent\. The rules have changed since this ran\. Run it again$/,
    );
    await textOf(backtest).toMatch(/Run the backtest The rules have changed since this ran\. Run it again\.$/);

    await button(page, "Publish anyway").click();
    expect((await base.describe()).version).toBe(1);
    await button(page, "Publish with failing cases?").click();
    await textOf(panel(page, "Editor")).toContain("Version 2 is active");
    expect(await base.version(2)).toMatchObject({ note: `Fewer pages ${MARKUP}`, cases: [{ text: CASES }] });
    await button(page, "Versions").click();
    await textOf(panel(page, "Versions")).toContain(`Version 2 active Fewer pages ${MARKUP}`);
    await inspect(page, "rules-versions");
  });

  test("of a first version runs cases that are written there, and keeps them", async () => {
    const page = await open("first");
    await write(page, FREEZER);
    await button(page, "Review and publish").click();
    await textOf(panel(page, "Dry run and backtest")).toContain("A new base has no subjects");
    await button(page, "Write cases").click();
    await write(page, CASES.replace("celsius", "celcius"));
    await textOf(panel(page, "Cases")).toContain('main.cases.yaml:2:12 unknown input "celcius"');
    await button(page, "Publish anyway").waitFor();
    await write(page, CASES);
    await textOf(panel(page, "Cases")).toContain("2 passed, 0 failed");
    await button(page, "Publish").click();
    await textOf(panel(page, "Editor")).toMatch(/^Version 1 active/);
    await page.reload();
    await textOf(editor(page)).toContain("A cold one is quiet");
  });

  test("says what a key that cannot read, or a service that keeps no events, leaves out", async () => {
    const stack = await startLocalStack({ assets: assets(), environment: { PONENS_EVENT_DAYS: "0" } });
    try {
      const own = new Client(stack).tenant(TENANT);
      await own.base("freezers").publish(FREEZER);
      const review = async (apiKey: string) => {
        const page = await open("freezers", { url: stack.url, apiKey });
        await write(page, FREEZER.replace("-15", "-10"));
        await button(page, "Review and publish").click();
        return page;
      };
      const page = await review(stack.apiKey);
      expectLogged("status of 4");
      await button(page, "Run the backtest").click();
      await textOf(panel(page, "Backtest")).toContain("This service keeps no events");

      const blind = await review((await own.createKey({ scopes: ["deploy"] })).key);
      await textOf(panel(blind, "Dry run and backtest")).toContain("a key with the scopes read and deploy");
      await button(blind, "Publish").click();
      await textOf(panel(blind, "Editor")).toMatch(/^Version 2 active/);
      await Promise.all([page.close(), blind.close()]);
    } finally {
      await stack.stop();
    }
  });
});

test("files are added, renamed and removed, keep their undo history, and their problems lead to them", async () => {
  const base = await published("files", FREEZER);
  const page = await open("files");
  await write(page, `${FREEZER}# mine`);
  await add(page, "Rules", "main.rules");
  await textOf(page.getByRole("alert")).toBe("Another file has this name.");
  await page.getByLabel("File name").fill("cold");
  await page.keyboard.press("Enter");
  await write(page, "# Too cold\nrule cold: if celsios < -30 then cold");
  await button(page, "Rename").click();
  await page.getByLabel("File name").fill(`${MARKUP}.rules`);
  await page.keyboard.press("Enter");

  await tab(page, MARKUP).press("ArrowLeft");
  await textOf(editor(page)).toContain("# mine");
  await editor(page).press("ControlOrMeta+z");
  await textOf(editor(page)).not.toContain("# mine");
  await textOf(page.locator(".problems")).toContain(`${MARKUP}.rules:2:15 unknown attribute "celsios"`);
  await page.getByRole("button", { name: /unknown attribute/ }).click();
  await page.keyboard.type("celsius");
  await textOf(panel(page, "Editor")).toContain("4 rules, no problems");

  await add(page, "Decision table", "spare");
  await button(page, "Remove").click();
  await button(page, "Remove this file?").click();
  await button(page, "Review and publish").click();
  await button(page, "Publish").click();
  await textOf(panel(page, "Editor")).toMatch(/^Version 2 active/);
  expect((await base.version(2)).files).toEqual([
    { file: "main.rules", text: FREEZER },
    { file: `${MARKUP}.rules`, text: "# Too cold\nrule cold: if celsius < -30 then cold" },
  ]);
});

describe("the grid", () => {
  const grid = (page: Page) => page.getByRole("grid");
  const keys = async (page: Page, ...pressed: string[]) => {
    for (const key of pressed) await page.keyboard.press(key);
  };
  const paste = (page: Page, text: string) =>
    page.evaluate((copied) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", copied);
      document.activeElement?.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }, text);

  test("edits a table by keyboard, shows faults at their cells, and changes no other text", async () => {
    const text = 'Prices of 2026\nU;kind;size;price;note\n1; "trade";< 10;5;"Small; few"\n2;trade;>= 10;4;\n';
    const base = await published("prices", [{ file: "prices.csv", text }]);
    const page = await open("prices");
    await grid(page).getByRole("gridcell", { name: "< 10" }).click();
    await page.keyboard.type("<= 10\n");
    await textOf(grid(page).locator("td.warning")).toBe("trade <= 10 trade >= 10");
    await page.keyboard.type("10-20\n");
    await textOf(grid(page).locator('[aria-invalid="true"]')).toBe("10-20");
    await keys(page, "ControlOrMeta+z");
    await textOf(page.locator(".cell-status")).toContain("row 2 (line 4) overlaps row 1 (line 3)");
    await keys(page, "ControlOrMeta+Enter");
    await paste(page, `retail\t-\t6\t${MARKUP}\r\nstaff\t\t= size * 0.5\tHalf\r\n`);
    await keys(page, "ArrowDown", "Alt+ArrowUp");
    await textOf(grid(page)).toContain(`3 staff = size * 0.5 Half 6 4 retail - 6 ${MARKUP}`);
    await textOf(grid(page).locator("td.warning")).toBe("trade <= 10 trade >= 10");
    await grid(page).getByRole("gridcell", { name: "Half" }).click();
    await keys(page, "ControlOrMeta+c", "ArrowUp", "ControlOrMeta+v");
    await textOf(grid(page)).toContain("2 trade >= 10 4 Half");
    await button(page, "Undo").click();
    await grid(page).getByRole("gridcell", { name: "<= 10" }).click();
    await inspect(page, "rules-grid");

    await page.getByLabel("Hit policy").selectOption("F");
    await button(page, "Text").click();
    await textOf(editor(page)).toContain("hit policy F;kind");
    await button(page, "Review and publish").click();
    await button(page, "Publish").click();
    await textOf(panel(page, "Editor")).toMatch(/^Version 2 active/);
    expect((await base.version(2)).files[0]?.text).toBe(
      'Prices of 2026\nhit policy F;kind;size;price;note\n1; "trade";<= 10;5;"Small; few"\n2;trade;>= 10;4;\n' +
        `3;staff;;= size * 0.5;Half\n4;retail;-;6;${MARKUP}\n`,
    );
  });

  test("starts a table from nothing, and draws only some of thousands of rows", async () => {
    const page = await open("long");
    await add(page, "Decision table", "zones");
    await textOf(page.getByRole("tab")).toBe("zones.csv");
    await grid(page).focus();
    await keys(page, "ArrowUp");
    await page.keyboard.type("size");
    await keys(page, "Tab");
    await page.keyboard.type("then price\n");
    await button(page, "Add if: a column to test").click();
    await page.keyboard.type("zone\n");
    await keys(page, "ArrowLeft");
    await paste(page, Array.from({ length: 2000 }, (_, at) => `-\tz${at}\t${at}`).join("\n"));
    await keys(page, "ControlOrMeta+End");
    await page.keyboard.type("7\n");
    await textOf(grid(page).getByRole("row").last()).toBe("2001 2000 - z1999 7");
    await eventually(() =>
      grid(page)
        .getByRole("row")
        .last()
        .evaluate((row) => row.getBoundingClientRect().bottom),
    ).toBeLessThan(800);
    expect(await grid(page).getByRole("row").count()).toBeLessThan(60);
    await page.getByLabel("Sample events").fill('{"zone": "z1999", "size": 1}');
    await textOf(panel(page, "Try")).toContain("+ price = 7");
  });
});

test("the columns of pasted samples are offered for the subject and the time", async () => {
  await published("pasted", FREEZER);
  const page = await open("pasted");
  await page
    .getByLabel("Sample events")
    .fill(
      `freezer,time,celsius,${MARKUP}\nf1,2026-03-01 10:00,-12,1\nf2,2026-03-01 10:00,-20,2\nf1,2026-03-01 10:15,-11,3\n`,
    );
  await eventually(() => page.getByLabel("Subject column").inputValue()).toBe("freezer");
  expect(await page.getByLabel("Time column").inputValue()).toBe("time");
  await textOf(panel(page, "Try")).toMatch(/A guess.*f1 line 2.*f2 line 3.*f1 a deadline.*\+ alarm/);
  await inspect(page, "rules-try");
  await page.getByLabel("Subject column").selectOption("");
  await textOf(panel(page, "Try")).toMatch(/sample line 2.*sample line 3/);
  await page.getByLabel("Subject column").selectOption(MARKUP);
  await textOf(panel(page, "Try")).toMatch(/1 line 2.*2 line 3/);
});
