import { createWriteStream } from "node:fs";
import { rename, rm, stat } from "node:fs/promises";
import { PassThrough } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import type { Command } from "commander";
import type { LeftOut } from "../../../client/transfer/export.ts";
import { newTotals } from "../../../client/transfer/totals.ts";
import { PonensError } from "../../../shared/core/errors.ts";
import { addCommand, type JsonFlag } from "../../flags/flags.ts";
import { Progress } from "../../output/progress.ts";
import type { Terminal } from "../../output/terminal.ts";
import { reportWarning } from "../../records/input.ts";
import { namedBase, openTenant } from "../connect.ts";
import { addServiceFlags, type ServiceFlags } from "../flags.ts";
import { describeTotals } from "./totals.ts";

type Flags = JsonFlag & ServiceFlags & { output?: string };

export function register(program: Command, terminal: Terminal): void {
  const description = "Write a tenant's bases, versions, shared data and subjects as JSON Lines, for `ponens import`.";
  const command = addCommand(program, "export", description, [
    "ponens export --tenant acme --output acme.jsonl.gz",
    "ponens export --tenant acme | ponens import - --tenant acme-copy",
  ])
    .option("--output <file>", "where to write, with gzip if the name ends in .gz (default: standard output)")
    .action((flags: Flags) => exportTenant(flags, terminal));
  addServiceFlags(command, "only this rule base (default: all; PONENS_BASE is not used)");
}

async function exportTenant(flags: Flags, terminal: Terminal): Promise<void> {
  const { output = "-", json } = flags;
  const base = flags.base === undefined ? undefined : namedBase(flags, terminal);
  const tenant = await openTenant(flags, terminal);
  const progress = new Progress(terminal);
  let totals = newTotals();
  const lines = tenant.export({
    bases: base === undefined ? undefined : [base],
    onProgress: (soFar) => {
      totals = soFar;
      progress.update(() => `read ${describeTotals(soFar)}`);
    },
    onLeftOut: (leftOut) => reportWarning({ code: "left-out", message: describeLeftOut(leftOut) }, flags, terminal),
  });
  await (output === "-" ? print(lines, terminal) : writeFile(lines, output)).finally(() => progress.finish());
  const summary = json
    ? JSON.stringify({ tenant: tenant.name, ...totals })
    : `Exported ${describeTotals(totals)} of ${tenant.name}`;
  if (output === "-") terminal.note(summary);
  else terminal.print(summary);
}

function describeLeftOut({ base, ...kinds }: LeftOut): string {
  const lists = Object.entries(kinds).flatMap(([kind, names]) =>
    names.length > 0 ? `${kind} (${names.join(", ")})` : [],
  );
  return `the ${lists.join(" and ")} of ${base} hold secrets, and are not exported; set them again after an import`;
}

async function print(lines: AsyncIterable<string>, terminal: Terminal): Promise<void> {
  for await (const line of lines) {
    terminal.print(line);
    if (terminal.congested) await terminal.drain();
  }
}

/** The file gets its name only when it is whole, so a failed export does not replace an earlier one. */
async function writeFile(lines: AsyncIterable<string>, path: string): Promise<void> {
  // A pipe or a device is written in place, since renaming would replace it.
  const inPlace = (await stat(path).catch(() => undefined))?.isFile() === false;
  const written = inPlace ? path : `${path}.${process.pid}.partial`;
  async function* withEnds(): AsyncGenerator<string> {
    for await (const line of lines) yield `${line}\n`;
  }
  try {
    await pipeline(
      withEnds(),
      path.endsWith(".gz") ? createGzip() : new PassThrough(),
      createWriteStream(written, { mode: 0o600 }),
    );
    if (!inPlace) await rename(written, path);
  } catch (cause) {
    if (!inPlace) await rm(written, { force: true }).catch(() => {});
    if (!(cause instanceof Error && "syscall" in cause)) throw cause;
    throw new PonensError("unwritable-file", `cannot write ${path}: ${cause.message.split(",")[0]}`, { cause });
  }
}
