/** A small rule base that only calculates attributes from attributes, laid out to be evaluated in one pass. */

import { DEFAULT_LIMITS } from "../../core/limits.ts";
import { compare, type Value } from "../../core/value.ts";
import { BUILTINS } from "../../language/builtins.ts";
import type {
  Attribute,
  Conclusion,
  Condition,
  Declarations,
  Expression,
  FunctionDefinition,
  Rule,
} from "../../language/program.ts";
import { type Term, walk } from "../../language/terms.ts";
import type { Context, Evaluate, Frame } from "../expression.ts";
import type { Rulebook } from "../forward/rulebook.ts";
import type { Relation } from "../relation.ts";

/** Sets of rules and of attributes are the bits of one number. */
const MAX_BITS: number = 30;

export type Test = (frame: Frame, context: Context) => boolean;

/** One conclusion of one rule. `rule` and `reads` are bits; `place` is where a frame keeps what it last concluded. */
export type Wire = { rule: number; reads: number; holds: Test; value: Evaluate<Context>; place: number };

/** A derived attribute. It stands after all that it reads. */
export type Junction = { attribute: number; output: boolean; reads: number; wires: Wire[] };

/** A frame has each attribute's value at its relation's id, and then the wires' places. */
export type Circuit = { junctions: Junction[]; places: number };

/** With no variable, no fact and no string to build, a term takes bounded work and cannot fail. */
function isSimple(term: Term, { blueprint, functions }: Rulebook): boolean {
  if (term.kind === "in") return term.options.every(({ kind }: Expression): boolean => kind === "value");
  if (term.kind !== "call") return !["variable", "aggregate", "pattern", "for"].includes(term.kind);
  const own: boolean =
    Object.hasOwn(functions, term.name) ||
    blueprint.declarations.functions.some(({ name }: FunctionDefinition): boolean => name === term.name);
  return !own && (BUILTINS.get(term.name)?.result ?? "string") !== "string";
}

function isCalculation({ blueprint, limits, approximate }: Rulebook): boolean {
  const { attributes, facts }: Declarations = blueprint.declarations;
  if (approximate || facts.length > 0 || attributes.length > MAX_BITS || blueprint.premises.length > MAX_BITS)
    return false;
  // Under limits lower than the defaults, only the engine can tell which events pass them.
  const roomy: boolean = (["facts", "firings", "matchSteps"] as const).every(
    (limit: "facts" | "firings" | "matchSteps"): boolean => limits[limit] >= DEFAULT_LIMITS[limit],
  );
  return roomy && attributes.every(({ expires }: Attribute): boolean => expires === undefined);
}

function compileValue(expression: Expression, { expressions, schema }: Rulebook): Evaluate<Context> {
  const none = (): never => {
    throw new TypeError("a circuit has only attributes");
  };
  return expressions.compile<Context>(expression, {
    attribute: (name: string): number => schema.get(name).id,
    variable: none,
    aggregate: none,
  });
}

function compileTest(condition: Condition, book: Rulebook): Test {
  switch (condition.kind) {
    case "compare": {
      const { operator } = condition;
      const left: Evaluate<Context> = compileValue(condition.left, book);
      const right: Evaluate<Context> = compileValue(condition.right, book);
      return (frame: Frame, context: Context): boolean =>
        compare(operator, left(frame, context), right(frame, context));
    }
    case "in": {
      const left: Evaluate<Context> = compileValue(condition.left, book);
      const options: Set<Value | undefined> = new Set(
        condition.options.flatMap((one: Expression): Value[] => (one.kind === "value" ? [one.value] : [])),
      );
      return (frame: Frame, context: Context): boolean => options.has(left(frame, context));
    }
    case "known": {
      const { id }: Relation = book.schema.get(condition.attribute);
      return (frame: Frame): boolean => frame[id] !== undefined;
    }
    case "not": {
      const holds: Test = compileTest(condition.condition, book);
      return (frame: Frame, context: Context): boolean => !holds(frame, context);
    }
    case "and":
    case "or": {
      const tests: Test[] = condition.conditions.map((part: Condition): Test => compileTest(part, book));
      const decisive: boolean = condition.kind === "or";
      if (tests.length === 1) return tests[0] as Test;
      return (frame: Frame, context: Context): boolean => {
        for (let i: number = 0; i < tests.length; i++)
          if ((tests[i] as Test)(frame, context) === decisive) return decisive;
        return !decisive;
      };
    }
    default:
      throw new TypeError(`a circuit has no "${condition.kind}"`);
  }
}

/** The attributes that the terms read, or undefined if one of them is not simple. */
function readsOf(terms: readonly Term[], book: Rulebook): number | undefined {
  let reads: number = 0;
  let simple: boolean = true;
  const visit = (term: Term): void => {
    simple &&= isSimple(term, book);
    if (term.kind === "attribute") reads |= 1 << book.schema.get(term.name).id;
    if (term.kind === "known") reads |= 1 << book.schema.get(term.attribute).id;
  };
  for (const term of terms) walk(term, visit);
  return simple ? reads : undefined;
}

/** Undefined if some attribute depends on itself. */
function inOrder(junctions: readonly Junction[]): Junction[] | undefined {
  const ordered: Junction[] = [];
  for (let waiting: readonly Junction[] = junctions; waiting.length > 0; ) {
    const open: number = waiting.reduce((bits: number, { attribute }: Junction): number => bits | (1 << attribute), 0);
    const ready: Junction[] = waiting.filter(({ reads }: Junction): boolean => (reads & open) === 0);
    if (ready.length === 0) return undefined;
    ordered.push(...ready);
    waiting = waiting.filter((junction: Junction): boolean => !ready.includes(junction));
  }
  return ordered;
}

/** Undefined for any other kind of rule base. */
export function compileCircuit(book: Rulebook): Circuit | undefined {
  if (!isCalculation(book)) return undefined;
  const junctions: Map<string, Junction> = new Map();
  let places: number = book.blueprint.declarations.attributes.length;
  const connect = (index: number, { conditions }: Rule, { relation, values, at }: Conclusion): boolean => {
    const reads: number | undefined = readsOf([...conditions, ...values], book);
    if (reads === undefined || at !== undefined) return false;
    const { id, output }: Relation = book.schema.get(relation);
    const junction: Junction = junctions.get(relation) ?? { attribute: id, output, reads: 0, wires: [] };
    const holds: Test = compileTest({ kind: "and", conditions }, book);
    junction.reads |= reads;
    junction.wires.push({
      rule: 1 << index,
      reads,
      holds,
      value: compileValue(values[0] as Expression, book),
      place: places++,
    });
    junctions.set(relation, junction);
    return true;
  };
  const connected: boolean = book.program.rules.every(
    (rule: Rule, index: number): boolean =>
      rule.kind === "conclude" && rule.conclusions.every((one: Conclusion): boolean => connect(index, rule, one)),
  );
  const ordered: Junction[] | undefined = connected ? inOrder([...junctions.values()]) : undefined;
  return ordered && { junctions: ordered, places };
}
