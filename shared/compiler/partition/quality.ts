/**
 * Cohesion measures how similar the premises of a group's rules are. Separation measures how much they differ from the
 * other rules'.
 */
import type { Group, Partition, RuleProfile } from "./partition.ts";
import { similarity } from "./sets.ts";

/** A mean is taken over at most this many evenly spaced rules, which bounds the cost of a group. */
const SAMPLE: number = 32;
/** The sample size for the figures of a whole partition. */
const WHOLE_SAMPLE: number = 1000;

/** `separation` is null if there is no rule outside the group. */
export type Quality = { cohesion: number; separation: number | null };
export type Span = { start: number; end: number };

/** The premises of all rules, ordered so that the rules in and below a group are one span, its own rules first. */
export type Layout = { premises: number[][]; spans: Span[] };

export function layOut({ groups, roots }: Partition, profiles: RuleProfile[]): Layout {
  const sizes: number[] = groups.map((group: Group): number => group.rules.length);
  for (let id = groups.length - 1; id >= 0; id--) {
    for (const child of (groups[id] as Group).children) sizes[id] = (sizes[id] as number) + (sizes[child] as number);
  }
  const layout: Layout = { premises: profiles.map((): number[] => []), spans: new Array(groups.length) };
  const place = (ids: number[], from: number): void => {
    let start: number = from;
    for (const id of ids) {
      layout.spans[id] = { start, end: start + (sizes[id] as number) };
      start += sizes[id] as number;
    }
  };
  place(roots, 0);
  for (const [id, { rules, children }] of groups.entries()) {
    let at: number = (layout.spans[id] as Span).start;
    for (const rule of rules) layout.premises[at++] = (profiles[rule] as RuleProfile).premises;
    place(children, at);
  }
  return layout;
}

export function qualityOfGroup({ premises }: Layout, span: Span): Quality {
  const inside: number[] = spread(span.end - span.start, SAMPLE).map((offset: number): number => span.start + offset);
  return average(inside.map((at: number): Quality => qualityOfRule(premises, at, span)));
}

/** The mean over rules, each judged against the rules held directly by its own group. */
export function qualityOfPartition({ premises, spans }: Layout, { groups }: Partition): Quality {
  const homes: Span[] = new Array(premises.length);
  for (const [id, { start }] of spans.entries()) {
    const end: number = start + (groups[id] as Group).rules.length;
    homes.fill({ start, end }, start, end);
  }
  return average(
    spread(premises.length, WHOLE_SAMPLE).map((at: number): Quality => qualityOfRule(premises, at, homes[at] as Span)),
  );
}

function qualityOfRule(premises: number[][], at: number, { start, end }: Span): Quality {
  const size: number = end - start;
  const likeness = (other: number): number => similarity(premises[at] as number[], premises[other] as number[]);
  const fellows: number[] = spread(size - 1, SAMPLE).map((n: number): number => start + n + (start + n < at ? 0 : 1));
  const strangers: number[] = spread(premises.length - size, SAMPLE).map((n: number): number =>
    n < start ? n : n + size,
  );
  return {
    cohesion: mean(fellows.map(likeness)) ?? 1,
    separation: mean(strangers.map((other: number): number => 1 - likeness(other))),
  };
}

function average(each: Quality[]): Quality {
  return {
    cohesion: mean(each.map(({ cohesion }: Quality): number => cohesion)) ?? 1,
    separation: mean(each.flatMap(({ separation }: Quality): number[] => (separation === null ? [] : [separation]))),
  };
}

function mean(values: number[]): number | null {
  return values.length === 0 ? null : values.reduce((sum: number, next: number): number => sum + next) / values.length;
}

/** At most `most` evenly spaced numbers below `count`. */
function spread(count: number, most: number): number[] {
  const picks: number[] = [];
  const length: number = Math.min(count, most);
  for (let n = 0; n < length; n++) picks.push(Math.floor(((n + 0.5) * count) / length));
  return picks;
}
