import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { Client } from "../../../client/index.ts";
import { PATIENCE, useService } from "../../service/api/service.ts";
import { type Received, startReceiver } from "../../service/destinations/receiver.ts";
import { ponens, scratch } from "../ponens.ts";

const RULES = `input celsius: number  output hot, cold
rule hot: if celsius > 80 then hot  rule cold: if celsius < 0 then cold`;
const OWN_SECRET = `whsec_${Buffer.alloc(32, 7).toString("base64")}`;

const service = useService({ allowHosts: ["127.0.0.1"] });

async function setUp() {
  const { base, tenant } = await service.newBase(RULES);
  const receiver = await startReceiver();
  const url = `${receiver.url}/services/T0/hidden`;
  const { url: PONENS_URL, apiKey: PONENS_API_KEY } = service.stack;
  const env = { PONENS_URL, PONENS_API_KEY, PONENS_TENANT: tenant.name, HOOK: url, AUTH: "Bearer a=b:c", OWN_SECRET };
  const run = (line: string, ...more: string[]) => ponens(["destinations", ...line.split(" "), ...more], { env });
  const json = async (line: string, ...more: string[]) => JSON.parse((await run(line, ...more, "--json")).stdout);
  const heat = (subject: string) => base.send({ subject, set: { celsius: 90 } }, { wait: true });
  return { base, receiver, url, env, run, json, heat };
}

const verify = (secret: string, { body, headers }: Received) =>
  new Webhook(secret.trim()).verify(body, headers as Record<string, string>);

test("set prints the secret once, outputs arrive signed with it, and only show prints the URL's path", async () => {
  const { receiver, url, run, json, heat } = await setUp();
  expect((await run("list")).stdout).toContain("has no destinations");
  const made = await run("set ops --url-env HOOK --on +hot,-cold --on rejected --text", "{subject} is {added}");
  expect(made.stderr).toContain("not shown again");
  await heat("press-7");
  await expect.poll(() => json("show ops"), PATIENCE).toMatchObject({ delivered: 1, url });
  expect(verify(made.stdout, receiver.received[0])).toEqual({ text: "press-7 is hot" });
  expect((await run("list")).stdout).toMatch(/^ops +ok +1 +0 +0 +\+hot, -cold, rejected +http:\/\/127.0.0.1:\d+$/m);
  expect(JSON.stringify([await json("list"), await json("set ops")])).not.toMatch(/hidden|whsec/);
  expect((await run("show ops")).stdout).toContain(url);
  expect(await json("delete ops")).toMatchObject({ name: "ops", deleted: true });
  expect(await run("show ops")).toMatchObject({ code: 1, stderr: expect.stringContaining('no destination "ops"') });
});

test("set keeps what is left out, clears what is empty, and drops no header in silence", async () => {
  const { receiver, url, run, json } = await setUp();
  const path = scratch({ key: "\ufeffk-1\r\n" });
  const headers = ["--header", "X-Who: {subject}", "--header-file", `X-Key=${path("key")}`];
  await run(`set ops ${url} --on hot --text hi --escape slack --header-env Authorization=AUTH`, ...headers);
  await run("test ops");
  expect(receiver.received[0].headers).toMatchObject({
    authorization: "Bearer a=b:c",
    "x-who": "test",
    "x-key": "k-1",
  });
  expect(await run("set ops --on cold")).toMatchObject({ code: 2, stderr: expect.stringContaining('"X-Key"') });
  const kept = await json("set ops --on cold --header", "");
  expect(kept).toMatchObject({ on: ["cold"], body: { text: "hi" }, escape: "slack" });
  const cleared = await json("set ops --on", "", "--body", "", "--escape", "");
  expect([kept.headers, cleared.on, cleared.body, cleared.escape]).toEqual(Array(4).fill(undefined));
});

test("a body file with a BOM, CRLF or UTF-16 reads as a clean one", async () => {
  const { url, json } = await setUp();
  const text = '\ufeff{\r\n  "text": "{subject} à 90 °C"\r\n}\r\n';
  const path = scratch({ bom: text, utf16: Buffer.from(text, "utf16le") });
  for (const name of ["bom", "utf16"])
    expect((await json(`set ${name} ${url} --body @${path(name)}`)).body).toEqual({ text: "{subject} à 90 °C" });
});

test("test fails if the receiver refuses, failures lists what was given up, and retry sends it again", async () => {
  const { receiver, url, run, json, heat } = await setUp();
  await run(`set ops ${url}`);
  expect(await run("test ops")).toMatchObject({ code: 0, stdout: expect.stringContaining("answered 200") });
  receiver.answer = (_, response) => void response.writeHead(400).end("no\u001b[2J\nway");
  expect(await run("test ops")).toMatchObject({ code: 1, stdout: expect.stringMatching(/^\P{Cc}*400\P{Cc}*\n$/u) });
  for (const subject of ["a\u001b[2J\nb", "press-2"]) await heat(subject);
  await expect.poll(() => json("show ops"), PATIENCE).toMatchObject({ failed: 2 });
  expect((await run("failures ops")).stdout).toMatch(/^(\P{Cc}+\n){3}$/u);
  expect((await run("failures ops")).stdout).toMatch(/Z +1 +press-2 +.*400/);
  expect(await json("failures ops --limit 1")).toMatchObject({ failures: [{ tries: 1 }], truncated: true });
  expect((await json("failures ops --limit 2")).truncated).toBeUndefined();
  receiver.answer = () => 200;
  expect((await run("retry ops")).stdout).toContain("2 failed outputs will be sent again");
  await expect.poll(() => json("show ops"), PATIENCE).toMatchObject({ delivered: 2, failed: 0 });
});

test("rotate prints the new secret, and a secret of one's own is never printed", async () => {
  const { receiver, url, run } = await setUp();
  expect(await run(`set ops ${url} --secret-env OWN_SECRET`)).toMatchObject({ code: 0, stdout: "" });
  const { stdout: second } = await run("rotate ops --overlap 1h");
  await run("test ops");
  for (const secret of [OWN_SECRET, second]) expect(verify(secret, receiver.received[0])).toMatchObject({ test: true });
  expect(await run("rotate ops --overlap 0 --secret-env OWN_SECRET")).toMatchObject({ code: 0, stdout: "" });
  await run("test ops");
  expect(() => verify(second, receiver.received[1])).toThrow();
});

test("set and deploy warn of a filter that does not fit the rules", async () => {
  const { url, env, run } = await setUp();
  expect((await run(`set typo ${url} --on hott`)).stderr).toMatch(/^warning: destination typo: .*did you mean "hot"/);
  await run(`set ops ${url} --on cold`);
  const stdin = RULES.replaceAll("cold", "frozen");
  const { code, stderr } = await ponens(["deploy", "-", "--base", "plant"], { env, stdin });
  expect([code, stderr]).toEqual([0, expect.stringMatching(/^warning: destination ops: .*"cold"/)]);
});

test("a wrong command line is refused, with no secret in the message and no call to the webhook", async () => {
  const { receiver, url, run } = await setUp();
  const refusals = {
    "set ops": "needs a URL",
    [`set ${url}`]: "name the destination",
    [`set ops --url ${url}`]: "--url says where the service runs",
    [`set ops ${url} --url-env HOOK`]: "only one of",
    [`set ops --url-env ${url}`]: "must name a variable",
    [`set ops ${url} --header hidden`]: "the header's name",
    [`set ops ${url} --header a:hidden --header a=2`]: "given twice",
    [`set ops ${url} --body body.json`]: "write @FILE",
    [`set ops ${url} --body null`]: "object or list",
    "set ops - --body @-": "standard input",
    "show ops --on hot": "--on goes with destinations set",
    "set ops --overlap 1h": "--overlap goes with destinations rotate",
    "delete ops erp": "only one name",
  };
  for (const [line, problem] of Object.entries(refusals)) {
    const { code, stderr } = await run(line);
    expect([code, stderr], line).toEqual([2, expect.stringContaining(problem)]);
    expect(stderr).not.toContain("hidden");
  }
  expect(receiver.received).toEqual([]);
});

test("after a lost reply, the client repeats only what is safe, and says when a secret may be lost", async () => {
  const { base, receiver, url } = await setUp();
  let calls = 0;
  const losingFirstReply: typeof fetch = async (...request) => {
    const response = await fetch(...request);
    if (calls++ === 0) throw new Error("connection reset");
    return response;
  };
  const client = new Client({ url: service.stack.url, apiKey: service.stack.apiKey, fetch: losingFirstReply });
  const lossy = () => {
    calls = 0;
    return client.tenant(base.tenant).base(base.name).destinations;
  };
  await expect(lossy().set("ops", { url })).rejects.toThrow("if it is new, rotate its secret");
  await expect(lossy().rotate("ops")).rejects.toThrow("rotate it again");
  await expect(lossy().test("ops")).rejects.toMatchObject({ code: "unreachable" });
  expect(receiver.received).toHaveLength(1);
  await expect(lossy().rotate("ops", { secret: OWN_SECRET })).resolves.toMatchObject({ secret: OWN_SECRET });
  await expect(lossy().set("erp", { url, secret: OWN_SECRET })).resolves.toMatchObject({ name: "erp" });
});
