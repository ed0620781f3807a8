/**
 * Finds a subject that has not yet moved to the active version and shared data. No index records that, so it reads the
 * subjects one by one.
 */
import { LRUCache } from "lru-cache";
import { maxEntries } from "../core/cached.ts";
import type { Service } from "./service.ts";
import type { IndexedBase } from "./store/table.ts";
import { listSubjects, readMetadata } from "./subjects.ts";
import { type Basis, isUnder } from "./versions.ts";

export type UnmovedSubject = { subject: string; version: number; active: number };

type Base = IndexedBase & Basis & { activation: number };

const READS_AT_ONCE: number = 20;
const READS_PER_SEARCH: number = 100;
const MAX_BASES: number = 10_000;

/** A subject that has moved stays so until the next activation, so each search goes on from where the last one stopped. */
export class UnmovedSearch {
  readonly #places: LRUCache<string, { cursor?: string } | "all moved"> = new LRUCache(maxEntries(MAX_BASES));

  async find(service: Service, base: Base): Promise<UnmovedSubject | undefined> {
    const key = [base.tenant, base.base, base.generation, base.activation].join("/");
    for (let read = 0; read < READS_PER_SEARCH; read += READS_AT_ONCE) {
      const place = this.#places.get(key) ?? {};
      if (place === "all moved") break;
      const { subjects, cursor } = await listSubjects(service, base, { ...place, limit: READS_AT_ONCE });
      const stored = await Promise.all(subjects.map((subject) => readMetadata(service, { ...base, subject })));
      for (const [index, subject] of subjects.entries()) {
        const { version = 0, activation = 0, data } = stored[index] ?? {};
        // Version 0 is that of a subject to which no event has been applied.
        const isBehind = version !== 0 && !isUnder({ version, data }, base) && activation < base.activation;
        if (isBehind) return { subject, version, active: base.version };
      }
      this.#places.set(key, cursor === undefined ? "all moved" : { cursor });
    }
    return undefined;
  }
}
