import fc from "fast-check";
import type { Value } from "../../../shared/core/value.ts";
import { fact } from "./asking.ts";

export const RUNS = { seed: Number(process.env.SEED ?? 2001), numRuns: Number(process.env.RUNS ?? 96) };

export type Values = Record<string, Value>;

/** Every way to choose one item from each list. */
export function combinations<T>(lists: T[][]): T[][] {
  return lists.reduce<T[][]>((all, list) => all.flatMap((before) => list.map((item) => [...before, item])), [[]]);
}

const DOMAINS: Record<string, Value[]> = { a: [true, false], b: [true, false], k: ["x", "y", "z"], n: [0, 2, 4] };

/** `set`, with each other input given any value or left missing. */
export function extensions(set: Values): Values[] {
  const choices = Object.entries(DOMAINS).map(([name, all]): Values[] =>
    name in set ? [{}] : [{}, ...all.map((value) => ({ [name]: value }))],
  );
  return combinations(choices).map((parts) => Object.assign({}, set, ...parts));
}

export const ITEMS = [fact("item", { kind: "x", size: 2 }), fact("item", { kind: "y", size: 4 })];

/** Patterns, recursion, negation and aggregates, into which the inputs' values flow. */
const PRELUDE = `
  input a: boolean input b: boolean input k in ["x", "y", "z"] input n: number
  fact item(kind: string, size: number) fact pick(kind: string, size: number)
  rule small: if item(?k, ?s) and ?s <= n then pick(?k, ?s)
  rule own: if a then pick(k, n)
  rule half: if pick(?k, ?s) and ?s > 1 and not b then pick(?k, ?s / 2)
  rule many: if count(pick()) >= 3 then many
  rule top: if ?m = max(?s over pick(size = ?s)) then top = ?m
  rule lone: if item(?k, _) and not pick(?k, _) then lone = ?k
  rule stocked: if item(kind = k, size = ?s) then stocked = ?s
  rule spare: if pick(?k, ?s) and not item(?k, ?s) then spare = ?k`;

export const ON_INPUTS = [
  "a",
  "b",
  "not a",
  'k = "x"',
  'k != "y"',
  'k in ["y", "z"]',
  "n > 1",
  "n < 3",
  "known(b)",
  "not n > 3",
];
export const ON_FACTS = [
  "many",
  "not many",
  "top = 2",
  "top > n",
  "lone = k",
  'not lone = "y"',
  "stocked = n",
  'spare = "z"',
  "not known(spare)",
  "not stocked > 3",
];

/** Layer L concludes values of dL from lower layers and from `ground`, with plain rules and neurules mixed. */
function layer(level: number, ground: string[]) {
  const lower = Array.from({ length: level }, (_, l) => [
    `d${l} = 1`,
    `d${l} = 2`,
    `not d${l} = 1`,
    `known(d${l})`,
    `d${l} > 1`,
  ]);
  const simple = fc.oneof(fc.constantFrom(...ground), fc.constantFrom(...(level === 0 ? ground : lower.flat())));
  const either = fc.tuple(simple, simple).map(([left, right]) => `(${left} or ${right})`);
  const condition = fc.oneof({ weight: 4, arbitrary: simple }, { weight: 1, arbitrary: either });
  const weighted = fc.array(fc.tuple(condition, fc.constantFrom(-3, -2, -1, 1, 2, 3)), { minLength: 1, maxLength: 3 });
  const rule = fc.tuple(fc.option(fc.integer({ min: -3, max: 2 }), { freq: 2 }), weighted, fc.constantFrom(1, 2));
  return fc.array(rule, { minLength: 1, maxLength: 3 }).map((rules) =>
    rules.map(([bias, conditions, value], n) => {
      const head = bias === null ? `rule r${level}${n}` : `neurule r${level}${n} bias ${bias}`;
      const body = conditions.map(([text, weight]) => (bias === null ? text : `${text} weight ${weight}`));
      return `${head}: if ${body.join(" and ")} then d${level} = ${value}`;
    }),
  );
}

/** A base, a goal, the value that each input really has, and the ones that are given at the start. */
export function consultations(ground: string[]) {
  return fc
    .record({
      rules: fc
        .tuple(...[0, 1, 2].map((level) => layer(level, ground)))
        .map((all) => [PRELUDE, ...all.flat()].join("\n")),
      goal: fc.constantFrom("d2 = ?v", "d2 = 1", "d1 = ?v and not d2 = 2"),
      truth: fc.record(
        Object.fromEntries(Object.entries(DOMAINS).map(([name, all]) => [name, fc.constantFrom(...all)])),
      ),
      given: fc.subarray(Object.keys(DOMAINS), { maxLength: 2 }),
      questionOrder: fc.constantFrom("fewest" as const, "firing-potential" as const),
    })
    .map(({ given, ...rest }) => ({
      ...rest,
      set: Object.fromEntries(given.map((name) => [name, rest.truth[name]])) as Values,
    }));
}
