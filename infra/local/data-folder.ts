import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ClassicLevel } from "classic-level";
import { PonensError } from "../../shared/core/errors.ts";

export type DataFolder = { path: string; table: string; journal: string; release(): Promise<void> };

/** A process that was killed a moment ago may not have released the lock yet. */
const LOCK_PATIENCE_MS: number = 1500;

/**
 * Locks the folder for this process. Node has no file locks, so this opens an empty LevelDB for its lock. The kernel
 * releases that when the process ends in any way, so it is never stale.
 */
export async function openDataFolder(folder: string): Promise<DataFolder> {
  const path: string = resolve(folder);
  const owner: string = join(path, "pid");
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
    const lock: ClassicLevel = await takeLock(join(path, "lock"));
    writeFileSync(owner, `${process.pid}\n`);
    return {
      path,
      table: join(path, "table"),
      journal: join(path, "queues.jsonl"),
      release: (): Promise<void> => lock.close(),
    };
  } catch (cause) {
    if (!isLocked(cause)) {
      const { message }: Error = ((cause as Error).cause ?? cause) as Error;
      throw new PonensError("bad-data-folder", `cannot keep data in ${path}: ${message}`, { cause });
    }
    const holder: string = existsSync(owner) ? ` (process ${readFileSync(owner, "utf8").trim()})` : "";
    throw new PonensError(
      "data-folder-locked",
      `the data folder ${path} is locked, in use by another Ponens${holder}; stop that one, or choose another folder with --data`,
    );
  }
}

async function takeLock(path: string): Promise<ClassicLevel> {
  const deadline: number = Date.now() + LOCK_PATIENCE_MS;
  for (;;) {
    const lock: ClassicLevel = new ClassicLevel(path);
    try {
      await lock.open();
      return lock;
    } catch (error) {
      if (!isLocked(error) || Date.now() > deadline) throw error;
      await sleep(100);
    }
  }
}

function isLocked(error: unknown): boolean {
  return (error as { cause?: { code?: string } }).cause?.code === "LEVEL_LOCKED";
}

export function makeAdminKey(): string {
  return randomBytes(24).toString("hex");
}

/** The folder's admin key, made on first need. */
export function keepAdminKey(folder: string): string {
  const file: string = join(folder, "admin-key");
  const kept: string = existsSync(file) ? readFileSync(file, "utf8").trim() : "";
  if (kept !== "") return kept;
  const key: string = makeAdminKey();
  writeFileSync(`${file}.new`, `${key}\n`, { mode: 0o600 });
  renameSync(`${file}.new`, file);
  return key;
}
