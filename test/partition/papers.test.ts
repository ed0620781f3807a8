import { describe, expect, test } from "vitest";
import { similarity } from "../../shared/compiler/partition/sets.ts";
import { groupsOf, NINE, reportOf, SEVENTEEN } from "./bases.ts";

describe("the nine rules", () => {
  test("the decision partition has one group for each conclusion", () => {
    expect(groupsOf(NINE, "decision")).toEqual(["r1 r3", "r2", "r4 r5", "r6", "r7 r8", "r9"]);
  });

  test.each(["simple:0.5:literals", "mahc:0.5:literals"])(
    "%s gives the partition that the paper assumes",
    (options) => {
      expect(groupsOf(NINE, options).sort()).toEqual(["r1 r3", "r2", "r4 r5", "r6", "r7 r8", "r9"]);
    },
  );

  test("the paper's similarities count the conclusion in the profile", () => {
    const [d4, g1, f1, a1, b1] = [0, 1, 2, 3, 4];
    expect(similarity([d4, g1], [d4, g1, f1])).toBe(2 / 3);
    expect(similarity([d4, g1], [d4, f1])).toBe(1 / 3);
    expect(similarity([d4, g1], [a1, b1])).toBe(0);
  });

  test("a selection by similarity to the facts finds the rules to fire", () => {
    expect(groupsOf(NINE, "selection:0.5:if g = 1 and d = 4")[0]).toBe("r7 r8");
    expect(groupsOf(NINE, "selection:0.6:if g = 1 and d = 4")[0]).toBe("r8");
  });
});

describe("the seventeen rules", () => {
  const large = "r1 r2 r13 r14 r15 r16 r17";

  test("clustering by premises at 0.25 gives nine groups", () => {
    expect(groupsOf(SEVENTEEN, "mahc:0.25").sort()).toEqual(
      [large, "r3 r4", "r10 r11", "r5", "r6", "r7", "r8", "r9", "r12"].sort(),
    );
  });

  test("the large group's upper profile is the paper's, and its rules share no premise", () => {
    const group = reportOf(SEVENTEEN, "mahc:0.25").groups.find(({ size }) => size === 7);
    expect(group).toMatchObject({ lower: [], upper: ["a = 1", "j = 1", "c = 2", "e = 2"] });
  });

  test("the cluster tree joins r16 with r17, and then with r15", () => {
    const { groups } = reportOf(SEVENTEEN, "ahc");
    const twins = groups.find(({ rules }) => rules.join() === "r16,r17");
    const parent = groups[twins?.parent ?? -1];
    expect(parent?.children.flatMap((child) => groups[child]?.rules)).toEqual(["r15", "r16", "r17"]);
    expect(parent).toMatchObject({ lower: ["a = 1", "j = 1", "c = 2"], boundary: ["e = 2"] });
  });

  test("the rules indiscernible by conclusions are the paper's", () => {
    expect(groupsOf(SEVENTEEN, "conclusions")).toEqual(
      "r1 r14 r15 r16 r17,r2,r3,r4,r5 r6,r7 r8,r9,r10 r11,r12,r13".split(","),
    );
  });

  test("only rules with the very same premises are indiscernible by premises", () => {
    const shared = groupsOf(SEVENTEEN, "premises").filter((group) => group.includes(" "));
    expect(shared).toEqual(["r1 r2", "r3 r4", "r10 r11", "r16 r17"]);
  });

  test.each(["selection", "indiscernibility"])("%s by the conclusion b = 1 gives two groups", (strategy) => {
    expect(groupsOf(SEVENTEEN, { strategy, criterion: "then b = 1" })).toEqual([
      "r1 r14 r15 r16 r17",
      "r2 r3 r4 r5 r6 r7 r8 r9 r10 r11 r12 r13",
    ]);
  });

  test("with b = 2 added to r3, that literal is the boundary of its group", () => {
    const { groups } = reportOf(SEVENTEEN.replace("r3: if d = 1", "r3: if d = 1 and b = 2"), "mahc:0.25");
    expect(groups.find(({ rules }) => rules.join() === "r3,r4")).toMatchObject({
      lower: ["d = 1"],
      upper: ["d = 1", "b = 2"],
      boundary: ["b = 2"],
    });
  });
});
