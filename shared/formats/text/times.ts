/** A column of times to epoch milliseconds. One column has one date order and one unit. */

import { IANAZone } from "luxon";
import { DAY_MS } from "../../core/duration.ts";
import { CellError, quote } from "../input-error.ts";
import { badOption, type ReadOptions, spellOption, warn } from "../options.ts";
import { DATE_ORDERS, type DateOrder, readOffset, readWrittenTime, type WrittenTime } from "./dates.ts";
import { type NamedZone, orderInLabel, zoneInLabel } from "./time-labels.ts";

const MINUTE: number = 60_000;
const LATEST_TIME: number = Date.UTC(9999, 11, 31);
/** 1 January 1970, as spreadsheets count days. */
const SPREADSHEET_EPOCH: number = 25_569;
const MILLISECONDS: Readonly<Record<string, number>> = { s: 1000, ms: 1, us: 1e-3, ns: 1e-6 };

export class TimeReader {
  readonly #options: ReadOptions;
  /** A fixed offset in minutes, or a zone with rules. */
  readonly #zone: number | IANAZone;
  /** The date orders that fit every date so far. */
  #orders: readonly DateOrder[];
  #unit: string | undefined;
  #countsDates: boolean = false;
  #previous: number = Number.NEGATIVE_INFINITY;
  /** The steps forward in time so far, less the steps back. It is negative in a file that has its newest row first. */
  #trend: number = -1;
  /** The zone that the header names, until the first time that needs a zone. */
  #labelled: NamedZone | undefined;
  /** Looking up a zone's offset is slow, so the offsets around the latest day are cached. */
  #around: { day: number; offsets: number[] } | undefined;

  /**
   * `baseZone` is the rule base's, which counts unless the options name one. `label` is what the header says of the
   * column.
   */
  constructor(options: ReadOptions, baseZone: string = "UTC", label: string = "") {
    const { zone = baseZone, dateOrder, timeUnit }: ReadOptions = options;
    // In a query string, the plus of an offset arrives as a space.
    const offset: number | undefined = readOffset(zone.replace(/^ /, "+"));
    if (offset === undefined && !IANAZone.isValidZone(zone))
      throw badOption(options, "zone", "Europe/Warsaw", "+02:00");
    this.#options = options;
    this.#zone = offset ?? IANAZone.create(zone);
    const order = (dateOrder as DateOrder | undefined) ?? orderInLabel(label);
    this.#orders = order === undefined ? DATE_ORDERS : [order];
    this.#labelled = options.zone === undefined ? zoneInLabel(label) : undefined;
    this.#unit = timeUnit;
  }

  /** Throws CellError. */
  read(cell: string): number {
    const isCount: boolean = /^-?\d+(?:[.,]\d+)?(?:e\+?\d+)?$/i.test(cell);
    const isCompactDate: boolean = isCount && this.#unit === undefined && /^(?:19|20)\d{6}(?:\d{4}|\d{6})?$/.test(cell);
    const written: WrittenTime | undefined = isCount && !isCompactDate ? undefined : readWrittenTime(cell);
    if (!written && !isCount) throw new CellError(`${quote(cell)} is not a date and time such as 2024-03-04 10:00:00`);
    const time = written
      ? this.#place(cell, this.#pickDay(cell, written) + written.clock, written.zone)
      : this.#readCount(cell);
    this.#trend += Math.sign(time - this.#previous);
    this.#previous = time;
    return time;
  }

  #readCount(cell: string): number {
    const count: number = Number(cell.replace(",", "."));
    this.#unit ??= this.#tellUnit(cell, count);
    if (this.#options.timeUnit === undefined) this.#checkUnit(cell, count);
    const scale: number | undefined = MILLISECONDS[this.#unit];
    const time: number = Math.round(scale === undefined ? (count - SPREADSHEET_EPOCH) * DAY_MS : count * scale);
    if (!(Math.abs(time) <= LATEST_TIME)) {
      throw new CellError(
        `${quote(cell)} is out of range as a time in ${this.#unit}; name the unit, such as ${spellOption(this.#options, "timeUnit", "ms")}`,
      );
    }
    return scale === undefined ? this.#place(cell, time, "") : time;
  }

  /**
   * Guesses the unit. A number too small to be a date is read as milliseconds from the start of a recording, as in an
   * event's `at`.
   */
  #tellUnit(cell: string, count: number): string {
    const unit: string | undefined = unitOfDate(count);
    this.#countsDates = unit !== undefined;
    if (unit) return unit;
    if (Number.isInteger(count) && !(count > 40_000 && count < 50_000 && count % 1000 !== 0)) {
      const advice: string = spellOption(this.#options, "timeUnit", "s");
      warn(
        this.#options,
        "time-unit-assumed",
        `times such as ${quote(cell)} are read as milliseconds; for seconds, use ${advice}`,
      );
      return "ms";
    }
    const advice: string = spellOption(this.#options, "timeUnit", "s", "ms", "excel");
    throw new CellError(
      `${quote(cell)} could count seconds, milliseconds or a spreadsheet's days; say which with ${advice}`,
    );
  }

  #checkUnit(cell: string, count: number): void {
    const unit: string | undefined = unitOfDate(count);
    if (!this.#countsDates || unit === undefined || unit === this.#unit) return;
    throw new CellError(
      `${quote(cell)} looks like a time in ${unit}, and those above it like times in ${this.#unit}; write all in one unit`,
    );
  }

  #pickDay(cell: string, { days }: WrittenTime): number {
    if (days.any !== undefined) return days.any;
    let orders: readonly DateOrder[] = this.#orders.filter((order: DateOrder): boolean => days[order] !== undefined);
    // Where dates are written with points, the day comes before the month. But 23.06.05 may start with its year.
    if (orders.includes("dmy") && !orders.includes("ymd") && /^\d\d?\.\s?\d\d?\./.test(cell)) orders = ["dmy"];
    const [first]: readonly DateOrder[] = orders;
    if (first === undefined) {
      const source: string =
        this.#options.dateOrder === undefined
          ? `the ${this.#previous === Number.NEGATIVE_INFINITY && this.#orders.length === 1 ? "header" : "dates above it"}`
          : spellOption(this.#options, "dateOrder", this.#options.dateOrder);
      throw new CellError(`${quote(cell)} is not a date in the order of ${source}`);
    }
    this.#orders = orders;
    if (orders.every((order: DateOrder): boolean => days[order] === days[first])) return days[first] as number;
    const readings: string = orders
      .map((order: DateOrder): string => new Date(days[order] as number).toISOString().slice(0, 10))
      .join(" or ");
    const advice: string = spellOption(this.#options, "dateOrder", ...orders);
    throw new CellError(`${quote(cell)} could be ${readings}; say which with ${advice}`, {
      isSettled: (): boolean => this.#orders.length < orders.length,
    });
  }

  /** Converts a local time to epoch milliseconds. `local` is the local time, read as if it were UTC. */
  #place(cell: string, local: number, writtenZone: string): number {
    const offset: number | undefined = writtenZone === "" ? undefined : readOffset(writtenZone);
    if (offset !== undefined) return local - offset * MINUTE;
    if (/\d/.test(writtenZone)) throw new CellError(`${quote(cell)} has an impossible offset from UTC`);
    if (writtenZone !== "" && this.#options.zone === undefined) {
      const advice: string = spellOption(this.#options, "zone", "America/Chicago");
      throw new CellError(
        `${quote(cell)} names its zone by letters, which several zones may share; name it in full, such as ${advice}`,
      );
    }
    if (this.#labelled !== undefined) this.#warnOfZone(this.#labelled);
    if (typeof this.#zone === "number") return local - this.#zone * MINUTE;
    const instants: number[] = this.#instants(local, this.#zone);
    // When the clocks go back, one hour occurs twice. The first is chosen, unless that would be earlier than the
    // previous row. In a file that runs backwards, it is the other way round.
    const instant: number | undefined =
      (this.#trend < 0 && this.#previous > Number.NEGATIVE_INFINITY
        ? instants.findLast((time) => time <= this.#previous)
        : instants.find((time) => time >= this.#previous)) ?? instants[0];
    if (instant === undefined)
      throw new CellError(`${quote(cell)} never happened in ${this.#zone.name}: the clocks went forward past it`);
    return instant;
  }

  #warnOfZone({ written, zone }: NamedZone): void {
    this.#labelled = undefined;
    const used = this.#zone;
    if (zone !== undefined && (typeof used === "number" ? readOffset(zone) === used : zone === used.name)) return;
    const reading = used === 0 ? "UTC" : "times in the rule base's zone";
    const advice = `${zone === undefined ? "name that zone in full, such as" : "use"} ${spellOption(this.#options, "zone", zone ?? "America/Chicago")}`;
    warn(
      this.#options,
      "zone-in-header",
      `the header names the zone ${quote(written)}, but the times are read as ${reading}; ${advice}`,
    );
  }

  #instants(local: number, zone: IANAZone): number[] {
    const day: number = Math.floor(local / DAY_MS);
    if (this.#around?.day !== day) {
      this.#around = { day, offsets: [...new Set([zone.offset((day - 1) * DAY_MS), zone.offset((day + 2) * DAY_MS)])] };
    }
    const { offsets } = this.#around;
    return offsets
      .filter((offset: number): boolean => offsets.length === 1 || zone.offset(local - offset * MINUTE) === offset)
      .map((offset: number): number => local - offset * MINUTE);
  }
}

/** The unit that makes a count since 1970 a recent date. */
function unitOfDate(count: number): string | undefined {
  if (count >= 1e17) return "ns";
  if (count >= 1e14) return "us";
  if (count >= 1e10) return "ms";
  return count >= 9e8 ? "s" : undefined;
}
