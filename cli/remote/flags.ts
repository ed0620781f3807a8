/** The flags that say which service, tenant and rule base a command is about. */
import type { Command } from "commander";

export type ServiceFlags = { url?: string; tenant?: string; base?: string };

const ENVIRONMENT: string = "\nThe API key is read from PONENS_API_KEY.";

/** `base` tells what `--base` means to this command, or is null if it has no use for one. `tenant` does so too. */
export function addServiceFlags(
  command: Command,
  base: string | null = "the rule base (default: PONENS_BASE, or the tenant's only one)",
  tenant: string = 'the tenant (default: PONENS_TENANT, or the key\'s own, or "default")',
): Command {
  command
    .optionsGroup("The service:")
    .option("--url <url>", "where it runs (default: PONENS_URL)")
    .option("--tenant <name>", tenant);
  if (base !== null) command.option("--base <name>", base);
  return command.optionsGroup("Options:").addHelpText("after", ENVIRONMENT);
}
