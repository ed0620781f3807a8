/** Holds a destination's filter and templates against the active rules. */
import { PonensError } from "../../../core/errors.ts";
import { quote } from "../../../core/phrases.ts";
import type { RuleBase } from "../../../engine/rule-base.ts";
import type { Action } from "../../../language/program.ts";
import { hintFor } from "../../../simulate/cases/names.ts";
import { outputsOf } from "../../overview/counts.ts";
import type { WebhookTarget } from "../destination.ts";
import { EVERY_CHANGE, REJECTED } from "../filter.ts";
import { checkTemplate, type KnownNames } from "../template.ts";

export type Templated = Pick<WebhookTarget, "body" | "headers"> & { on?: string[] };

export function emitsOf({ program }: RuleBase): Extract<Action, { kind: "emit" }>[] {
  return program.rules
    .flatMap((rule) => (rule.kind === "act" ? rule.actions : []))
    .filter((action) => action.kind === "emit");
}

function namesOf(rules: RuleBase): Pick<KnownNames, "outputs" | "emits"> {
  return {
    outputs: new Set(outputsOf(rules.declarations).map(({ name }) => name)),
    emits: new Set(emitsOf(rules).map(({ name }) => name)),
  };
}

/**
 * Throws if a template cannot be right. An unknown name in the filter gives only a warning, so that a destination can be
 * ready before the version that has the name.
 */
export function checkFit({ on, body, headers = {} }: Templated, rules: RuleBase): string[] {
  const known = { ...namesOf(rules), on };
  return [
    ...(on ?? []).flatMap((entry) => filterWarnings(entry, known)),
    ...(body === undefined ? [] : checkTemplate(body, "body", known)),
    ...Object.entries(headers).flatMap(([name, value]) => checkTemplate(value, `headers.${name}`, known)),
  ];
}

/** For a destination that is already set. The rules may have changed since. */
export function currentWarnings(settings: Templated, rules: RuleBase): string[] {
  try {
    return checkFit(settings, rules);
  } catch (error) {
    if (!(error instanceof PonensError)) throw error;
    return [...checkFit({ on: settings.on }, rules), error.message];
  }
}

function filterWarnings(entry: string, { outputs, emits }: KnownNames): string[] {
  const name = entry.replace(/^[+-]/, "");
  if ([REJECTED, EVERY_CHANGE].includes(entry) || outputs.has(entry) || emits.has(entry) || outputs.has(name))
    return [];
  if (emits.has(name)) return entry.startsWith("-") ? [`on: ${quote(name)} is an event, and is never removed`] : [];
  const hint = hintFor(name, [...outputs, ...emits, REJECTED]);
  return [
    `on: the rules have no output or emitted event ${quote(name)}, so it matches nothing${hint ? `; ${hint}` : ""}`,
  ];
}
