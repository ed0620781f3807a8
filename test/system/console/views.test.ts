import { describe, expect, test } from "vitest";
import { button, eventually, fileText, link, panel, textOf, useConsole, write } from "../../console/browser.ts";
import { randomBase } from "../../partition/bases.ts";

const { open, published, tenant, expectLogged, faults } = useConsole();

const PLANT = fileText("examples/plant/plant.rules");
const FAST = "input rpm: number\nrule fast: if rpm > 1000 then fast\n";

/** Two presses fail, so their line is degraded and its plant at risk. */
async function troubledPlant(name: string) {
  const base = await published(name, PLANT);
  const events = fileText("examples/plant/events.jsonl").split("\n").slice(0, 5);
  await base.send(events.map((line) => JSON.parse(line)));
  await eventually(async () => (await base.listSubjects({ holds: "at_risk" })).subjects).toHaveLength(1);
  return base;
}

test("notices are shown for a send and for the base, and a dry run shows what would come later", async () => {
  const base = await published("doubts", FAST);
  await base.send({ subject: "press", set: { rpm: 900 } }, { wait: true });
  await base.send({ subject: "press", set: { rmp: 900 } }, { wait: true });
  await eventually(async () => (await base.notices()).notices).toHaveLength(1);
  const page = await open("doubts");
  await write(page, `${FAST}rule page: if rpm > 1 for 5m then emit page()`);
  await button(page, "Review").click();
  await textOf(panel(page, "Dry run")).toContain("press After 5m, if no event comes: ! page()");
  await link(page, "Subjects").click();
  await textOf(panel(page, "Notices in the last day")).toMatch(/unfed 1 event, the last of press .*"rmp"/);
  await page.getByLabel("To subject").fill("press");
  await page.getByRole("textbox", { name: "Event" }).fill('{"speed": 1}');
  await button(page, "Send").click();
  await textOf(panel(page, "Send an event")).toContain("(unfed)");
});

test("a search by output says that a subject has yet to move, until it has", async () => {
  const base = await published("behind", FAST);
  await base.send({ subject: "press", set: { rpm: 900 } }, { wait: true });
  await base.publish(FAST.replace("1000", "800"));
  const page = await open("behind");
  await link(page, "Subjects").click();
  await page.getByLabel("Output that holds").fill("fast");
  await textOf(panel(page, "Subjects")).toMatch(/yet to move to version 2, such as press.*No subject matches/);
  await base.reevaluate();
  await textOf(panel(page, "Subjects")).not.toMatch(/yet to move|No subject matches/);
});

describe("getting in", () => {
  test("the link signs in and leaves the address bar, and the key lasts until signing out", async () => {
    await published("entry", FAST);
    const page = await open("entry");
    await textOf(panel(page, "Editor")).toContain("1 rule, no problems");
    expect(new URL(page.url()).hash).toBe("#tenant=acme&base=entry&view=rules");
    await page.reload();
    await button(page, "Sign out").click();
    await page.reload();
    await panel(page, "Sign in").waitFor();
  });

  test("a wrong key is refused in words, and a key that may only read cannot publish", async () => {
    await published("guarded", FAST);
    const { key } = await tenant().createKey({ scopes: ["read"] });
    expectLogged("status of 401");
    const page = await open("guarded", { apiKey: "wrong" });
    await textOf(page.getByRole("alert")).toContain("key");
    await page.getByLabel("API key").fill(key);
    await page.keyboard.press("Enter");
    await write(page, FAST.replace("1000", "5"));
    await textOf(panel(page, "Editor")).toContain("edited Publishing needs a key with the scope deploy");
    expect(await button(page, "Review and publish").isDisabled()).toBe(true);
  });

  test("the policy stops a script that is put into the page, and these tests would notice", async () => {
    const page = await open();
    await panel(page, "Rule bases").waitFor();
    await page.evaluate(() => {
      document.body.append(Object.assign(document.createElement("script"), { text: "document.title = 'ran'" }));
    });
    const seen: string[] = [];
    await eventually(async () => seen.push(...faults()) && seen).toContain("CSP: script-src-elem");
    expect(await page.title()).toBe("Ponens");
  });
});

describe("rules", () => {
  test("a new base is written, mended, tried, published, sent an event and asked why", async () => {
    const page = await open("fresh");
    await write(page, FAST.replace("if rpm", "if rmp"));
    await textOf(panel(page, "Editor")).toContain('2:15 unknown attribute "rmp"; did you mean "rpm"?');
    await textOf(page.locator(".cm-lintRange-error")).toBe("rmp");
    await textOf(page.locator(".cm-content .token-keyword")).toBe("input number rule if then");
    expect(await button(page, "Review and publish").isDisabled()).toBe(true);
    await page.getByRole("button", { name: /unknown attribute/ }).click();
    await page.keyboard.type("rpm");

    await page.getByLabel("Sample events").fill('{"set": {"rpm": 1300}}\n{"set": {"rpm": 900}}');
    await textOf(panel(page, "Try")).toMatch(/line 1 1 firing \+ fast by fast .*line 2 0 firings − fast/);
    expect((await tenant().listBases()).bases.map(({ base }) => base)).not.toContain("fresh");

    await button(page, "Review and publish").click();
    await button(page, "Publish").click();
    await link(page, "Send it an event").click();
    await textOf(panel(page, "Subjects")).toContain("No subjects yet");
    await page.getByLabel("To subject").fill("press-7");
    await page.getByLabel("Event", { exact: true }).fill('{"rmp": 1300}');
    await button(page, "Send").click();
    await textOf(panel(page, "Send an event")).toMatch(/1 event applied.*not used: "rmp"/);
    await page.getByLabel("Event", { exact: true }).fill('{"rpm": 1300}');
    await button(page, "Send").click();
    await panel(page, "Facts").getByRole("link", { name: /^fast/ }).click();
    await textOf(panel(page, "Proof")).toContain("fast by fast rpm = 1300 given");
  });

  test("an edit outlasts a reload, shows what it would change, is published and is rolled back", async () => {
    const base = tenant().base("versions");
    await base.publish(FAST, { strategy: "mahc", threshold: 0.25 });
    await base.send(
      [1100, 1500].map((rpm) => ({ subject: `at-${rpm}`, set: { rpm } })),
      { wait: true },
    );
    const page = await open("versions");
    await write(page, FAST.replace("1000", "1200"));
    await button(page, "Discard").waitFor();
    await page.reload();
    await button(page, "Review").click();
    await page.getByText("Changed: rule fast").click();
    await textOf(page.locator("del.statement")).toBe("rule fast: if rpm > 1000 then fast");
    await textOf(page.locator("ins.statement")).toBe("rule fast: if rpm > 1200 then fast");
    await textOf(panel(page, "Dry run")).toContain("1 of 2 subjects would change. at-1100 − fast");
    await textOf(panel(page, "Totals")).toBe("fast: 1 removed");

    await button(page, "Publish").click();
    await button(page, "Move them now").click();
    await eventually(async () => (await base.subject("at-1100")).outputs).toEqual([]);
    expect((await base.version(2)).partition).toBe("mahc:0.25");

    // An edit that is taken back is no draft, so the editor follows the rollback.
    await textOf(panel(page, "Editor")).toMatch(/^Version 2 active/);
    await page.getByRole("textbox", { name: "Rules" }).press("x");
    await page.keyboard.press("Backspace");
    await button(page, "Versions").click();
    await button(page, "Roll back").click();
    expect((await base.describe()).version).toBe(2);
    await button(page, "Make 1 active?").click();
    await textOf(panel(page, "Editor")).toMatch(/^Version 1 active.*rpm > 1000/);
    expect((await base.describe()).version).toBe(1);
  });

  test("publishing over a version that the user has not seen is refused once, and keeps every file", async () => {
    const files = [
      { file: "fast.rules", text: FAST },
      { file: "slow.rules", text: "rule slow: if rpm < 10 then slow" },
    ];
    const base = await published("raced", files);
    const page = await open("raced");
    await page.getByRole("tab", { name: "slow.rules" }).click();
    await write(page, "rule slow: if rpm < 20 then slow");
    await button(page, "Review and publish").click();
    await base.publish(FAST);
    expectLogged("status of 409");
    await button(page, "Publish").click();
    await textOf(panel(page, "Editor")).toContain("Version 2 became active after you began to edit");
    await button(page, "Publish").click();
    await textOf(panel(page, "Editor")).toContain("Version 3 is active");
    expect((await base.version(3)).files).toEqual([
      files[0],
      { ...files[1], text: "rule slow: if rpm < 20 then slow" },
    ]);
  });
});

describe("subjects", () => {
  test("they are found by name and by fact, a proof crosses them, and the timeline follows by itself", async () => {
    const base = await troubledPlant("plant");
    const page = await open("plant");
    await link(page, "Subjects").click();
    const names = panel(page, "Subjects").getByRole("link");
    await textOf(panel(page, "Latest changes")).toContain("+ at_risk");
    await page.getByLabel("Name starts with").fill("press");
    await textOf(names).toBe("press-1 press-2");
    await page.getByLabel("Output that holds").fill('failure = "power"');
    await textOf(names).toMatch(/^press-2 since [^p]*$/);
    await page.getByLabel("Name starts with").fill("");
    await page.getByLabel("Output that holds").fill("at_risk");
    await link(panel(page, "Subjects"), "north").click();

    await link(panel(page, "Timeline"), "at_risk").click();
    await textOf(panel(page, "Proof")).toMatch(/at_risk by plant_at_risk.* in line-a.* in press-1.*celsius = 86 given/);
    await base.send({ subject: "press-2", set: { torque: 41 } });
    await textOf(panel(page, "Timeline")).toMatch(/from line-a − at_risk.*\+ at_risk/);
    await link(panel(page, "Proof"), "Now").click();
    await textOf(panel(page, "Proof")).toContain("This does not hold now");
  });

  test("a lost connection is told and outlasted, and a subject's inputs are traced on the map", async () => {
    const base = await published("patchy", FAST);
    await base.send({ subject: "press", set: { rpm: 1300 } }, { wait: true });
    const page = await open("patchy");
    await link(page, "Subjects").click();
    await link(panel(page, "Subjects"), "press").click();
    await textOf(panel(page, "Facts")).toContain("rpm = 1300");
    expectLogged("ERR_INTERNET_DISCONNECTED");
    await page.context().setOffline(true);
    await textOf(page.locator("main")).toMatch(/cannot reach.*rpm = 1300.*not updating/);
    await base.send({ subject: "press", set: { rpm: 1400 } }, { wait: true });
    await page.context().setOffline(false);
    await textOf(panel(page, "Facts")).toContain("rpm = 1400");

    await button(page, "Trace on the map").click();
    await page.getByRole("slider", { name: "Step" }).press("End");
    await textOf(page.locator('.node[data-trace="passed"]')).toBe("rpm input attribute");
    await textOf(page.locator('.node[data-trace="current"]')).toBe("fast output attribute fast rule");
  });

  test("markup in a name, a value or a description shows as text in every view", async () => {
    const markup = "<img src=x onerror=alert(1)><b>&amp;</b>";
    const subject = `${markup}/..#&key=x+%`;
    const rules = `input note: string ask "${markup}"\nrule \`${markup}\` "${markup}": if known(note) then echo = note`;
    const base = await published("markup", rules);
    await base.send({ subject, set: { note: markup } }, { wait: true });
    const page = await open("markup");
    const shows = async (name: string, text: string) => {
      await textOf(panel(page, name)).toContain(text);
      expect(await page.locator("main b, main img[src]").count()).toBe(0);
    };
    await page.getByLabel("Sample events").fill(JSON.stringify({ subject, set: { note: markup } }));
    await shows("Try", `${subject} line 1 1 firing + echo = "${markup}"`);
    await link(page, "Subjects").click();
    await shows("Latest changes", subject);
    await link(panel(page, "Subjects"), subject).click();
    await panel(page, "Facts").getByRole("link", { name: /^echo/ }).click();
    await shows("Proof", `echo = "${markup}" by ${markup} ${markup} note = "${markup}" given`);
    await link(panel(page, "Proof"), markup).click();
    await shows("Chart", markup);
    await shows("Details", `"${markup}":`);
    await link(page, "Ask").click();
    await button(page, "echo = ?value").click();
    await shows("Consultation", markup);
  });
});

describe("ask", () => {
  test("a consultation is finished from the keyboard, with the neurules' weights", async () => {
    await published("clinic", fileText("test/cases/sarcophagus.rules"));
    const page = await open("clinic");
    await link(page, "Ask").press("Enter");
    await button(page, "Firing potential").press("Enter");
    await page.getByLabel("Goal").fill('Disease = "Supercilliosis"');
    await page.keyboard.press("Enter");
    const weights = panel(page, "Neurules").getByRole("table", { name: "Weights of DR1" });
    await textOf(weights).toContain("−0.4 ± 8");
    for (const asked of ["SwollenFeet?", "HairLoss?"]) {
      await textOf(page.locator("legend")).toBe(asked);
      await textOf(page.locator(":focus")).toBe("Yes");
      await page.keyboard.press("Enter");
    }
    await textOf(panel(page, "Consultation")).toContain("There are no more questions");
    await textOf(panel(page, "Answer")).toMatch(/proved.*by neurule DR1/);
    await textOf(weights).toContain("+6.8 ± 0.8");

    await button(page, "Take back HairLoss").press("Enter");
    await button(page, "No").press("Enter");
    await textOf(page.locator("legend")).toBe("RedEars?");
    await button(page, "I don't know").press("Enter");
    await textOf(panel(page, "Neurules")).toContain("blocked");
  });

  test("a goal says why not, takes suppositions and typed replies, and names its own faults", async () => {
    const base = await published("what-if", PLANT);
    await base.send({ subject: "press", set: { celsius: 60, rpm: 1300 } }, { wait: true });
    const page = await open("what-if");
    await link(page, "Ask").click();
    await page.getByLabel("Goal").fill("failure = ?kind");
    await page.getByLabel("Subject").fill("press");
    await button(page, "Ask").click();
    await page.getByLabel("torque", { exact: true }).fill("much");
    await button(page, "Reply").click();
    await textOf(page.getByRole("alert")).toContain("Write a number");
    await page.getByLabel("torque", { exact: true }).fill("10");
    await button(page, "Reply").click();
    await textOf(panel(page, "Answer")).toMatch(/refuted.*Why not.*celsius > 80 not met seen celsius = 60/);

    await page.getByLabel("Suppose").fill("celsius = 90");
    await button(page, "Ask").click();
    await textOf(panel(page, "Answer")).toMatch(/proved.*\?kind = "heat".*celsius = 90 supposed/);
    expectLogged("status of 422");
    await page.getByLabel("Goal").fill("failur");
    await button(page, "Ask").click();
    await textOf(page.getByRole("alert")).toContain('did you mean "failure"?');
  });
});

describe("map", () => {
  test("5,000 rules are searched, and a trace is stepped through, with few elements on the page", async () => {
    const { text, rows, hits } = randomBase(5000, 1);
    const base = await published("large", text);
    const page = await open("large");
    await textOf(panel(page, "Editor")).toContain("5,000 rules");
    await link(page, "Map").click();
    await textOf(panel(page, "Chart")).toContain("of 5,041 nodes are drawn");
    await page.getByLabel("Find on the map").fill("r4999");
    await page.keyboard.press("Enter");
    await textOf(page.locator(".node[aria-current]")).toBe("r4999 rule");
    await textOf(panel(page, "Details")).toContain(text.trim().split("\n").at(-1));

    await button(page, "Partition").click();
    await page.getByLabel("Sample events").fill(JSON.stringify(rows[0]));
    await button(page, "Next").click();
    await textOf(page.locator(".moment")).toContain("The event arrives");
    await button(page, "Next").click();
    await textOf(page.locator(".moment")).toMatch(/is chosen/);
    const [, group, rule] =
      /Group (\d+) is chosen .* and r(\d+) fires/.exec(await page.locator(".moment").innerText()) ?? [];
    expect(hits(rows[0])).toContain(Number(rule));
    await textOf(page.locator(".stepper")).toContain(`2 of ${hits(rows[0]).length + 1}`);
    await textOf(page.locator('.node.rule[data-trace="current"]')).toBe(`r${rule} rule`);
    await textOf(page.locator('.node.group[data-trace="current"]')).toContain(`group ${group},`);

    const stored = (await base.partition({ limit: 10_000 })).groups[Number(group)];
    expect(stored.rules).toContain(`r${rule}`);
    await link(page, `Group ${group}`).click();
    await textOf(page.locator(".chips").first()).toBe(stored.lower.join(" "));
    expect(await page.locator("main *").count()).toBeLessThan(600);
  });
});

test("no view is wider than a phone", async () => {
  await published("narrow", PLANT);
  const page = await open("narrow", { width: 360 });
  for (const [view, last] of Object.entries({
    Rules: "no problems",
    Map: "at_risk",
    Subjects: "lately",
    Ask: "degraded",
  })) {
    await link(page, view).click();
    await textOf(page.locator("main")).toContain(last);
    expect(await page.evaluate(() => document.documentElement.scrollWidth), view).toBe(360);
  }
});

test("samples run with the parameters and tables that the base has in the service", async () => {
  const rules = `parameter limit = 80 table lines(name: string) input celsius: number input line: string
    rule hot: if celsius > limit and lines(name = line) then hot`;
  const base = await published("tuned", rules);
  await base.setParameters({ limit: 50 });
  await base.replaceTable("lines", [{ name: "north" }]);
  const page = await open("tuned");
  await page.getByRole("textbox", { name: "Sample events" }).fill('{"celsius": 60, "line": "north"}');
  await textOf(page.getByRole("main")).toContain("+ hot by hot");
});
