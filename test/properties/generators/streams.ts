/** Writes random streams of events for a rule base. */
import type { Event, Fact } from "../../../shared/engine/types.ts";
import type { Program } from "../../../shared/language/program.ts";
import type { Data } from "../../reference/world.ts";
import { Dice } from "../harness/dice.ts";
import { CALENDAR_START, type Features, isShared, RELATIONS, type Relation, valueFor, ZONES } from "./vocabulary.ts";

/**
 * `restore` asks for the subject to go through JSON first. With `data` it first moves to those parameters and tables. A
 * step with no event only lets time pass.
 */
export type Step = { restore: boolean; data?: Data } & ({ event: Event } | { advance: number });

export const START = 1_000_000;

function factOf(dice: Dice, relation: Relation, omitting = 0): Fact {
  const { name, slots } = relation;
  if (!slots) return { attribute: name, value: valueFor(dice, relation) };
  const given = slots.filter((slot) => !dice.chance(relation.optional && slot === "y" ? 35 : omitting));
  return { fact: name, slots: Object.fromEntries(given.map((slot) => [slot, valueFor(dice, relation)])) };
}

function writeEvent(dice: Dice, features: Features, all: Relation[], now: number): Event {
  const relations = all.filter(({ owner }) => owner !== "machine");
  const machines = all.filter(({ owner }) => owner === "machine");
  // Events mostly give what no rule concludes, but may give anything.
  const choose = (fits: (relation: Relation) => unknown) => {
    const fitting = relations.filter(fits);
    const given = fitting.filter(({ level }) => level === 0);
    return dice.pick(dice.chance(20) || given.length === 0 ? fitting : given);
  };
  const event: Event = {};
  const set = (field: string, value: unknown) => Object.assign(event, { set: { ...event.set, [field]: value } });
  const add = (part: "assert" | "retract", fact: Fact) =>
    Object.assign(event, { [part]: [...(event[part] ?? []), fact] });
  const setAttribute = () => {
    const attribute = choose(({ slots }) => !slots);
    const value = () => valueFor(dice, attribute);
    set(
      attribute.name,
      dice.weigh<unknown>([7, value], [1, () => null], [features.values ? 2 : 1, () => [value(), value()]]),
    );
  };
  const setState = () => set(dice.pick(machines).name, dice.pick(["u", "v", "w", null]));
  const setDue = () => {
    const time = now + dice.pick([-3000, 0, 1000, 2500, 6000]);
    set("due", dice.pick([time, time / 1000, new Date(time).toISOString(), "2024-03-31T03:00:02", "2024-03-31", null]));
  };
  const feedRecord = () => {
    const relation = choose(({ array, optional }) => array || optional);
    const element = () => {
      const { slots } = factOf(dice, relation, 4) as { slots: Record<string, number> };
      return relation.event && slots.x >= 2 ? { ...slots, ts: new Date(now - slots.x * 1500).toISOString() } : slots;
    };
    if (relation.array) {
      const elements = dice.chance(5) ? null : dice.several(0, 3, element);
      set("doc", {
        ...(event.set?.doc as object),
        [`${relation.name}s`]: elements,
        ...(dice.chance(50) && { y: dice.below(3) }),
      });
    } else for (const [slot, value] of Object.entries(element())) set(`${relation.name}_${slot}`, value);
  };
  const feed = () => {
    const relation = choose(({ name }) => name === "ev" || name === "k");
    for (const slot of relation.slots ?? []) set(`${relation.name}_${slot}`, valueFor(dice, relation));
  };
  const crowd = () => {
    const { name, slots = [] } = choose(({ slots }) => slots);
    const wide = () => Object.fromEntries(slots.map((slot) => [slot, dice.below(12 / slots.length)]));
    dice.several(8, 16, () => add("assert", { fact: name, slots: wide() }));
  };
  const support = () => {
    const fact = () =>
      factOf(
        dice,
        choose(({ level }) => level > 0),
      );
    const withdraw = dice.several(0, 6, fact);
    event.support = {
      from: dice.pick(["east", "west"]),
      withdraw,
      add: dice.several(0, 2, () => ({ ...fact(), rule: "afar" })),
    };
  };
  dice.several(1, 5, () =>
    dice.weigh<unknown>(
      [
        7,
        () =>
          add(
            "assert",
            factOf(
              dice,
              choose(({ slots }) => slots),
            ),
          ),
      ],
      [7, setAttribute],
      [
        3,
        () =>
          add(
            "retract",
            factOf(
              dice,
              choose(({ slots }) => slots),
              45,
            ),
          ),
      ],
      [
        1,
        () =>
          add(
            dice.pick(["assert", "retract"]),
            factOf(
              dice,
              choose(({ slots }) => !slots),
            ),
          ),
      ],
      [1, feed],
      [features.crowds ? 3 : 0, crowd],
      [features.remote ? 3 : 0, support],
      [features.records ? 6 : 0, feedRecord],
      [features.calendar ? 3 : 0, setDue],
      [features.calendar ? 1 : 0, () => set("tz", dice.pick([...ZONES, "Atlantis"]))],
      [machines.length > 0, setState],
    ),
  );
  if (features.machines && dice.chance(5)) return {};
  return features.records && event.set && dice.chance(40) ? { ...event, set: undefined, payload: event.set } : event;
}

function writeData(dice: Dice, { crowds }: Features): Data {
  const data: Data = { parameters: {}, tables: {} };
  for (const relation of RELATIONS.filter(isShared)) {
    const { name, slots, key, optional } = relation;
    const value = () => (crowds ? dice.below(14) : valueFor(dice, relation));
    if (slots === undefined) data.parameters[name] = dice.chance(25) ? null : valueFor(dice, relation);
    else {
      const given = () => slots.filter((slot) => !(optional && slot === "y" && dice.chance(25)));
      const rows = dice.several(0, crowds ? 24 : 5, () => Object.fromEntries(given().map((slot) => [slot, value()])));
      data.tables[name] = key ? [...new Map(rows.map((row) => [row.x, row])).values()] : rows;
    }
  }
  return data;
}

/** Each change of data keeps about half of it as it was. */
export function writeStream(features: Features, program: Program, stepSeeds: number[]): Step[] {
  const steps = writeEvents(features, program, stepSeeds);
  let data: Data | undefined;
  for (const [index, step] of features.shared ? steps.entries() : []) {
    const dice = new Dice(~stepSeeds[index]);
    if (data !== undefined && !dice.chance(30)) continue;
    const mixed = <T extends object>(fresh: T, old?: T): T =>
      Object.fromEntries(
        Object.entries(fresh).map(([name, one]) => [name, old && dice.chance(50) ? old[name] : one]),
      ) as T;
    const { parameters, tables } = writeData(dice, features);
    data = { parameters: mixed(parameters, data?.parameters), tables: mixed(tables, data?.tables) };
    step.data = data;
  }
  return steps;
}

function writeEvents(features: Features, program: Program, stepSeeds: number[]): Step[] {
  const names = [...program.attributes, ...program.facts].map(({ name }) => name);
  const declared = RELATIONS.filter(({ name }) => names.includes(name));
  const rules = JSON.stringify(program.rules);
  const mentioned = declared.filter(({ name }) => rules.includes(`"${name}"`));
  const relations = [...declared, ...Array(12).fill(mentioned).flat()];
  let now = features.calendar ? CALENDAR_START : START;
  return stepSeeds.map((seed, index) => {
    const dice = new Dice(seed);
    const restore = dice.chance(35);
    if (!features.time) return { restore, event: writeEvent(dice, features, relations, now) };
    now += dice.pick([0, 1000, 1000, 1, 999, 2000, 3000, 500, 9000]);
    if (features.calendar && dice.chance(3)) now += 50_000;
    if (index > 0 && dice.chance(10)) return { restore, advance: now };
    const at = now - (dice.chance(25) ? dice.pick([1000, 1, 2000, 3000, 5000, 10_000]) : 0);
    return { restore, event: { at, ...writeEvent(dice, features, relations, now) } };
  });
}
