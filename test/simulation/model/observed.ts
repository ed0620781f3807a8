/** The service's outputs and facts, put into the model's words. */
import type { Fact } from "../../../shared/engine/types.ts";
import type { Mark } from "./expected.ts";
import type { History, Published } from "./history.ts";

export type Observed = Mark & Pick<Published, "publishedAt" | "version">;

export function changesOf({ changes }: History, subject: string): Published[] {
  return changes.filter(({ change }) => change.subject === subject);
}

/** `lagMs` turns the subject's own time into wall time. */
export function marksOf({ change, publishedAt, version }: Published, lagMs: number = 0): Observed[] {
  const texts = [
    ...change.removed.map((fact) => `-${factText(fact)}`),
    ...change.added.map((fact) => `+${factText(fact)}`),
    ...change.emitted.map(({ name, fields }) => factText({ fact: name, slots: fields })),
  ];
  return texts.map((text) => ({ text, time: Date.parse(change.at) + lagMs, publishedAt, version }));
}

/** "offline", "readings=7" or "order(id=3,total=500)". */
export function factText(fact: Fact): string {
  if ("attribute" in fact) return fact.value === true ? fact.attribute : `${fact.attribute}=${fact.value}`;
  const slots = Object.entries(fact.slots).map(([slot, value]) => `${slot}=${value}`);
  return `${fact.fact}(${slots.sort().join(",")})`;
}

/** The attribute, fact or action that a text is about. */
export function nameIn(text: string): string {
  return /\w+/.exec(text)?.[0] ?? "";
}

/** What holds after each change in turn. */
export function* replay(changes: Published[]): Generator<[Published, ReadonlySet<string>]> {
  const held = new Set<string>();
  for (const published of changes) {
    for (const fact of published.change.removed) held.delete(factText(fact));
    for (const fact of published.change.added) held.add(factText(fact));
    yield [published, held];
  }
}
