/** Finds the mistakes in a template when it is set, since a wrong placeholder would later be only empty text. */
import { distance } from "fastest-levenshtein";
import { PonensError } from "../../../core/errors.ts";
import { isRecord } from "../../../core/json.ts";
import { clip, quote } from "../../../core/phrases.ts";
import { EVERY_CHANGE } from "../filter.ts";
import { type Placeholder, parseTemplate } from "./syntax.ts";
import { BUILT_IN, isList, LISTS, type List } from "./values.ts";

/** The outputs and emitted events of the active rules, and the destination's filter. */
export type KnownNames = { outputs: ReadonlySet<string>; emits: ReadonlySet<string>; on?: readonly string[] };

type Use = Placeholder & { place: string };

const MAX_NESTING: number = 32;
const MAX_WARNINGS: number = 10;
const NEAR_MISS: RegExp = /\{ *([\p{L}\p{M}\p{N}_]+)(?:[ .[|][^{}]*)?\}/gu;
const RESERVED: readonly string[] = [...BUILT_IN.keys(), ...LISTS];

/**
 * Throws for a placeholder that cannot be right, and returns warnings. `template` is text or any JSON, and `place`
 * names it, as in `body`. Without `known`, a bare name such as `{level}` cannot be told from a typing mistake, so it is
 * refused in favour of `{added.level}`.
 */
export function checkTemplate(template: unknown, place: string, known?: KnownNames): string[] {
  const uses: Use[] = [];
  const warnings: string[] = [];
  const visit = (json: unknown, at: string, depth: number): void => {
    if (depth > MAX_NESTING) throw new PonensError("bad-template", `${place}: has more than ${MAX_NESTING} levels`);
    if (typeof json === "string") {
      uses.push(...placeholdersIn(json).map((found) => ({ ...found, place: at })));
      warnings.push(...nearMisses(json, known).map((problem) => `${at}: ${problem}`));
    } else if (Array.isArray(json)) for (const [i, item] of json.entries()) visit(item, `${at}[${i}]`, depth + 1);
    else if (isRecord(json)) {
      for (const [key, value] of Object.entries(json)) {
        if (placeholdersIn(key).length > 0)
          warnings.push(`${at}: the key ${quote(key)} is not filled; only values are`);
        visit(value, /^[\w-]{1,60}$/.test(key) ? `${at}.${key}` : `${at}[${quote(key)}]`, depth + 1);
      }
    }
  };
  visit(template, place, 0);
  for (const use of uses) {
    const problem = problemOf(use, known);
    if (problem !== undefined) throw new PonensError("bad-template", about(use, problem));
    const warning = known && warningOf(use, known);
    if (warning !== undefined) warnings.push(about(use, warning));
  }
  if (known !== undefined) warnings.push(...unshownRemovals(uses, known), ...unshownOutputs(uses, known));
  return [...new Set(warnings)].slice(0, MAX_WARNINGS);
}

function placeholdersIn(text: string): Placeholder[] {
  return parseTemplate(text).filter((part) => typeof part !== "string");
}

/** Text such as `{ subject }` or `{added[0]}` is sent as it stands. That is right for GraphQL, and otherwise a mistake. */
function nearMisses(text: string, known: KnownNames | undefined): string[] {
  return parseTemplate(text)
    .flatMap((part) =>
      typeof part === "string" && placeholdersIn(part).length === 0 ? [...part.matchAll(NEAR_MISS)] : [],
    )
    .filter(([, name = ""]) => RESERVED.includes(name) || known?.outputs.has(name) || known?.emits.has(name))
    .map(
      ([found, name]) => `${quote(found)} is sent as plain text; a placeholder is only names and dots, as in {${name}}`,
    );
}

function about({ place, text }: Use, problem: string): string {
  return `${place}: ${clip(text)} ${problem}`;
}

function problemOf({ path }: Placeholder, known: KnownNames | undefined): string | undefined {
  const [first, field] = path;
  const fields = BUILT_IN.get(first);
  if (fields !== undefined) {
    if (field === undefined || fields === "any" || fields.includes(field)) return undefined;
    if (known?.outputs.has(first) || known?.emits.has(first)) return `is not a placeholder; ${spellOut(path, known)}`;
    if (fields.length === 0) return `is not a placeholder, since {${first}} has no fields`;
    return `is not a placeholder; ${suggest(field, fields) ?? `the fields of {${first}} are ${fields.join(", ")}`}`;
  }
  if (path.length > (isList(first) ? 3 : 2)) return "has too many parts; the value of a slot or field has no fields";
  if (isList(first) || known?.outputs.has(first) || known?.emits.has(first)) return undefined;
  const meant = suggest(first, RESERVED);
  if (meant !== undefined) return `is not a placeholder; ${meant}`;
  if (known !== undefined) return undefined;
  const name = clip(path.join("."));
  return `is not a placeholder here; write {added.${name}} for an output, {emitted.${name}} for an emitted event, or a backslash before the brace for plain text`;
}

function warningOf({ path }: Placeholder, known: KnownNames): string | undefined {
  const [first, second] = path;
  const { outputs, emits } = known;
  if (RESERVED.includes(first) && second === undefined && (outputs.has(first) || emits.has(first))) {
    return `is built in, and is not the ${quote(first)} of the rules; for that, ${spellOut(path, known)}`;
  }
  if (BUILT_IN.has(first)) return undefined;
  const list = isList(first) ? first : undefined;
  const name = list === undefined ? first : second;
  if (name === undefined) return undefined;
  const names = list === undefined ? [...outputs, ...emits] : [...(list === "emitted" ? emits : outputs)];
  if (names.includes(name)) {
    const onlyRemoved = list === undefined && known.on?.includes(`-${name}`) && !selects(known, "+", name);
    return onlyRemoved ? `is empty when ${quote(name)} is removed; write {removed.${path.join(".")}}` : undefined;
  }
  const hint = outputs.has(name) || emits.has(name) ? spellOut(path.slice(1), known) : suggest(name, names);
  return `will be empty, since the rules have no ${kindOf(list)} ${quote(name)}${hint === undefined ? "" : `; ${hint}`}`;
}

function kindOf(list: List | undefined): string {
  if (list === undefined) return "output or emitted event";
  return list === "emitted" ? "emitted event" : "output";
}

function spellOut(path: readonly string[], { outputs }: KnownNames): string {
  return `write {${outputs.has(path[0] ?? "") ? "added" : "emitted"}.${clip(path.join("."))}}`;
}

function selects({ on }: KnownNames, sign: "+" | "-", name: string): boolean {
  return on === undefined || [EVERY_CHANGE, name, sign + name].some((entry) => on.includes(entry));
}

/** `{subject} is {added}` gives "press-7 is " when the press cools down. */
function unshownRemovals(uses: readonly Use[], known: KnownNames): string[] {
  const added = uses.find(({ path }) => path[0] === "added");
  const showsRemovals = uses.some(
    ({ path: [first, second] }) =>
      first === "removed" || first === "summary" || (first === "change" && (second ?? "removed") === "removed"),
  );
  const removable = [...known.outputs].filter((name) => selects(known, "-", name));
  if (added === undefined || showsRemovals || removable.length === 0) return [];
  const example = JSON.stringify(`+${removable.find((name) => name === added.path[1]) ?? removable[0]}`);
  const remedy = `set "on": [${example}] for additions only, or use {removed} or {summary}`;
  return [about(added, `is empty when an output is only removed; ${remedy}`)];
}

/** `paged at level {page.level}` is sent for every change that `on` selects, even one that emits nothing. */
function unshownOutputs(uses: readonly Use[], known: KnownNames): string[] {
  const isEmitted = ({ path: [first] }: Use): boolean =>
    first === "emitted" || (!RESERVED.includes(first) && known.emits.has(first));
  const emitted = uses.find(isEmitted);
  const showsOutputs = uses.some(
    ({ path: [first] }) => ["added", "removed", "summary", "change"].includes(first) || known.outputs.has(first),
  );
  const selectsOutputs = [...known.outputs].some((name) => selects(known, "+", name) || selects(known, "-", name));
  const event = emitted?.path.find((name) => known.emits.has(name)) ?? [...known.emits][0];
  if (emitted === undefined || event === undefined || showsOutputs || !selectsOutputs) return [];
  return [
    about(emitted, `is empty when only an output changes; set "on": [${JSON.stringify(event)}], or use {summary}`),
  ];
}

/** A short name must be nearer than a long one: `rate` is two edits from `at`, and is no mistake for it. */
function suggest(name: string, choices: readonly string[]): string | undefined {
  const edits = (choice: string): number => distance(name.toLowerCase(), choice.toLowerCase());
  const [near] = choices
    .filter((choice) => edits(choice) <= Math.min(2, Math.floor((choice.length - 1) / 3)))
    .sort((a, b) => edits(a) - edits(b));
  return near === undefined ? undefined : `did you mean ${quote(near)}?`;
}
