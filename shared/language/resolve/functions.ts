/** Function definitions: pure, free of recursion, and bounded in the work that one call can take. */

import { Graph } from "../../core/graph.ts";
import { counted, quote, showCycle } from "../../core/phrases.ts";
import type { FunctionDefinition } from "../program.ts";
import type { FunctionSyntax, Name } from "../syntax/syntax.ts";
import { partsOf, type Term, walk } from "../terms.ts";
import type { Context } from "./context.ts";
import { resolveExpression } from "./expression.ts";
import { refuse, type Setting } from "./look-up.ts";

/**
 * A function's size with every call inlined. Twenty functions that each call the previous one twice would take a
 * million steps.
 */
type Size = { depth: number; steps: number };
const MAX_STEPS: number = 10_000;

/** Makes the names known, so that bodies and rules may call a function that is defined after them. */
export function declareFunctions({ functions, problems }: Context, written: readonly FunctionSyntax[]): void {
  for (const { name, place, parameters } of written) {
    const names: string[] = parameters.map((parameter: Name): string => parameter.name);
    functions.set(name, problems.mark({ name, parameters: names, body: { kind: "value", value: 0 } }, place));
  }
}

function resolveBody(context: Context, { name, parameters, body }: FunctionSyntax): FunctionDefinition {
  const where: string = "a function";
  const setting: Setting = {
    context,
    mention: (): void => {},
    outcome: { failed: false },
    noAttributes: where,
    noAggregates: where,
    noClock: where,
  };
  const names: Set<string> = new Set();
  for (const parameter of parameters) {
    if (names.has(parameter.name)) {
      refuse(
        setting,
        parameter.place,
        "duplicate-name",
        `there are two parameters named ${quote(`?${parameter.name}`)}`,
      );
    }
    names.add(parameter.name);
  }
  const definition: FunctionDefinition = context.functions.get(name) as FunctionDefinition;
  definition.body = resolveExpression(setting, body);
  walk(definition.body, (term: Term): void => {
    if (term.kind === "variable" && !names.has(term.name)) {
      const message: string = `${quote(`?${term.name}`)} is not a parameter of ${quote(name)}`;
      context.problems.add(term, "unbound-variable", message, context.problems.suggest(term.name, names));
    } else if (term.kind === "call" && term.name === "subject") {
      context.problems.add(term, "misplaced", "a function cannot call subject()", "pass it as an argument");
    }
  });
  return definition;
}

function measure(term: Term, sizes: ReadonlyMap<string, Size>): Size {
  const callee: Size | undefined = term.kind === "call" ? sizes.get(term.name) : undefined;
  const size: Size = { depth: callee === undefined ? 0 : callee.depth + 1, steps: (callee?.steps ?? 0) + 1 };
  for (const part of partsOf(term)) {
    const { depth, steps }: Size = measure(part, sizes);
    size.depth = Math.max(size.depth, depth + 1);
    size.steps += steps;
  }
  return size;
}

function checkSize({ problems, limits }: Context, definition: FunctionDefinition, sizes: Map<string, Size>): void {
  const size: Size = measure(definition.body, sizes);
  const subject: string = `with the functions that it calls, ${quote(definition.name)}`;
  if (size.depth > limits.ruleNesting) {
    const message: string = `${subject} is nested more than ${limits.ruleNesting} deep (limit "ruleNesting")`;
    problems.add(definition, "limit-exceeded", message);
  } else if (size.steps > MAX_STEPS) {
    problems.add(definition, "limit-exceeded", `${subject} takes more than ${counted(MAX_STEPS, "step")}`);
  } else sizes.set(definition.name, size);
}

/** Resolves the bodies, and puts each function after those that it calls. */
export function defineFunctions(context: Context, written: readonly FunctionSyntax[]): void {
  const definitions: FunctionDefinition[] = written.map(
    (syntax: FunctionSyntax): FunctionDefinition => resolveBody(context, syntax),
  );
  const nodes: Map<string, number> = new Map(
    written.map(({ name }: FunctionSyntax, node: number): [string, number] => [name, node]),
  );
  const calls: Graph = new Graph(definitions.length);
  definitions.forEach(({ body }: FunctionDefinition, node: number): void => {
    walk(body, (term: Term): void => {
      if (term.kind === "call" && nodes.has(term.name)) calls.addEdge(node, nodes.get(term.name) as number);
    });
  });
  const { componentOf, order } = calls.components();
  const sizes: Map<string, Size> = new Map();
  const reported: Set<number | undefined> = new Set();
  context.functions.clear();
  for (const node of order) {
    const definition: FunctionDefinition = definitions[node] as FunctionDefinition;
    context.functions.set(definition.name, definition);
    checkSize(context, definition, sizes);
    calls.forEachEdge(node, (callee: number): void => {
      if (componentOf[callee] !== componentOf[node] || reported.has(componentOf[node])) return;
      reported.add(componentOf[node]);
      const cycle: number[] = [node, ...calls.path(callee, node, componentOf)];
      const shown: string = showCycle(
        cycle,
        (each: number): string => quote((definitions[each] as FunctionDefinition).name),
        " calls ",
      );
      context.problems.add(definition, "recursive-function", `a function cannot be recursive: ${shown}`);
    });
  }
}
