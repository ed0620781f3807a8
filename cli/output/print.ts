/** Prints changes as text. */

import type { Change, DerivedFact, Event, Fact } from "../../shared/engine/types.ts";
import { describeEmitted, describeFact, describeSubject } from "../../shared/simulate/describe.ts";
import type { Terminal } from "./terminal.ts";

const STOPS: Record<NonNullable<Change["stopped"]>, string> = {
  halt: "stopped by halt",
  goal: "stopped: the goal holds",
  firings: "stopped: no more firings allowed",
};

/** A share from 0 to 1. It is rounded down, so that 100% always means all. */
export function percent(share: number): string {
  return `${Math.floor(share * 1000 + 1e-9) / 10}%`;
}

export function isEmpty(change: Change): boolean {
  const { added, removed, emitted, sent, stopped }: Change = change;
  return added.length + removed.length + emitted.length + sent.length === 0 && stopped === undefined;
}

/** The subject and the time, then a line for each thing that changed. Nothing, if nothing did. */
export function printChange(terminal: Terminal, change: Change): void {
  if (isEmpty(change)) return;
  terminal.print(`${describeSubject(change.subject)}  ${change.at}`, "bold");
  printEffects(terminal, change);
}

type Effects = Pick<Change, "added" | "removed" | "emitted" | "sent" | "stopped">;

export function printEffects(terminal: Terminal, change: Effects, margin: string = "  "): void {
  for (const fact of change.removed) terminal.print(`${margin}- ${describeFact(fact)}`, "red");
  for (const fact of change.added) terminal.print(`${margin}+ ${describeFact(fact)}  (${originOf(fact)})`, "green");
  for (const emitted of change.emitted)
    terminal.print(`${margin}! ${describeEmitted(emitted)}  (${emitted.rule})`, "yellow");
  for (const { to, event } of change.sent)
    terminal.print(`${margin}> ${describeSubject(to)}: ${describeEvent(event)}`, "cyan");
  if (change.stopped !== undefined) terminal.print(`${margin}${STOPS[change.stopped]}`, "dim");
}

/** Describes what an event adds (`+`) and removes (`-`), on one line. */
export function describeEvent({ set = {}, assert = [], retract = [], support }: Event): string {
  return [
    ...[...retract, ...(support?.withdraw ?? [])].map((fact: Fact): string => `- ${describeFact(fact)}`),
    ...Object.entries(set).map(([name, value]: [string, unknown]): string => `${name} = ${JSON.stringify(value)}`),
    ...[...assert, ...(support?.add ?? [])].map((fact: Fact): string => `+ ${describeFact(fact)}`),
  ].join(", ");
}

function originOf({ rule, coverage }: DerivedFact): string {
  return coverage === undefined ? rule : `${rule}, coverage ${percent(coverage)}`;
}
