/** The parts of a case that are written in the rule language. */

import type { Value } from "../../core/value.ts";
import type { Fact } from "../../engine/types.ts";
import { readGoal } from "../../language/goal.ts";
import type {
  Action,
  Assignment,
  Condition,
  Declarations,
  FactType,
  Program,
  Rule,
  SlotTest,
} from "../../language/program.ts";
import type { EmitPattern } from "./case.ts";
import { BadCase, unknownName } from "./document.ts";

/** Facts such as `guest("ann", sex = "f")` or `rpm = 1300`, joined by `and`. */
export function readFacts(text: string, declarations: Declarations): Fact[] {
  return readConditions(text, declarations).map((condition: Condition): Fact => {
    if (condition.kind === "compare" && condition.operator === "=") {
      const { left, right } = condition;
      if (left.kind === "attribute" && right.kind === "value") return { attribute: left.name, value: right.value };
    }
    if (condition.kind !== "pattern" || condition.tests.some(({ operator }: SlotTest): boolean => operator !== "=")) {
      throw new BadCase("expected a fact", `write it with plain values, as in guest(name = "ann", age = 30)`);
    }
    const slots: [string, Value][] = condition.tests.map((test: SlotTest): [string, Value] => [
      test.slot,
      constantOf(test),
    ]);
    return { fact: condition.fact, slots: Object.fromEntries(slots) };
  });
}

export function readConditions(text: string, declarations: Declarations): Condition[] {
  const bare: string = text.replace(/"(?:[^"\\]|\\.)*"/g, "");
  if (bare.split("(").length !== bare.split(")").length) {
    throw new BadCase(
      "the parentheses do not pair up",
      `between [ ] or { }, YAML splits text at each comma: put each item on a line of its own, after "- "`,
    );
  }
  return readGoal(text, declarations);
}

/** What the rules emit, declared as if they were facts, so that an expected event is read like a pattern. */
export function declareEmits({ rules, rulesets }: Program): Declarations {
  const fields: Map<string, Set<string>> = new Map();
  for (const action of rules.flatMap((rule: Rule): Action[] => (rule.kind === "act" ? rule.actions : []))) {
    if (action.kind !== "emit") continue;
    fields.set(
      action.name,
      new Set([...(fields.get(action.name) ?? []), ...action.fields.map(({ name }: Assignment): string => name)]),
    );
  }
  const facts: FactType[] = [...fields].map(([name, names]: [string, Set<string>]): FactType => {
    return {
      name,
      slots: [...names].map((slot: string): { name: string } => ({ name: slot })),
      event: false,
      derived: false,
      output: false,
    };
  });
  return { attributes: [], facts, functions: [], rulesets };
}

/** `page`, `page(machine = "press-7")` or `page(speed > 1000)`. */
export function readEmitPattern(text: string, emits: Declarations): EmitPattern {
  const [, quoted, plain]: (string | undefined)[] = /^(?:`([^`]*)`|([^\s(]*))/.exec(text) ?? [];
  const name: string = quoted ?? plain ?? "";
  const names: string[] = emits.facts.map((fact: FactType): string => fact.name);
  if (!names.includes(name)) throw unknownName("emitted event", name, names);
  if (text === name || text === `\`${name}\``) return { text, name, tests: [] };
  const [pattern, ...others]: Condition[] = readConditions(text, emits);
  if (pattern?.kind !== "pattern" || others.length > 0) {
    throw new BadCase("expected one emitted event", "give several as a list");
  }
  const tests: EmitPattern["tests"] = pattern.tests.map((test: SlotTest): EmitPattern["tests"][number] => {
    if (test.operator === "in") throw new BadCase(`"in" cannot be used here`, "compare the field with one value");
    return { field: test.slot, operator: test.operator, value: constantOf(test) };
  });
  return { text, name, tests };
}

function constantOf(test: SlotTest): Value {
  if (test.operator !== "in" && test.value.kind === "value") return test.value.value;
  throw new BadCase(`"${test.slot}" needs a plain value here`, "write a number, true, false or text in double quotes");
}
