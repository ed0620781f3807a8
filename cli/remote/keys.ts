import { type Command, InvalidArgumentError } from "commander";
import { pages, type TenantClient } from "../../client/http.ts";
import type { CreatedKey, KeyInfo, Scope } from "../../client/types.ts";
import { UsageError } from "../errors.ts";
import { addCommand, type JsonFlag } from "../flags/flags.ts";
import type { Terminal } from "../output/terminal.ts";
import { openTenant } from "./connect.ts";
import { addServiceFlags, type ServiceFlags } from "./flags.ts";
import { printTable } from "./table.ts";

type Flags = JsonFlag & ServiceFlags & { scopes?: Scope[]; name?: string };

const SCOPES: readonly Scope[] = ["ingest", "read", "deploy"];

export function register(program: Command, terminal: Terminal): void {
  const description: string = "Make, list and revoke a tenant's API keys. It needs the admin key.";
  const command: Command = addCommand(program, "keys", description, [
    "ponens keys create --tenant acme --scopes ingest,read --name gateway",
    "ponens keys list --tenant acme",
    "ponens keys revoke 3f9c0a1b7d2e4f60 --tenant acme",
  ]);
  command
    .addArgument(command.createArgument("[action]", "what to do").choices(["create", "list", "revoke"]).default("list"))
    .argument("[id]", "the id of the key to revoke")
    .option("--scopes <scopes>", `what a new key may do: any of ${SCOPES.join(", ")}`, readScopes)
    .option("--name <text>", "what a new key is for")
    .action((action: string, id: string | undefined, flags: Flags): Promise<void> => {
      if (action !== "revoke" && id !== undefined) throw new UsageError(`keys ${action} takes no other argument`);
      if (action === "create") return create(flags, terminal);
      if ((flags.scopes ?? flags.name) !== undefined) throw new UsageError("--scopes and --name go with keys create");
      return action === "list" ? list(flags, terminal) : revoke(id, flags, terminal);
    });
  addServiceFlags(command, null);
}

function readScopes(text: string, earlier: Scope[] = []): Scope[] {
  const scopes: Scope[] = text.trim().split(/[\s,]+/) as Scope[];
  if (scopes.every((scope: Scope): boolean => SCOPES.includes(scope))) return [...earlier, ...scopes];
  throw new InvalidArgumentError(`Give any of ${SCOPES.join(", ")}, with commas between.`);
}

async function create(flags: Flags, terminal: Terminal): Promise<void> {
  const { scopes, name, json }: Flags = flags;
  if (scopes === undefined) throw new UsageError(`say what the key may do, as with --scopes ${SCOPES.join(",")}`);
  const created: CreatedKey = await (await openTenant(flags, terminal)).createKey({ scopes, name });
  if (json) return terminal.printJson(created);
  terminal.note(`Key ${created.id} of ${created.tenant} (${created.scopes.join(", ")}). It is shown only this once:`);
  terminal.print(created.key);
}

async function list(flags: Flags, terminal: Terminal): Promise<void> {
  const tenant: TenantClient = await openTenant(flags, terminal);
  const keys: KeyInfo[] = [];
  for await (const page of pages((cursor?: string) => tenant.listKeys({ cursor }))) keys.push(...page.keys);
  keys.sort((a: KeyInfo, b: KeyInfo): number => a.createdAt.localeCompare(b.createdAt));
  if (flags.json) return terminal.printJson({ tenant: tenant.name, keys });
  if (keys.length === 0) return terminal.print(`${tenant.name} has no keys`);
  const rows: string[][] = keys.map(({ id, scopes, createdAt, name = "" }): string[] => [
    id,
    scopes.join(","),
    createdAt,
    name,
  ]);
  printTable(terminal, ["id", "scopes", "created", "name"], rows);
}

async function revoke(id: string | undefined, flags: Flags, terminal: Terminal): Promise<void> {
  if (id === undefined) throw new UsageError("name the key to revoke by its id, which `ponens keys list` shows");
  // A whole key is rejected here, because in a URL path it would end up in access logs.
  if (id.startsWith("ponens_")) throw new UsageError("give the key's id, not the key itself; see `ponens keys list`");
  const tenant: TenantClient = await openTenant(flags, terminal);
  await tenant.revokeKey(id);
  if (flags.json) terminal.printJson({ tenant: tenant.name, id, revoked: true });
  else terminal.print(`Key ${id} of ${tenant.name} is revoked`);
}
