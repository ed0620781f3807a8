/** The parts of a case that are written in the rule language. */

import type { Value } from "../../core/value.ts";
import type { Fact } from "../../engine/types.ts";
import { readGoal } from "../../language/goal.ts";
import { readInternalName } from "../../language/internal.ts";
import { printPart } from "../../language/print/term.ts";
import type {
  Action,
  Assignment,
  Condition,
  Declarations,
  Expression,
  FactType,
  Program,
  Rule,
  SlotTest,
} from "../../language/program.ts";
import { readableFacts } from "../../language/shared-data.ts";
import { walk } from "../../language/terms.ts";
import type { EmitPattern } from "./case.ts";
import { BadCase, unknownName } from "./document.ts";
import { constantValue, convertQuotedTimes, replaceBareTimes, timeOfText, timeSource } from "./times.ts";

/** Facts such as `guest("ann", sex = "f")` or `rpm = 1300`, joined by `and`. */
export function readFacts(text: string, declarations: Declarations): Fact[] {
  return readConditions(text, declarations).map((condition: Condition): Fact => {
    if (condition.kind === "compare" && condition.operator === "=") {
      const { left, right } = condition;
      const value = constantValue(right, declarations);
      if (left.kind === "attribute" && value !== undefined) return { attribute: left.name, value };
    }
    if (condition.kind !== "pattern" || condition.tests.some(({ operator }: SlotTest): boolean => operator !== "=")) {
      throw new BadCase("expected a fact", `write it with plain values, as in guest(name = "ann", age = 30)`);
    }
    const slots: [string, Value][] = condition.tests.map((test: SlotTest): [string, Value] => [
      test.slot,
      constantOf(test, declarations),
    ]);
    return { fact: condition.fact, slots: Object.fromEntries(slots) };
  });
}

export function readConditions(text: string, declarations: Declarations): Condition[] {
  return readCaseGoal(text, declarations).conditions;
}

/** Conditions in which a time may be written as a date or as ISO 8601. `goal` says the same in the rule language. */
export function readCaseGoal(text: string, declarations: Declarations): { conditions: Condition[]; goal: string } {
  const bare: string = text.replace(/"(?:[^"\\]|\\.)*"/g, "");
  if (bare.split("(").length !== bare.split(")").length) {
    throw new BadCase(
      "the parentheses do not pair up",
      `between [ ] or { }, YAML splits text at each comma: put each item on a line of its own, after "- "`,
    );
  }
  // Errors are found in a text of the same length, so that their columns are those of the file.
  const padded = replaceBareTimes(text, (written) => "0".padEnd(written.length));
  if (padded !== text) readGoal(padded, declarations);
  const goal = replaceBareTimes(text, (written) => timeSource(written, declarations));
  const conditions = readGoal(goal, declarations);
  checkStates(conditions, declarations);
  if (!convertQuotedTimes(conditions, declarations)) return { conditions, goal };
  const facts = new Set(readableFacts(declarations).map(({ name }) => name));
  return { conditions, goal: conditions.map((condition) => printPart(condition, "and", facts)).join(" and ") };
}

/** A goal may ask for a state that its machine does not have. In a case, `not alarm = "actve"` would always pass. */
function checkStates(conditions: Condition[], { attributes }: Declarations): void {
  const check = (left: Expression, others: Expression[]): void => {
    if (left.kind !== "attribute") return;
    const history = readInternalName(left.name);
    const name = history?.kind === "previous" ? history.of : left.name;
    const states = attributes.find((one) => one.name === name && one.starts !== undefined)?.values;
    for (const other of others)
      if (other.kind === "value" && states?.includes(other.value) === false)
        throw unknownName("state", String(other.value), states.map(String));
  };
  for (const condition of conditions) {
    walk(condition, (term) => {
      if (term.kind === "in") check(term.left, term.options);
      if (term.kind !== "compare") return;
      check(term.left, [term.right]);
      check(term.right, [term.left]);
    });
  }
}

/** What the rules emit, declared as if they were facts, so that an expected event is read like a pattern. */
export function declareEmits({ rules, rulesets, zone }: Program): Declarations {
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
  return { attributes: [], facts, functions: [], rulesets, zone };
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
    const value = constantOf(test, emits);
    const isTime = test.value.kind === "call" || timeOfText(value, emits.zone) !== undefined;
    return { field: test.slot, operator: test.operator, value, isTime };
  });
  return { text, name, tests };
}

function constantOf(test: SlotTest, declarations: Declarations): Value {
  const value = test.operator === "in" ? undefined : constantValue(test.value, declarations);
  if (value !== undefined) return value;
  throw new BadCase(
    `"${test.slot}" needs a plain value here`,
    "write a number, a time, true, false or text in double quotes",
  );
}
