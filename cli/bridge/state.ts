/** The file from which a bridge goes on after a restart. */
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import * as z from "zod/mini";
import type { AddressedEvent } from "../../client/types.ts";
import { PonensError } from "../../shared/core/errors.ts";
import { isRecord } from "../../shared/core/json.ts";
import { unreadable } from "../errors.ts";
import type { Terminal } from "../output/terminal.ts";

const FORMAT: number = 1;

const stateSchema = z.object({
  /** A request that the service may or may not have accepted. `topics` has the topic of each event. */
  request: z.optional(
    z.object({ key: z.string(), events: z.array(z.custom<AddressedEvent>(isRecord)), topics: z.array(z.string()) }),
  ),
  /** The packet id and digest of each unacknowledged message that is in `request`, or was in an earlier one. */
  sent: z.optional(z.array(z.tuple([z.number(), z.string()]))),
  /** The place in the feed up to which outputs are published, and when it was reached, in epoch milliseconds. */
  feed: z.optional(z.object({ cursor: z.string(), at: z.number() })),
});

export type State = z.infer<typeof stateSchema>;
export type Request = NonNullable<State["request"]>;

export function shortHash(parts: string[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 16);
}

/** It does not depend on the working folder, so the same command finds the same file from anywhere. */
export function defaultStatePath(broker: string, clientId: string, env: Terminal["env"]): string {
  const folder = env.XDG_STATE_HOME || join(env.HOME || homedir(), ".local", "state");
  return join(folder, "ponens", `bridge-${shortHash([broker, clientId])}.json`);
}

export class StateFile {
  readonly #path: string;
  #state: State;

  /** It writes the file at once, so that a folder that cannot be written is found before any message is taken. */
  constructor(path: string) {
    this.#path = path;
    this.#state = existsSync(path) ? readState(path) : {};
    this.save({});
  }

  get state(): Readonly<State> {
    return this.#state;
  }

  /** Replaces these parts. The file is replaced in one step, so a crash leaves the old state or the new one. */
  save(parts: State): void {
    this.#state = { ...this.#state, ...parts };
    const draft = `${this.#path}.new`;
    try {
      mkdirSync(dirname(this.#path), { recursive: true });
      writeFileSync(draft, JSON.stringify({ format: FORMAT, ...this.#state }), { mode: 0o600 });
      renameSync(draft, this.#path);
    } catch (cause) {
      const problem = `cannot write ${this.#path}: ${cause instanceof Error ? cause.message : cause}`;
      throw new PonensError("unwritable-file", `${problem}; name another file with --state`, { cause });
    }
  }
}

function readState(path: string): State {
  let json: unknown;
  try {
    json = JSON.parse(readFileSync(path, "utf8").replace(/^\ufeff/, ""));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw unreadable(path, error);
  }
  const format = isRecord(json) ? json.format : undefined;
  if (typeof format === "number" && format > FORMAT)
    throw new PonensError("unknown-format", `${path} is in format ${format}, and this release reads format ${FORMAT}`);
  const { data } = stateSchema.safeParse(json);
  if (format === FORMAT && data !== undefined) return data;
  const advice = "name another file with --state, or delete it to publish only the changes from now on";
  throw new PonensError("bad-state", `${path} is damaged, or is not the state of a bridge; ${advice}`);
}
