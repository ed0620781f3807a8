/** Translates `all`, `any`, `not` and the references to shared conditions. */

import { showJson } from "../../../core/json.ts";
import { quote } from "../../../core/phrases.ts";
import { readComparison } from "./comparisons.ts";
import { COMBINATIONS, type Contents, type SharedCondition } from "./contents.ts";
import { type JsonNode, refuse, warn } from "./json-nodes.ts";
import { combine, negate, type Outcome, type Shared } from "./tests.ts";

/** With the shared conditions that refer to one another. */
const MAX_DEPTH: number = 300;

/** After an error is reported, a condition reads as `false`. */
export class ConditionReader {
  /** The shared conditions that rules use, each after those that it uses. */
  readonly used: Shared[] = [];
  readonly #allowsUndefined: boolean;
  readonly #defined: Map<string, SharedCondition> = new Map();
  readonly #read: Map<string, Outcome | "open"> = new Map();

  constructor({ shared, options }: Contents) {
    this.#allowsUndefined = options.allowUndefinedConditions === true;
    for (const one of shared) {
      const earlier = this.#defined.get(one.name);
      if (earlier === undefined) this.#defined.set(one.name, one);
      else if (JSON.stringify(earlier.node.value) !== JSON.stringify(one.node.value))
        refuse(one.node, "duplicate-name", `there is already another shared condition named ${quote(one.name)}`);
    }
  }

  /** The conditions of a rule, or a whole shared condition. */
  root(node: JsonNode, depth: number = 0): Outcome {
    if (COMBINATIONS.some((key) => node.members?.has(key))) return this.#condition(node, depth);
    const message = 'conditions must start with "all", "any", "not" or "condition"';
    return refuse(node, "bad-rule", message, 'write {"all": […]} around them') ?? false;
  }

  /** Call it after the last rule. */
  reportUnused(): void {
    for (const { name, node, mayBeRule } of this.#defined.values()) {
      if (this.#read.has(name)) continue;
      if (mayBeRule) refuse(node.parent ?? node, "bad-rule", `the rule ${quote(name)} has no "event"`);
      else warn(node, "unused-condition", `no rule uses the shared condition ${quote(name)}, so it is left out`);
    }
  }

  #condition(node: JsonNode, depth: number): Outcome {
    const { members } = node;
    if (members === undefined)
      return refuse(node, "bad-rule", `expected a condition, not ${showJson(node.value)}`) ?? false;
    if (depth > MAX_DEPTH)
      return refuse(node, "limit-exceeded", `conditions are nested more than ${MAX_DEPTH} deep`) ?? false;
    const [key, ...others] = [...COMBINATIONS, "fact"].filter((one) => members.has(one));
    if (key === undefined || key === "fact") return readComparison(node) ?? false;
    if (others.includes("condition")) refuse(node, "bad-rule", `a condition cannot have both "${key}" and "condition"`);
    else if (others.length > 0)
      warn(
        node,
        "unread-field",
        `beside "${key}", json-rules-engine does not read "${others[0]}"`,
        'put both in an "all"',
      );
    const inner = members.get(key) as JsonNode;
    if (key === "condition") return this.#reference(inner, depth);
    if (key === "not") return negate(this.#condition(inner, depth + 1));
    if (inner.items === undefined) return refuse(inner, "bad-rule", `"${key}" must be a list`) ?? false;
    // In json-rules-engine, an empty `any` holds too.
    if (inner.items.length === 0) return true;
    return combine(
      key === "all" ? "and" : "or",
      inner.items.map((item) => this.#condition(item, depth + 1)),
    );
  }

  #reference(reference: JsonNode, depth: number): Outcome {
    const name = reference.value;
    if (typeof name !== "string")
      return refuse(reference, "bad-rule", `a shared condition's name is text, not ${showJson(name)}`) ?? false;
    const [node, known] = [this.#defined.get(name)?.node, this.#read.get(name)];
    if (known === "open")
      return refuse(reference, "bad-rule", `the shared condition ${quote(name)} uses itself`) ?? false;
    if (known !== undefined) return known;
    if (node === undefined) {
      const hint = 'give it as {"conditions": {NAME: {"all": […]}}, "rules": […]}, or in a second file';
      if (!this.#allowsUndefined)
        refuse(reference, "unknown-condition", `unknown shared condition ${quote(name)}`, hint);
      return false;
    }
    this.#read.set(name, "open");
    let outcome = this.root(node, depth + 1);
    if (typeof outcome !== "boolean") {
      const shared: Shared = { name, node, test: outcome };
      this.used.push(shared);
      outcome = { kind: "simple", text: [shared] };
    }
    this.#read.set(name, outcome);
    return outcome;
  }
}
