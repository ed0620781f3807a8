import { PassThrough, Readable, Writable } from "node:stream";
import { afterEach, expect, test, vi } from "vitest";
import { Progress } from "../../cli/output/progress.ts";
import { Terminal } from "../../cli/output/terminal.ts";
import { runCommandLine } from "../../cli/program.ts";

afterEach(() => vi.useRealTimers());

test.each([
  ["in place on a screen", true, "after 5 s\r\u001b[Kafter 10 s\r\u001b[K"],
  ["as a line now and then in a log", false, "after 10 s\n"],
])("progress is shown %s, and only once the work is long", (_, isTTY, shown) => {
  vi.useFakeTimers({ toFake: ["performance"] });
  const stderr = Object.assign(new PassThrough({ encoding: "utf8" }), { isTTY });
  const progress = new Progress(new Terminal({ stdin: Readable.from([]), stdout: new PassThrough(), stderr, env: {} }));
  for (const seconds of [0, 5, 10]) {
    progress.update(() => `after ${seconds} s`);
    vi.advanceTimersByTime(5000);
  }
  progress.finish();
  expect(stderr.read()).toBe(shown);
});

test("a run on endless input ends quietly when its reader goes, as `head` does", async () => {
  async function* endless() {
    yield Buffer.from("pressure\n");
    for (;;) yield await new Promise((resolve) => setImmediate(resolve, Buffer.from("7\n".repeat(500))));
  }
  const stdout = new Writable({
    write: (_chunk, _encoding, done) => done(Object.assign(new Error("broken pipe"), { code: "EPIPE" })),
  });
  const stderr = new PassThrough();
  const args = ["run", "examples/over-pressure", "--input", "-", "--json"];
  expect(await runCommandLine(args, { stdin: Readable.from(endless()), stdout, stderr, env: {} })).toBe(0);
  expect(stderr.read()).toBeNull();
});
