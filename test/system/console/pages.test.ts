/** The pages of data, sources and destinations, and the pictures of machines. */
import { createHmac } from "node:crypto";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import type { Page } from "playwright-core";
import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { button, eventually, fileText, link, panel, textOf, useConsole } from "../../console/browser.ts";
import { inspect } from "../../console/inspect.ts";
import { startReceiver } from "../../service/destinations/receiver.ts";

const { open, published, tenant, expectLogged } = useConsole({ allowHosts: ["127.0.0.1"] });

const MARKUP = "<img src=x onerror=alert(1)>";
const RULES = `
parameter limit: number = 80
parameter note: string
parameter delay = 10m
table blocked(card: string, reason: string optional, fee: number optional, since: time optional) key card
input celsius: number from "celsius"
output hot
rule hot: if celsius > limit then hot
rule page: if hot then emit page(level = 2)
`;

const dialog = (page: Page) => page.getByRole("dialog");
const field = (page: Page, name: string) => page.getByLabel(name, { exact: true });
const main = (page: Page) => textOf(page.getByRole("main"));
const kept = (page: Page) =>
  page.evaluate("JSON.stringify([location.href, sessionStorage, localStorage, document.body.innerHTML])");

async function openAt(base: string, place: string, apiKey?: string) {
  const page = await open(base, { apiKey });
  await page.getByRole("navigation", { name: "Views" }).waitFor();
  await page.evaluate(`location.hash = ${JSON.stringify(`tenant=acme&base=${base}&${place}`)}`);
  return page;
}

async function submit(page: Page, fields: Record<string, string>, action: string) {
  for (const [name, value] of Object.entries(fields)) await dialog(page).getByLabel(name, { exact: true }).fill(value);
  await button(dialog(page), action).click();
}

async function expectProblem(page: Page, name: string, words: string) {
  const notes = page.locator(`[id="${await field(page, name).getAttribute("id")}-notes"]`);
  await textOf(notes).toContain(words);
}

test("a parameter is set and reset, and a bad value is refused beside its field", async () => {
  const base = await published("tuned", RULES);
  await base.send({ subject: "press", set: { celsius: 70 } }, { wait: true });
  const page = await openAt("tuned", "view=data");
  const set = async (name: string, value: string) => {
    await field(page, name).fill(value);
    await page.keyboard.press("Enter");
  };
  await set("note", MARKUP);
  await main(page).toContain("note is saved");
  expectLogged("422");
  await set("limit", "warm");
  await expectProblem(page, "limit", "expected a number");
  await inspect(page, "data");
  await set("limit", "60");
  await main(page).toContain("limit is saved");
  await button(page, "Apply it to all now").click();
  await eventually(async () => (await base.subject("press")).outputs).toMatchObject([{ attribute: "hot" }]);
  await button(page, "Reset limit").click();
  await submit(page, {}, "Reset");
  await eventually(() => field(page, "limit").inputValue()).toBe("80");
  expect((await base.parameters()).parameters.slice(0, 2)).toMatchObject([{ set: false }, { value: MARKUP }]);
});

test("a table's rows are paged, found, added, changed and removed, and none is replaced unasked", async () => {
  const base = await published("rows", RULES);
  const rows = Array.from({ length: 120 }, (_, index) => ({ card: `0${1000 + index}`, reason: "lost", fee: index }));
  await base.replaceTable("blocked", [...rows, { card: "00", reason: `${MARKUP}\nsecond line`, since: "1971-01-01" }]);
  const stored = async () => (await base.rows("blocked", { limit: 200 })).rows;
  const [first] = await stored();
  const page = await openAt("rows", "view=data");
  await link(page, "blocked").click();
  await main(page).toContain(MARKUP);
  await button(page, "Change card = 00").click();
  await submit(page, { fee: "much" }, "Save");
  await expectProblem(page, "fee", "expected a number");
  await submit(page, { card: "0", fee: "2.5" }, "Save");
  await main(page).toContain("The row is changed");
  expect((await stored()).slice(0, 2)).toEqual([{ ...first, card: "0", fee: 2.5 }, rows[0]]);
  await inspect(page, "table");

  await button(page, "Next").click();
  await main(page).toContain("51 to 100 of 121 rows");
  await field(page, "Find rows").fill("01119");
  await page.keyboard.press("Enter");
  await page.reload();
  await main(page).toContain("1 to 1 of 1 matching row");
  await button(page, "Add a row").click();
  await submit(page, { card: "01119", reason: "stolen" }, "Add");
  await textOf(dialog(page)).toContain("card = 01119, reason = lost, fee = 119");
  expect((await stored()).at(-1)).toEqual(rows.at(-1));
  await submit(page, {}, "Replace the row");
  await main(page).toContain("01119 stolen");
  await button(page, "Remove card = 01119").click();
  await submit(page, {}, "Remove the row");
  await main(page).toContain("No row has that text");
  expect(await stored()).toHaveLength(120);
});

test("a file is shown before it replaces a table, however it was saved, and a download loads again", async () => {
  const base = await published("files", RULES);
  await base.replaceTable("blocked", [{ card: "old", since: "1971-01-01", reason: "NA" }]);
  const stored = async () => (await base.rows("blocked")).rows;
  const before = await stored();
  const page = await openAt("files", "view=data&table=blocked");
  const choose = (name: string, buffer: Buffer) =>
    page.locator("input[type=file]").setInputFiles({ name, buffer, mimeType: "application/octet-stream" });
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Download").click()]);
  const copy = readFileSync(await download.path());

  await choose("bad.csv", Buffer.from("card,fee\n1,2\n2,much\n"));
  await textOf(dialog(page)).toMatch(/bad\.csv.*3.*much/);
  expect(await button(page, "Replace 1 row").isDisabled()).toBe(true);
  await page.keyboard.press("Escape");
  await choose(
    "excel.csv",
    Buffer.from("\ufeffCard;Reason;Fee\r\n0041;gestohlen in Köln;1,5\r\n0042;;2\r\n", "utf16le"),
  );
  await textOf(dialog(page)).toContain("excel.csv has 2 rows");
  await inspect(page, "table-file");
  expect(await stored()).toEqual(before);
  await submit(page, {}, "Replace 1 row");
  await main(page).toContain("The table now has 2 rows");
  expect(await stored()).toEqual([
    { card: "0041", reason: "gestohlen in Köln", fee: 1.5 },
    { card: "0042", fee: 2 },
  ]);

  await button(page, "Delete all rows").click();
  await submit(page, {}, "Delete 2 rows");
  await main(page).toContain("This table has no rows");
  await choose("blocked.json.gz", gzipSync(copy));
  await submit(page, {}, "Load the rows");
  await eventually(stored).toEqual(before);
});

test("a source is added, changed, rotated and deleted, and its secret is kept nowhere in the page", async () => {
  const base = await published("hooks", RULES);
  const page = await openAt("hooks", "view=sources");
  await main(page).toContain("No sources yet");
  await button(page, "Add a source").click();
  expectLogged("400");
  await submit(page, { Name: "repo", Secret: "sk_live_0123456789", Subject: "repository.name" }, "Add");
  await expectProblem(page, "Secret", "is an API key");
  await field(page, "Verify as").selectOption("github");
  await button(page, "Make a random secret").click();
  const secret = await field(page, "Secret").inputValue();
  await inspect(page, "source-form");
  await submit(page, {}, "Add");
  const url = await panel(page, "The URL to give the sender").locator("code").innerText();
  const call = async (key: string, payload: object) => {
    const body = JSON.stringify(payload);
    const signature = `sha256=${createHmac("sha256", key).update(body).digest("hex")}`;
    const headers = {
      "x-hub-signature-256": signature,
      "x-github-event": MARKUP,
      "x-github-delivery": crypto.randomUUID(),
    };
    return (await fetch(url, { method: "POST", body, headers })).status;
  };
  const payload = { repository: { name: "ponens" }, celsius: 90 };
  expect([await call(secret, payload), await call(secret, {})]).toEqual([202, 200]);

  await button(page, "Change").click();
  await submit(page, { Subject: "repository.name\nsender.login" }, "Save");
  await main(page).toContain("sender.login");
  await main(page).toContain(MARKUP);
  expect(await call(secret, { sender: { login: "ada" }, celsius: 1 })).toBe(202);
  await inspect(page, "source");
  await button(page, "Rotate secret").click();
  await field(page, "Keep the old secret").selectOption("0");
  await submit(page, { "New secret": "short-one" }, "Rotate");
  await main(page).toContain("can be guessed");
  expect([await call(secret, payload), await call("short-one", payload)]).toEqual([401, 202]);
  expect(await kept(page)).not.toMatch(new RegExp(`${secret}|short-one`));

  await link(page.getByRole("main"), "Sources").click();
  await main(page).toContain("3 accepted · 1 refused");
  await inspect(page, "sources");
  await button(page, "Add a source").click();
  await submit(page, { Name: "repo", Secret: "whsec_other", Subject: "id" }, "Add");
  await expectProblem(page, "Name", "another source has this name");
  await button(page, "Cancel").click();
  await link(page, "repo").click();
  await button(page, "Delete").click();
  await submit(page, {}, "Delete the source");
  await main(page).toContain("No sources yet");
  expect(await base.sources.list()).toEqual([]);
});

test("a webhook is added, tested, mended, retried, rotated and deleted", async () => {
  const base = await published("alerts", RULES);
  const receiver = await startReceiver();
  const verify = (secret: string) => {
    const { body = "", headers } = receiver.received.at(-1) ?? {};
    return new Webhook(secret).verify(body, headers as Record<string, string>);
  };
  const page = await openAt("alerts", "view=destinations");
  const takeSecret = async () => {
    const secret = await dialog(page).locator(".copyable code").innerText();
    await submit(page, {}, "Done");
    await panel(page, "Deliveries").waitFor();
    expect(await kept(page)).not.toContain(secret);
    return secret;
  };
  await button(page, "Add a webhook").click();
  await button(page, "Send page").click();
  await button(page, "Add a header").click();
  expectLogged("400");
  const header = { "Header 1": "Authorization", "Value 1": "Bearer 7" };
  await submit(
    page,
    { Name: "ops", URL: `${receiver.url}/hook`, ...header, "Body (optional)": '{"url": "{subjcet}"}' },
    "Add",
  );
  await expectProblem(page, "Body (optional)", "{subjcet}");
  await inspect(page, "destination-form");
  await submit(page, { "Body (optional)": '{"text": "{subject}"}' }, "Add");
  const secret = await takeSecret();
  await button(page, "Send a test").click();
  await main(page).toContain("the receiver answered 200");
  expect(verify(secret)).toEqual({ text: "test" });

  receiver.answer = (_, response) => void response.writeHead(403).end(`no ${MARKUP}`);
  await base.send({ subject: MARKUP, set: { celsius: 90 } }, { wait: true });
  await textOf(panel(page, "Failed outputs")).toContain(MARKUP);
  await inspect(page, "destination");
  await link(page.getByRole("main"), "Destinations").click();
  await main(page).toMatch(/0 waiting · 1 failed Failing since .*403/);
  await inspect(page, "destinations");

  await link(page, "ops").click();
  await button(page, "Change").click();
  await submit(page, { "Body (optional)": '{"who": "{subject}"}' }, "Save");
  await main(page).toContain("The settings are saved");
  await button(page, "Rotate secret").click();
  await submit(page, {}, "Rotate");
  const rotated = await takeSecret();
  receiver.answer = () => 200;
  await button(page, "Retry now").click();
  await main(page).toContain("No failed outputs");
  expect([verify(secret), verify(rotated)]).toEqual([{ who: MARKUP }, { who: MARKUP }]);
  expect(receiver.received.at(-1)?.headers.authorization).toBe("Bearer 7");
  await button(page, "Delete").click();
  await submit(page, {}, "Delete the destination");
  await main(page).toContain("No destinations yet");
});

test("a key that can only read is told which scopes a change needs", async () => {
  await published("watched", RULES);
  const { key } = await tenant().createKey({ scopes: ["read"] });
  const page = await openAt("watched", "view=data&table=blocked", key);
  for (const [view, action, scopes] of [
    ["Data", "Add a row", "scope deploy"],
    ["Sources", "Add a source", "scopes deploy and ingest"],
    ["Destinations", "Add a webhook", "scopes read and deploy"],
  ] as const) {
    if (view !== "Data") await link(page, view).click();
    await main(page).toContain(`needs a key with the ${scopes}`);
    expect(await button(page, action).isDisabled()).toBe(true);
  }
  await link(page, "Subjects").click();
  await textOf(panel(page, "Send an event")).toContain("needs a key with the scope ingest");
});

test("a machine is drawn, with the state of a subject or of the trace, and a transition shows its source", async () => {
  const lamp = `machine lamp starts off: from off to "${MARKUP}" after 1h`;
  const base = await published("machines", `${fileText("examples/iot-events/isa-alarm/isa-alarm.rules")}\n${lamp}`);
  await base.send({ subject: "tank", payload: { command: "shelve" } }, { wait: true });
  const page = await openAt("machines", "view=map");
  const [chart, details] = [panel(page, "Chart"), panel(page, "Details")];
  const current = () => textOf(chart.locator(".state", { hasText: "current" }));
  await chart.locator(".node").first().waitFor();
  await inspect(page, "map-dependencies");
  await button(page, "Partition").click();
  await chart.locator(".node.top").waitFor();
  await inspect(page, "map-partition");

  await button(page, "Machines").click();
  await textOf(details).toContain("From Acknowledged to Unacknowledged after 1m");
  await field(page, "Mark the state of").fill("tank");
  await page.keyboard.press("Enter");
  await current().toBe("Shelved current");
  await inspect(page, "map-machine");
  await link(chart, "after 1m").click();
  await textOf(details).toMatch(/13 from Acknowledged to Unacknowledged after 1m/);
  await link(details, "All transitions").click();
  await details.getByRole("link", { name: "From any state to Shelved" }).press("Enter");
  await textOf(page.locator(":focus")).toContain("alarm: any to Shelved");
  await page.getByRole("textbox", { name: "Sample events" }).fill('{"command": "remove"}');
  await button(page, "Next").click();
  await current().toBe("Normal current");
  await page.getByRole("slider").press("End");
  await current().toBe("Out_of_service current");

  await field(page, "Machine").selectOption("lamp");
  await page.reload();
  await textOf(chart.locator(".state")).toBe(`off current ${MARKUP}`);
});
