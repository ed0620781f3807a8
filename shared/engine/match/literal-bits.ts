/**
 * Sets of literals as bits, 32 to a word. Testing a profile literal by literal costs a mispredicted branch or two
 * for each; a test on masks costs none.
 */

/** Which literals hold in one subject. */
export type Bits = Int32Array;

/** A set of literals: the index of each word that has some, followed by their mask. */
export type Masks = readonly number[];

/** `literals` ascend. */
export function masksOf(literals: readonly number[]): number[] {
  const masks: number[] = [];
  for (const literal of literals) {
    if (masks.length === 0 || masks[masks.length - 2] !== literal >> 5) masks.push(literal >> 5, 0);
    masks[masks.length - 1] = (masks[masks.length - 1] as number) | (1 << (literal & 31));
  }
  // A copy has no spare room, and so lies in fewer cache lines.
  return masks.slice();
}

export function hasBit(held: Bits, literal: number): boolean {
  return ((held[literal >> 5] as number) & (1 << (literal & 31))) !== 0;
}

export function holdsAll(held: Bits, masks: Masks): boolean {
  let missing = 0;
  for (let i = 0; i < masks.length; i += 2) missing |= ~(held[masks[i] as number] as number) & (masks[i + 1] as number);
  return missing === 0;
}

export function countBits(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function countHeld(held: Bits, masks: Masks): number {
  let count = 0;
  for (let i = 0; i < masks.length; i += 2)
    count += countBits((held[masks[i] as number] as number) & (masks[i + 1] as number));
  return count;
}

const CELLS: number = 5;

/** Rules or groups, each with the literals that it needs. One pass over one array finds those that have them all. */
export class Checklist {
  readonly ids: number[] = [];
  /** For each id, its first two words and their masks, then 1 if `#further` has more. */
  readonly #cells: number[] = [];
  #further: Map<number, Masks> | undefined = undefined;

  add(id: number, needs: readonly number[]): void {
    const masks = masksOf(needs);
    const [first = 0, firstMask = 0, second = 0, secondMask = 0] = masks;
    this.ids.push(id);
    this.#cells.push(first, firstMask, second, secondMask, masks.length > 4 ? 1 : 0);
    if (masks.length > 4) this.#further = (this.#further ?? new Map<number, Masks>()).set(id, masks.slice(4));
  }

  /** Writes the ids that pass into `found`, from `count` on, and gives the new count. */
  pass(held: Bits, found: Int32Array, count: number): number {
    const cells = this.#cells;
    const { ids } = this;
    let end = count;
    for (let i = 0, at = 0; i < ids.length; i++, at += CELLS) {
      const id = ids[i] as number;
      let missing = ~(held[cells[at] as number] as number) & (cells[at + 1] as number);
      missing |= ~(held[cells[at + 2] as number] as number) & (cells[at + 3] as number);
      if (cells[at + 4] === 1 && missing === 0 && !holdsAll(held, this.#further?.get(id) as Masks)) continue;
      // Written whether it passes or not, and kept only if it does.
      found[end] = id;
      end += Math.clz32(missing) >> 5;
    }
    return end;
  }
}
