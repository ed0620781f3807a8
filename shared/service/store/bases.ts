/**
 * Loads and caches rule bases. Every worker imports this file, so it must not import the parser or the clustering code.
 */
import { LRUCache } from "lru-cache";
import { loadRuleBase, type RuleBase } from "../../engine/rule-base.ts";
import { readArtifactText } from "./artifacts.ts";
import { type ActivePointer, type BaseName, readPointer } from "./pointers.ts";
import type { DynamoTable } from "./table.ts";
import { readStoredArtifact, type VersionName } from "./versions.ts";

export type { ActivePointer, BaseName };

export type ActiveBase = BaseName & ActivePointer & { rules: RuleBase };

export type BaseCacheOptions = NonNullable<Parameters<typeof loadRuleBase>[1]> & {
  /** The most artifact text to keep loaded. A loaded base takes several times that in memory. */
  maxBytes?: number;
  now?: () => number;
};

type SeenPointer = { pointer: ActivePointer; askedAt: number };

const POINTER_LIFE_MS: number = 5_000;
const MAX_POINTERS: number = 10_000;
const DEFAULT_MAX_BYTES: number = 64 * 1024 * 1024;

/** The rule bases that one container has loaded. Versions never change, so only pointers grow stale. */
export class BaseCache {
  readonly #table: DynamoTable;
  readonly #loadOptions: BaseCacheOptions;
  readonly #now: () => number;
  readonly #pointers: LRUCache<string, SeenPointer> = new LRUCache({ max: MAX_POINTERS });
  readonly #loaded: LRUCache<string, RuleBase>;
  readonly #loading: Map<string, Promise<RuleBase | undefined>> = new Map();

  constructor(
    table: DynamoTable,
    { maxBytes = DEFAULT_MAX_BYTES, now = Date.now, ...loadOptions }: BaseCacheOptions = {},
  ) {
    this.#table = table;
    this.#loadOptions = loadOptions;
    this.#now = now;
    this.#loaded = new LRUCache({ maxSize: maxBytes });
  }

  /**
   * Returns the active version from a cache that is at most 5 s old and no earlier than `atLeastActivation`. A missing
   * base gives `undefined` and is not cached, so a first publish is seen at once.
   */
  async active(name: BaseName, atLeastActivation: number = 0): Promise<ActiveBase | undefined> {
    const seen: SeenPointer | undefined = this.#pointers.get(cacheKey(name));
    const usable: boolean =
      seen !== undefined &&
      this.#now() - seen.askedAt < POINTER_LIFE_MS &&
      seen.pointer.activation >= atLeastActivation;
    return (seen && usable ? await this.#withRules(name, seen.pointer) : undefined) ?? this.current(name);
  }

  /** The active version as of now, at the cost of one read. */
  async current(name: BaseName): Promise<ActiveBase | undefined> {
    const key: string = cacheKey(name);
    const askedAt: number = this.#now();
    const pointer: ActivePointer | undefined = await readPointer(this.#table, name);
    if (pointer === undefined) {
      this.#pointers.delete(key);
      return undefined;
    }
    // Reads can overlap, and a slow one must not replace a newer activation with an older one.
    if (pointer.activation >= (this.#pointers.peek(key)?.pointer.activation ?? 0)) {
      this.#pointers.set(key, { pointer, askedAt });
    }
    const base: ActiveBase | undefined = await this.#withRules(name, pointer);
    if (base !== undefined) return base;
    if ((await readPointer(this.#table, name))?.generation !== pointer.generation) return this.current(name);
    throw new Error(`version ${pointer.version} of ${key} is active, but is missing from the table`);
  }

  /** Any version, active or not; `undefined` if there is none or it has been deleted. */
  async version(name: VersionName): Promise<RuleBase | undefined> {
    const key: string = `${cacheKey(name)}/${name.generation}/${name.version}`;
    const known: RuleBase | Promise<RuleBase | undefined> | undefined = this.#loaded.get(key) ?? this.#loading.get(key);
    if (known !== undefined) return known;
    const loading: Promise<RuleBase | undefined> = this.#load(key, name).finally((): boolean =>
      this.#loading.delete(key),
    );
    this.#loading.set(key, loading);
    return loading;
  }

  async #withRules({ tenant, base }: BaseName, pointer: ActivePointer): Promise<ActiveBase | undefined> {
    const rules: RuleBase | undefined = await this.version({ tenant, base, ...pointer });
    return rules && { tenant, base, ...pointer, rules };
  }

  async #load(key: string, name: VersionName): Promise<RuleBase | undefined> {
    const text: string | undefined = await readStoredArtifact(this.#table, name);
    if (text === undefined) return undefined;
    const rules: RuleBase = loadRuleBase(readArtifactText(text), this.#loadOptions);
    // A base larger than the whole cache evicts all the others. Loading it again for each event would be far worse.
    this.#loaded.set(key, rules, { size: Math.min(text.length, this.#loaded.maxSize) });
    return rules;
  }
}

function cacheKey({ tenant, base }: BaseName): string {
  return `${tenant}/${base}`;
}
