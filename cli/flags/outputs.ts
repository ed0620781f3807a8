/** Reads `--on` and `--body`, which say what a destination or the bridge sends. */
import { buffer } from "node:stream/consumers";
import { PonensError } from "../../shared/core/errors.ts";
import { decodeText } from "../../shared/formats/text/decode.ts";
import { describeError, UsageError } from "../errors.ts";
import type { Terminal } from "../output/terminal.ts";
import { nameOf, readBytes } from "../records/input.ts";

/** For a flag that takes names with commas between them, and may be repeated. */
export function listedNames(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",").map((name) => name.trim())];
}

/** `body` is JSON, or `@FILE`. */
export async function readTemplate(body: string, terminal: Terminal): Promise<unknown> {
  if (!body.startsWith("@"))
    return parse(body, (why) => new UsageError(`--body must be JSON (${why}); for a file, write @FILE`));
  const path = body.slice(1);
  const file = nameOf(path);
  const json = decodeText(await buffer(readBytes(path, terminal)), { file });
  return parse(json, (why) => new PonensError("bad-template", `${file} is not JSON (${why})`));
}

function parse(json: string, failure: (why: string) => Error): unknown {
  try {
    return JSON.parse(json);
  } catch (error) {
    throw failure(describeError(error).message);
  }
}
