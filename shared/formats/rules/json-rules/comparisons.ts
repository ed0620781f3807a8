/** Translates `{fact, operator, value}`: into a comparison where one means just the same, and else into `json_test`. */

import { showJson } from "../../../core/json.ts";
import { quote } from "../../../core/phrases.ts";
import { encodeJson } from "../../../core/records/json-value.ts";
import { jsonOperatorProblem } from "../../../language/builtins/json.ts";
import { printValue } from "../../../language/print/term.ts";
import { type FactPath, isFactReference, readFact } from "./facts.ts";
import { type JsonNode, refuse, warn } from "./json-nodes.ts";
import { combine, type Input, negate, type Outcome, type Text } from "./tests.ts";

const ORDERS: ReadonlyMap<string, string> = new Map([
  ["lessThan", "<"],
  ["lessThanInclusive", "<="],
  ["greaterThan", ">"],
  ["greaterThanInclusive", ">="],
]);

export function readComparison(node: JsonNode): Outcome | undefined {
  const [fact, operator, value] = ["fact", "operator", "value"].map((key) => node.members?.get(key));
  if (fact === undefined || operator === undefined || value === undefined) {
    const lacking = fact === undefined ? "fact" : operator === undefined ? "operator" : "value";
    const hint = 'a condition has "all", "any", "not" or "condition", or else "fact", "operator" and "value"';
    return refuse(node, "bad-rule", `this condition has no "${lacking}"`, hint);
  }
  const left = readFact(node);
  const name = operator.value;
  if (typeof name !== "string") return refuse(operator, "bad-rule", `an operator is text, not ${showJson(name)}`);
  const problem = jsonOperatorProblem(name);
  if (problem !== undefined) {
    const hint = "a custom operator is code, so take this rule out and write it in a .rules file";
    return refuse(operator, "untranslatable", problem, hint);
  }
  if (!isFactReference(value)) return left && withConstant(left, name, value);
  const right = readFact(value);
  return left && right && withFact(left, name, { ...right, view: "json" });
}

function simple(text: Text, opposite?: Text): Outcome {
  return { kind: "simple", text, opposite };
}

function jsonTest(fact: FactPath, operator: string, other: string | Input): Outcome {
  return simple(["json_test(", { ...fact, view: "json" }, `, ${printValue(operator)}, `, other, ")"]);
}

function equals(fact: FactPath, other: string | Input): Outcome {
  const input: Input = { ...fact, view: "json" };
  // `check` warns of `!= true`, because it is a mistake on an input that may be missing.
  return simple([input, " = ", other], other === "true" || other === "false" ? undefined : [input, " != ", other]);
}

function contains(fact: FactPath, element: string | Input): Outcome {
  const list: Input = { ...fact, view: "list" };
  return simple([element, " in ", list], [element, " not in ", list]);
}

function withFact(fact: FactPath, operator: string, other: Input): Outcome {
  if (operator === "equal") return equals(fact, other);
  if (operator === "notEqual") return negate(equals(fact, other));
  return operator === "contains" ? contains(fact, other) : jsonTest(fact, operator, other);
}

function isScalar(json: unknown): boolean {
  return typeof json !== "object" || json === null;
}

function literal(json: unknown): string {
  return printValue(encodeJson(json));
}

function withConstant(fact: FactPath, operator: string, node: JsonNode): Outcome | undefined {
  const { value, items } = node;
  const [first = ""] = operator.split(":");
  const rest = operator.slice(first.length + 1);
  if (first === "not" || operator === "notEqual" || operator === "notIn") {
    const test = withConstant(fact, rest || (operator === "notIn" ? "in" : "equal"), node);
    return test === undefined ? undefined : negate(test);
  }
  const isOverValues = first === "someValue" || first === "everyValue";
  if (items === undefined && (isOverValues || (operator === "in" && typeof value !== "string")))
    return refuse(node, "bad-rule", `${quote(first)} needs a list as its value, not ${showJson(value)}`);
  if (isOverValues) {
    const tests = (items ?? []).map((item) => withConstant(fact, rest, item) ?? false);
    return combine(first === "someValue" ? "or" : "and", tests);
  }
  const isMember = operator === "contains" || operator === "someFact:equal";
  if ((operator === "equal" || isMember) && !isScalar(value)) {
    warn(node, "never-equal", `nothing equals ${showJson(value)}, because json-rules-engine compares with ===`);
    return false;
  }
  if (operator === "equal") return equals(fact, literal(value));
  if (isMember) return contains(fact, literal(value));
  if (operator === "in" && Array.isArray(value)) return isAmong(fact, value);
  const order = ORDERS.get(operator);
  if (order === undefined || typeof value !== "number") return jsonTest(fact, operator, literal(value));
  return simple([{ ...fact, view: "number" }, ` ${order} ${printValue(value)}`]);
}

function isAmong(fact: FactPath, values: readonly unknown[]): Outcome {
  const options = [...new Set(values.filter(isScalar).map(literal))].join(", ");
  const input: Input = { ...fact, view: "json" };
  return options !== "" && simple([input, ` in [${options}]`], [input, ` not in [${options}]`]);
}
