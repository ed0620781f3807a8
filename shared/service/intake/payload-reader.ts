/** Splits a payload from outside into its records, and finds the subject, the time and the id of each. */

import { LimitError, PonensError } from "../../core/errors.ts";
import { isRecord } from "../../core/json.ts";
import { type Element, findInElement, idOfElement, parseEach, splitBatch } from "../../core/records/batches.ts";
import { PathFollower } from "../../core/records/follow.ts";
import { type Path, parseValuePath } from "../../core/records/path.ts";
import { toTime } from "../../core/time.ts";
import { jsonBytes } from "../queue/sizes.ts";

type Fields = Record<string, unknown>;
type Role = (typeof ROLES)[number];

/** Each role has a path, or a list of paths of which the first that has a value counts. */
export type PayloadPaths = Partial<Record<Role | "each", unknown>>;

/** `element` is absent where the record is the whole payload. */
export type PayloadRecord = { fields: Fields; element?: Element };

/** The values as the payload has them, which are not checked yet. */
export type Located = { subject: unknown; id: unknown; at: unknown };

const ROLES = ["subject", "time", "id"] as const;
/** The same as for one request over HTTP. */
const MAX_ELEMENTS: number = 20_000;
const MAX_BATCH_BYTES: number = 16 * 1024 * 1024;
/** A smaller count is no date since 1998 in any unit, so it is milliseconds, as an event's `at` is. */
const LEAST_DATED_COUNT: number = 9e8;

/** Its constructor and its methods throw a `PonensError` for a payload that does not fit the paths. */
export class PayloadReader {
  /** Of an EventBridge event. */
  readonly detail: Fields | undefined;
  readonly #payload: Fields;
  readonly #added: Fields;
  readonly #each: Path | undefined;
  readonly #paths: Record<Role, Path[]> = { subject: [], time: [], id: [] };
  readonly #follower: PathFollower = new PathFollower();

  /** `place` names the payload in errors. Every record gets the fields in `added`, in place of any of its own. */
  constructor(payload: unknown, paths: PayloadPaths, place: string, added: Fields = {}) {
    const { each } = paths;
    if (each !== undefined && typeof each !== "string") throw new PonensError("bad-message", "each: must be a path");
    if (!isRecord(payload) && !(each !== undefined && Array.isArray(payload)))
      throw new PonensError("bad-message", `${place}: must be a JSON object`);
    const fields = payload as Fields;
    this.detail = typeof fields["detail-type"] === "string" && isRecord(fields.detail) ? fields.detail : undefined;
    this.#payload = fields;
    this.#added = added;
    this.#each = each === undefined ? undefined : parseEach(each);
    for (const role of ROLES)
      this.#paths[role] = [paths[role]]
        .flat()
        .flatMap((text) => (typeof text === "string" ? parseValuePath(text) : []));
  }

  records(): PayloadRecord[] {
    const each = this.#each;
    if (each === undefined) return [{ fields: { ...this.#payload, ...this.#added } }];
    const isInDetail = !each.fields.some((field) => Object.hasOwn(this.#payload, field));
    const records: PayloadRecord[] = [];
    let bytes = 0;
    for (const element of splitBatch((isInDetail && this.detail) || this.#payload, each, this.#follower)) {
      const fields = { ...element.fields, ...this.#added };
      bytes += jsonBytes(fields);
      if (records.length === MAX_ELEMENTS || bytes > MAX_BATCH_BYTES)
        throw new LimitError(
          "batchBytes",
          `${each.text}: more than 20,000 events or 16 MiB from one batch (limit "batchBytes")`,
        );
      records.push({ fields, element });
    }
    return records;
  }

  locate({ element }: PayloadRecord): Located {
    const { value, path = parseValuePath("$.id") } = this.#find("id", element);
    let id = typeof value === "number" ? String(value) : value;
    if (typeof id === "string" && element !== undefined) id = idOfElement(id, element, path, this.#follower);
    return { id, at: byUnit(this.#find("time", element).value), subject: this.#find("subject", element).value };
  }

  #find(role: Role, element: Element | undefined): { value: unknown; path?: Path } {
    const paths = this.#paths[role];
    if (paths.length === 0)
      return { value: this.detail !== undefined && role !== "subject" ? this.#payload[role] : undefined };
    for (const path of paths) {
      const value =
        this.#follower.one(this.#added, path, "payload") ??
        (element && findInElement(element, path, this.#follower)) ??
        this.#follower.one(this.#payload, path, "payload") ??
        this.#follower.one(this.detail, path, "detail");
      if (value !== undefined && value !== null && (value !== "" || path === paths.at(-1))) return { value, path };
    }
    const problem = `has no ${paths.map(({ text }) => JSON.stringify(text)).join(" or ")}, which gives its ${role}`;
    throw new PonensError("bad-message", `${element?.place ?? "the payload"} ${problem}`);
  }
}

/** Tells the unit of a count since 1970 by its size. Other times are read later, when the base's zone is known. */
function byUnit(time: unknown): unknown {
  const isCount = (typeof time === "number" || typeof time === "string") && Number(time) >= LEAST_DATED_COUNT;
  return (isCount ? toTime(time) : undefined) ?? time;
}
