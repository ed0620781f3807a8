/** The project as a newcomer gets it: a fresh clone, a packed tarball, a git URL. The tests run in order. */
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { connect, summarize } from "../e2e/connect.ts";
import { launch } from "../e2e/launch.ts";
import { copyProject } from "./project.ts";

vi.setConfig({ testTimeout: 600_000, hookTimeout: 600_000 });

const folder = mkdtempSync(join(tmpdir(), "ponens-install-"));
const clone = join(folder, "clone");
/** Without what `npm run` tells its scripts about this checkout. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
  ),
  npm_config_prefer_offline: "true",
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_update_notifier: "false",
};

async function run(cwd: string, command: string, ...args: string[]) {
  const { stdout } = await promisify(execFile)(command, args, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

beforeAll(async () => {
  copyProject(clone);
  await run(clone, "git", "init");
  await run(clone, "git", "add", ".");
  await run(clone, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-qm", "Snapshot");
});

afterAll(() => rmSync(folder, { recursive: true }));

describe("a fresh clone", () => {
  test("npm start installs, demonstrates, and goes on serving its curl line and its console", async () => {
    const { printed, signal } = launch("npm", ["start"], { cwd: clone, env });
    await printed(/Still serving/);
    const [curl] = await printed(/curl .*/);
    expect(JSON.parse(await run(clone, "sh", "-c", curl))).toMatchObject({
      status: "proved",
      answers: [{ bindings: { kind: "power" } }],
    });
    const [link] = await printed(/http:\S+#key=\S+/);
    expect((await fetch(link)).headers.get("content-type")).toContain("text/html");
    await signal("SIGINT");
    expect(await run(clone, "git", "status", "--porcelain")).toBe("");
  });

  test("npm start -- --once ends by itself", async () => {
    expect(await run(clone, "npm", "start", "--", "--once")).toContain("+ at_risk");
  });

  test("npm run synth writes the template", async () => {
    await run(clone, "npm", "run", "synth");
    const template = JSON.parse(readFileSync(join(clone, "cdk.out", "Ponens.template.json"), "utf8"));
    expect(Object.keys(template.Outputs)).toContain("Url");
  });
});

const LIBRARY = `
import { compile, type Change } from "ponens";
import * as client from "ponens/client";
const changes: Change[] = compile("rule slow: if rpm < 1380 then slow").createSubject("a").apply({ set: { rpm: 1300 } });
// @ts-expect-error The types are real, and not any.
changes[0]?.nothing;
console.log(JSON.stringify([changes[0]?.added, Object.keys(client).length > 0]));
`;

const CDK_APP = `
import { App, Stack } from "aws-cdk-lib";
import { Ponens, type TenantQueues } from "ponens/cdk";
// The validator takes seconds to load, and npm run synth has already run it.
process.env.CDK_VALIDATION = "false";
const app = new App({ outdir: "cdk.out" });
const ponens = new Ponens(new Stack(app, "Mine"), "Rules", {
  bases: [{ tenant: "acme", base: "plant", rules: "node_modules/ponens/examples/plant" }],
});
export const acme: TenantQueues = ponens.addTenant("acme");
app.synth();
`;

/** Prints the URL of each module that is loaded. */
const TRACE = `
import { writeSync } from "node:fs";
export function load(url, context, next) {
  writeSync(1, url + "\\n");
  return next(url, context);
}`;

const SOURCES = {
  "npm pack": async () => {
    await run(clone, "npm", "pack", "--pack-destination", folder);
    return join(folder, `ponens-${manifest.version}.tgz`);
  },
  "a git URL": async () => `git+${pathToFileURL(clone)}`,
};

describe.each(Object.keys(SOURCES))("installed from %s", (source) => {
  const project = join(folder, source);
  const ponens = join(project, "node_modules", ".bin", "ponens");
  const example = (name: string) => join(project, "node_modules", "ponens", "examples", "plant", name);

  async function compileAndRun(name: string, text: string, ...flags: string[]) {
    writeFileSync(join(project, `${name}.mts`), text);
    const tsc = resolve("node_modules/typescript/bin/tsc");
    await run(
      project,
      process.execPath,
      tsc,
      "--strict",
      "--module",
      "nodenext",
      "--types",
      "node",
      ...flags,
      `${name}.mts`,
    );
    return run(project, process.execPath, `${name}.mjs`);
  }

  beforeAll(async () => {
    mkdirSync(project);
    writeFileSync(join(project, "package.json"), "{}");
    await run(
      project,
      "npm",
      "install",
      await SOURCES[source](),
      `@types/node@${manifest.devDependencies["@types/node"]}`,
    );
  });

  test("ponens run chains across subjects", async () => {
    expect(await run(project, ponens, "run", example("plant.rules"), "--input", example("events.jsonl"))).toContain(
      "+ at_risk",
    );
  });

  test("ponens serve takes rules and events, and serves the console", async () => {
    const server = launch(ponens, ["serve", "--port", "0", "--json"], { cwd: project, env });
    const addresses = JSON.parse((await server.printed(/^.*\n/))[0]);
    const service = connect(addresses);
    await service.call("PUT", "/bases/plant", readFileSync(example("plant.rules"), "utf8"));
    await service.call("POST", "/bases/plant/events", { subject: "a", set: { torque: 70, rpm: 1500 } });
    expect((await service.take(1)).map(summarize)).toEqual(["a +failure"]);
    expect((await fetch(addresses.url)).headers.get("content-type")).toContain("text/html");
    expect(await server.signal("SIGINT")).toBe(0);
    expect(server.written.stderr).toBe("");
  });

  test("the library is typed", async () => {
    expect(JSON.parse(await compileAndRun("library", LIBRARY))).toEqual([
      [{ attribute: "slow", value: true, rule: "slow" }],
      true,
    ]);
  });

  test("the library installs no CDK, and loads no AWS or emulator code", async () => {
    expect(existsSync(join(project, "node_modules", "aws-cdk-lib"))).toBe(false);
    writeFileSync(join(project, "trace.mjs"), TRACE);
    const script = `require("node:module").register(${JSON.stringify(pathToFileURL(join(project, "trace.mjs")))}); import("ponens")`;
    const loaded = (await run(project, process.execPath, "-e", script))
      .split("\n")
      .filter((url) => url.startsWith("file:"));
    expect(loaded).toContainEqual(expect.stringContaining("ponens/dist/index.js"));
    expect(
      loaded.filter((url) => /node_modules\/(@?aws|@smithy|@middy|constructs|dynalite|fauxqs|classic-level)/.test(url)),
    ).toEqual([]);
  });

  test("a small CDK app synthesizes, with no bundler", async () => {
    // Linked, since unpacking the CDK once more would take longer than all the rest.
    for (const peer of Object.keys(manifest.peerDependencies)) {
      symlinkSync(resolve("node_modules", peer), join(project, "node_modules", peer));
    }
    expect(existsSync(join(project, "node_modules", "esbuild"))).toBe(false);
    await compileAndRun("app", CDK_APP, "--skipLibCheck");
    const { Resources } = JSON.parse(readFileSync(join(project, "cdk.out", "Mine.template.json"), "utf8"));
    expect(Object.values(Resources).filter(({ Type }) => Type === "AWS::Lambda::Function")).toHaveLength(6);
  });
});
