/** A goal that asks for an emitted event: `page`, `emit page` or `page(who = "ann")`. */

import { cached } from "../core/cached.ts";
import { CompileError, type Diagnostic } from "../core/errors.ts";
import { quote, quoteAll } from "../core/phrases.ts";
import { askingForValue, goalContext, readGoal } from "./goal.ts";
import { printName } from "./print/term.ts";
import type { Assignment, Condition, Program, Rule } from "./program.ts";
import type { CheckOptions, Context } from "./resolve/context.ts";
import { resolveExpression } from "./resolve/expression.ts";
import type { Setting } from "./resolve/look-up.ts";
import { Cursor } from "./syntax/cursor.ts";
import { tokenize } from "./syntax/lexer.ts";
import { parseReference } from "./syntax/parse-term.ts";
import type { Reference } from "./syntax/syntax.ts";

/** Each of `fields` is a constant that the event must have, or a variable that takes the event's value. */
export type EventGoal = { event: string; fields: Assignment[] };

export type Goal = Condition[] | EventGoal;

const emittedByRules: WeakMap<readonly Rule[], Map<string, Set<string>>> = new WeakMap();

/** The names of the events that rules emit, each with the names of its fields. */
export function emittedEvents({ rules }: Pick<Program, "rules">): ReadonlyMap<string, ReadonlySet<string>> {
  return cached(emittedByRules, rules, () => {
    const events = new Map<string, Set<string>>();
    for (const action of rules.flatMap((rule) => (rule.kind === "act" ? rule.actions : []))) {
      if (action.kind !== "emit") continue;
      const fields = cached(events, action.name, () => new Set<string>());
      for (const { name } of action.fields) fields.add(name);
    }
    return events;
  });
}

/** Reads a goal as `ask` takes it. Conditions are tried first, so an event never takes the name of an attribute or a fact. */
export function readAnyGoal(text: string, program: Program, options: CheckOptions = {}): Goal {
  try {
    return readGoal(askingForValue(text, program), program, options);
  } catch (error) {
    if (!(error instanceof CompileError) || error.diagnostics.some(({ code }) => code === "limit-exceeded"))
      throw error;
    const goal = readEventGoal(goalContext(text, program, options), program);
    if (goal !== undefined) return goal;
    const context = goalContext(text, program, options);
    throw new CompileError(error.diagnostics.map((one) => withEventHint(one, context, program)));
  }
}

/** Gives nothing if the text is not meant as an event. */
function readEventGoal(context: Context, program: Program): EventGoal | undefined {
  const { problems, limits, attributes, facts } = context;
  const events = emittedEvents(program);
  const cursor = new Cursor(tokenize(problems, limits), problems, limits.ruleNesting);
  const isExplicit = cursor.at("emit") && cursor.peek(1).kind !== "end" && !attributes.has("emit");
  const first = cursor.current.text;
  // An attribute takes no brackets, so `alarm(level = 2)` can only be the event.
  const isTaken = facts.has(first) || (attributes.has(first) && cursor.peek(1).text !== "(");
  if (isExplicit || (cursor.at("emit") && events.has(cursor.peek(1).text))) cursor.next();
  else if (!events.has(first) || isTaken) return undefined;
  const reference = cursor.attempt((at) => {
    const read = parseReference(at, "the name of an emitted event");
    if (at.current.kind !== "end") at.expected("the end of the goal", aloneHint(read.name, context));
    return read;
  });
  const goal = reference && resolveEvent(context, reference, events);
  if (problems.count > 0) throw new CompileError(problems.diagnostics("error"));
  return goal;
}

function resolveEvent(context: Context, reference: Reference, events: ReturnType<typeof emittedEvents>): EventGoal {
  const { problems } = context;
  const { name, place, args = [] } = reference;
  const known = events.get(name);
  const goal: EventGoal = { event: name, fields: [] };
  if (known === undefined) {
    const listed = events.size === 0 ? "these rules emit nothing" : `the rules emit ${quoteAll([...events.keys()])}`;
    problems.add(
      place,
      "unknown-event",
      `no rule emits ${quote(name)}`,
      problems.suggest(name, events.keys()) ?? listed,
    );
    return goal;
  }
  const setting: Setting = { context, mention: () => undefined, outcome: { failed: false } };
  if (reference.over !== undefined) problems.add(place, "syntax", '"over" belongs in an aggregate');
  for (const { slot, operator, values } of args) {
    const given = values[0];
    // As in a rule, `page(?who)` names the field after the variable.
    const field = slot ?? (given?.kind === "variable" ? given : undefined);
    const isPlain = given?.kind === "variable" || (given?.kind === "negate" ? given.operand : given)?.kind === "value";
    if (field === undefined || operator !== "=" || given === undefined || !isPlain) {
      const message = 'a field of an emitted event is asked for with "=" and a constant or a variable';
      problems.add((slot ?? given ?? reference).place, "syntax", message, 'write NAME = "text", NAME = 5 or NAME = ?v');
    } else if (!known.has(field.name)) {
      const listed = known.size === 0 ? "it has no fields" : `its fields are ${quoteAll([...known])}`;
      const message = `${quote(name)} has no field ${quote(field.name)}`;
      problems.add(field.place, "unknown-slot", message, problems.suggest(field.name, known) ?? listed);
    } else goal.fields.push({ name: field.name, value: resolveExpression(setting, given) });
  }
  return goal;
}

function aloneHint(name: string, { attributes, facts }: Context): string {
  const goal = `${attributes.has(name) || facts.has(name) ? "emit " : ""}${printName(name)}`;
  return `${quote(name)} is an emitted event, so it must be the whole goal: ${goal}, or ${goal}(FIELD = VALUE)`;
}

/** For an unknown name that is an event's or its field's, or is spelt more like an event than like any attribute or fact. */
function withEventHint(error: Diagnostic, context: Context, program: Program): Diagnostic {
  const { problems, attributes, facts } = context;
  const events = emittedEvents(program);
  const [, fact = "", slot = ""] = /^"([^"]+)" has no slot "([^"]+)"$/.exec(error.message) ?? [];
  if (events.get(fact)?.has(slot))
    return { ...error, hint: `to ask for the emitted event of that name, write emit ${printName(fact)}(…)` };
  const name = /^unknown [a-z ]+ "([^"]+)"$/.exec(error.message)?.[1];
  if (name === undefined || error.code === "unknown-slot") return error;
  if (events.has(name)) return { ...error, hint: aloneHint(name, context) };
  const nearest = problems.nearest(name, [...attributes.keys(), ...facts.keys(), ...events.keys()]);
  const isEvent = nearest !== undefined && events.has(nearest) && !attributes.has(nearest) && !facts.has(nearest);
  return isEvent ? { ...error, hint: `did you mean ${quote(nearest)}?` } : error;
}
