import { expect, it } from "vitest";
import { ExactSum } from "../../shared/core/exact-sum.ts";
import { compile } from "../../shared/index.ts";
import { seeded } from "../seeded.ts";

function meanOf(terms: number[]): number {
  const sum = new ExactSum();
  for (const term of terms) sum.add(term);
  return sum.mean(terms.length);
}

it.each([0.1, 0.7, -3.3, 1e308, 5e-324, 1e-305])("forward and backward, three times %d average to the same", (v) => {
  const base = compile("fact item(id: number, v: number) rule r: then mean = avg(?v over item(v = ?v))");
  const assert = [1, 2, 3].map((id) => ({ fact: "item", slots: { id, v } }));
  expect(base.createSubject("s").ask("mean = ?m", { assert }).answers[0].bindings).toEqual({ m: v });
  expect(base.createSubject("s").apply({ assert })[0].added).toMatchObject([{ value: v }]);
});

it("a mean that lies halfway between two doubles goes to the even one, unless the least term tips it", () => {
  expect(meanOf([1, 1 + 2 ** -52])).toBe(1);
  expect(meanOf([2, 2 + 2 ** -51, 0, 5e-324])).toBe(1 + 2 ** -52);
});

it("a mean is the double nearest to the true one, whatever the sizes of its terms", () => {
  const below = seeded(1);
  const SCALE = 2 ** 400;
  let roundedTwice = 0;
  for (let run = 0; run < 5000; run++) {
    const spread = [1, 4, 60][run % 3];
    const terms = Array.from({ length: 1 + below(9) }, () => (below(2000) - 500) / 10 ** (1 + below(spread)));
    const total = terms.reduce((sum, term) => sum + BigInt(term * SCALE), 0n);
    const nearest = Number((total << 64n) / BigInt(terms.length)) / SCALE / 2 ** 64;
    expect(meanOf(terms), `${terms}`).toBe(nearest);
    if (Number(total) / SCALE / terms.length !== nearest) roundedTwice++;
  }
  expect(roundedTwice).toBeGreaterThan(500);
});
