/** Follows docs/tutorial.md in one shell, in a copy of the project: saves its files, types its commands, compares. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { DEFAULT_PORT } from "../../cli/commands/serve.ts";
import { close, listen } from "../../infra/local/loopback.ts";
import { scratch } from "../cli/ponens.ts";
import { blocksOf } from "../docs/pages.ts";
import { copyProject } from "./project.ts";

const PATIENCE = { timeout: 240_000, interval: 20 };
const RECEIVER_PORT = "8790";
/** The service prints it from the background, during whichever command is running then. */
const RECEIVER_WARNING = /^deliver: A destination is not taking outputs .*\n/m;
const END = "-- end of command --";

async function freePort() {
  const server = createServer();
  const { port } = new URL(await listen(server, 0));
  await close(server);
  return Number(port);
}

/**
 * The two departures from the page. The dependencies are linked, so of `npm ci` only the build is left (install.test.ts
 * installs them). And the page's ports may be taken by servers that are not ours.
 */
function adapt(text: string, port: number, receiverPort: number) {
  return text
    .replace("$ npm ci", () => "$ npm run prepare")
    .replace("ponens serve", `ponens serve --port ${port}`)
    .replaceAll(`:${DEFAULT_PORT}`, `:${port}`)
    .replaceAll(new RegExp(`(?<=[:(])${RECEIVER_PORT}`, "g"), String(receiverPort));
}

function commandsOf(transcript: string) {
  return [...transcript.matchAll(/^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)/gm)].map(([, command, shown]) => ({
    command,
    shown: shown.trimEnd(),
  }));
}

/** `…` stands for any lines where it is alone on its line, and otherwise for part of one. */
function patternOf(shown: string) {
  const literal = shown.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return new RegExp(`^${literal.replace(/^…$/gm, "[^]*").replaceAll("…", ".+")}$`);
}

function openShell(cwd: string) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(PONENS_|FORCE_COLOR|npm_(package|lifecycle|config_local_prefix))/.test(name),
  );
  const shell = spawn("bash", ["-O", "expand_aliases"], { cwd, env: Object.fromEntries(inherited), detached: true });
  const closed = once(shell, "close");
  let screen = "";
  shell.stdout.setEncoding("utf8").on("data", (chunk) => {
    screen += chunk;
  });
  shell.stdin.write("exec 2>&1\n");
  onTestFinished(async () => {
    if (shell.exitCode === null) process.kill(-(shell.pid as number), "SIGKILL");
    await closed;
  });
  const ending = new RegExp(`${END} (\\d+)\n`);

  /** Gives the exit status, and a way to read what has been printed: a job in the background prints later. */
  async function type(command: string) {
    screen = "";
    shell.stdin.write(`${command}\necho "${END} $?"\n`);
    const [, status] = await vi.waitUntil(() => ending.exec(screen), PATIENCE);
    return {
      status: Number(status),
      printed: () => screen.replace(ending, "").replace(RECEIVER_WARNING, "").trimEnd(),
    };
  }
  return type;
}

// The next test changes the ports, so it would not notice. The emulators take the two ports after the service's.
test("the tutorial's webhook has a port that the service does not take", () => {
  expect(readFileSync("docs/tutorial.md", "utf8")).toContain(`.listen(${RECEIVER_PORT},`);
  expect([DEFAULT_PORT, DEFAULT_PORT + 1, DEFAULT_PORT + 2]).not.toContain(Number(RECEIVER_PORT));
});

test("the tutorial works word for word", { timeout: 600_000 }, async () => {
  const clone = scratch({})("clone");
  copyProject(clone);
  symlinkSync(resolve("node_modules"), join(clone, "node_modules"));
  const type = openShell(clone);
  const [port, receiverPort] = await Promise.all([freePort(), freePort()]);

  for (const { language, code, before, line } of blocksOf("docs/tutorial.md")) {
    if (language !== "console") {
      const [, verb, name] = /(Save this as|Add this to the end of) `(.+)`:\n\n$/.exec(before) ?? [];
      expect(name, `where the block at line ${line} goes`).toBeDefined();
      const write = verb === "Save this as" ? writeFileSync : appendFileSync;
      write(join((await type("pwd")).printed(), name), adapt(code, port, receiverPort));
      continue;
    }
    for (const { command, shown } of commandsOf(adapt(code, port, receiverPort))) {
      const { status, printed } = await type(command);
      // The welcome's last line, after which nothing more is printed.
      if (command.endsWith("&")) await expect.poll(printed, PATIENCE).toContain("Ctrl-C");
      expect(printed(), command).toMatch(patternOf(shown));
      expect(status, `${command}\n${printed()}`).toBe(0);
    }
  }
  expect((await type("wait $!")).status, "the service's exit status").toBe(0);
});
