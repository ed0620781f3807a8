import { CompileError, type Diagnostic } from "../core/errors.ts";
import { DEFAULT_LIMITS } from "../core/limits.ts";
import { checkRemembered } from "./check/owners.ts";
import { checkGoalSafety } from "./check/safety.ts";
import { checkGoalTypes } from "./check/types.ts";
import { internalName } from "./internal.ts";
import { printName } from "./print/term.ts";
import type { Condition, Declarations } from "./program.ts";
import { resolveParts } from "./resolve/condition.ts";
import { type CheckOptions, type Context, createContext } from "./resolve/context.ts";
import type { Setting } from "./resolve/look-up.ts";
import { reportUnknownAttribute } from "./resolve/relations.ts";
import { readableAttributes, readableFacts } from "./shared-data.ts";
import { Cursor } from "./syntax/cursor.ts";
import { tokenize } from "./syntax/lexer.ts";
import { hintAfterConditions, parseCondition } from "./syntax/parse-term.ts";
import { Problems } from "./syntax/problems.ts";
import { checkSourceSize } from "./syntax/source-size.ts";
import { Sources } from "./syntax/sources.ts";
import type { Name, Syntax } from "./syntax/syntax.ts";

type Names = Pick<Context, "attributes" | "facts" | "functions" | "settings" | "internal">;

/**
 * Goals are frequent and a base may have many names, so its name tables are cached for as long as its declarations
 * exist.
 */
const tables: WeakMap<Declarations, Names> = new WeakMap();

function byName<T extends { name: string }>(items: readonly T[]): Map<string, T> {
  return new Map(items.map((item: T): [string, T] => [item.name, item]));
}

function namesOf(declarations: Declarations): Names {
  const { functions, zone, arithmetic, internal = [] }: Declarations = declarations;
  const names: Names = tables.get(declarations) ?? {
    attributes: byName(readableAttributes(declarations)),
    facts: byName(readableFacts(declarations)),
    functions: byName(functions),
    settings: { zone, arithmetic },
    internal: new Map(internal.map((relation) => [internalName(relation.kind, relation.of), relation])),
  };
  tables.set(declarations, names);
  return names;
}

function parseGoal(cursor: Cursor): Syntax {
  const goal: Syntax = parseCondition(cursor);
  if (cursor.current.kind !== "end") cursor.expected("the end of the goal", hintAfterConditions(cursor));
  return goal;
}

function resolveGoal(context: Context): Condition[] {
  const { problems, limits }: Context = context;
  if (!checkSourceSize(problems, limits)) return [];
  const syntax: Syntax | undefined = new Cursor(tokenize(problems, limits), problems, limits.ruleNesting).attempt(
    parseGoal,
  );
  if (syntax === undefined) return [];
  const mention = ({ name, place }: Name): void => {
    if (context.attributes.has(name)) return;
    reportUnknownAttribute(context, name, [place], 'text goes in double quotes, and a variable starts with "?"');
  };
  const setting: Setting = { context, mention, outcome: { failed: false } };
  const goal: Condition[] = resolveParts(setting, "and", syntax);
  if (setting.outcome.failed || !checkGoalSafety(context, goal)) return goal;
  checkGoalTypes(context, goal);
  checkRemembered(context, goal);
  return goal;
}

/** For a syntax error inside a name such as `Monthly payment`, written without its backticks. */
function withBackticksHint(error: Diagnostic, text: string, declarations: Declarations): Diagnostic {
  if (error.code !== "syntax") return error;
  const line = text.split("\n", error.line).at(-1) ?? "";
  const at = error.column - 1;
  const { attributes, facts } = namesOf(declarations);
  const [name] = [...attributes.keys(), ...facts.keys()]
    .filter((one) => line.slice(Math.max(0, at - one.length + 1), at + one.length - 1).includes(one))
    .filter((one) => printName(one) !== one)
    .sort((a, b) => b.length - a.length);
  return name === undefined ? error : { ...error, hint: `did you mean ${printName(name)}, with its backticks?` };
}

/**
 * A name alone means `= true`, which a number or a string never is. So where such a name is the whole goal, this gives
 * the goal that asks for its value.
 */
export function askingForValue(text: string, declarations: Declarations): string {
  const written = text.trim();
  const { name = "", type = "boolean" } = namesOf(declarations).attributes.get(written.replace(/^`(.*)`$/, "$1")) ?? {};
  return type !== "boolean" && [printName(name), `\`${name}\``].includes(written) ? `${written} = ?value` : text;
}

export function goalContext(text: string, declarations: Declarations, options: CheckOptions): Context {
  const problems = new Problems(new Sources([{ text }]));
  const context = createContext(problems, options.limits ?? DEFAULT_LIMITS, options.hostFunctions);
  return { ...context, ...namesOf(declarations) };
}

/** Reads conditions over a base's names. Throws a `CompileError` with every error. */
export function readGoal(text: string, declarations: Declarations, options: CheckOptions = {}): Condition[] {
  const context = goalContext(text, declarations, options);
  const { problems } = context;
  const goal = resolveGoal(context);
  if (problems.count === 0) return goal;
  throw new CompileError(problems.diagnostics("error").map((error) => withBackticksHint(error, text, declarations)));
}
