/** How rows and slots are laid out. This module imports nothing, which lets the bundler inline its constants. */

/** Rules see the fact. A row that does not hold has been found but not yet fired, or is overdeleted. */
export const HOLDS: number = 1;
/** An event or an action gave it. */
export const GIVEN: number = 2;
/** Another subject supports it. */
export const REMOTE: number = 4;
/** Its justification must be checked again. */
export const SUSPECT: number = 8;
/** It was given again, so its deadline is later than the one that is queued. */
export const POSTPONED: number = 16;
/** The bits above the flags hold the fingerprint of a conclusion's match, or how many windows an event has left. */
export const FLAG_BITS: number = 5;

export const STATE: number = 0;
export const RELATION: number = 1;
export const ID: number = 2;
export const TAG: number = 3;
export const START: number = 4;
export const SUPPORT: number = 5;
export const REPORTED: number = 6;
export const CELLS: number = 7;

/** A page has 16 slots. */
export const PAGE_BITS: number = 4;
export const PAGE_MASK: number = 15;

/** A cell of a hash index has a bucket, and below it some bits of the key's hash. That bounds the number of rows. */
export const HASH_BITS: number = 6;
export const HASH_MASK: number = 63;
export const MAX_ROWS: number = 16_777_216;

/** Up to this many rows are quicker to scan than to index. */
export const FEW_ROWS: number = 10;

/** Greater than any count of windows left, so a pattern with no window sees every fact. */
export const NO_WINDOW: number = 536_870_912;
