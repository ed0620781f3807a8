/** Translates DMN's boxed expressions: literal expressions, tables, contexts, invocations and functions. */
import { BUILTINS } from "../../../language/builtins.ts";
import { printName } from "../../../language/print/term.ts";
import { AGGREGATIONS, KEYWORDS, PLAIN_NAME } from "../../../language/syntax/words.ts";
import { quote } from "../../input-error.ts";
import { choose, toLogic } from "./feel/logic.ts";
import type { Scope } from "./feel/scope.ts";
import type { Expression } from "./feel/syntax.ts";
import { inlined, invoke, readExpression, translateText } from "./feel/translate.ts";
import { type Model, translateTable } from "./table.ts";
import {
  type Callable,
  calculated,
  call,
  NULL,
  once,
  type Scalar,
  structure,
  type Target,
  type Term,
} from "./terms.ts";
import { ANY, type DataType } from "./types.ts";
import { type Boxed, type Context, type FunctionDefinition, type Invocation, plainName } from "./xml/elements.ts";

/** Without a target, a value that must be stored gets a helper. */
type Wanted = { target?: Target | undefined; type?: DataType };

const MAX_FORMULA_SIZE: number = 48;
const CONSTRUCTS: Readonly<Record<string, string>> = {
  "dmn:Relation": "a relation",
  "dmn:UnaryTests": "unary tests as a value",
  "later:Filter": "a filter",
  "later:For": 'a "for" loop',
  "later:Some": '"some … satisfies"',
  "later:Every": '"every … satisfies"',
};

/** The names that an expression reads, one for each of its parts. Any part that is not plain arithmetic gives "". */
function namesIn(expression: Expression): (string | undefined)[] {
  if (expression.kind === "name") return [expression.name];
  if (expression.kind === "negate") return [undefined, ...namesIn(expression.operand)];
  if (expression.kind === "arithmetic") return [undefined, ...namesIn(expression.left), ...namesIn(expression.right)];
  return [expression.kind === "constant" && typeof expression.value === "number" ? undefined : ""];
}

/**
 * Plain arithmetic on the parameters becomes a `function` of the rule language. It must use them all, because a call
 * with a missing argument has no value.
 */
function asFormula(name: string, { body }: FunctionDefinition, general: Callable, scope: Scope): Callable {
  const { writer } = scope;
  const { parameters } = general;
  // Another file of the base may have a function of the same name.
  const isTaken =
    !writer.listing.options.alone ||
    BUILTINS.has(name) ||
    [...KEYWORDS, ...AGGREGATIONS].includes(name) ||
    name === "previous" ||
    name === "changed";
  const variables = parameters.map((each) => each.replaceAll(" ", "_"));
  if (
    body?.$type !== "dmn:LiteralExpression" ||
    isTaken ||
    !variables.every((each) => each !== "_" && PLAIN_NAME.test(each))
  )
    return general;
  const inner = scope.inner();
  for (const [at, each] of parameters.entries())
    inner.define(each, { ...calculated("number", `?${variables[at]}`, []), depth: 0 });
  const expression = readExpression(body, inner);
  const parts = expression ? namesIn(expression) : [""];
  const read = new Set(parts.flatMap((each) => each ?? []));
  const fits =
    parts.length <= MAX_FORMULA_SIZE &&
    read.size === new Set(variables).size &&
    parameters.every((each) => read.has(each));
  if (!fits) return general;
  const declare = once(() =>
    writer.at({ line: body.line }, () => {
      const { text } = translateText(body, inner) as Scalar;
      writer.write(`function ${printName(name)}(${variables.map((each) => `?${each}`).join(", ")}) = ${text}`);
      return true;
    }),
  );
  return {
    ...general,
    call(args, target) {
      if (!args.every((arg): arg is Scalar => arg.kind === "scalar" && arg.typing.type === "number"))
        return general.call(args, target);
      declare();
      return call("number", printName(name), ...args.flatMap((arg) => writer.scalar(arg, "") ?? []));
    },
  };
}

/** `name` is that of a business knowledge model. */
export function translateFunction(definition: FunctionDefinition, scope: Scope, model: Model, name?: string): Term {
  const { writer } = scope;
  const { kind = "FEEL", formalParameter = [], body } = definition;
  if (!/^F(?:EEL)?$/i.test(kind)) return writer.refuse(`a function of the kind ${quote(kind === "J" ? "Java" : kind)}`);
  const { owner } = writer.place;
  const types = formalParameter.map(({ typeRef }) => model.types.named(typeRef));
  const parameters = formalParameter.map((parameter) => plainName(parameter.name));
  const general = inlined(scope, parameters, (inner, target) =>
    writer.at({ owner }, () => translateBoxed(body, inner, model, { target })),
  );
  const callable = name === undefined ? general : asFormula(name, definition, general, scope);
  return {
    ...callable,
    call: (args, target) =>
      callable.call(
        args.map((arg, at) => model.types.conform(arg, types[at] ?? ANY)),
        target,
      ),
  };
}

function translateContext({ contextEntry: entries = [] }: Context, scope: Scope, model: Model, wanted: Wanted): Term {
  const { writer } = scope;
  const inner = scope.inner();
  const parts = new Map<string, Term>();
  const last = entries.at(-1);
  const result = last && !last.variable ? last : undefined;
  const whole = result ? undefined : wanted.target;
  for (const entry of entries) {
    if (entry === result) return translateBoxed(entry.value, inner, model, wanted);
    writer.at({ line: entry.line }, () => {
      const name = plainName(entry.variable?.name);
      if (name === "") return void writer.fail("only the last entry of a context may have no name");
      if (parts.has(name)) return void writer.fail(`the context has two entries named ${quote(name)}`);
      const own = model.types.named(entry.variable?.typeRef);
      const type = (whole && wanted.type?.parts?.get(name)?.()) || own;
      const target = whole && writer.partOf(whole, name);
      const value = translateBoxed(entry.value, inner, model, { target, type });
      const term = target && value.kind !== "function" ? writer.store(target, value) : writer.bind(value, name);
      parts.set(name, term);
      inner.define(name, term);
      scope.environment.parts.add(name);
    });
  }
  return structure(parts);
}

function translateInvocation(
  { calledFunction, binding = [] }: Invocation,
  scope: Scope,
  model: Model,
  target?: Target,
): Term {
  if (calledFunction?.$type !== "dmn:LiteralExpression" || !calledFunction.text?.trim())
    return scope.writer.refuse("an invocation that does not name its function");
  const callee = readExpression(calledFunction, scope);
  const args = binding.map(({ parameter, bindingFormula }) => ({
    name: plainName(parameter?.name),
    value: translateBoxed(bindingFormula, scope, model),
  }));
  return callee ? invoke(scope, callee, args, true, target) : NULL;
}

export function translateBoxed(boxed: Boxed | undefined, scope: Scope, model: Model, wanted: Wanted = {}): Term {
  if (boxed === undefined) return NULL;
  const { writer } = scope;
  const { type = ANY } = wanted;
  // A value that its type may turn into null cannot be written straight to the target.
  const isChecked = (each: DataType, depth: number): boolean =>
    each.allowed.length > 0 ||
    (each.parts !== undefined && (depth > 0 || [...each.parts.values()].some((part) => isChecked(part(), 1))));
  const direct = isChecked(type, 0) ? undefined : wanted.target;
  const part = (each: Boxed | undefined): Term => translateBoxed(each, scope, model);
  const conform = (term: Term): Term => model.types.conform(term, type);
  return writer.at({ line: boxed.line }, () => {
    switch (boxed.$type) {
      case "dmn:LiteralExpression":
        return conform(translateText(boxed, scope, { target: direct, type: type.base }));
      case "dmn:DecisionTable": {
        const term = translateTable(boxed, scope, model, wanted.target ?? writer.helper("table"), type);
        return boxed.aggregation && boxed.hitPolicy === "COLLECT" ? conform(term) : term;
      }
      case "dmn:Context":
        return translateContext(boxed, scope, model, wanted);
      case "dmn:Invocation":
        return conform(translateInvocation(boxed, scope, model, direct));
      case "dmn:FunctionDefinition":
        return translateFunction(boxed, scope, model);
      case "dmn:List":
        return { kind: "list", items: (boxed.elements ?? []).map(part) };
      case "later:Conditional":
        return conform(
          choose(writer, toLogic(writer, part(boxed.if?.value)).yes, part(boxed.then?.value), part(boxed.else?.value)),
        );
      default:
        return writer.refuse(CONSTRUCTS[boxed.$type] ?? quote(boxed.$type));
    }
  });
}
