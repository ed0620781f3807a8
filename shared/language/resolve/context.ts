/** What the stages of the checker share. */
import type { Limits } from "../../core/limits.ts";
import type { Attribute, FactType, FunctionDefinition, InternalRelation } from "../program.ts";
import type { Settings } from "../syntax/parse-declaration.ts";
import type { Problems } from "../syntax/problems.ts";

export type CheckOptions = { hostFunctions?: readonly string[]; limits?: Limits };

export type Context = {
  problems: Problems;
  limits: Limits;
  attributes: Map<string, Attribute>;
  facts: Map<string, FactType>;
  /** Each comes after the functions that it calls, once they have been ordered. */
  functions: Map<string, FunctionDefinition>;
  hostFunctions: ReadonlySet<string>;
  settings: Settings;
  /** By their names. They are known once every rule has been checked. */
  internal: Map<string, InternalRelation>;
  /**
   * The names in statements with syntax errors. They may have been declared there, so they are not reported as unknown.
   */
  excused: Set<string>;
  /** How many more conditions the expansion of `or`s may add to the base. */
  expansionBudget: number;
};

const EXPANSION_BUDGET: number = 2_000_000;
/** Terms are walked recursively, so this caps the configured limit to prevent a stack overflow. */
const MAX_NESTING: number = 256;

export function createContext(problems: Problems, limits: Limits, hostFunctions: readonly string[] = []): Context {
  return {
    problems,
    limits: { ...limits, ruleNesting: Math.min(limits.ruleNesting, MAX_NESTING) },
    attributes: new Map(),
    facts: new Map(),
    functions: new Map(),
    hostFunctions: new Set(hostFunctions),
    settings: {},
    internal: new Map(),
    excused: new Set(),
    expansionBudget: EXPANSION_BUDGET,
  };
}
