/**
 * Which outputs a destination wants. An entry of `on` is the name of an output or of an emitted event, `+name` for only
 * its addition, `-name` for only its removal, `*` for every change, or `rejected`. With no `on`, it gets every change.
 */
import { nameOf } from "../../core/facts.ts";
import type { Change } from "../../engine/types.ts";
import type { Output } from "../queue/messages.ts";
import type { Subscription } from "./destination.ts";

export type Selection = Pick<Change, "added" | "removed" | "emitted">;

export const REJECTED: string = "rejected";
export const EVERY_CHANGE: string = "*";

export function wants(on: Subscription["on"], output: Output): boolean {
  if (output.type === "rejected") return on?.includes(REJECTED) ?? false;
  const { added, removed, emitted } = select(on, output.change);
  return added.length + removed.length + emitted.length > 0;
}

/** The facts and events of a change that `on` names. */
export function select(on: Subscription["on"], change: Selection): Selection {
  if (on === undefined || on.includes(EVERY_CHANGE)) return change;
  const names = (sign: string, name: string): boolean => on.includes(name) || on.includes(sign + name);
  return {
    added: change.added.filter((fact) => names("+", nameOf(fact))),
    removed: change.removed.filter((fact) => names("-", nameOf(fact))),
    emitted: change.emitted.filter(({ name }) => names("+", name)),
  };
}
