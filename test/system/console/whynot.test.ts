import { expect, test } from "vitest";
import { button, panel, textOf, useConsole } from "../../console/browser.ts";
import { inspect } from "../../console/inspect.ts";

const { open, published } = useConsole();

const MARKUP = "<img src=x onerror=alert(1)>";
const RULES = `
input celsius: number ask "How warm is it?"
input door_open: boolean
fact order(id: string)
rule warm: if celsius > -10 then warm
rule alarm "Warm for ten minutes": if warm for 10m then alarm
rule thaw: if warm then stock = "thawing"
rule call: if alarm then emit page(reason = "warm")
rule door cooldown 1h: if door_open then emit page(reason = "door")
rule stuck: if order(id = ?id) for 1d then emit page(reason = ?id)`;

test("Ask says why nobody was paged: the running timers, the cooldown and the earlier firing", async () => {
  const base = await published("freezers", RULES);
  const at = new Date(Date.now() - 6 * 60_000).toISOString();
  const assert = [MARKUP, "A-17"].map((id) => ({ fact: "order", slots: { id } }));
  const events = [{ at, set: { celsius: 0, door_open: true }, assert }, { set: { celsius: 1 } }];
  await base.send(
    events.map((event) => ({ subject: "freezer-7", ...event })),
    { wait: true },
  );
  const page = await open("freezers", { view: "ask" });
  await page.getByLabel("Subject", { exact: true }).fill("freezer-7");
  await button(page, "page").click();
  const answer = panel(page, "Answer");
  await textOf(answer).toMatch(/emit page not emitted.*door meets 1 of 1 condition cooling down already fired/);
  await textOf(answer).toMatch(/warm for 10m not yet seen warm.*; held since .*; would hold in \d+m/);
  await textOf(answer).toContain(`?id = "${MARKUP}" held since`);
  expect(await page.locator("main img").count()).toBe(0);
  await inspect(page, "ask-why-not");
  await page.getByLabel("Goal").fill("stock");
  await button(page, "Ask").click();
  await textOf(answer).toContain('stock = "thawing" by thaw');
  await page.getByLabel("Goal").fill("page");

  await page.getByLabel("Subject", { exact: true }).fill("");
  await page.getByLabel("Suppose").fill("door_open = true");
  await button(page, "Ask").click();
  await textOf(answer).toMatch(/proved.*page\(reason = "door"\) would be emitted by door/);

  await page.getByLabel("Goal").fill("warm");
  await button(page, "Ask").click();
  await textOf(page.locator("legend")).toContain("How warm is it?");
  await inspect(page, "ask-question");
});
