/**
 * Finds the values that rules can give to attributes, slots and emitted fields. The checker infers only number, string
 * or boolean. This also keeps constants, and works out whether a value can be missing.
 */
import { cached } from "../../shared/core/cached.ts";
import { decodeJson } from "../../shared/core/records/json-value.ts";
import { ABSENT } from "../../shared/core/value.ts";
import { AGGREGATES } from "../../shared/language/aggregates.ts";
import { BUILTINS } from "../../shared/language/builtins.ts";
import { readInternalName, writtenRules } from "../../shared/language/internal.ts";
import type {
  Action,
  Aggregate,
  Assignment,
  Attribute,
  Call,
  Condition,
  Expression,
  FactType,
  FunctionDefinition,
  Pattern,
  Program,
  Rule,
} from "../../shared/language/program.ts";
import { readableAttributes, readableFacts } from "../../shared/language/shared-data.ts";
import { alternatives, slotIndex } from "../../shared/language/terms.ts";
import { type Holder, heldType } from "./declared.ts";
import { ANY_VALUE, bounded, jsonLiteral, literal, type Property, type Union, widened } from "./syntax.ts";

/** `certain` says that the expression always has a value. */
type Result = { type: Union; certain: boolean };

/** `known` holds the attributes that have a value whenever the conditions hold. */
type Scope = { variables: ReadonlyMap<string, Result>; known: ReadonlySet<string> };

/** `count` is the number of `emit` actions seen, and `certain` the number in which a field always has a value. */
type Emits = { count: number; fields: Map<string, { types: Set<string>; certain: number }> };

/** The built-in functions that have a result for all arguments of the right types. */
const TOTAL: ReadonlySet<string> = new Set(
  `subject now pi string concat length char_length lower upper trim contains starts_with ends_with index_of matches
  abs sign floor ceil trunc min max`.split(/\s+/),
);
const NO_SCOPE: Scope = { variables: new Map(), known: new Set() };

export class Results {
  readonly #attributes: Map<string, Attribute>;
  readonly #facts: Map<string, FactType>;
  readonly #functions: Map<string, FunctionDefinition>;
  readonly #given: Map<Holder, Set<string>> = new Map();
  /** What an action can take away. It is then reported as removed, even if an event gave it. */
  readonly #takenAway: Set<Holder> = new Set();
  readonly #emits: Map<string, Emits> = new Map();

  constructor(program: Program) {
    this.#attributes = new Map(readableAttributes(program).map((one) => [one.name, one]));
    this.#facts = new Map(readableFacts(program).map((one) => [one.name, one]));
    this.#functions = new Map(program.functions.map((one) => [one.name, one]));
    // A machine reports its first state too.
    for (const machine of program.attributes) if (machine.starts !== undefined) this.#note(machine, heldType(machine));
    for (const rule of writtenRules(program))
      for (const conjunction of alternatives(rule.conditions)) this.#noteRule(rule, conjunction);
  }

  /** Its values in an output that a rule has added. */
  added(holder: Holder): Union {
    const given = this.#given.get(holder);
    return given === undefined ? heldType(holder) : bounded(given);
  }

  removed(holder: Holder): Union {
    return this.#takenAway.has(holder) ? this.held(holder) : this.added(holder);
  }

  /** Its values, whether an event or a rule gave them. */
  held(holder: Holder): Union {
    return bounded([...heldType(holder), ...(this.#given.get(holder) ?? [])]);
  }

  /** The fields of each emitted event, over all the rules that emit it. */
  emitted(): { name: string; fields: Property[] }[] {
    return Array.from(this.#emits, ([name, { count, fields }]) => ({
      name,
      fields: Array.from(fields, ([name, { types, certain }]) => ({
        name,
        type: bounded(types),
        optional: certain < count,
      })),
    }));
  }

  #noteRule(rule: Rule, conjunction: Condition[]): void {
    const scope = this.#bind(conjunction, { ...NO_SCOPE, known: new Set(conjunction.flatMap(attributesNeededBy)) });
    if (rule.kind === "act") for (const action of rule.actions) this.#noteAction(action, conjunction, scope);
    else for (const { relation, values } of rule.conclusions) this.#give(relation, values, scope);
  }

  #noteAction(action: Action, conjunction: Condition[], scope: Scope): void {
    if (action.kind === "emit") this.#emit(action.name, action.fields, scope);
    if (action.kind === "make") this.#give(action.fact, action.values, scope);
    if (action.kind === "set") this.#give(action.attribute, [action.value], scope);
    const holders = this.#holdersOf(this.#takenAwayBy(action, conjunction));
    for (const holder of holders) this.#takenAway.add(holder);
    // The new fact keeps the other slots of one that an event may have given.
    if (action.kind === "modify") for (const holder of holders) this.#note(holder, heldType(holder));
  }

  #takenAwayBy(action: Action, conjunction: Condition[]): string | undefined {
    if (action.kind === "set" || action.kind === "unset") return action.attribute;
    if (action.kind === "make") return this.#facts.get(action.fact)?.key && action.fact;
    if (action.kind !== "modify" && action.kind !== "remove") return undefined;
    return conjunction.find((one): one is Pattern => one.kind === "pattern" && one.as === action.handle)?.fact;
  }

  #holdersOf(relation: string | undefined): readonly Holder[] {
    if (relation === undefined) return [];
    const attribute = this.#attributes.get(relation);
    return attribute === undefined ? (this.#facts.get(relation)?.slots ?? []) : [attribute];
  }

  #give(relation: string, values: readonly Expression[], scope: Scope): void {
    for (const [index, holder] of this.#holdersOf(relation).entries()) {
      const value = values[index];
      if (value === undefined || (value.kind === "value" && value.value === ABSENT)) continue;
      const { type } = this.#evaluate(value, scope);
      this.#note(holder, holder.type === undefined ? type : type.filter((one) => widened(one) === holder.type));
    }
  }

  #note(holder: Holder, type: Union): void {
    const given = cached(this.#given, holder, () => new Set<string>());
    for (const member of type) given.add(member);
  }

  #emit(name: string, fields: readonly Assignment[], scope: Scope): void {
    const emits = cached(this.#emits, name, (): Emits => ({ count: 0, fields: new Map() }));
    emits.count++;
    for (const field of fields) {
      const { type, certain } = this.#evaluateField(field, scope);
      const noted = cached(emits.fields, field.name, () => ({ types: new Set<string>(), certain: 0 }));
      for (const member of type) noted.types.add(member);
      if (certain) noted.certain++;
    }
  }

  #evaluateField({ value, json }: Assignment, scope: Scope): Result {
    if (!json) return this.#evaluate(value, scope);
    const constant = value.kind === "value" ? decodeJson(value.value) : undefined;
    return { type: [constant === undefined ? "unknown" : jsonLiteral(constant)], certain: constant !== undefined };
  }

  /** Every binding of a variable must hold, so any one of them gives its type. One with fewer members wins. */
  #bind(conjunction: readonly Condition[], outer: Scope): Scope {
    const variables = new Map(outer.variables);
    const scope = { variables, known: outer.known };
    const bind = (target: Expression, typeOf: () => Union): void => {
      if (target.kind !== "variable") return;
      const [known, type] = [variables.get(target.name)?.type, typeOf()];
      if (known === undefined || known === ANY_VALUE || (type !== ANY_VALUE && type.length < known.length))
        variables.set(target.name, { type, certain: true });
    };
    const conditions = conjunction.flatMap(withoutTimers);
    for (const pattern of conditions.filter((one) => one.kind === "pattern"))
      for (const test of pattern.tests)
        if (test.operator === "=") bind(test.value, () => this.#slotType(pattern, test.slot));
    // The second pass serves a variable that is calculated from one that is bound later in the text.
    for (const condition of [...conditions, ...conditions]) {
      if (condition.kind === "in")
        bind(condition.left, () => bounded(condition.options.flatMap((one) => this.#evaluate(one, scope).type)));
      if (condition.kind !== "compare" || condition.operator !== "=") continue;
      bind(condition.left, () => this.#evaluate(condition.right, scope).type);
      bind(condition.right, () => this.#evaluate(condition.left, scope).type);
    }
    return scope;
  }

  #slotType({ fact }: Pattern, name: string): Union {
    const type = this.#facts.get(fact);
    return type === undefined ? this.#attributeType(fact) : heldType(type.slots[slotIndex(type, name)] ?? {});
  }

  #attributeType(name: string): Union {
    const internal = readInternalName(name);
    if (internal !== undefined && internal.kind !== "previous")
      return [internal.kind === "changed" ? "boolean" : "number"];
    const attribute = this.#attributes.get(internal?.of ?? name);
    // A rule may calculate a value that the input's list does not have. Only its transitions change a machine.
    const isOpen = attribute?.derived && attribute.starts === undefined;
    return heldType(isOpen ? { type: attribute.type } : (attribute ?? {}));
  }

  #evaluate(expression: Expression, scope: Scope): Result {
    switch (expression.kind) {
      case "value":
        return { type: [literal(expression.value)], certain: true };
      case "variable":
        return scope.variables.get(expression.name) ?? { type: ANY_VALUE, certain: true };
      case "attribute": {
        const attribute = this.#attributes.get(expression.name);
        const certain = scope.known.has(expression.name) || (attribute?.default ?? attribute?.starts) !== undefined;
        return { type: this.#attributeType(expression.name), certain };
      }
      case "negate":
        return { type: ["number"], certain: isCertainly(this.#evaluate(expression.operand, scope), "number") };
      case "arithmetic":
        // Any operator can overflow, which gives a missing value.
        return { type: ["number"], certain: false };
      case "aggregate":
        return this.#evaluateAggregate(expression, scope);
      case "call":
        return this.#evaluateCall(expression, scope);
    }
  }

  #evaluateAggregate({ operator, value, pattern }: Aggregate, scope: Scope): Result {
    if (value === undefined || AGGREGATES[operator].takes !== "any")
      return { type: ["number"], certain: operator === "count" };
    return { type: this.#evaluate(value, this.#bind([pattern], scope)).type, certain: false };
  }

  #evaluateCall({ name, args }: Call, scope: Scope): Result {
    const results = args.map((argument) => this.#evaluate(argument, scope));
    const own = this.#functions.get(name);
    if (own !== undefined) {
      const variables = new Map(own.parameters.map((parameter, index) => [parameter, results[index] as Result]));
      const { type, certain } = this.#evaluate(own.body, { ...NO_SCOPE, variables });
      return { type, certain: certain && results.every((one) => one.certain) };
    }
    const builtin = BUILTINS.get(name);
    if (builtin === undefined) return { type: ANY_VALUE, certain: false };
    const { parameters, result, takesMissing } = builtin;
    const type = result === undefined ? bounded(results.flatMap((one) => one.type)) : [result];
    if (takesMissing) return { type, certain: results.some((one) => one.certain) };
    const wanted = (index: number): string => parameters[Math.min(index, parameters.length - 1)] ?? "any";
    return { type, certain: TOTAL.has(name) && results.every((one, index) => isCertainly(one, wanted(index))) };
  }
}

function isCertainly({ type, certain }: Result, wanted: string): boolean {
  return certain && (wanted === "any" || type.every((member) => widened(member) === wanted));
}

/** The condition of a `for` holds whenever the `for` does. */
function withoutTimers(condition: Condition): Condition[] {
  if (condition.kind === "for") return withoutTimers(condition.condition);
  return condition.kind === "and" ? condition.conditions.flatMap(withoutTimers) : [condition];
}

/** The attributes without which a condition fails, or an expression has no value. */
function attributesNeededBy(term: Condition | Expression): string[] {
  switch (term.kind) {
    case "attribute":
      return [term.name];
    case "known":
      return [term.attribute];
    case "negate":
      return attributesNeededBy(term.operand);
    case "compare":
    case "arithmetic":
      return [term.left, term.right].flatMap(attributesNeededBy);
    case "in":
      return attributesNeededBy(term.left);
    case "call":
      return BUILTINS.get(term.name)?.takesMissing ? [] : term.args.flatMap(attributesNeededBy);
    case "pattern":
      return term.tests.flatMap((test) => (test.operator === "in" ? [] : attributesNeededBy(test.value)));
    case "for":
      return attributesNeededBy(term.condition);
    case "and":
      return term.conditions.flatMap(attributesNeededBy);
    case "or":
      return term.conditions
        .map(attributesNeededBy)
        .reduce((some, others) => some.filter((one) => others.includes(one)));
    default:
      return [];
  }
}
