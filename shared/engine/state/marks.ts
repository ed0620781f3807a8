/** A rule's name, and the fingerprint of its actions. */
export type RuleMark = [name: string, effect: string];

/**
 * What is noted on a fact, and goes on to the fact that `modify` makes of it. `apart` says that no array gave it.
 * `rules` are done with it: they have `once` and made it, or have fired on it as a new event.
 */
export type Marks = { apart?: true; rules?: RuleMark[] };
