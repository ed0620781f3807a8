import { cached } from "../core/cached.ts";

/**
 * A way to read a relation or a subgoal: the slots whose values are known. There is one object for each way, so it
 * can name a hash index or a table of answers. `ground` says that every slot is known.
 */
export type Adornment<Callee> = { callee: Callee; slots: readonly number[]; ground: boolean };

export type Adorned<Callee> = { readonly arity: number; adornments: Map<string, Adornment<Callee>> | undefined };

export function adorn<Callee extends Adorned<Callee>>(callee: Callee, slots: readonly number[]): Adornment<Callee> {
  callee.adornments ??= new Map();
  return cached(callee.adornments, slots.join(), () => ({ callee, slots, ground: slots.length === callee.arity }));
}
