/** What the commands that change a service's parameters and tables have in common. */
import { buffer } from "node:stream/consumers";
import { ApiError, type BaseClient } from "../../client/http.ts";
import type { ParameterValues, TableFile } from "../../client/shared-data.ts";
import type { BaseInfo } from "../../client/types.ts";
import { quoteAll } from "../../shared/core/phrases.ts";
import {
  type InputWarning,
  READ_OPTIONS,
  type ReadOptionName,
  type ReadSettings,
  spellAsFlag,
} from "../../shared/formats/options.ts";
import { UsageError } from "../errors.ts";
import type { JsonFlag } from "../flags/flags.ts";
import type { Terminal } from "../output/terminal.ts";
import { readBytes, reportWarning } from "../records/input.ts";
import { addressOf } from "./connect.ts";
import type { ServiceFlags } from "./flags.ts";
import { noteUnmoved } from "./reevaluate.ts";

export type ChangeFlags = JsonFlag & ServiceFlags & { reevaluate?: boolean };

export const REEVALUATE_HELP: string = "apply the change to idle subjects now, and not at their next event";

const QUERY_PARAMETER: RegExp = new RegExp(`\\?(${READ_OPTIONS.map(({ name }) => name).join("|")})=(\\S+)`, "g");

/** The values stay text, and the service converts them to the declared types. */
export function parameterValues(assigned: [string, string][]): ParameterValues {
  refuseRepeats("parameter", assigned);
  return Object.fromEntries(assigned.map(([name, text]) => [name, text.replace(/^"(.*)"$/s, "$1")]));
}

export function refuseRepeats(what: string, assigned: [string, string][]): void {
  const twice = assigned.find(([name], index) => assigned.findIndex(([other]) => other === name) < index);
  if (twice !== undefined) throw new UsageError(`the ${what} ${JSON.stringify(twice[0])} is given twice`);
}

/** The service reads the file, so its bytes are sent as they are. */
export async function openTableFile(path: string, flags: ReadSettings, terminal: Terminal): Promise<TableFile> {
  const settings = Object.fromEntries(READ_OPTIONS.map(({ name }) => [name, flags[name]]));
  return { ...settings, file: path === "-" ? "stdin" : path, content: await buffer(readBytes(path, terminal)) };
}

/** The service's advice on reading a file names query parameters. Here they are flags. */
function adviseFlags(message: string): string {
  return message.replace(QUERY_PARAMETER, (_, name: ReadOptionName, value: string) => spellAsFlag(name, value));
}

export function reportFileWarning(warning: InputWarning, flags: JsonFlag, terminal: Terminal): void {
  reportWarning({ ...warning, message: adviseFlags(warning.message) }, flags, terminal);
}

export async function withFlagAdvice<Result>(work: Promise<Result>): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof ApiError) error.message = adviseFlags(error.message);
    throw error;
  }
}

export async function finishChange(
  base: BaseClient,
  result: Record<string, unknown>,
  flags: ChangeFlags,
  terminal: Terminal,
): Promise<void> {
  if (flags.reevaluate) await base.reevaluate();
  if (flags.json) terminal.printJson({ ...addressOf(base), ...result, reevaluating: flags.reevaluate === true });
  else if (flags.reevaluate) terminal.print("Idle subjects are being moved to it.");
  else if (!result.unchanged) await noteUnmoved(base, "data", flags, terminal);
}

export function warnOfUnused({ unused }: Pick<BaseInfo, "unused">, flags: JsonFlag, terminal: Terminal): void {
  const remedies = { parameters: "`ponens parameters --reset NAME`", tables: "`ponens tables delete NAME`" };
  for (const kind of ["parameters", "tables"] as const) {
    if (!unused?.[kind].length) continue;
    const message =
      `these rules lack some stored ${kind}, which are kept for a rollback: ${quoteAll(unused[kind])}. ` +
      `To drop one, run ${remedies[kind]}`;
    reportWarning({ code: "unused-data", message }, flags, terminal);
  }
}
