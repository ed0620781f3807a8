import { Heap } from "../../core/heap.ts";

export type Ranked = { id: number; score: number };

/** Gives the highest score first, and the lowest id among equals, so that results never vary. */
export function createRanking(): Heap<Ranked> {
  return new Heap(isAhead);
}

function isAhead(left: Ranked, right: Ranked): boolean {
  return left.score > right.score || (left.score === right.score && left.id < right.id);
}
