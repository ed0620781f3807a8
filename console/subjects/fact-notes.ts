import type { BaseDeclarations, Fact } from "../../client/types.ts";
import type { Value } from "../../shared/core/value.ts";
import { TIME_SLOT } from "../../shared/language/syntax/words.ts";
import { localTime } from "../parts/wording.ts";

function describeTime(value: Value | undefined): string[] {
  const date = new Date(typeof value === "number" ? value : Number.NaN);
  return Number.isNaN(date.getTime()) ? [] : [localTime(date.toISOString())];
}

/** What a fact's text does not show: that it is a machine's state or a default, and its times as dates. */
export function notesOn(fact: Fact, { attributes, facts }: Pick<BaseDeclarations, "attributes" | "facts">): string[] {
  if ("fact" in fact) {
    const { slots = [], event } = facts.find(({ name }) => name === fact.fact) ?? {};
    return slots
      .filter(({ name, time }) => time || (event && name === TIME_SLOT))
      .flatMap(({ name }) => describeTime(fact.slots[name]).map((date) => `${name}: ${date}`));
  }
  const attribute = attributes.find(({ name }) => name === fact.attribute);
  return [
    ...(attribute?.starts === undefined ? [] : ["state"]),
    ...(attribute?.default === fact.value ? ["its default"] : []),
    ...(attribute?.time ? describeTime(fact.value) : []),
  ];
}
