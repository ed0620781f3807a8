import type { Command } from "commander";
import type { ExportHeader } from "../../../client/types.ts";
import { quote } from "../../../shared/formats/input-error.ts";
import { UsageError } from "../../errors.ts";
import { addCommand, type JsonFlag } from "../../flags/flags.ts";
import { Progress } from "../../output/progress.ts";
import type { Terminal } from "../../output/terminal.ts";
import { nameOf, readBytes } from "../../records/input.ts";
import { openService, openTenant } from "../connect.ts";
import { addServiceFlags, type ServiceFlags } from "../flags.ts";
import { describeTotals } from "./totals.ts";

type Flags = JsonFlag & ServiceFlags;

export function register(program: Command, terminal: Terminal): void {
  const description = "Add the bases of an export to a tenant, with their subjects. A damaged export adds nothing.";
  const command = addCommand(program, "import", description, ["ponens import acme.jsonl.gz --tenant acme"])
    .argument("[file]", "what `ponens export` wrote, gzipped or not; - for standard input", "-")
    .action((file: string, flags: Flags) => importTenant(file, flags, terminal));
  addServiceFlags(command, null);
}

async function importTenant(file: string, flags: Flags, terminal: Terminal): Promise<void> {
  if (file === "-" && terminal.stdin.isTTY) throw new UsageError("name the file to import, or pipe an export in");
  const tenant = await openTenant(flags, terminal);
  const isChosen =
    Boolean(flags.tenant ?? terminal.env.PONENS_TENANT) || !(await openService(flags, terminal).whoAmI()).admin;
  // The file must not choose the tenant, and another tenant's data should not go to the default one by oversight.
  const onHeader = ({ tenant: from }: ExportHeader): void => {
    if (isChosen || from === tenant.name) return;
    throw new UsageError(`this is an export of ${quote(String(from))}; name the tenant to import into, with --tenant`);
  };
  const progress = new Progress(terminal);
  const totals = await tenant
    .import(readBytes(file, terminal), {
      file: nameOf(file),
      onHeader,
      onProgress: (soFar) => progress.update(() => `sent ${describeTotals(soFar)}`),
    })
    .finally(() => progress.finish());
  if (flags.json) terminal.printJson({ tenant: tenant.name, ...totals });
  else terminal.print(`Imported ${describeTotals(totals)} into ${tenant.name}`);
}
