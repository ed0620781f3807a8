/** Takes a secret from a flag, a variable, a file or standard input. No message here quotes it. */
import type { Command } from "commander";
import { Decoder } from "../../../shared/formats/text/decode.ts";
import { UsageError } from "../../errors.ts";
import type { Terminal } from "../../output/terminal.ts";
import { readBytes } from "../../records/input.ts";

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
  if (secretEnv !== undefined)
    return filled(terminal.env[secretEnv], "--secret-env must name a variable that is set; write its name with no $");
  const path = secret === "-" ? "-" : secretFile;
  if (path !== undefined) return filled(await readText(path, terminal), "the file or standard input holds no secret");
  return secret === undefined ? undefined : filled(secret, "--secret is empty");
}

function filled(text: string | undefined, problem: string): string {
  if (!text?.trim()) throw new UsageError(problem);
  return text.trim();
}

async function readText(path: string, terminal: Terminal): Promise<string> {
  if (path === "-" && terminal.stdin.isTTY) terminal.note("Paste the secret, then press Enter and Ctrl-D:");
  const decoder = new Decoder({ file: path === "-" ? undefined : path });
  let text = "";
  for await (const bytes of readBytes(path, terminal)) {
    text += decoder.push(bytes);
    if (text.length > MAX_FILE_CHARACTERS) throw new UsageError("the file is too long to be a secret");
  }
  return text + decoder.end();
}
