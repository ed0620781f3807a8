/** Turns the flags of `destinations set` into a webhook's settings. No message here quotes a URL or a header's value. */
import { type Command, Option } from "commander";
import type { DestinationInfo, WebhookSettings } from "../../../client/destinations.ts";
import { PonensError } from "../../../shared/core/errors.ts";
import { quote, quoteAll } from "../../../shared/core/phrases.ts";
import { UsageError } from "../../errors.ts";
import { repeated } from "../../flags/flags.ts";
import { listedNames, readTemplate } from "../../flags/outputs.ts";
import { readSecret, type SecretFlags, secretInFile, secretInVariable } from "../../flags/secrets.ts";
import type { Terminal } from "../../output/terminal.ts";

export type SettingFlags = SecretFlags & {
  urlEnv?: string;
  urlFile?: string;
  on?: string[];
  header?: string[];
  headerEnv?: string[];
  headerFile?: string[];
  body?: string;
  text?: string;
  escape?: "slack" | "none" | "";
};

/** A setting that is left out keeps its value, and `null` clears it. */
export type Changes = { [Name in "on" | "headers" | "body" | "escape"]?: WebhookSettings[Name] | null } & {
  url?: string;
  secret?: string;
};

export function addSettingFlags(command: Command): Command {
  const text = new Option("--text <template>", "short for --body '{\"text\": TEMPLATE}', as Slack takes it");
  const escaping = new Option("--escape <kind>", "how values are escaped (default: slack for a Slack URL, else none)");
  return command
    .option("--url-env <variable>", "the environment variable that holds the webhook's URL")
    .option("--url-file <file>", "the file that holds the webhook's URL; - for standard input")
    .option("--on <names>", "outputs and emitted events, +name, -name or rejected (default: every change)", listedNames)
    .option("--header <name:value>", "a header to send; repeat it for several", repeated)
    .option("--header-env <name=variable>", "a header whose value is in an environment variable", repeated)
    .option("--header-file <name=file>", "a header whose value is in a file; - for standard input", repeated)
    .option("--body <json>", "a JSON template, or @FILE (default: the output as on the queue)")
    .addOption(text.conflicts("body"))
    .addOption(escaping.choices(["slack", "none", ""]));
}

export async function readChanges(url: string | undefined, flags: SettingFlags, terminal: Terminal): Promise<Changes> {
  const { urlFile, secret, secretFile, body, headerFile = [] } = flags;
  const headerPaths = headerFile.map((given) => splitHeader("--header-file", given)[1]);
  const paths = [url, urlFile, secret, secretFile, body?.replace(/^@/, ""), ...headerPaths];
  if (paths.filter((path) => path === "-").length > 1)
    throw new UsageError("standard input can carry only one setting; use a file or a variable for the others");
  const on = flags.on?.filter(Boolean);
  return {
    url: await readUrl(url, flags, terminal),
    on: on?.length === 0 ? null : on,
    headers: await readHeaders(flags, terminal),
    body: await readBody(flags, terminal),
    escape: flags.escape === "" ? null : flags.escape,
    secret: await readSecret(flags, terminal),
  };
}

export function withChanges(before: DestinationInfo | undefined, changes: Changes): WebhookSettings {
  if (before !== undefined && before.type !== "webhook")
    throw new PonensError("conflict", `${quote(before.name)} belongs to the stack; only its operator can change it`);
  const { url = before?.url, on = before?.on, body = before?.body, escape: escaping = before?.escape } = changes;
  if (url === undefined)
    throw new UsageError("a new destination needs a URL: after its name, or with --url-env or --url-file");
  if (changes.headers === undefined && before?.headers?.length) {
    const problem = `the values of its headers cannot be read back (${quoteAll(before.headers)})`;
    throw new UsageError(`${problem}; give them again, or remove them with --header ''`);
  }
  return {
    url,
    on: on ?? undefined,
    headers: changes.headers ?? undefined,
    body: body ?? undefined,
    escape: escaping ?? undefined,
    secret: changes.secret,
  };
}

async function readUrl(url: string | undefined, flags: SettingFlags, terminal: Terminal): Promise<string | undefined> {
  const { urlEnv, urlFile } = flags;
  if ([url, urlEnv, urlFile].filter((given) => given !== undefined).length > 1)
    throw new UsageError("give only one of a URL, --url-env and --url-file");
  if (urlEnv !== undefined) return secretInVariable("--url-env", urlEnv, terminal);
  const path = url === "-" ? "-" : urlFile;
  return path === undefined ? url : secretInFile("URL", path, terminal);
}

async function readHeaders(flags: SettingFlags, terminal: Terminal): Promise<Changes["headers"]> {
  const { header, headerEnv = [], headerFile = [] } = flags;
  const headers = (header ?? []).filter(Boolean).map((given) => splitHeader("--header", given));
  for (const [name, variable] of headerEnv.map((given) => splitHeader("--header-env", given)))
    headers.push([name, secretInVariable("--header-env", variable, terminal)]);
  for (const [name, path] of headerFile.map((given) => splitHeader("--header-file", given)))
    headers.push([name, await secretInFile("header's value", path, terminal)]);
  const twice = headers.find(([name], index) => headers.findIndex(([other]) => other === name) < index);
  if (twice !== undefined) throw new UsageError(`the header ${quote(twice[0])} is given twice`);
  if (headers.length > 0) return Object.fromEntries(headers);
  return header === undefined ? undefined : null;
}

/** A header's name has neither ":" nor "=", so the first of them ends it. */
function splitHeader(flag: string, given: string): [name: string, value: string] {
  const [, name, value = ""] = /^\s*([^\s:=]+)\s*[:=](.*)$/s.exec(given) ?? [];
  if (name !== undefined && value.trim() !== "") return [name, value.trim()];
  throw new UsageError(`${flag} needs the header's name, then : or =, and then something that is not empty`);
}

async function readBody({ body, text }: SettingFlags, terminal: Terminal): Promise<unknown> {
  if (text === "" || body === "") return null;
  if (text !== undefined) return { text };
  if (body === undefined) return undefined;
  const template = await readTemplate(body, terminal);
  if (typeof template === "object" && template !== null) return template;
  throw new UsageError("--body must be a JSON object or list; for a line of text, use --text");
}
