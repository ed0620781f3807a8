import type { Value } from "../../core/value.ts";
import type { Entry } from "../entry.ts";
import type { Frame } from "../expression.ts";
import type { Branch } from "./branch.ts";
import type { Head } from "./head.ts";
import type { Plan } from "./plan.ts";
import type { Seeds } from "./seeds.ts";
import type { Watch } from "./watch.ts";

/** One way in which a rule's conditions are satisfied. */
export type Match = { branch: Branch; facts: Entry[]; frame: Frame };

/** A match that is kept. A change that may end it shakes it, and it is checked again. */
export abstract class Hold {
  readonly branch: Branch;
  readonly plan: Plan;
  /** The fact that each pattern matched, in written order. */
  readonly facts: Entry[];
  readonly frame: Frame;
  alive: boolean = true;
  shaken: boolean = false;
  /** Something that it rested on has left, if only for a moment. */
  broken: boolean = false;
  watch: Watch | undefined = undefined;

  constructor(branch: Branch, facts: Entry[], frame: Frame) {
    this.branch = branch;
    this.plan = branch.plan;
    this.facts = facts;
    this.frame = frame;
  }

  /** It was checked, and stands. */
  steady(): void {
    this.shaken = false;
    this.broken = false;
    this.watch?.noteSteady();
  }
}

/** The match that a concluded fact relies on. */
export class Derivation extends Hold {
  readonly head: Head;
  readonly entry: Entry;

  constructor(head: Head, entry: Entry, facts: Entry[], frame: Frame) {
    super(head.branch as Branch, facts, frame);
    this.head = head;
    this.entry = entry;
  }
}

/** A match of an action rule: waiting in a conflict set, or remembered because it has fired. */
export class Activation extends Hold {
  /** Equal for the same instance of one rule. */
  readonly values: readonly Value[];
  /** The facts' tags, newest first. */
  readonly tags: number[];
  /** The engine's epoch when it was last seen to hold. */
  checked: number;
  /** A search that was cut short once this was known to be its best. It is finished when this one is out of the way. */
  rest: Seeds | undefined = undefined;

  constructor(branch: Branch, facts: Entry[], frame: Frame, epoch: number) {
    super(branch, facts, frame);
    this.values = branch.identify(facts, frame);
    this.tags = new Array(facts.length);
    for (let i: number = 0; i < facts.length; i++) insertTag(this.tags, i, (facts[i] as Entry).tag);
    this.checked = epoch;
  }
}

/** Adds a tag to the first `count`, which are in descending order. */
export function insertTag(tags: number[], count: number, tag: number): void {
  let place: number = count;
  for (; place > 0 && (tags[place - 1] as number) < tag; place--) tags[place] = tags[place - 1] as number;
  tags[place] = tag;
}

const FIRST_SWEEP: number = 8;

/** Adds a hold to a list. Each time the list doubles, its dead holds go if they are half of it. Says whether they did. */
export function enlist(holds: Hold[], hold: Hold): boolean {
  const length: number = holds.push(hold);
  if (length < FIRST_SWEEP || (length & (length - 1)) !== 0) return false;
  let alive: number = 0;
  for (const one of holds) if (one.alive) alive++;
  if (2 * alive > length) return false;
  let kept: number = 0;
  for (const one of holds) if (one.alive) holds[kept++] = one;
  while (holds.length > kept) holds.pop();
  return true;
}
