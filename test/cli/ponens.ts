import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { Readable, Writable } from "node:stream";
import { onTestFinished } from "vitest";
import { runCommandLine } from "../../cli/program.ts";

type Options = { stdin?: string | Uint8Array; env?: Record<string, string> };

/** Runs a command in this process. */
export async function ponens(args: string[], options?: Options) {
  return startPonens(args, options).ended;
}

/** `written` grows while the command runs. */
export function startPonens(args: string[], { stdin = "", env = {} }: Options = {}) {
  const written = { stdout: "", stderr: "" };
  const collect = (name: keyof typeof written) =>
    new Writable({
      write(chunk, _encoding, done) {
        written[name] += chunk;
        done();
      },
    });
  const streams = {
    stdin: Readable.from([Buffer.from(stdin)], { objectMode: false }),
    stdout: collect("stdout"),
    stderr: collect("stderr"),
    env,
  };
  return { written, ended: runCommandLine(args, streams).then((code) => ({ code, ...written })) };
}

export function jsonLines(text: string) {
  return text
    .split("\n")
    .filter((line) => line !== "")
    .map((line) => JSON.parse(line));
}

/** Writes files into a folder that lasts for this test, and gives a function from a name to its path. */
export function scratch(files: Record<string, string | Uint8Array>) {
  const folder = mkdtempSync(join(tmpdir(), "ponens-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return (name = "") => join(folder, name);
}
