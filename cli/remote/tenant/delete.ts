import type { Command } from "commander";
import { quote } from "../../../shared/formats/input-error.ts";
import { UsageError } from "../../errors.ts";
import { addCommand, type JsonFlag } from "../../flags/flags.ts";
import type { Terminal } from "../../output/terminal.ts";
import { openTenant } from "../connect.ts";
import { addServiceFlags, type ServiceFlags } from "../flags.ts";

type Flags = JsonFlag & ServiceFlags & { confirm?: string };

export function register(program: Command, terminal: Terminal): void {
  const description = "Delete a tenant with its keys, bases and subjects, for good. It needs the admin key.";
  const command = addCommand(program, "delete-tenant", description, [
    "ponens delete-tenant --tenant acme --confirm acme",
  ])
    .option("--confirm <name>", "the tenant's name again")
    .action((flags: Flags) => deleteTenant(flags, terminal));
  addServiceFlags(command, null, "the tenant, which is never taken from the environment");
}

async function deleteTenant(flags: Flags, terminal: Terminal): Promise<void> {
  const { tenant: name, confirm } = flags;
  if (name === undefined) throw new UsageError("name the tenant to delete with --tenant; PONENS_TENANT is not used");
  const tenant = await openTenant(flags, terminal);
  if (confirm === undefined) {
    const { baseCount } = await tenant.quotas();
    const what = `${quote(name)} with its keys, its ${baseCount} ${baseCount === 1 ? "base" : "bases"} and all subjects`;
    throw new UsageError(
      `this would delete ${what}, for good; keep a copy with \`ponens export\`, then add --confirm with the tenant's name`,
    );
  }
  if (confirm !== name)
    throw new UsageError(`--confirm names ${quote(confirm)}, not ${quote(name)}; nothing was deleted`);
  if ((await tenant.delete()) === "deleting") {
    if (!flags.json) terminal.note("The keys are revoked. The service deletes the rest, also if you stop waiting.");
    await tenant.deleted();
  }
  if (flags.json) terminal.printJson({ tenant: name, deleted: true });
  else terminal.print(`The tenant ${name} is deleted`);
}
