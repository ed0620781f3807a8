/**
 * Loads and caches rule bases. Every worker imports this file, so it must not import the parser or the clustering code.
 */
import { LRUCache } from "lru-cache";
import { maxEntries } from "../../core/cached.ts";
import { loadRuleBase, type RuleBase } from "../../engine/rule-base.ts";
import { readArtifactText } from "./artifacts.ts";
import { type ActivePointer, type BaseName, readPointer } from "./pointers.ts";
import { HeldData, type SupposedData } from "./shared-data/held.ts";
import { type Manifest, NO_DATA } from "./shared-data/manifest.ts";
import { readManifest } from "./shared-data/read.ts";
import { MissingRows } from "./shared-data/runs.ts";
import type { BaseId, DynamoTable } from "./table.ts";
import { readStoredArtifact, type VersionName } from "./versions.ts";

export type { ActivePointer, BaseName };

export type ActiveBase = BaseName & ActivePointer & { rules: RuleBase };

/** A version, and the revision of the shared data that its rules read. With no revision, they have their defaults. */
export type RulesName = VersionName & Pick<ActivePointer, "data" | "manifest">;

/** A caller that runs no rules says `withoutData`, so that no table is loaded for it. */
export type Need = { withoutData?: boolean };

export type BaseCacheOptions = NonNullable<Parameters<typeof loadRuleBase>[1]> & {
  /** The most artifact text to keep loaded. A loaded base takes several times that in memory. */
  maxBytes?: number;
  now?: () => number;
};

type SeenPointer = { pointer: ActivePointer; askedAt: number };

/** Roughly how much more memory a loaded base takes than its JSON. */
export const LOADED_BASE_FACTOR: number = 4;

const POINTER_LIFE_MS: number = 5_000;
const MAX_POINTERS: number = 10_000;
const DEFAULT_MAX_BYTES: number = 64 * 1024 * 1024;
/** Rules that are bound to data take some memory, even if the data has no table. */
const LEAST_DATA_SIZE: number = 1024;

/**
 * The rule bases that one container has loaded, and their shared data. Versions and revisions never change, so only
 * pointers grow stale.
 */
export class BaseCache {
  readonly #table: DynamoTable;
  readonly #loadOptions: BaseCacheOptions;
  readonly #now: () => number;
  readonly #pointers: LRUCache<string, SeenPointer> = new LRUCache(maxEntries(MAX_POINTERS));
  readonly #loaded: LRUCache<string, RuleBase | HeldData>;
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

  /** About how much memory the loaded rules and tables take. */
  get bytes(): number {
    return this.#loaded.calculatedSize * LOADED_BASE_FACTOR;
  }

  /**
   * Returns the active version from a cache that is at most 5 s old and no earlier than `atLeastActivation`. A missing
   * base gives `undefined` and is not cached, so a first publish is seen at once.
   */
  async active(name: BaseName, atLeastActivation: number = 0, need: Need = {}): Promise<ActiveBase | undefined> {
    const seen = this.#recentPointer(name, atLeastActivation);
    return (seen && (await this.#withRules(name, seen, need))) ?? this.current(name, need);
  }

  /** As `active`, for a caller that needs no rules. */
  async pointer(name: BaseName): Promise<ActivePointer | undefined> {
    return this.#recentPointer(name, 0) ?? this.#readPointer(name);
  }

  /** The active version as of now, at the cost of one read. */
  async current(name: BaseName, need: Need = {}): Promise<ActiveBase | undefined> {
    const pointer = await this.#readPointer(name);
    if (pointer === undefined) return undefined;
    const base: ActiveBase | undefined = await this.#withRules(name, pointer, need);
    if (base !== undefined) return base;
    if ((await readPointer(this.#table, name))?.generation !== pointer.generation) return this.current(name, need);
    const what = `version ${pointer.version} of ${cacheKey(name)}`;
    throw new Error(`${what} is active, but it or its data is missing from the table`);
  }

  /**
   * Any version, active or not, with any revision of the data. Gives `undefined` if there is no such version, or the
   * revision has expired. Throws `PonensError` if they were never active together, and the data does not fit the rules.
   */
  async version(name: RulesName): Promise<RuleBase | undefined> {
    const rules = await this.#withoutData(name);
    if (rules === undefined || !name.data || !readsData(rules)) return rules;
    const known = this.#heldData(name).find(rules, name.data);
    if (known !== undefined) return known;
    const manifest = await readManifest(this.#table, name, name.data, this.#now());
    try {
      return manifest && (await this.#bind(name, rules, manifest));
    } catch (error) {
      if (error instanceof MissingRows) return undefined;
      throw error;
    }
  }

  /** Rules that are not published, with the base's current data and whatever is supposed in its place. */
  async withData(base: RulesName, rules: RuleBase, supposed?: SupposedData): Promise<RuleBase> {
    return readsData(rules) ? this.#bind(base, rules, base.manifest ?? NO_DATA, supposed) : rules;
  }

  #recentPointer(name: BaseName, atLeastActivation: number): ActivePointer | undefined {
    const seen = this.#pointers.get(cacheKey(name));
    if (seen === undefined || this.#now() - seen.askedAt >= POINTER_LIFE_MS) return undefined;
    return seen.pointer.activation >= atLeastActivation ? seen.pointer : undefined;
  }

  async #readPointer(name: BaseName): Promise<ActivePointer | undefined> {
    const key: string = cacheKey(name);
    const askedAt: number = this.#now();
    const pointer: ActivePointer | undefined = await readPointer(this.#table, name);
    if (pointer === undefined) {
      this.#pointers.delete(key);
      return undefined;
    }
    // Reads can overlap, and a slow one must not replace a newer activation with an older one. A later read may
    // have a lower one only if the tenant was deleted and created again.
    const seen = this.#pointers.peek(key);
    const isNewBase = seen?.pointer.generation !== pointer.generation && askedAt > (seen?.askedAt ?? 0);
    if (isNewBase || pointer.activation >= (seen?.pointer.activation ?? 0)) {
      this.#pointers.set(key, { pointer, askedAt });
    }
    return pointer;
  }

  async #withRules({ tenant, base }: BaseName, pointer: ActivePointer, need: Need): Promise<ActiveBase | undefined> {
    const name = { tenant, base, ...pointer };
    const rules: RuleBase | undefined = await (need.withoutData ? this.#withoutData(name) : this.version(name));
    return rules && { ...name, rules };
  }

  async #withoutData(name: VersionName): Promise<RuleBase | undefined> {
    const key: string = versionKey(name);
    const known = (this.#loaded.get(key) as RuleBase | undefined) ?? this.#loading.get(key);
    if (known !== undefined) return known;
    const loading = this.#load(key, name).finally(() => this.#loading.delete(key));
    this.#loading.set(key, loading);
    return loading;
  }

  async #load(key: string, name: VersionName): Promise<RuleBase | undefined> {
    const text: string | undefined = await readStoredArtifact(this.#table, name);
    if (text === undefined) return undefined;
    const rules: RuleBase = loadRuleBase(readArtifactText(text), this.#loadOptions);
    // A base larger than the whole cache evicts all the others. Loading it again for each event would be far worse.
    this.#loaded.set(key, rules, { size: Math.min(text.length, Math.max(1, this.#loaded.maxSize - 1)) });
    return rules;
  }

  #heldData(name: VersionName): HeldData {
    const known = this.#loaded.get(dataKey(name));
    if (known instanceof HeldData) return known;
    const { tenant, base, generation } = name;
    const held = new HeldData({ table: this.#table, base: { tenant, base, generation } });
    this.#keepData(name, held);
    return held;
  }

  async #bind(name: VersionName, rules: RuleBase, manifest: Manifest, supposed?: SupposedData): Promise<RuleBase> {
    const held = this.#heldData(name);
    const bound = await held.bind(rules, manifest, supposed);
    this.#keepData(name, held);
    return bound;
  }

  /** However large the tables are, they leave room for the rules that read them. Otherwise each would evict the other. */
  #keepData(name: VersionName, held: HeldData): void {
    this.#loaded.get(versionKey(name));
    const room = this.#loaded.maxSize - (this.#loaded.info(versionKey(name))?.size ?? 0);
    const size = LEAST_DATA_SIZE + Math.ceil(held.approximateBytes / LOADED_BASE_FACTOR);
    // The cache takes a new size only with a new entry.
    this.#loaded.delete(dataKey(name));
    this.#loaded.set(dataKey(name), held, { size: Math.max(1, Math.min(size, room)) });
  }
}

function readsData({ declarations: { parameters = [], tables = [] } }: RuleBase): boolean {
  return parameters.length + tables.length > 0;
}

function cacheKey({ tenant, base }: BaseName): string {
  return `${tenant}/${base}`;
}

function versionKey(name: VersionName): string {
  return `${cacheKey(name)}/${name.generation}/${name.version}`;
}

function dataKey(name: BaseId): string {
  return `${cacheKey(name)}/${name.generation}/data`;
}
