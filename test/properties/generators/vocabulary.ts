/** The names that random programs and events are made of. There are few, so that rules meet. */
import type { Dice } from "../harness/dice.ts";

/** Which parts of the language a program may use. */
export type Features = {
  actions?: boolean;
  time?: boolean;
  neurules?: boolean;
  remote?: boolean;
  /** Events bring enough facts for indexes to be built. */
  crowds?: boolean;
  /** Defaults, `decide`, `coalesce`, decimal arithmetic, the values of an attribute, and all the aggregates. */
  values?: boolean;
  /** Payloads, arrays and optional slots. */
  records?: boolean;
  /** Zones, the calendar and tests of the clock. This and those below need `time`. */
  calendar?: boolean;
  /** `previous`, `changed`, `new`, `until`, and a `for` with variables or a calculated duration. */
  history?: boolean;
  /** `per`, `every`, `once` and calculated cooldowns. */
  repetition?: boolean;
  machines?: boolean;
  /** Parameters and tables, and changes of them. */
  shared?: boolean;
};

export const EVERY_FORM: Features = {
  actions: true,
  time: true,
  values: true,
  records: true,
  calendar: true,
  history: true,
  repetition: true,
  machines: true,
};

/**
 * Streams for the calendar start here. Ten seconds later the clocks go forward in Berlin, and Sunday begins in the
 * Azores.
 */
export const CALENDAR_START = Date.parse("2024-03-31T00:59:50Z");
export const ZONES = ["Europe/Berlin", "Atlantic/Azores", "UTC", "-01:00", "Asia/Kathmandu"];

/** Rules conclude the relations of level 1 and above, and mostly negate only lower levels, which keeps them stratified. */
export type Relation = {
  name: string;
  level: number;
  /** Absent for an attribute. */
  slots?: string[];
  type?: "number" | "boolean" | "string";
  event?: boolean;
  key?: boolean;
  /** Its slot `y` is optional. */
  optional?: boolean;
  /** An array in the record feeds it. */
  array?: boolean;
  /** The statement that gives it its values. No rule may. */
  owner?: "decide" | "machine";
  needs?: keyof Features;
};

export const RELATIONS: Relation[] = [
  { name: "p", level: 0, slots: ["x"] },
  { name: "e", level: 0, slots: ["x", "y"] },
  { name: "k", level: 0, slots: ["x", "y"], key: true },
  { name: "a", level: 0, type: "number" },
  { name: "b", level: 0, type: "number" },
  { name: "on", level: 0, type: "boolean" },
  { name: "s", level: 0, type: "string" },
  { name: "ev", level: 0, slots: ["x"], event: true },
  { name: "tick", level: 0, slots: ["x", "y"], event: true },
  ...[1, 2, 3].flatMap((level): Relation[] => [
    { name: `q${level}`, level, slots: ["x"] },
    { name: `r${level}`, level, slots: ["x", "y"] },
    { name: `d${level}`, level, type: "number" },
    { name: `f${level}`, level, type: "boolean" },
  ]),
  { name: "o", level: 0, slots: ["x", "y"], optional: true, needs: "records" },
  { name: "line", level: 0, slots: ["x", "y"], optional: true, array: true, needs: "records" },
  { name: "stock", level: 0, slots: ["x", "y"], key: true, array: true, needs: "records" },
  { name: "up", level: 0, slots: ["x", "y"], optional: true, event: true, array: true, needs: "records" },
  ...[1, 2, 3].map(
    (level): Relation => ({ name: `c${level}`, level, type: "number", owner: "decide", needs: "values" }),
  ),
  ...["m1", "m2"].map((name): Relation => ({ name, level: 0, type: "string", owner: "machine", needs: "machines" })),
  { name: "keyed", level: 0, slots: ["x", "y"], key: true, needs: "shared" },
  { name: "pairs", level: 0, slots: ["x", "y"], optional: true, needs: "shared" },
  { name: "list", level: 0, slots: ["x"], needs: "shared" },
  { name: "limit", level: 0, type: "number", needs: "shared" },
  { name: "enabled", level: 0, type: "boolean", needs: "shared" },
];

export const relationsFor = (features: Features) =>
  RELATIONS.filter(({ event, needs }) => (features.time || !event) && (!needs || features[needs]));

/** Whether it is a parameter or a table, which nothing in a subject may change. */
export const isShared = ({ needs }: Relation) => needs === "shared";

/** Whether rules may look back at it with `within`. */
export const isKept = ({ name, event }: Relation) => event === true && name !== "tick";

export function valueFor(dice: Dice, { type }: Relation): number | boolean | string {
  if (type === "boolean") return !dice.chance(30);
  return type === "string" ? dice.pick(["u", "v", "w"]) : dice.pick([0, 1, 2, 0, 1, 2, 3]);
}
