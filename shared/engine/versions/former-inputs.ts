/** The declarations of earlier versions that differ from this one's, and what events give by them. */

import type { Relation } from "../../compiler/relation.ts";
import { type Fact, nameOf } from "../../core/facts.ts";
import { groupBy } from "../../core/group-by.ts";
import { copyOf } from "../../core/json.ts";
import type { Value } from "../../core/value.ts";
import { FormerReader } from "../input/former-reader.ts";
import type { Input, Unmapped } from "../input/input.ts";
import type { Event } from "../types.ts";
import type { VersionContext } from "./context.ts";
import { type Declared, type FormerDeclared, isRead, signatureOf } from "./declarations.ts";
import { relationOf, slotValue } from "./fitting.ts";
import { Originals } from "./originals.ts";

type Named = { attribute: string } | { fact: string };

/** An attribute and a fact of one name have nothing to do with each other. */
export function kindAndName(named: Named): string {
  return `${"attribute" in named ? "attribute" : "fact"} ${nameOf(named)}`;
}

function hasSlotsOf(declared: Declared, fact: Fact): boolean {
  return (
    "attribute" in declared ||
    declared.slots.every(({ name, optional }) => optional || slotValue(fact, name) !== undefined)
  );
}

export class FormerInputs {
  /** By `kindAndName`. */
  readonly byName: Map<string, Originals> = new Map();
  readonly #byRelation: Map<Relation, Originals> = new Map();
  readonly #context: VersionContext;

  constructor(context: VersionContext, formers: readonly FormerDeclared[]) {
    this.#context = context;
    for (const [name, alike] of groupBy(formers, kindAndName)) {
      const relation = relationOf(alike[0] as Declared, context.network.schema);
      // Of two equal declarations the later is kept, in a copy whose `since` may be set.
      const distinct = new Map(alike.map((former) => [signatureOf(former), { ...former }]));
      const originals = new Originals(context, relation, [...distinct.values()]);
      this.byName.set(name, originals);
      if (relation !== undefined) this.#byRelation.set(relation, originals);
    }
  }

  of(relation: Relation): Originals | undefined {
    return this.#byRelation.get(relation);
  }

  /** Takes the originals that a retraction matches, those of the relation's former names too. Says whether any went. */
  retract(relation: Relation, values: readonly (Value | undefined)[], time: number): boolean {
    let took = false;
    for (const originals of this.byName.values())
      if (originals.retractedAs === relation && originals.retract(values, time)) took = true;
    return took;
  }

  /** Those to save. One whose period is over stays only while some fact needs it. */
  formers(): FormerDeclared[] {
    const { clock } = this.#context.memory;
    return [...this.byName.values()].flatMap((originals) => {
      const isNeeded = (former: Declared): boolean =>
        [...originals.all].some(({ row, fact }) => row === 0 && hasSlotsOf(former, fact));
      return originals.formers
        .filter((former) => isRead(former, clock) || isNeeded(former))
        .map((former) => copyOf(former));
    });
  }

  /** Adds to a checked event what the former declarations take from it. They reject nothing. */
  read(event: Event, input: Input): void {
    new FormerReader(this.#context, event, input).read(this.byName, this.#byRelation);
  }

  /** At the start of an event. */
  prepare(timed: boolean): void {
    const { memory } = this.#context;
    for (const originals of this.byName.values()) {
      originals.dropExpired();
      if (timed)
        for (const former of originals.formers) memory.trail.assign(former, "since", former.since ?? memory.clock);
    }
  }

  give(unmapped: readonly Unmapped[], time: number): void {
    for (const { name, facts, array } of unmapped) {
      const originals = this.byName.get(name);
      if (array !== undefined) originals?.endArray(array, facts, time);
      if (name.startsWith("attribute")) originals?.setUnmapped(facts, time);
      else for (const fact of facts) originals?.giveUnmapped(fact, time);
    }
  }
}
