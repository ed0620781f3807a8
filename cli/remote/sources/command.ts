import { type Command, Option } from "commander";
import { ApiError, type BaseClient } from "../../../client/http.ts";
import type { SourceChange, SourceInfo } from "../../../client/sources.ts";
import { SCHEME_NAMES, type SchemeName } from "../../../shared/service/sources/schemas.ts";
import { UsageError } from "../../errors.ts";
import { addCommand, type JsonFlag, readSeconds, repeated } from "../../flags/flags.ts";
import { type FlagGroup, refuseStrayFlags, SET_GROUP } from "../../flags/groups.ts";
import { addSecretFlags, readSecret, type SecretFlags } from "../../flags/secrets.ts";
import type { Terminal } from "../../output/terminal.ts";
import { addressOf, labelOf, openBase } from "../connect.ts";
import { addServiceFlags, type ServiceFlags } from "../flags.ts";
import { printSource, printSources } from "./print.ts";

type SetFlags = SecretFlags & {
  verify?: SchemeName;
  subject?: string[];
  time?: string[];
  id?: string[];
  each?: string;
  header?: string[];
  tokenHeader?: string;
  dropEqualBodies?: boolean;
  overlap?: number;
};

type Flags = JsonFlag & ServiceFlags & SetFlags;

type Action = (base: BaseClient, name: string, flags: Flags, terminal: Terminal) => Promise<void>;

const ACTIONS: Record<string, Action> = { set, show, delete: remove, rotate };

const SECRET_GROUP: FlagGroup = { heading: "With set or rotate:", actions: ["set", "rotate"] };

export function register(program: Command, terminal: Terminal): void {
  const description = "Manage a base's sources: URLs that Stripe, GitHub, Shopify or others call.";
  const command = addCommand(program, "sources", description, [
    "ponens sources set stripe --verify stripe --subject data.object.customer --time created --secret-env STRIPE_SECRET",
    "ponens sources set github --verify github --subject repository.full_name --secret-file secret.txt",
    "ponens sources rotate github --secret-file new-secret.txt --overlap 1h",
    "ponens sources show stripe",
    "ponens sources delete stripe",
  ]);
  const actions = ["list", ...Object.keys(ACTIONS)];
  command
    .addArgument(command.createArgument("[action]", "what to do").choices(actions).default("list"))
    .argument("[name]", "the source's name")
    .optionsGroup(SET_GROUP.heading)
    .addOption(new Option("--verify <scheme>", "how the sender proves a request").choices(SCHEME_NAMES))
    .option("--subject <path>", "the field that names the subject; of several, the first with a value counts", repeated)
    .option("--time <path>", "the field that holds the time (default: the time of arrival)", repeated)
    .option("--id <path>", "the field by which a repeat is dropped (default: the delivery's id)", repeated)
    .option("--each <path>", "the records inside a batch, such as 'Records[*]'")
    .option("--header <name>", "a request header that rules may read, as ponens_headers.NAME", repeated)
    .option("--token-header <name>", "the header that holds the token (default: x-api-key)")
    .option("--drop-equal-bodies", "take a body that was accepted before as a repeat, whatever its id")
    .option("--no-drop-equal-bodies", "go by ids again");
  addSecretFlags(command.optionsGroup(SECRET_GROUP.heading))
    .option("--overlap <duration>", "how long earlier secrets are still accepted (default: 1d)", readSeconds)
    .action(async (action: string, name: string | undefined, flags: Flags) => {
      refuseStrayFlags(command, action, [SET_GROUP, SECRET_GROUP]);
      const act = ACTIONS[action];
      if (act === undefined && name !== undefined) throw new UsageError("sources list takes no name; use show");
      if (act === undefined) return list(await openBase(flags, terminal), flags, terminal);
      if (name === undefined) throw new UsageError(`name the source, as in: ponens sources ${action} stripe`);
      return act(await openBase(flags, terminal), name, flags, terminal);
    });
  addServiceFlags(command);
}

async function list(base: BaseClient, { json }: Flags, terminal: Terminal): Promise<void> {
  const sources = await base.sources.list();
  if (json) terminal.printJson({ ...addressOf(base), sources });
  else if (sources.length === 0) terminal.print(`${labelOf(base)} has no sources`);
  else printSources(terminal, sources);
}

async function show(base: BaseClient, name: string, { json }: Flags, terminal: Terminal): Promise<void> {
  const source = await base.sources.get(name);
  if (json) terminal.printJson({ ...addressOf(base), ...source });
  else printSource(terminal, source);
}

async function remove(base: BaseClient, name: string, { json }: Flags, terminal: Terminal): Promise<void> {
  await base.sources.delete(name);
  if (json) terminal.printJson({ ...addressOf(base), name, deleted: true });
  else terminal.print(`Source ${name} of ${labelOf(base)} is deleted`);
}

async function set(base: BaseClient, name: string, flags: Flags, terminal: Terminal): Promise<void> {
  const secret = await readSecret(flags, terminal);
  const before = await base.sources.get(name).catch((error: unknown) => {
    if (error instanceof ApiError && error.code === "unknown-source") return undefined;
    throw error;
  });
  const settings = withFlags(before, flags);
  if (before === undefined && secret === undefined) {
    const advice = `if the sender asks for the URL first, it will be ${base.sources.url(name)}`;
    throw new UsageError(`a new source needs --secret-env, --secret-file or --secret; ${advice}`);
  }
  const saved = await base.sources.set(name, { ...settings, secret, overlapSeconds: flags.overlap });
  if (flags.json) return terminal.printJson({ ...addressOf(base), ...saved });
  warnOf(saved, terminal);
  if (saved.oldSecretUntil !== undefined) terminal.note(`The old secret is accepted until ${saved.oldSecretUntil}.`);
  terminal.note(`Source ${name} of ${labelOf(base)} is set. Give the sender this URL:`);
  terminal.print(saved.url);
}

/** The sender must know the secret, so unlike a destination's it is never made here. */
async function rotate(base: BaseClient, name: string, flags: Flags, terminal: Terminal): Promise<void> {
  const secret = await readSecret(flags, terminal);
  if (secret === undefined)
    throw new UsageError("give the sender's new secret, with --secret-env, --secret-file or --secret");
  const settings = withFlags(await base.sources.get(name), {});
  const saved = await base.sources.set(name, { ...settings, secret, overlapSeconds: flags.overlap });
  if (flags.json) return terminal.printJson({ ...addressOf(base), ...saved });
  warnOf(saved, terminal);
  const old = saved.oldSecretUntil === undefined ? "no more" : `too, until ${saved.oldSecretUntil}`;
  terminal.note(`Source ${name} of ${labelOf(base)} has a new secret. The old one is accepted ${old}.`);
}

function warnOf({ name, warnings = [] }: SourceInfo, terminal: Terminal): void {
  for (const warning of warnings) terminal.note(`warning: source ${name}: ${warning}`, "yellow");
}

function withFlags(before: SourceInfo | undefined, flags: SetFlags): SourceChange {
  const verify = flags.verify ?? before?.verify;
  if (verify === undefined) throw new UsageError(`say who calls the source, with --verify ${SCHEME_NAMES.join("|")}`);
  const subject = pathsOf(flags.subject, before?.subject);
  if (subject === undefined) throw new UsageError("say which field of the payload names the subject, with --subject");
  const headers = flags.header?.filter(Boolean) ?? before?.headers;
  return {
    verify,
    subject,
    time: pathsOf(flags.time, before?.time),
    id: pathsOf(flags.id, before?.id),
    each: (flags.each ?? before?.each) || undefined,
    headers: headers?.length ? headers : undefined,
    tokenHeader: (flags.tokenHeader ?? (verify === "token" ? before?.tokenHeader : undefined)) || undefined,
    dropEqualBodies: (flags.dropEqualBodies ?? before?.dropEqualBodies) || undefined,
  };
}

function pathsOf(given: string[] | undefined, before: string | string[] | undefined): string | string[] | undefined {
  if (given === undefined) return before;
  const paths = given.filter(Boolean);
  return paths.length > 1 ? paths : paths[0];
}
