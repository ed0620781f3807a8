import { allocateInts, resizeInts } from "./int-arrays.ts";
import { PAGE_BITS, PAGE_MASK } from "./layout.ts";

/**
 * One subject's integers for each relation, rule and literal of its base, all 0 at first. A base may have 100,000 of
 * each, and a subject uses few. So the array holds a bit for each literal, then a page table, and then only the pages
 * of slots that have been written.
 */
export class Slots {
  ints: Int32Array;
  readonly #pageTable: number;
  #end: number;

  constructor(bits: number, slots: number) {
    const pages = (slots >> PAGE_BITS) + 1;
    this.#pageTable = (bits >> 5) + 1;
    this.#end = this.#pageTable + pages;
    this.ints = allocateInts(this.#end + (1 << PAGE_BITS) * Math.min(pages, 6));
  }

  get(slot: number): number {
    const page = this.ints[this.#pageTable + (slot >> PAGE_BITS)] as number;
    return page === 0 ? 0 : (this.ints[page + (slot & PAGE_MASK)] as number);
  }

  set(slot: number, value: number): void {
    const page = this.ints[this.#pageTable + (slot >> PAGE_BITS)] || this.#addPage(slot);
    this.ints[page + (slot & PAGE_MASK)] = value;
  }

  #addPage(slot: number): number {
    const page = this.#end;
    this.#end += 1 << PAGE_BITS;
    if (this.#end > this.ints.length) this.ints = resizeInts(this.ints, 2 * this.#end);
    this.ints[this.#pageTable + (slot >> PAGE_BITS)] = page;
    return page;
  }
}
