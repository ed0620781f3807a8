import { createServer } from "node:http";
import type { Page } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { close, listen } from "../../../infra/local/loopback.ts";
import { button, eventually, link, panel, textOf, useConsole } from "../../console/browser.ts";
import { freezer, MINUTE, startFleet } from "../../console/fleet.ts";
import { inspect } from "../../console/inspect.ts";

const { open, published, tenant, assets } = useConsole({
  allowHosts: ["127.0.0.1"],
  log: () => {},
  environment: { PONENS_LIMITS: '{"firings": 1000}' },
});

const COUNTER = "input n: number\noutput count\nrule count: if known(n) then count = n";
const counts = (from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, index) => ({ subject: "meter", set: { n: from + index } }));
const fieldsOf = (page: Page) => Object.fromEntries(new URLSearchParams(new URL(page.url()).hash.slice(1)));
const rowsOf = (page: Page, name: string) => panel(page, name).locator(":is(.entries, .holders) > li");

test("a published base opens on its overview, and a new one stays on its rules when it is published", async () => {
  const page = await open("first", { view: "" });
  await panel(page, "Editor").waitFor();
  await published("first", COUNTER);
  await page.reload();
  await textOf(panel(page, "Editor")).toContain("Version 1");

  await page.getByTitle("Choose a rule base").click();
  await panel(page, "Rule bases")
    .getByRole("link", { name: /^first/ })
    .waitFor();
  await inspect(page, "bases");
  await panel(page, "Rule bases")
    .getByRole("link", { name: /^first/ })
    .click();
  await textOf(panel(page, "Holds now")).toContain("count 0 subjects");
  await textOf(panel(page, "Latest emits")).toContain("Nothing has been emitted lately");
  await textOf(page.locator("nav [aria-current]")).toBe("Overview");
  await button(page, "Sign out").click();
  await inspect(page, "sign-in");

  await page.getByLabel("API key").fill((await tenant().createKey({ scopes: ["deploy"] })).key);
  await page.keyboard.press("Enter");
  await panel(page, "Editor").waitFor();
  await link(page, "Overview").click();
  await textOf(page.locator("main")).toContain("Overview needs a key with the scope read");
});

test("the latest changes are the newest of 120, and none is missing however many more come", async () => {
  const base = await published("meter", COUNTER);
  await base.send(counts(1, 120), { wait: true });
  const page = await open("meter", { view: "subjects" });
  const feed = panel(page, "Latest changes");
  const shown = async () => [...(await feed.innerText()).matchAll(/\+\s+count = (\d+)/g)].map(([, n]) => Number(n));
  const down = (from: number, length: number) => Array.from({ length }, (_, index) => from - index);
  await eventually(shown).toEqual(down(120, 50));
  await base.send(counts(121, 240), { wait: true });
  await eventually(shown).toEqual(down(240, 50));
  await button(feed, "Show older").click();
  await eventually(shown).toEqual(down(240, 100));
  await textOf(feed).toContain("paused");
  await button(feed, "Show older").click();
  await eventually(shown).toEqual(down(240, 150));
  await button(feed, "Back to the newest").click();
  await textOf(feed).toContain("live");
  await base.send(counts(241, 242), { wait: true });
  await eventually(async () => (await shown()).slice(0, 50)).toEqual(down(242, 50));
});

test("rejections, notices and failing destinations are listed with reasons and times, as text, after a reload too", async () => {
  const markup = "<img src=x onerror=alert(1)>";
  const receiver = createServer((_, response) => response.writeHead(400).end(markup));
  const url = await listen(receiver, 0);
  onTestFinished(() => close(receiver));
  const base = await published(
    "doors",
    `input note: string  input tries: number  output state, \`${markup}\`
     rule state: if known(note) then state = note
     rule odd: if known(note) then \`${markup}\`
     rule tell: if known(note) then emit tell(text = note)
     rule up: if tries = 1 then set tries = 2
     rule down: if tries = 2 then set tries = 1`,
  );
  await base.destinations.set("pager", { url, on: "tell" });
  const sending = base.send(
    [
      { subject: markup, set: { note: markup } },
      { subject: "door-2", set: { note: "open" } },
      { subject: "door-2", set: { [`${markup}?`]: 1 } },
      { subject: markup, set: { tries: 1, note: markup } },
    ],
    { wait: true },
  );
  await expect(sending).rejects.toThrow("3 applied, 1 rejected");
  await eventually(async () => (await base.destinations.get("pager")).lastError).toBeDefined();
  await eventually(async () => (await base.notices()).notices).toHaveLength(1);
  const page = await open("doors", { view: "" });
  await textOf(panel(page, "Latest rejections")).toContain(`${markup} rejected: `);
  await textOf(panel(page, "Latest emits")).toContain(`tell(text = "${markup}")`);
  await textOf(panel(page, "Latest changes")).toContain(`+ state = "${markup}"`);
  await textOf(panel(page, "Holds now")).toContain(`\`${markup}\` 2 subjects`);
  await textOf(panel(page, "Notices in the last day")).toMatch(/unfed 1 event, the last of door-2/);
  await textOf(panel(page, "Failing destinations")).toMatch(/pager .*\d waiting, \d given up.*400/);
  expect(await link(page, "pager").getAttribute("href")).toContain("view=destinations&destination=pager");
  expect(await page.locator("main img[src]").count()).toBe(0);
  await inspect(page, "overview");

  await link(page, "All rejections").click();
  await page.reload();
  const rejection = rowsOf(page, "Rejections");
  await rejection.getByText("The event").click();
  const [{ recordedAt, output }] = (await base.latest({ kind: "rejection" })).entries;
  await textOf(rejection).toContain(output.type === "rejected" && output.error.message);
  await textOf(rejection).toContain(`"note":"${markup}"`);
  expect(await rejection.locator("time").getAttribute("datetime")).toBe(recordedAt);
  await inspect(page, "rejections");

  await link(page, "Overview").click();
  await panel(page, "Holds now").getByRole("link", { name: "2 subjects" }).first().click();
  await textOf(rowsOf(page, "Subjects")).toContain(`${markup} \`${markup}\` since`);
  expect(await page.locator("main img[src]").count()).toBe(0);
});

test("the 175 freezers in alarm are one click away, with value and since when, and a few keys lead to one's facts", async () => {
  const fleet = await startFleet(assets(), 200, 175);
  const page = await open("freezers", { ...fleet, view: "" });
  await link(page, "175 subjects").click();
  await page.reload();
  const rows = rowsOf(page, "Subjects");
  await textOf(panel(page, "Subjects")).toMatch(/^Subjects 175 .* freezer-00001 alarm since /);
  const since = new Date(fleet.now - 20 * MINUTE).toISOString();
  expect(await rows.first().locator("time").getAttribute("datetime")).toBe(since);
  expect(await rows.count()).toBe(50);
  await rowsOf(page, "Latest changes").first().waitFor();
  await inspect(page, "holders");
  await button(page, "Show more").click();
  await eventually(() => rows.count()).toBe(100);

  await page.reload();
  await rows.first().waitFor();
  const focused = () => page.locator(":focus").innerText();
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
    return focused();
  };
  expect(await press("Tab")).toBe("Skip to content");
  expect(await press("Enter", "Tab", "Tab", "Tab")).toBe(freezer(1));
  expect(await press("End")).toBe(freezer(50));
  expect(await press("Tab")).toBe("Show more");
  expect(await press("Shift+Tab", "Home", "PageDown", "ArrowDown", "ArrowRight")).toMatch(/^since /);
  expect(await press("ArrowLeft", "ArrowUp")).toBe(freezer(11));
  await page.keyboard.press("Enter");
  await textOf(panel(page, "Proof")).toContain("alarm by too_warm");
  expect(fieldsOf(page)).toMatchObject({ subject: freezer(11), holds: "alarm" });

  await page.reload();
  const firstFact = panel(page, "Facts").getByRole("link").first();
  await firstFact.waitFor();
  expect(await press("Tab", "Tab")).toBe("Skip to the subject's facts");
  expect(await press("Enter", "Tab")).toBe(await firstFact.innerText());

  // The same without the links that skip.
  await page.reload();
  await Promise.all([firstFact.waitFor(), rows.first().waitFor()]);
  let presses = 0;
  while (presses < 66 && !(await firstFact.evaluate((own) => own === document.activeElement))) {
    await page.keyboard.press("Tab");
    presses++;
  }
  expect(presses).toBeLessThanOrEqual(32);

  await link(page, "Overview").click();
  await page.getByLabel("Find a subject").fill(freezer(0));
  await page.keyboard.press("Enter");
  await textOf(panel(page, "Facts")).toContain("celsius = -19");
});

type Fleet = Awaited<ReturnType<typeof startFleet>>;

/** Counts the calls from opening the console until the overview is complete. */
async function openOverview(fleet: Fleet) {
  const page = await open("freezers", { ...fleet, view: "", prepare: stopPolling });
  await rowsOf(page, "Latest emits").first().waitFor();
  await rowsOf(page, "Latest changes").first().waitFor();
  await textOf(panel(page, "Latest rejections")).toContain("No event has been rejected");
  await textOf(panel(page, "Holds now")).toContain("cold");
  await page.waitForLoadState("networkidle");
  const routes = await page.evaluate(() =>
    performance.getEntriesByType("resource").flatMap(({ name }) => /\/v1\/[^?]*/.exec(name) ?? []),
  );
  return { page, routes: routes.sort(), storeCalls: fleet.storeCalls.splice(0) };
}

/** The console does not poll while its page is hidden. */
function stopPolling() {
  Object.defineProperty(document, "hidden", { value: true });
}

test("with 10,000 subjects the overview makes no more calls than with 200, and a past alarm is explained in three clicks", async () => {
  const small = await openOverview(await startFleet(assets(), 200, 175));
  await small.page.close();
  const fleet = await startFleet(assets(), 10_000, 175);
  const { page, routes, storeCalls } = await openOverview(fleet);
  await textOf(panel(page, "Holds now")).toMatch(
    /alarm 175 subjects freezer-\d+ since .* cold 9,825 subjects freezer-00000/,
  );
  expect(routes).toEqual(small.routes);
  expect(routes.length).toBeLessThanOrEqual(12);
  expect(storeCalls.length).toBeLessThanOrEqual(Math.min(small.storeCalls.length, 200));
  expect(new Set(storeCalls)).toEqual(new Set(["GetItem", "Query"]));

  // The alarm has ended, and 10,000 changes and 175 other alarms have come since.
  const began = new Date(fleet.now - 60 * MINUTE).toISOString();
  await link(page, "Changes of alarm").click();
  await page.getByLabel("Recorded before").click();
  await page.getByLabel("Recorded before").fill(await page.evaluate(localInput, fleet.now - 55 * MINUTE));
  await textOf(rowsOf(page, "Changes")).toMatch(/^freezer-00000 [^f]* \+ alarm by too_warm$/);
  await link(panel(page, "Changes"), freezer(0)).click();
  await textOf(panel(page, "Proof")).toMatch(/This holds at .*alarm by too_warm.*celsius = -4/);
  expect(fieldsOf(page)).toMatchObject({ subject: freezer(0), fact: "alarm", at: began });

  await page.goBack();
  await page.reload();
  await textOf(rowsOf(page, "Changes")).toMatch(/^freezer-00000 [^f]*$/);
  expect(await page.getByLabel("Output").inputValue()).toBe("alarm");
  await inspect(page, "changes");
});

function localInput(time: number) {
  return new Date(time - new Date(time).getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}
