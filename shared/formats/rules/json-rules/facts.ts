/** Reads a reference to a fact, with its `path`, as the steps to a value in a record. */

import { showJson } from "../../../core/json.ts";
import { quote } from "../../../core/phrases.ts";
import { EACH, type Step } from "../../../core/records/path.ts";
import { type JsonNode, refuse } from "./json-nodes.ts";

export type FactPath = { steps: Step[]; node: JsonNode };

/** The JSONPath library of json-rules-engine gives the other punctuation a meaning, even between quotes. */
const STEP: RegExp =
  /\.([^.[\]'"*^~@$;,:()?`#%]+)|\.\*|\[\*\]|\.?\[(\d+)\]|\.?\[(['"])([^[\]'"*^~@$;,:()?`#%\\]+)\3\]/y;

const BEYOND: readonly [RegExp, string][] = [
  [/^\.?\[\s*\?/, "a filter"],
  [/^\.?\[\s*\(/, "a script"],
  [/^\.\./, 'a search at any depth ("..")'],
  [/^\[-?\d*:/, "a slice"],
  [/^\[[^\]]*,/, "a list of names or indexes"],
  [/^\[-\d/, "a negative index"],
];

export function isFactReference({ members }: JsonNode): boolean {
  return members?.has("fact") === true;
}

export function readFact(node: JsonNode): FactPath | undefined {
  const [fact, path, params] = ["fact", "path", "params"].map((key) => node.members?.get(key));
  if (typeof fact?.value !== "string")
    return refuse(fact ?? node, "bad-rule", `a fact's name is text, not ${showJson(fact?.value)}`);
  if (params?.value != null && params.members?.size !== 0) {
    const message = `the fact ${quote(fact.value)} has "params", so a function calculates it, which cannot be translated`;
    return refuse(
      params,
      "untranslatable",
      message,
      "calculate it first, and give it with the record under its own name",
    );
  }
  const steps = path?.value ? readPath(path) : [];
  return steps && { steps: [fact.value, ...steps], node: fact };
}

function readPath(node: JsonNode): Step[] | undefined {
  const { value: path } = node;
  if (typeof path !== "string") return refuse(node, "bad-rule", `a path is text, not ${showJson(path)}`);
  if (path.startsWith(".")) {
    const message = `the path ${quote(path)} is in the syntax of json-rules-engine 4, which later releases read otherwise`;
    return refuse(node, "untranslatable", message, `write ${quote(`$${path}`)}`);
  }
  const text = /^\$(?:$|[.[])/.test(path) ? path.slice(1) : `.${path}`;
  const steps: Step[] = [];
  for (let at = 0; at < text.length; at = STEP.lastIndex) {
    STEP.lastIndex = at;
    const match = STEP.exec(text);
    if (match === null) {
      const rest = text.slice(at);
      const what = BEYOND.find(([pattern]) => pattern.test(rest))?.[1] ?? quote(rest);
      const hint = "a path may have names, indexes and [*]";
      return refuse(node, "untranslatable", `the path ${quote(path)} has ${what}, which cannot be translated`, hint);
    }
    const name = match[1] ?? match[2] ?? match[4];
    steps.push(name === undefined ? EACH : /^(?:0|[1-9]\d{0,8})$/.test(name) ? Number(name) : name);
  }
  return steps;
}
