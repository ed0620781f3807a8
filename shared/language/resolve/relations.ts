/** Settles the properties of attributes and facts that are known only after every rule has been read. */

import { quote, quoteAll } from "../../core/phrases.ts";
import { toTime } from "../../core/time.ts";
import type { Attribute, FactType, Rule } from "../program.ts";
import { forEachRead, type Read } from "../reads.ts";
import type { Place } from "../syntax/sources.ts";
import type { Name } from "../syntax/syntax.ts";
import type { Context } from "./context.ts";

/** For each attribute with no `input` statement, where it is mentioned. */
export type Mentions = Map<string, Place[]>;

/** Returns a hint for a word from another programming language, such as `True` or `null`. */
export function hintForForeignWord(name: string): string | undefined {
  if (/^(?:true|false)$/i.test(name)) return `write it in lower case: ${name.toLowerCase()}`;
  return /^(?:null|nil|none|undefined)$/i.test(name) ? "to test for no value, write not known(NAME)" : undefined;
}

export function reportUnknownAttribute(context: Context, name: string, places: readonly Place[], advice: string): void {
  const { problems, attributes, facts }: Context = context;
  if (context.excused.has(name) || problems.full) return;
  const hint: string =
    hintForForeignWord(name) ??
    problems.suggest(name, attributes.keys()) ??
    problems.suggest(name, facts.keys()) ??
    problems.suggestWhole(name, attributes.keys()) ??
    advice;
  for (const place of places) problems.add(place, "unknown-attribute", `unknown attribute ${quote(name)}`, hint);
}

export function mentionAttribute({ attributes, problems }: Context, mentions: Mentions, { name, place }: Name): void {
  const attribute: Attribute | undefined = attributes.get(name);
  if (attribute === undefined) {
    attributes.set(name, problems.mark({ name, input: false, derived: false, output: false }, place));
    mentions.set(name, [place]);
  } else if (!attribute.input && !attribute.derived) mentions.get(name)?.push(place);
}

/** An attribute that nothing declares and no rule gives a value is an input, or a mistake if inputs are declared. */
export function settleAttributes(
  context: Context,
  rules: readonly Rule[],
  mentions: Mentions,
  hasInputs: boolean,
): void {
  const { attributes }: Context = context;
  const loose: string[] = [...mentions.keys()].filter((name: string): boolean => !attributes.get(name)?.derived);
  for (const name of loose) {
    if (hasInputs) attributes.delete(name);
    else (attributes.get(name) as Attribute).input = true;
  }
  for (const name of hasInputs ? loose : []) {
    const advice: string = 'declare it with "input", or put it in double quotes if it is text';
    reportUnknownAttribute(context, name, mentions.get(name) as Place[], advice);
  }
  // This runs last, because unsetting an attribute does not declare it.
  for (const rule of rules) {
    for (const action of rule.kind === "act" ? rule.actions : []) {
      const attribute: Attribute | undefined = action.kind === "unset" ? attributes.get(action.attribute) : undefined;
      if (attribute !== undefined) attribute.derived = true;
    }
  }
}

/** A default is one of the input's values. For a time it may be text, which is read in the base's zone. */
export function settleDefaults({ attributes, problems, settings }: Context): void {
  for (const attribute of attributes.values()) {
    const { name, default: written, values, time } = attribute;
    if (written === undefined) continue;
    const value = time ? toTime(written, settings.zone) : written;
    if (value === undefined) {
      const message = `the default of ${quote(name)}, ${quote(written)}, is not a time`;
      problems.add(attribute, "type-mismatch", message, 'write a date or a time, as in "2026-11-27"');
    } else if (values !== undefined && !values.includes(value)) {
      const message = `the default of ${quote(name)}, ${quote(value)}, is not one of its values`;
      problems.add(attribute, "unknown-value", message, `its values are ${quoteAll(values)}`);
    }
    attribute.default = value;
  }
}

/** An event with no `expires` is kept for the longest `within` on it. */
export function settleRetention({ facts }: Context, rules: readonly Rule[]): void {
  const open: Set<FactType> = new Set(
    [...facts.values()].filter((fact: FactType): boolean => fact.event && fact.expires === undefined),
  );
  if (open.size === 0) return;
  for (const rule of rules) {
    forEachRead(rule, ({ term }: Read): void => {
      if (term.kind !== "pattern" || term.within === undefined) return;
      const fact: FactType = facts.get(term.fact) as FactType;
      if (open.has(fact)) fact.expires = Math.max(fact.expires ?? 0, term.within);
    });
  }
}

/** A name that `output` lists is an output, even if `output except` lists it too. */
export function settleOutputs(context: Context, outputs: readonly Name[], unreported: readonly Name[]): void {
  if (outputs.length === 0) {
    const { attributes, facts } = context;
    for (const relation of [...attributes.values(), ...facts.values()]) relation.output = relation.derived;
  }
  markOutputs(context, unreported, false);
  markOutputs(context, outputs, true);
}

function markOutputs({ attributes, facts, problems, excused }: Context, names: readonly Name[], output: boolean): void {
  for (const { name, place } of names) {
    const relation: Attribute | FactType | undefined = attributes.get(name) ?? facts.get(name);
    if (relation !== undefined) relation.output = output;
    else if (!excused.has(name)) {
      const hint: string =
        problems.suggest(name, attributes.keys()) ??
        problems.suggest(name, facts.keys()) ??
        "an output is an attribute or a fact; what rules emit is always reported";
      problems.add(place, "unknown-output", `unknown output ${quote(name)}`, hint);
    }
  }
}
