/** Takes a secret from a flag, a variable, a file or standard input. No message here quotes it. */
import type { Command } from "commander";
import { Decoder } from "../../shared/formats/text/decode.ts";
import { UsageError } from "../errors.ts";
import type { Terminal } from "../output/terminal.ts";
import { readBytes } from "../records/input.ts";

export type SecretFlags = { secret?: string; secretEnv?: string; secretFile?: string };

const MAX_FILE_CHARACTERS: number = 4096;

export function addSecretFlags(command: Command): Command {
  return command
    .option("--secret-env <variable>", "the environment variable that holds the secret")
    .option("--secret-file <file>", "the file that holds the secret; - for standard input")
    .option("--secret <text>", "the secret itself, which your shell's history will keep; - for standard input");
}

export async function readSecret(flags: SecretFlags, terminal: Terminal): Promise<string | undefined> {
  const { secret, secretEnv, secretFile } = flags;
  if ([secret, secretEnv, secretFile].filter((given) => given !== undefined).length > 1)
    throw new UsageError("give only one of --secret, --secret-env and --secret-file");
  if (secretEnv !== undefined) return secretInVariable("--secret-env", secretEnv, terminal);
  const path = secret === "-" ? "-" : secretFile;
  if (path !== undefined) return secretInFile("secret", path, terminal);
  return secret === undefined ? undefined : filled(secret, "--secret is empty");
}

export function secretInVariable(flag: string, variable: string, { env }: Terminal): string {
  return filled(env[variable], `${flag} must name a variable that is set; write its name with no $`);
}

/** `what` names the secret in messages, as in "URL". */
export async function secretInFile(what: string, path: string, terminal: Terminal): Promise<string> {
  return filled(await readText(what, path, terminal), `the file or standard input holds no ${what}`);
}

function filled(text: string | undefined, problem: string): string {
  if (!text?.trim()) throw new UsageError(problem);
  return text.trim();
}

async function readText(what: string, path: string, terminal: Terminal): Promise<string> {
  if (path === "-" && terminal.stdin.isTTY) terminal.note(`Paste the ${what}, then press Enter and Ctrl-D:`);
  const decoder = new Decoder({ file: path === "-" ? undefined : path });
  let text = "";
  for await (const bytes of readBytes(path, terminal)) {
    text += decoder.push(bytes);
    if (text.length > MAX_FILE_CHARACTERS) throw new UsageError(`the file is too long to be a ${what}`);
  }
  return text + decoder.end();
}
