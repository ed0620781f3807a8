/** What a base means to one version of the library, in a form that can be compared. */
import type * as Ponens from "../../../shared/index.ts";
import { shown } from "../../engine/helpers.ts";
import { summarise } from "../../properties/harness/agreement.ts";
import type { Base } from "./bases.ts";

type Library = typeof Ponens;

function hostsOf({ hosts: [value, test] }: Base) {
  return {
    ...(value && { [value]: (...args: number[]) => args.reduce((sum, one) => sum + one, 1) }),
    ...(test && { [test]: (one: number) => one > 0 }),
  };
}

export function programOf(base: Ponens.RuleBase) {
  const { declarations, rules, shared, timers } = base.artifact();
  const parsed = (texts: string[] = []) => texts.map((text) => JSON.parse(text));
  return { declarations, rules: parsed(rules), shared: parsed(shared), timers };
}

export function compileBase(library: Library, base: Base): Ponens.RuleBase {
  return library.compile(base.source, { format: "rules", functions: hostsOf(base) });
}

function answerTo(subject: Ponens.Subject, goal: string) {
  try {
    return subject.ask(goal).status;
  } catch (error) {
    // A goal may name an attribute that the base has not.
    if (error.code === "bad-rules") return error.diagnostics.map(({ code }) => code);
    throw error;
  }
}

/** The subject is saved after the second event, and is restored under `reopens`. */
export function behaviourOf(compiled: Ponens.RuleBase, { events, goals }: Base, reopens: Ponens.RuleBase = compiled) {
  let subject = compiled.createSubject("here");
  const changes = events.flatMap((event, i) => {
    if (i === 2) subject = reopens.restoreSubject(JSON.parse(JSON.stringify(subject.save())));
    return subject.apply(event).map(summarise);
  });
  return { changes, facts: shown(subject.facts()), answers: goals.map((goal) => answerTo(subject, goal)) };
}
