/** Checks an event against a rule base, and turns it into tuples. Nothing here needs a subject. */

import type { Relation } from "../../compiler/relation.ts";
import type { Schema } from "../../compiler/schema.ts";
import { EventError } from "../../core/errors.ts";
import { isFact, plainFact } from "../../core/facts.ts";
import { collectionError, isCollection, isRecord } from "../../core/json.ts";
import type { Limits } from "../../core/limits.ts";
import { looksLikeSeconds, parseTime } from "../../core/time.ts";
import { ABSENT, type Value } from "../../core/value.ts";
import { TIME_SLOT } from "../../language/syntax/words.ts";
import type { Notice } from "../types.ts";
import { fitFact } from "../versions/fitting.ts";
import type { SupportedFact, SupportInput } from "../versions/remote-support.ts";
import { type Input, isEmpty, type Template, type Tuple } from "./input.ts";
import { misspeltNotice, secondsNotice, unfedNotice } from "./notices.ts";
import { RecordReader } from "./record-reader.ts";
import { ValueReader } from "./value-reader.ts";
import { checkNesting, copySlots, sharedDataError } from "./values.ts";

const PARTS: readonly string[] = ["id", "at", "set", "payload", "assert", "retract", "support", "subject"];
const NOT_A_FACT: string = 'must be {"fact": NAME, "slots": {...}} or {"attribute": NAME, "value": VALUE}';
const NO_TEMPLATES: readonly Template[] = [];
const NONE: readonly unknown[] = [];

export class EventReader {
  readonly #schema: Schema;
  readonly #limits: Limits;
  /** The types of fact that have a slot of the type `time`, where a number may need converting too. */
  readonly #timed: Set<Relation>;
  readonly #values: ValueReader;
  readonly #records: RecordReader;

  constructor(schema: Schema, limits: Limits) {
    this.#schema = schema;
    this.#limits = limits;
    this.#timed = new Set(schema.declared.filter(({ slots }) => slots.some(({ time }) => time)));
    this.#values = new ValueReader(limits, schema.zone);
    this.#records = new RecordReader(schema, limits, this.#values);
  }

  /** `isSupposed` says that it holds the suppositions of a goal, which are not a whole record. */
  read(event: unknown, isSupposed: boolean = false): Input {
    if (!isRecord(event)) throw new EventError("event", "must be an object");
    if (isCollection(event)) throw collectionError(event, "event");
    for (const part in event) {
      if (part !== "set" && part !== "at" && part !== "assert" && !PARTS.includes(part)) {
        throw new EventError(
          part,
          "is not part of an event, which has id, at, set, assert and retract; attributes go inside set",
        );
      }
    }
    const { id, at, set, payload, assert, retract, support } = event;
    if (id != null && typeof id !== "string") throw new EventError("id", "must be a string");
    if (payload != null && set != null) throw new EventError("payload", 'stands in place of "set", so give only one');
    const input: Input = {
      id: id ?? null,
      at: at == null ? undefined : parseTime(at, "at", this.#schema.zone),
      retract:
        retract == null
          ? NO_TEMPLATES
          : listOf(retract, "retract").map((fact, i) => this.#template(fact, `retract[${i}]`, true)),
      support: support == null ? undefined : this.#support(support),
      set: [],
      assert: [],
    };
    const record = set ?? payload;
    if (record != null) this.#records.read(record, set == null ? "payload" : "set", input, isSupposed);
    let seconds = looksLikeSeconds(at) ? at : undefined;
    if (assert != null) {
      const facts = listOf(assert, "assert");
      for (let i = 0; i < facts.length; i++) {
        const fact = facts[i];
        const tuple = this.#wellTyped(fact) ?? this.#tuple(fact, `assert[${i}]`);
        input.assert.push(tuple);
        if (tuple.relation.event) seconds ??= secondsIn(fact);
      }
    }
    const unused = input.notices === undefined && isEmpty(input) && isRecord(record) ? unfed(record, input) : undefined;
    if (unused !== undefined) input.notices = [unused];
    else if (input.misspelt !== undefined) input.notices = [...(input.notices ?? []), misspeltNotice(input.misspelt)];
    if (seconds !== undefined) input.notices = [secondsNotice(seconds), ...(input.notices ?? [])];
    return input;
  }

  /** Reads a fact that needs no conversion and has nothing wrong with it, with no work spent on messages. */
  #wellTyped(fact: unknown): Tuple | undefined {
    if (!isRecord(fact) || typeof fact.fact !== "string") return undefined;
    const relation = this.#schema.find(fact.fact);
    if (relation === undefined || relation.attribute || this.#timed.has(relation)) return undefined;
    const values: Value[] = new Array(relation.arity - Number(relation.event));
    return copySlots(fact.slots, relation, values.length, this.#limits, values) ? { relation, values } : undefined;
  }

  #tuple(fact: unknown, field: string): Tuple {
    const { relation, values } = this.#template(fact, field, false);
    if (relation.starts !== undefined)
      throw new EventError(field, `"${relation.name}" is a machine, so it has one state; give it in "set"`);
    if (relation.event && values.at(-1) === undefined) values.pop();
    const gap = values.indexOf(undefined);
    if (gap < 0) return { relation, values: values as Value[] };
    const place: string = relation.attribute ? "value" : `slots.${relation.slots[gap]?.name}`;
    throw new EventError(`${field}.${place}`, `is missing, and "${relation.name}" needs it`);
  }

  #template(fact: unknown, field: string, retracts: boolean): Template {
    const relation = this.#relation(fact, field);
    const { value, slots = {} } = fact as Record<string, unknown>;
    if (relation.attribute) {
      return {
        relation,
        values: [value == null ? undefined : this.#values.exact(value, relation, 0, field, "value")],
      };
    }
    if (!isRecord(slots)) throw new EventError(`${field}.slots`, "must be an object");
    if (isCollection(slots)) throw collectionError(slots, `${field}.slots`);
    for (const name in slots) {
      // A misspelt slot in a retraction would match every fact.
      if (retracts && relation.position(name) < 0)
        throw new EventError(`${field}.slots.${name}`, `is not a slot of "${relation.name}"`);
      if (typeof slots[name] === "object") checkNesting(slots[name], this.#limits, 4);
    }
    const values: (Value | undefined)[] = relation.slots.map(({ name, optional }, position): Value | undefined => {
      const given = Object.hasOwn(slots, name) ? slots[name] : undefined;
      // In a retraction, a slot that is left out fits any value, and `null` fits only a fact that lacks it.
      if (given == null) return optional && (!retracts || given === null) ? ABSENT : undefined;
      if (relation.event && position === relation.slots.length - 1)
        return parseTime(given, `${field}.slots.${name}`, this.#schema.zone);
      return this.#values.exact(given, relation, position, `${field}.slots`, name);
    });
    return { relation, values };
  }

  #relation(fact: unknown, field: string): Relation {
    const name = isRecord(fact) ? (fact.fact ?? fact.attribute) : undefined;
    if (typeof name !== "string") throw new EventError(field, NOT_A_FACT);
    const kind = (fact as Record<string, unknown>).fact == null ? "attribute" : "fact";
    const relation = this.#schema.find(name);
    const shared = relation === undefined ? this.#schema.findShared(name) : undefined;
    if (shared !== undefined) throw sharedDataError(`${field}.${kind}`, shared);
    if (relation === undefined)
      throw new EventError(`${field}.${kind}`, `the rule base has no ${kind} ${JSON.stringify(name.slice(0, 80))}`);
    if (relation.attribute === (kind === "attribute")) return relation;
    throw new EventError(
      `${field}.${kind}`,
      `"${name}" is ${relation.attribute ? "an attribute" : "a fact"} in this rule base`,
    );
  }

  #support(support: unknown): SupportInput {
    if (!isRecord(support) || typeof support.from !== "string")
      throw new EventError("support.from", "must name a subject");
    // The sender may be under another version, so a fact that this one cannot hold is no error.
    const read = (list: unknown, field: string): SupportedFact[] =>
      listOf(list, field).map((sent, i) => {
        if (!isFact(sent)) throw new EventError(`${field}[${i}]`, NOT_A_FACT);
        const fact = plainFact(sent);
        return {
          fact,
          fitted: fitFact(fact, "conclusion", this.#schema),
          rule: String("rule" in sent ? (sent.rule ?? "") : ""),
        };
      });
    return {
      from: support.from,
      add: read(support.add, "support.add"),
      withdraw: read(support.withdraw, "support.withdraw"),
      moved: support.moved === true,
    };
  }
}

function secondsIn(event: unknown): number | undefined {
  const time = isRecord(event) && isRecord(event.slots) ? event.slots[TIME_SLOT] : undefined;
  return looksLikeSeconds(time) ? time : undefined;
}

function unfed(record: Record<string, unknown>, { misspelt }: Input): Notice | undefined {
  const fields = Object.keys(record).filter((field) => record[field] !== undefined);
  return fields.length === 0 ? undefined : unfedNotice(fields, misspelt);
}

function listOf(list: unknown, field: string): readonly unknown[] {
  if (list == null) return NONE;
  if (!Array.isArray(list)) throw new EventError(field, "must be an array of facts");
  return list;
}
