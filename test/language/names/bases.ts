/** Writes bases in the language of the first release, in which every name is a new word with its mark. */
import type { Event } from "../../../shared/index.ts";
import { Dice } from "../../properties/harness/dice.ts";
import { settings } from "../../properties/harness/scenarios.ts";
import { seeded } from "../../seeded.ts";
import { MARK, NEW_KEYWORDS, NEW_WORDS } from "./words.ts";

export const ROLES = [
  "input",
  "derived attribute",
  "fact",
  "event",
  "slot",
  "function",
  "host function",
  "rule",
  "ruleset",
  "variable",
  "message",
  "field",
] as const;
type Role = (typeof ROLES)[number];

/** `uses` has `ROLE WORD` for each name in the text. */
export type Base = { source: string; hosts: string[]; events: Event[]; goals: string[]; uses?: string[] };

/** Where facts are not declared, each is written either by position or by the names of its slots. */
type Relation = { name: string; role: "fact" | "event"; slots: string[]; byName: boolean };

/** These had a meaning in these roles from the start. */
export const NEVER_FREE = ["ruleset default"];

const TOKEN = /"[^"]*"|`[^`]*`|[!<>]=|[?\w]+|\S/g;
const GAPS = [" ", " ", " ", " ", "\n", "\n  ", "\t", "\r\n", " # zone\n"];

class Writer {
  readonly dice: Dice;
  readonly uses = new Set<string>();
  readonly declares: { inputs: boolean; facts: boolean };
  /** Attributes, facts and functions share one name space. */
  readonly taken = new Set<string>();
  readonly ruleNames = new Set<string>();
  readonly names: Record<"number" | "flag" | "text" | "state" | "own" | "host" | "test", string>;
  readonly given: Relation[];
  /** Rules read only what earlier ones derive, so every base has strata. */
  readonly derived: { flags: string[]; numbers: string[]; facts: Relation[] } = { flags: [], numbers: [], facts: [] };
  bound: string[] = [];

  constructor(seed: number) {
    this.dice = new Dice(seed);
    const facts = this.dice.chance(60);
    this.declares = { facts, inputs: facts && this.dice.chance(70) };
    const [number, flag, text, state, own, host, test] = this.distinct(7, this.taken);
    this.names = { number, flag, text, state, own, host, test };
    this.given = [this.relation("fact"), this.relation(facts ? "event" : "fact")];
  }

  distinct(count: number, taken = new Set<string>()): string[] {
    return Array.from({ length: count }, () => {
      let word: string;
      do word = this.dice.pick(this.dice.chance(20) ? NEW_KEYWORDS : NEW_WORDS);
      while (taken.has(word));
      taken.add(word);
      return word;
    });
  }

  relation(role: Relation["role"]): Relation {
    const [name] = this.distinct(1, this.taken);
    const slots = this.distinct(1 + this.dice.below(2), new Set(role === "event" ? ["time"] : []));
    return { name, role, slots, byName: this.dice.chance(50) };
  }

  name(role: Role, word: string): string {
    this.uses.add(`${role} ${word}`);
    if (role === "variable") return `?${word}${MARK}`;
    return this.dice.chance(3) ? `\`${word}${MARK}\`` : word + MARK;
  }

  maybe(percent: number, write: () => string): string {
    return this.dice.chance(percent) ? write() : "";
  }

  value(depth = 2): string {
    const { dice, names, derived, bound } = this;
    const deep = depth > 0;
    const inner = () => this.value(depth - 1);
    return dice.weigh(
      [2, () => String(dice.below(4))],
      [3, () => this.name("input", names.number)],
      [derived.numbers.length && 2, () => this.name("derived attribute", dice.pick(derived.numbers))],
      [bound.length && 3, () => this.name("variable", dice.pick(bound))],
      [deep, () => `${this.name("function", names.own)}(${inner()})`],
      [deep, () => `${this.name("host function", names.host)}(${dice.several(0, 3, inner).join(", ")})`],
      [deep, () => `${inner()} ${dice.pick(["+", "-", "*"])} ${inner()}`],
      [deep, () => dice.pick([`(${inner()})`, `- ${inner()}`, `max(${inner()}, ${inner()})`])],
    );
  }

  tuple({ name, role, slots, byName }: Relation, value: (position: number) => string): string {
    const named = this.declares.facts ? this.dice.chance(50) : byName;
    const args = slots.map((slot, i) => (named ? `${this.name("slot", slot)} = ${value(i)}` : value(i)));
    return `${this.name(role, name)}(${args.join(", ")})`;
  }

  pattern(first: () => string, relation = this.dice.pick([...this.given, ...this.derived.facts])): string {
    const window = relation.role === "event" ? this.maybe(60, () => " within 5m") : "";
    return this.tuple(relation, (i) => (i === 0 ? first() : this.dice.chance(70) ? "_" : this.value(1))) + window;
  }

  /** A pattern that names no slot, or tests one. */
  shortPattern(): string {
    const { name, role, slots, byName } = this.dice.pick(this.given);
    const test = this.maybe(this.declares.facts || byName ? 50 : 0, () => {
      return `(${this.name("slot", slots[0])} ${this.dice.pick(["> 1", "!= 0", "in [1, 2]", "not in [3]"])})`;
    });
    const window = role === "event" ? this.maybe(60, () => " within 5m") : "";
    return this.name(role, name) + (test || (this.declares.facts && this.dice.chance(60) ? "" : "()")) + window;
  }

  aggregate(): string {
    if (this.dice.chance(50)) return `count(${this.shortPattern()})`;
    const variable = this.name("variable", this.distinct(1, new Set(this.bound))[0]);
    return `${this.dice.pick(["sum", "max"])}(${variable} over ${this.pattern(() => variable)})`;
  }

  /** It reads only attributes. */
  test(): string {
    const { dice, names, derived } = this;
    return dice.weigh(
      [3, () => this.name("input", names.flag)],
      [derived.flags.length && 2, () => this.name("derived attribute", dice.pick(derived.flags))],
      [3, () => `${this.value()} ${dice.pick([">", "<=", "!="])} ${this.value(1)}`],
      [1, () => `${this.name("input", names.number)} ${dice.pick(["in", "not in"])} [1, ${this.value(1)}]`],
      [1, () => `known(${this.name("input", dice.pick([names.text, names.number]))})`],
      [1, () => `${this.name("host function", names.test)}(${this.value(1)})`],
    );
  }

  closed(write: () => string): string {
    const { bound } = this;
    this.bound = [];
    const text = write();
    this.bound = bound;
    return text;
  }

  condition(depth = 1): string {
    const inner = () => this.condition(depth - 1);
    return this.dice.weigh(
      [5, () => this.test()],
      [2, () => this.shortPattern()],
      [2, () => `${this.aggregate()} > ${this.dice.below(2)}`],
      [depth > 0, () => `not ${inner()}`],
      [depth > 0, () => `(${inner()} or ${inner()})`],
      [depth > 0, () => `${this.closed(() => (this.dice.chance(70) ? this.test() : this.shortPattern()))} for 1m`],
    );
  }

  conditions(): string {
    const binding = this.maybe(50, () => {
      const [variable] = this.distinct(1);
      const pattern = this.pattern(() => this.name("variable", variable));
      this.bound = [variable];
      return `${pattern} and `;
    });
    return binding + this.dice.several(1, 2, () => this.condition()).join(" and ");
  }

  conclusion(): string {
    const { dice, derived } = this;
    const derive = (list: string[]) => {
      const [name] = this.distinct(1, this.taken);
      list.push(name);
      return this.name("derived attribute", name);
    };
    const conclusion = dice.weigh(
      [2, () => derive(derived.flags)],
      [2, () => [this.value(), derive(derived.numbers)].reverse().join(" = ")],
      [
        1,
        () => {
          const fact = this.relation("fact");
          const text = this.tuple(fact, () => this.value(1));
          derived.facts.push(fact);
          return text;
        },
      ],
    );
    return conclusion + this.maybe(20, () => ` at ${this.subject()}`) + this.maybe(20, () => " support 2");
  }

  subject(): string {
    return this.name("input", this.names.text);
  }

  action(): string {
    const { dice, names } = this;
    const field = (word: string) => `${this.name("field", word)} = ${this.value()}`;
    const message = () => this.name("message", this.distinct(1)[0]);
    return dice.weigh(
      [2, () => `emit ${message()}`],
      [3, () => `emit ${message()}(${this.distinct(2).map(field).join(", ")})`],
      [1, () => `emit ${message()}(${this.name("input", names.number)})`],
      [2, () => `set ${this.name("derived attribute", names.state)} = ${this.value()}`],
      [1, () => `unset ${this.name("input", names.flag)}`],
      [1, () => `make ${this.tuple(this.given[0], () => "1")}`],
      [1, () => `send ${this.tuple(dice.pick(this.given), () => this.value(1))} to ${this.subject()}`],
    );
  }

  head(keyword: string, ...options: string[]): string {
    this.bound = [];
    const name = this.name("rule", this.distinct(1, this.ruleNames)[0]);
    const all = [...options, this.maybe(25, () => '"Why"'), this.maybe(20, () => "priority 2")];
    return `${keyword} ${name} ${(this.dice.chance(50) ? all : all.reverse()).join(" ")}:`;
  }

  rule(): string {
    const { dice, derived } = this;
    const cooldown = this.maybe(25, () => "cooldown 2m");
    return dice.weigh(
      [5, () => `${this.head("rule")} if ${this.conditions()} then ${this.conclusion()}`],
      [
        4,
        () =>
          `${this.head("rule", cooldown)} if ${this.conditions()} then ${dice.several(1, 2, () => this.action()).join(" and ")}`,
      ],
      [
        1,
        () => {
          const [head, handle] = [this.head("rule"), this.name("variable", this.distinct(1)[0])];
          const [fact] = this.given;
          const modifies = (this.declares.facts || fact.byName) && dice.chance(50);
          const action = modifies ? `modify ${handle} (${this.name("slot", fact.slots[0])} = 0)` : `remove ${handle}`;
          return `${head} if ${this.pattern(() => "3", fact)} as ${handle} then ${action}`;
        },
      ],
      [
        1,
        () => {
          const text = `${this.head("neurule", "bias -1")} if ${this.test()} weight 2 and ${this.test()} weight -1`;
          derived.flags.push(...this.distinct(1, this.taken));
          return `${text} then ${this.name("derived attribute", derived.flags.at(-1))}`;
        },
      ],
    );
  }

  ruleset(): string {
    const [name] = this.distinct(1, new Set(["default"]));
    const strategy = this.maybe(50, () => ` strategy ${name.length % 2 === 0 ? "first" : "last"}`);
    return `ruleset ${this.name("ruleset", name)}${strategy}${this.maybe(30, () => ":")}`;
  }

  declarations(): string[] {
    const { dice, names, declares, derived } = this;
    const parameter = this.name("variable", this.distinct(1)[0]);
    const all = [`function ${this.name("function", names.own)}(${parameter}) = 1 + ${parameter}`];
    const types = { [names.number]: "number", [names.flag]: "boolean", [names.text]: "string" };
    for (const [word, type] of declares.inputs ? Object.entries(types) : []) {
      const clause = dice.pick(["", "", ` from "${word}${MARK}"`, ' ask "What?"', " expires 3m"]);
      all.push(`input ${this.name("input", word)}${this.maybe(50, () => `: ${type}`)}${clause}`);
    }
    for (const relation of declares.facts ? [...this.given, ...derived.facts] : []) {
      const { name, role, slots } = relation;
      const list = slots.map((slot) => this.name("slot", slot) + this.maybe(40, () => ": number")).join(", ");
      const key = this.maybe(relation === this.given[0] ? 40 : 0, () => ` key ${this.name("slot", slots[0])}`);
      const expires = this.maybe(this.given.includes(relation) ? 30 : 0, () => " expires 9m");
      all.push(`${role} ${this.name(role, name)}(${list})${key}${expires}`);
    }
    const outputs = [...derived.flags, ...derived.numbers].map((word) => word + MARK);
    return outputs.length > 0 && dice.chance(20) ? [...all, `output ${outputs.join(", ")}`] : all;
  }

  /** Facts that are not declared exist only if a rule names them, and with the slots that it names. */
  anchors(): string[] {
    const patterns = this.declares.facts ? [] : this.given.map((relation) => this.tuple(relation, () => "2"));
    return patterns.map((pattern) => `${this.head("rule")} if ${pattern} then ${this.conclusion()}`);
  }

  event(minute: number): Event {
    const { dice, names } = this;
    const { name, slots, byName } = dice.pick(this.given);
    const slotName = (slot: string, i: number) => (this.declares.facts || byName ? slot + MARK : `arg${i + 1}`);
    const values = { [names.number]: dice.below(4), [names.flag]: dice.chance(70), [names.text]: "other" };
    return {
      at: Date.UTC(2026, 0, 1, 0, 2 * minute),
      set: Object.fromEntries(Object.entries(values).map(([word, value]) => [word + MARK, value])),
      assert: [
        { fact: name + MARK, slots: Object.fromEntries(slots.map((slot, i) => [slotName(slot, i), dice.below(4)])) },
      ],
    };
  }

  /** Any white space may stand between two tokens, and none is needed beside a bracket or a comma. */
  laidOut(text: string): string {
    const isFree = this.dice.chance(50);
    const tokens = text.match(TOKEN);
    const gap = (token: string, next = "") =>
      !isFree ? " " : /[(),:]/.test(token + next) && this.dice.chance(50) ? "" : this.dice.pick(GAPS);
    return tokens.map((token, i) => token + gap(token, tokens[i + 1])).join("");
  }
}

function writeBase(seed: number): Base {
  const writer = new Writer(seed);
  const { dice, names } = writer;
  const rules = dice.several(3, 6, () => `${writer.maybe(50, () => writer.ruleset())} ${writer.rule()}`);
  const statements = [...rules, ...writer.anchors()];
  for (const one of writer.declarations()) statements.splice(dice.below(statements.length + 1), 0, one);
  const uses = [...writer.uses];
  const source = writer.laidOut(statements.join(" "));
  const events = dice.several(5, 5, (i) => writer.event(i));
  const goals = dice.several(2, 2, () => writer.closed(() => writer.condition(0)));
  return { source, hosts: [names.host + MARK, names.test + MARK], events, goals, uses };
}

/** `PONENS_PROPERTY_RUNS` and `PONENS_PROPERTY_SEED` give more bases, and other ones. */
export function writeBases(least: number): Base[] {
  const { seed, numRuns } = settings(least);
  const random = seeded(seed);
  return Array.from({ length: numRuns }, () => writeBase(random(2 ** 31) ^ random(2 ** 16)));
}

/** Each place at which two names are as near as the grammar lets them be. `A` and `B` stand for any two keywords. */
const NEIGHBOURS = [
  "input A input B rule A: if A then B",
  'input A from "x" fact B rule B "Why": if B and A then emit A',
  "fact f(A, B) key B, A ruleset A rule B: if f(A = ?A, B in [1]) as ?B then modify ?B (B = ?A + 2)",
  "output A rule r: if B then A ruleset B strategy last: rule s: then emit B(A, B)",
  "rule r: if A for 1m and B for 1m then x rule A cooldown 1m: if not A then unset B",
  "rule r: then A at B",
  "rule r: then A at B support 2",
  "rule r: then x = A at B support 2 and y = A support 1",
  "rule r: then x = A at (B) and y = A at B(1)",
  "rule r: if A > 1 then send f(A) to B rule s: if A = B then set x = A",
  "event A event B rule r: if A within 1m and B as ?A and count(A within 1m) > count(B) then send A to B(1)",
  "event A(B) rule r: if sum(?B over A(?B) within 1m) > 0 and A as ?A then remove ?A",
  "rule r: if A(x) and not B(x) then y rule s: if count(A(x)) > 0 then B(1)",
  "function A(?B) = B(?B) rule r: if A(B) > B(A) then x = A(A)",
  "neurule A bias -1: if A weight 2 and B weight 1 then x",
];

/** `B` is also a host function wherever it is called. */
export function* writeNeighbours(): Generator<Base> {
  for (const form of NEIGHBOURS)
    for (const a of NEW_KEYWORDS)
      for (const b of NEW_KEYWORDS) {
        if (a === b || (/ruleset A/.test(form) && a === "default") || (/ruleset B/.test(form) && b === "default"))
          continue;
        if (form.startsWith("event A(B)") && b === "time") continue;
        const source = form.replace(/\b[AB]\b/g, (hole) => (hole === "A" ? a : b) + MARK);
        yield { source, hosts: /(?:at|to|=) B\(/.test(form) ? [b + MARK] : [], events: [], goals: [] };
      }
}
