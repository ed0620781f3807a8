import { describe, expect, test } from "vitest";
import { compile } from "../../../shared/compile.ts";
import { Network } from "../../../shared/simulate/network.ts";
import { briefs, type Rig, startRig } from "../rig.ts";

const FLEET = `
  input setting: number
  input c: number
  fact member(id: string)
  fact limit(v: number)
  fact warm(id: string)
  output alarm
  rule spread: if member(id = ?d) then limit(v = setting) at ?d
  rule report: if limit(v = ?v) and c > ?v then warm(id = subject()) at "site"
  rule alarm: if warm() then alarm`;

const members = (count: number, from = 0) => ({
  assert: Array.from({ length: count }, (_, n) => ({ fact: "member", slots: { id: `d${from + n}` } })),
});

describe("in the service", () => {
  const limitsOf = async (rig: Rig, count: number) => {
    const each = await Promise.all(Array.from({ length: count }, (_, n) => rig.facts(`d${n}`)));
    return [...new Set(each.map((facts) => facts?.filter((fact) => fact.startsWith("limit")).join()))];
  };

  test("one member of many can report back, if the budget holds all that is really sent", async () => {
    const rig = await startRig(FLEET, { messages: 20 });
    await rig.apply("d3", { set: { c: 90 } });
    await rig.apply("site", members(11));
    expect(await briefs(rig.apply("site", { set: { setting: 80 } }))).toEqual(["site +alarm=true"]);
  });

  test("a new setting that cannot reach every member reaches none, and they keep the old one", async () => {
    const rig = await startRig(FLEET, { messages: 20 });
    await rig.apply("site", { set: { setting: 80 }, ...members(20) });
    await rig.apply("site", members(1, 20));
    expect(await briefs(rig.apply("site", { set: { setting: 70 } }))).toEqual(["site rejected messages"]);
    expect(await limitsOf(rig, 21)).toEqual(["limit(80)"]);
    expect(await rig.facts("site")).toContain("setting=80");
  });

  test("a setting that another subject changes reaches every member, though the budget is spent", async () => {
    const rules = `${FLEET}
      input wanted: number
      fact policy(v: number)
      rule decide: if known(wanted) then policy(v = wanted) at "site"
      rule pass_on: if member(id = ?d) and policy(v = ?v) then limit(v = ?v) at ?d`;
    const rig = await startRig(rules, { messages: 20 });
    await rig.apply("office", { set: { wanted: 80 } });
    await rig.apply("site", members(20));
    expect(await rig.apply("office", { set: { wanted: 70 } })).toEqual([]);
    expect(await limitsOf(rig, 20)).toEqual(["limit(70)"]);
  });
});

describe("in a network, at the default limits", () => {
  function fleetOf(count: number) {
    const network = new Network(compile(FLEET));
    network.apply("d3", { set: { c: 90 } });
    network.apply("site", members(count));
    return network;
  }
  const rejected = (outcomes: { type: string }[]) => outcomes.filter(({ type }) => type === "rejected");

  test("one of 5,001 members raises the site's alarm", () => {
    const network = fleetOf(5001);
    expect(rejected(network.apply("site", { set: { setting: 80 } }))).toEqual([]);
    expect(network.subject("site").outputs()).toMatchObject([{ attribute: "alarm" }]);
  });

  test.each([10_001, 50_000])("a new setting reaches each of %i members", { timeout: 120_000 }, (count) => {
    const network = fleetOf(count);
    for (const setting of [95, 80]) expect(rejected(network.apply("site", { set: { setting } }))).toEqual([]);
    const limitOf = (id: string) =>
      network
        .subject(id)
        .facts()
        .flatMap((fact) => ("slots" in fact ? [fact.slots.v] : []));
    const ids = [...network.ids()].filter((id) => id !== "site");
    expect(ids).toHaveLength(count);
    expect(new Set(ids.map((id) => limitOf(id).join()))).toEqual(new Set(["80"]));
    expect(network.subject("site").outputs()).toMatchObject([{ attribute: "alarm" }]);
  });
});
