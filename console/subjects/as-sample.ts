import type { BaseDeclarations, Fact, SubjectState } from "../../client/types.ts";
import { nameOf } from "../../shared/core/facts.ts";
import type { Attribute, FactType } from "../../shared/language/program.ts";
import { eventLine } from "../engine/example.ts";
import { asEvent } from "../parts/as-event.ts";

/** One event that gives a new subject this one's inputs: all that it holds and that no rule derives. */
export function asSample({ subject, facts, clock }: SubjectState, declarations: BaseDeclarations): string {
  const given: Set<string> = new Set(
    [...declarations.attributes, ...declarations.facts].flatMap(
      ({ name, derived }: FactType | (Attribute & { texts: string[] })): string[] => (derived ? [] : [name]),
    ),
  );
  const inputs: Fact[] = facts.filter((fact: Fact): boolean => given.has(nameOf(fact)));
  return eventLine({ subject, at: clock ?? undefined, ...asEvent(inputs) });
}
