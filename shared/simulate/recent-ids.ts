/** The ids of each subject's latest events, by which a repeat is known. */

const IDS_PER_SUBJECT: number = 10_000;
/** Beyond this, the subjects that have been quiet for longest are forgotten, so that memory does not follow the input. */
const IDS_IN_ALL: number = 200_000;

export class RecentIds {
  /** The subject with the latest event is last, and so is each subject's latest id. */
  readonly #bySubject: Map<string, Set<string>> = new Map();
  #size: number = 0;

  has(subject: string, id: string): boolean {
    return this.#bySubject.get(subject)?.has(id) === true;
  }

  /** A tenth more than each bound is kept between trims, because finding the oldest entry takes a walk. */
  add(subject: string, id: string): void {
    let ids = this.#bySubject.get(subject) ?? new Set<string>();
    this.forget(subject);
    ids.add(id);
    if (ids.size > 1.1 * IDS_PER_SUBJECT) ids = new Set([...ids].slice(-IDS_PER_SUBJECT));
    this.#bySubject.set(subject, ids);
    this.#size += ids.size;
    if (this.#size <= 1.1 * IDS_IN_ALL) return;
    for (const quiet of this.#bySubject.keys()) {
      if (this.#size <= IDS_IN_ALL) return;
      this.forget(quiet);
    }
  }

  forget(subject: string): void {
    this.#size -= this.#bySubject.get(subject)?.size ?? 0;
    this.#bySubject.delete(subject);
  }
}
