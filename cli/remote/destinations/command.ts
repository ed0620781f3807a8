import type { Command } from "commander";
import type { Failures } from "../../../client/destinations.ts";
import { ApiError, type BaseClient } from "../../../client/http.ts";
import { counted } from "../../../shared/core/phrases.ts";
import { EXIT_FAILED, UsageError } from "../../errors.ts";
import { addCommand, type JsonFlag, readSeconds, wholeNumber } from "../../flags/flags.ts";
import { refuseStrayFlags, SET_GROUP } from "../../flags/groups.ts";
import { addSecretFlags, readSecret } from "../../flags/secrets.ts";
import type { Terminal } from "../../output/terminal.ts";
import { addressOf, labelOf, openBase } from "../connect.ts";
import { addServiceFlags, type ServiceFlags } from "../flags.ts";
import { printDestination, printDestinations, printFailures, printTest, warnOfMisfits, withoutPath } from "./print.ts";
import { addSettingFlags, readChanges, type SettingFlags, withChanges } from "./settings.ts";

type Flags = JsonFlag & ServiceFlags & SettingFlags & { overlap?: number; limit?: number };

type Action = (base: BaseClient, name: string, flags: Flags, terminal: Terminal, url?: string) => Promise<void>;

const ACTIONS: Record<string, Action> = { set, show, delete: remove, test, retry, rotate, failures };

const GROUPS = {
  set: SET_GROUP,
  secret: { heading: "With set or rotate, for a signing secret of your own:", actions: ["set", "rotate"] },
  rotate: { heading: "With rotate:", actions: ["rotate"] },
  failures: { heading: "With failures:", actions: ["failures"] },
};

const DEFAULT_FAILURES: number = 20;
const FAILURES_PAGE: number = 100;

export function register(program: Command, terminal: Terminal): void {
  const description = "Manage a base's destinations: Slack, or any other webhook, to which its outputs are sent.";
  const command = addCommand(program, "destinations", description, [
    "ponens destinations set ops --url-env SLACK_URL --on +overheating --text '{subject} is {added}'",
    "ponens destinations set erp https://erp.example.com/hook --header-env Authorization=ERP_AUTH --body @order.json",
    "ponens destinations test ops",
    "ponens destinations failures ops",
    "ponens destinations rotate erp --overlap 1h",
  ]);
  const actions = ["list", ...Object.keys(ACTIONS)];
  command
    .addArgument(command.createArgument("[action]", "what to do").choices(actions).default("list"))
    .argument("[name]", "the destination's name")
    .argument("[url]", "with set, the webhook's URL; - for standard input");
  addSettingFlags(command.optionsGroup(GROUPS.set.heading));
  addSecretFlags(command.optionsGroup(GROUPS.secret.heading))
    .optionsGroup(GROUPS.rotate.heading)
    .option("--overlap <duration>", "how long the old secret signs too (default: 1d)", readSeconds)
    .optionsGroup(GROUPS.failures.heading)
    .option("--limit <number>", `how many to list, newest first (default: ${DEFAULT_FAILURES})`, wholeNumber(1))
    .action(async (action: string, name: string | undefined, url: string | undefined, flags: Flags) => {
      refuseStrays(command, action, url, flags);
      const act = ACTIONS[action];
      if (act === undefined && name !== undefined) throw new UsageError("destinations list takes no name; use show");
      if (act === undefined) return list(await openBase(flags, terminal), flags, terminal);
      if (name === undefined || name.includes("://"))
        throw new UsageError(`name the destination, as in: ponens destinations ${action} ops`);
      return act(await openBase(flags, terminal), name, flags, terminal, url);
    });
  addServiceFlags(command);
}

function refuseStrays(command: Command, action: string, url: string | undefined, flags: Flags): void {
  refuseStrayFlags(command, action, Object.values(GROUPS));
  if (action !== "set" && url !== undefined) throw new UsageError(`destinations ${action} takes only one name`);
  // Taken as the service's address, a webhook's URL would be sent the API key.
  if (action === "set" && flags.url !== undefined && (url ?? flags.urlEnv ?? flags.urlFile) === undefined) {
    throw new UsageError(
      "--url says where the service runs, and the webhook's URL goes after its name; to keep the webhook's URL, use PONENS_URL for the service",
    );
  }
}

async function list(base: BaseClient, flags: Flags, terminal: Terminal): Promise<void> {
  const destinations = (await base.destinations.list()).map(withoutPath);
  if (flags.json) return terminal.printJson({ ...addressOf(base), destinations });
  if (destinations.length === 0) return terminal.print(`${labelOf(base)} has no destinations`);
  printDestinations(terminal, destinations);
  warnOfMisfits(destinations, flags, terminal);
}

async function set(base: BaseClient, name: string, flags: Flags, terminal: Terminal, url?: string): Promise<void> {
  const changes = await readChanges(url, flags, terminal);
  const before = await base.destinations.get(name).catch((error: unknown) => {
    if (error instanceof ApiError && error.code === "unknown-destination") return undefined;
    throw error;
  });
  const answer = withoutPath(await base.destinations.set(name, withChanges(before, changes)));
  const saved = changes.secret === undefined ? answer : { ...answer, secret: undefined };
  if (flags.json) return terminal.printJson({ ...addressOf(base), ...saved });
  warnOfMisfits([saved], flags, terminal);
  terminal.note(`Destination ${name} of ${labelOf(base)} is set.`);
  if (saved.secret !== undefined) printSecret(saved.secret, terminal);
}

function printSecret(secret: string, terminal: Terminal): void {
  terminal.note("A receiver can check each request's signature with this secret. It is not shown again:");
  terminal.print(secret);
}

async function show(base: BaseClient, name: string, flags: Flags, terminal: Terminal): Promise<void> {
  const destination = await base.destinations.get(name);
  if (flags.json) return terminal.printJson({ ...addressOf(base), ...destination });
  printDestination(terminal, destination);
  warnOfMisfits([destination], flags, terminal);
}

async function remove(base: BaseClient, name: string, { json }: Flags, terminal: Terminal): Promise<void> {
  await base.destinations.delete(name);
  if (json) terminal.printJson({ ...addressOf(base), name, deleted: true });
  else terminal.print(`Destination ${name} of ${labelOf(base)} is deleted`);
}

async function test(base: BaseClient, name: string, { json }: Flags, terminal: Terminal): Promise<void> {
  const result = await base.destinations.test(name);
  if (!result.delivered && !result.queued) terminal.exitCode = EXIT_FAILED;
  if (json) terminal.printJson({ ...addressOf(base), name, ...result });
  else printTest(terminal, name, result);
}

async function retry(base: BaseClient, name: string, { json }: Flags, terminal: Terminal): Promise<void> {
  const result = await base.destinations.retry(name);
  if (json) return terminal.printJson({ ...addressOf(base), name, ...result });
  const count = `${result.truncated ? "At least " : ""}${counted(result.retried, "failed output")}`;
  terminal.print(`${count} will be sent again, and any that wait are tried now`);
}

async function rotate(base: BaseClient, name: string, flags: Flags, terminal: Terminal): Promise<void> {
  const own = await readSecret(flags, terminal);
  const rotated = await base.destinations.rotate(name, { secret: own, overlapSeconds: flags.overlap });
  const secret = own === undefined ? rotated.secret : undefined;
  if (flags.json) return terminal.printJson({ ...addressOf(base), name, ...rotated, secret });
  const old = flags.overlap === 0 ? "signs no more" : `signs too, until ${rotated.oldSecretUntil}`;
  terminal.note(`Destination ${name} of ${labelOf(base)} has a new secret. The old one ${old}.`);
  if (secret !== undefined) printSecret(secret, terminal);
}

async function failures(base: BaseClient, name: string, flags: Flags, terminal: Terminal): Promise<void> {
  const { json, limit = DEFAULT_FAILURES } = flags;
  const found: Failures["failures"] = [];
  let cursor: string | undefined;
  // One more than the limit tells whether there are others.
  do {
    const page = await base.destinations.failures(name, {
      limit: Math.min(FAILURES_PAGE, limit + 1 - found.length),
      cursor,
    });
    found.push(...page.failures);
    cursor = page.cursor;
  } while (cursor !== undefined && found.length <= limit);
  const [shown, truncated] = [found.slice(0, limit), found.length > limit || undefined];
  if (json) return terminal.printJson({ ...addressOf(base), name, failures: shown, truncated });
  if (shown.length === 0) return terminal.print(`Destination ${name} of ${labelOf(base)} has no failed outputs`);
  printFailures(terminal, shown);
  if (truncated) terminal.note("There are more; --limit lists them.");
}
