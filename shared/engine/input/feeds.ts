/** The fields that a rule base takes from a `set`, and the type that each should have. */
import { groupBy } from "../../core/group-by.ts";
import { fieldPath, type Path, parseValuePath, readsWholeRecord } from "../../core/records/path.ts";
import { looseName } from "../../core/records/spellings.ts";
import type { Value, ValueType } from "../../core/value.ts";
import type { Declarations, Program, Slot } from "../../language/program.ts";
import { Constants } from "./constants.ts";
import { factPathsOf } from "./fact-paths.ts";
import { readsOnlyViews } from "./view-reader.ts";

export type Feed = {
  /** The key in `set`: a `from`, or an attribute's own name. */
  field: string;
  type: ValueType | undefined;
  time?: true | undefined;
  /** Text that the rule base declares for this field, or compares it with. */
  texts: Set<string>;
  /** The attribute is not an input, so a column feeds it only if the names match exactly. */
  derived: boolean;
  /** An input reads it with `as`, so a JSON record must give it by its exact name, and its text is left alone. */
  isViewed?: true;
  /** For an input's own name: the fields at which its path starts. A record that has one is not read by the name. */
  rivals?: readonly string[] | undefined;
};

/** An input, a slot or an array that some field should feed. `paths` can, in this order, and `fields` are their texts. */
export type Need = { name: string; fields: string[]; paths: Path[]; optional?: true | undefined };

export type Feeds = {
  byField: ReadonlyMap<string, Feed>;
  byLooseName: ReadonlyMap<string, Feed[]>;
  /** The fields at which paths start. One is `true` if any text in it is read, and `false` if only JSON is. */
  starts: ReadonlyMap<string, boolean>;
  /** Some path may start at any field, as `$` does. */
  readsWholeRecord: boolean;
  /** The same, but for an event with no slots, which only tells a base that reads with `as` that a record has come. */
  readsAnyField: boolean;
  zone: string | undefined;
  needs: readonly Need[];
  attributes: readonly string[];
  /** The attributes that rules give values to. */
  concluded: ReadonlySet<string>;
  /** The machines, decisions, parameters and tables. A field that happens to have the name of one does not set it. */
  owned: ReadonlySet<string>;
  constants: Constants;
};

const cache: WeakMap<Declarations, Feeds> = new WeakMap();

/** If it is given a whole Program, it also collects the string constants in the rules. */
export function feedsOf(declarations: Declarations | Program): Feeds {
  const feeds: Feeds = cache.get(declarations) ?? collectFeeds(declarations);
  cache.set(declarations, feeds);
  return feeds;
}

/** Whether some declaration reads this field of a record, or something inside it. */
export function isRead(field: string, { byField, starts }: Feeds): boolean {
  return starts.has(field) || byField.get(field)?.derived === false;
}

function collectFeeds(declarations: Declarations | Program): Feeds {
  const used = new Constants("rules" in declarations ? declarations.rules : []);
  const byField = new Map<string, Feed>();
  const starts = new Map<string, boolean>();
  const needs: Need[] = [];
  const concluded = new Set<string>();
  const { parameters = [], tables = [] } = declarations;
  const owned = new Set([...parameters, ...tables].map(({ name }) => name));
  const onlyViews = readsOnlyViews(declarations.attributes);
  let isWhole = false;
  let notesRecords = false;

  function add(
    field: string,
    { type, time }: Slot,
    values: readonly Value[],
    derived: boolean,
    rivals?: readonly string[],
  ): void {
    const known = byField.get(field);
    const feed: Feed = known ?? { field, type, time, texts: new Set(), derived, rivals };
    // If one field feeds inputs of two types, it is read as a string. That loses nothing, and the engine converts it.
    if (type === "string" || feed.type === undefined) Object.assign(feed, { type, time });
    else if (feed.time !== time) Object.assign(feed, { type: "string", time: undefined });
    for (const value of values) if (typeof value === "string") feed.texts.add(value);
    feed.derived &&= derived;
    if (known !== undefined) feed.rivals = undefined;
    byField.set(field, feed);
  }

  function addStarts(path: Path, takesText: boolean): void {
    isWhole ||= readsWholeRecord(path) && (path.absolute || path.many || takesText);
    for (const field of path.fields)
      if (takesText || field !== path.text) starts.set(field, takesText || starts.get(field) === true);
  }

  /** `$.total` and `["total"]` read the column `total`. */
  function withColumn(path: Path): Path[] {
    const [only, ...rest] = path.steps;
    if (typeof only === "string" && rest.length === 0 && only !== path.text) return [path, fieldPath(only)];
    addStarts(path, path.many);
    return [path];
  }

  for (const attribute of declarations.attributes) {
    const { name, from, values = [], input, derived } = attribute;
    if (!input && (onlyViews || (attribute.starts ?? attribute.decided) !== undefined)) owned.add(name);
    if (derived) concluded.add(name);
    if (!input && onlyViews) continue;
    const path = from === undefined && !name.includes(".") ? fieldPath(name) : parseValuePath(from ?? name);
    const paths = withColumn(path);
    const constants = [...values, ...used.textsOf(name)];
    for (const { text } of paths) add(text, attribute, constants, !input);
    if (attribute.view !== undefined) for (const { text } of paths) (byField.get(text) as Feed).isViewed = true;
    else if (from !== undefined) {
      add(name, attribute, constants, !input, path.fields);
      paths.push(fieldPath(name));
    }
    if (input) needs.push(needOf(name, paths, attribute.default === undefined ? undefined : true));
  }
  for (const fact of declarations.facts) {
    const { array, slots: others = [], time } = factPathsOf(fact) ?? {};
    const slots = time === undefined ? others : [...others, time];
    if (array !== undefined) {
      if (onlyViews && slots.length === 0 && array.steps.length === 0) notesRecords = true;
      else
        for (const path of [array, ...slots.map((one) => one.path).filter(({ absolute }) => absolute)])
          addStarts(path, true);
      needs.push(needOf(fact.name, [array], readsWholeRecord(array) || undefined));
      continue;
    }
    for (const { slot, path } of slots) {
      const paths = withColumn(path);
      for (const { text } of paths) add(text, slot, used.textsOf(fact.name, slot.name), false);
      needs.push(needOf(`${fact.name}.${slot.name}`, paths, slot.optional));
    }
  }
  const attributes = declarations.attributes.map(({ name }) => name);
  // A field that an input or a slot reads is needed, whatever else has its name.
  for (const name of owned) if (byField.get(name)?.derived === false || starts.has(name)) owned.delete(name);
  const inputs = [...byField.values()].filter(({ derived }) => !derived);
  const byLooseName = groupBy(inputs, ({ field }) => looseName(field));
  return {
    byField,
    byLooseName,
    starts,
    readsWholeRecord: isWhole || notesRecords,
    readsAnyField: isWhole,
    zone: declarations.zone,
    needs,
    attributes,
    concluded,
    owned,
    constants: used,
  };
}

function needOf(name: string, paths: Path[], optional: true | undefined): Need {
  return { name, fields: paths.map(({ text }) => text), paths, optional };
}
