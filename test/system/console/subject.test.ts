import type { Locator, Page } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { Client } from "../../../client/http.ts";
import { startLocalStack } from "../../../infra/local/stack.ts";
import { button, eventually, link, panel, TENANT, textOf, useConsole } from "../../console/browser.ts";
import { inspect } from "../../console/inspect.ts";

const { open, published, expectLogged, assets } = useConsole({ environment: { PONENS_LIMITS: '{"firings": 1000}' } });

const MINUTE = 60_000;
const START = Date.parse("2015-02-02T08:00:00Z");
const iso = (minutes: number) => new Date(START + minutes * MINUTE).toISOString();

const FREEZERS = `
input celsius: number from "data.t"
input watts: number from "data.w" expires 5m
input door: boolean from "data.door"
input mode: string from "data.mode"
output alarm, failure, iced
rule warm: if celsius > -10 then warm
rule too_warm: if warm for 10m then alarm
rule open_too_long: if door for 30m then alarm
rule motor: if alarm and watts > 900000 then failure = "motor"
rule iced: if celsius < -40 then iced
rule call: if alarm then emit page(celsius = celsius)
`;

/** It is warm from minute 60 to minute 100, so the alarm holds from 70. */
const day = (minutes: number, mode = "defrost") =>
  Array.from({ length: minutes }, (_, minute) => ({
    subject: "f1",
    at: iso(minute),
    payload: {
      data: {
        t: String(minute >= 60 && minute < 100 ? -4 : -18 + (minute % 5) / 2),
        w: minute > 130 && minute < 150 ? undefined : 400_000 + (minute % 90) * 6500,
        door: minute % 50 > 40,
        mode: minute >= 55 && minute < 95 ? mode : "cool",
      },
    },
  }));

function visit(base: string, route: Record<string, string>) {
  return open(base, { view: `subjects&${new URLSearchParams(route)}` });
}

const row = (page: Page, name: string) => panel(page, "Chart").getByRole("listitem", { name, exact: true });
const field = (page: Page, name: string) => new URLSearchParams(new URL(page.url()).hash.slice(1)).get(name);
const minuteOf = (page: Page) => (Date.parse(field(page, "at") ?? "") - START) / MINUTE;

async function pointAt(lane: Locator, share: number) {
  const { x, y, width, height } = await lane.boundingBox();
  return [x + width * share, y + height / 2] as const;
}

test("a freezer's chart gives the proof or the why-not at any moment, by mouse, keyboard or a typed time", async () => {
  const base = await published("cold", FREEZERS);
  await base.send(day(201), { wait: true });
  const page = await visit("cold", { subject: "f1" });
  const proof = textOf(panel(page, "Proof"));
  await row(page, "alarm")
    .getByRole("link", { name: /^alarm by too_warm/ })
    .click();
  await proof.toMatch(/This holds at Feb 2, 2015.*alarm by too_warm.*celsius = -4 given/);
  expect(minuteOf(page)).toBeCloseTo(85, -1);
  await textOf(row(page, "celsius")).toBe("celsius -4");
  await textOf(row(page, "mode")).toContain('"defrost"');
  await page.mouse.move(0, 0);
  await inspect(page, "subject");

  await page.getByRole("slider").press("PageUp");
  await page.getByRole("slider").press("Home");
  await eventually(async () => minuteOf(page)).toBe(0);
  await page.keyboard.press("PageDown");
  await eventually(async () => minuteOf(page)).toBe(70);
  await page.keyboard.press("ArrowLeft");
  await proof.toMatch(/This does not hold at.*warm for 10m not yet.*held since.*would hold in 2m/);

  await page.getByLabel("Goal").fill("warm");
  await page.getByLabel("At", { exact: true }).fill("2015-02-02T09:05:00Z");
  await button(page, "Explain").click();
  await proof.toMatch(/This holds at.*warm by warm/);
  await page.getByLabel("At", { exact: true }).fill("half past");
  await button(page, "Explain").click();
  await proof.toContain('"half past" is not a time');

  const never = row(page, "iced").locator(".lane");
  await textOf(row(page, "iced")).toBe("iced never in this range");
  await page.mouse.click(...(await pointAt(never, 0.4)));
  await proof.toMatch(/This does not hold at.*celsius < -40 not met seen celsius = -4/);

  await page.mouse.move(...(await pointAt(never, 0.3)));
  await page.mouse.down();
  await page.mouse.move(...(await pointAt(never, 0.5)), { steps: 3 });
  await page.mouse.up();
  await eventually(async () => field(page, "range")).toMatch(/^2015-02-02T0[89].*\/2015-02-02T09/);
  await page.reload();
  await proof.toMatch(/iced This does not hold at/);
  await eventually(() => page.getByRole("slider").getAttribute("aria-valuemin")).toBe(
    String(Date.parse(field(page, "range").split("/")[0])),
  );
  await button(page, "1 h").click();
  await textOf(row(page, "alarm")).toBe("alarm never in this range");
});

test("a rejection stands on the timeline with its time and reason, and users' text stays text", async () => {
  const markup = "<img src=x onerror=alert(1)>";
  const base = await published(
    "refusing",
    `${FREEZERS}input tries: number
     rule spin: if tries = 1 then set tries = 2
     rule back: if tries = 2 then set tries = 1
     rule echo: if known(mode) then emit \`${markup}\`(mode = mode)`,
  );
  await base.send(day(100, markup), { wait: true });
  const page = await visit("refusing", { subject: "f1" });
  await textOf(row(page, "mode")).toContain(markup);
  await textOf(row(page, markup)).toBe(`${markup} 1 emit`);
  const spinning = base.send([{ subject: "f1", at: iso(99), set: { tries: 1 } }], { wait: true });
  await expect(spinning).rejects.toThrow("spin");
  await textOf(panel(page, "Timeline")).toMatch(/when it arrived rejected .*spin/);
  await page.reload();
  await textOf(panel(page, "Timeline")).toMatch(/when it arrived rejected .*spin/);
  await row(page, "Rejected").getByRole("link").click();
  await textOf(panel(page, "Chart")).toContain("An event was rejected at Feb 2, 2015");
  expect(minuteOf(page)).toBe(99);
  expect(await page.locator("main img[src]").count()).toBe(0);
});

test("a proof at a past time goes on into another subject at that time, and a time that is not kept says so", async () => {
  const base = await published(
    "lines",
    "input celsius: number\ninput line: string\nrule hot: if celsius > 80 and line = ?l then at_risk at ?l\nrule stop: if at_risk then stopped",
  );
  const sent = [86, 20].map((celsius, index) => ({
    subject: "press",
    at: iso(10 * index),
    set: { celsius, line: "a" },
  }));
  await base.send(sent, { wait: true });
  await eventually(async () => (await base.history("a").catch(() => ({ history: [] }))).history.length).toBe(2);
  const page = await visit("lines", { subject: "a", fact: "stopped", at: iso(5) });
  await textOf(panel(page, "Proof")).toMatch(/stopped by stop at_risk by hot in press.*celsius = 86 given/);
  await link(panel(page, "Proof"), "press").click();
  await textOf(row(page, "celsius")).toBe("celsius 86");

  expectLogged("422");
  await page.getByLabel("Goal").fill("celsius = ?c");
  await page.getByLabel("At", { exact: true }).fill("2014-01-01 10:00");
  await button(page, "Explain").click();
  await textOf(panel(page, "Proof")).toMatch(/That time is not kept: the earliest is Feb 2, 2015.*celsius = 20 given/);
});

test("when two rules conclude an alarm, the timeline, the band and the proof credit the same; a tap on a mark explains an emit", async () => {
  const base = await published("twice", FREEZERS);
  const sets = { 0: { door: true, celsius: -18 }, 40: { celsius: -4 }, 60: { door: false }, 70: { celsius: -18 } };
  await base.send(
    Object.entries(sets).map(([minute, set]) => ({ subject: "f1", at: iso(Number(minute)), set })),
    { wait: true },
  );
  const page = await visit("twice", { subject: "f1", fact: "alarm", at: iso(55) });
  const proof = textOf(panel(page, "Proof"));
  await textOf(panel(page, "Timeline")).toContain("+ alarm by open_too_long");
  await proof.toMatch(/alarm by open_too_long door for 30m/);
  const band = row(page, "alarm").getByRole("link", { name: /^alarm by open_too_long/ });
  await page.mouse.click(...(await pointAt(band, 0.9)));
  await proof.toContain("alarm by too_warm (first reported by open_too_long)");

  const mark = row(page, "page")
    .getByRole("link", { name: /by call/ })
    .first();
  await mark.scrollIntoViewIfNeeded();
  const [x, y] = await pointAt(mark, 0.5);
  const screen = await page.context().newCDPSession(page);
  await screen.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: [{ x, y }] });
  await screen.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await proof.toMatch(/page\(celsius = -18\) emitted by call.*alarm by open_too_long/);
  expect(minuteOf(page)).toBe(30);
  await link(panel(page, "Proof"), "Now").click();
  await proof.toContain("This is not emitted now");
  await link(panel(page, "Timeline"), "page(celsius = -18)").click();
  await proof.toContain("This was emitted at");
  // A backtest links to an output by its name alone, which as a goal would mean `failure = true`.
  await page.goto(page.url().replace(/fact=[^&]*/, "fact=failure"));
  await proof.toMatch(/failure = \?value This does not hold at .* motor meets/);
});

test("a service that keeps no events says so, and still explains the present", async () => {
  const stack = await startLocalStack({ assets: assets(), environment: { PONENS_EVENT_DAYS: "0" } });
  onTestFinished(() => stack.stop());
  const base = new Client({ url: stack.url, apiKey: stack.apiKey }).tenant(TENANT).base("cold");
  await base.publish(FREEZERS);
  await base.send(day(80), { wait: true });
  expectLogged("409");
  const view = `subjects&subject=f1&fact=alarm&at=${iso(5)}`;
  const page = await open("cold", { url: stack.url, apiKey: stack.apiKey, view });
  await textOf(panel(page, "Chart")).toContain("its eventDays is 0");
  await textOf(panel(page, "Proof")).toMatch(/keeps no past.*This holds now alarm by too_warm/);
  await link(panel(page, "Chart"), "iced").click();
  await textOf(panel(page, "Proof")).toContain("iced This does not hold now");
  await page.close();
});
