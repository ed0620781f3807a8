/** How the console edits, shows and explains decisions, machines, times and payloads. */
import { expect, test } from "vitest";
import { button, eventually, fileText, link, panel, textOf, useConsole, write } from "../../console/browser.ts";

const { open, published } = useConsole();

const FAST = "input rpm: number\nrule fast: if rpm > 1000 then fast\n";

test("the library of patterns and that of decimals are fetched only for rules that need them", async () => {
  await published("libraries", FAST);
  const page = await open("libraries");
  const fetched: string[] = [];
  page.context().on("request", (request) => fetched.push(...(request.url().match(/(re2js|decimal)\.js$/g) ?? [])));
  await page.getByLabel("Sample events").fill('{"set": {"rpm": 1300}}');
  await textOf(panel(page, "Try")).toContain("+ fast");
  expect(fetched).toEqual([]);
  await write(page, 'arithmetic decimal input rpm rule r: if matches(string(rpm), "^13") then third = rpm / 3e20');
  await textOf(panel(page, "Try")).toContain("+ third = 4.33333333333333e-18");
  expect(fetched.sort()).toEqual(["decimal.js", "re2js.js"]);
});

test("the editor colours, explains, completes, lists and lays out the language's forms", async () => {
  await published("words", FAST);
  const page = await open("words");
  const editor = page.getByRole("textbox", { name: "Rules" });
  await write(page, "input zone input new function day(?x) = 1 decide d: if new and day(zone)>hour(zone) then 1h30m");
  await textOf(editor.locator(".token-keyword")).toBe("input input function decide if and then");
  await textOf(editor.locator(".token-call")).toBe("hour");
  await editor.locator(".token-call").hover();
  await textOf(page.locator(".cm-tooltip .help")).toContain("hour(time, zone?)");
  await button(page, "Format").click();
  await eventually(() => editor.locator(".cm-line").last().textContent()).toBe("");
  await eventually(() => editor.locator(".cm-line").nth(4).textContent()).toBe(
    "  if new and day(zone) > hour(zone) then 1h30m",
  );
  await page.getByLabel("Go to").selectOption("decide d");
  await page.keyboard.type("arithm");
  await page.keyboard.press("Control+Space");
  await textOf(page.locator(".cm-tooltip-autocomplete li")).toContain("arithmetic decimal");
  await textOf(editor.locator(".cm-activeLine")).toBe("arithmdecide d:");
});

test("a payload moves a machine, and the facts and the map show states and defaults", async () => {
  await published("forms", fileText("test/console/forms.rules"));
  const page = await open("forms");
  await link(page, "Subjects").click();
  await page.getByLabel("To subject").fill("hall");
  const event = page.getByRole("textbox", { name: "Event" });
  await event.fill((await event.getAttribute("placeholder")) ?? "");
  await button(page, "Send").click();
  await textOf(panel(page, "Facts")).toMatch(/lamp = "on" state.*delay = 60000 its default.*due = \d+ .*2026/);
  await button(page, "Trace on the map").click();
  await textOf(page.locator("main")).toContain("lamp: off to on");
  expect(await page.locator("main").textContent()).not.toMatch(/\uffff|: default/);
});

test("rows, defaults and transitions are explained as written, and a question takes a date", async () => {
  const base = await published(
    "explained",
    `input due: time
     input member: boolean default false
     event press(n: number)
     decide fee:
       if member then 0
       if now() > due + 30d then 5
       else 1
     machine lamp starts off:
       from off to lit if new press()
       from lit to off after 1h`,
  );
  await base.send({ subject: "s", assert: [{ fact: "press", slots: { n: 1 } }] }, { wait: true });
  const page = await open("explained");
  await link(page, "Ask").click();
  await page.getByLabel("Subject").fill("s");
  await page.getByLabel("Goal").fill('fee = 1 and lamp = "lit"');
  await page.keyboard.press("Enter");
  const answer = panel(page, "Answer");
  await textOf(answer).toContain("not member so fee: row 1 does not apply member = false default");
  await textOf(answer).toMatch(/by transition lamp: off to lit, at .*, if new press\(\)/);
  await textOf(panel(page, "Consultation")).toContain("A reply may change the answer.");
  await page.getByLabel("due", { exact: true }).fill("2020-01-01");
  await page.keyboard.press("Enter");
  await textOf(answer).toContain("fee: else comes after fee: row 2, which holds");
});
