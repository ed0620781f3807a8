import { describe, expect, test } from "vitest";
import { printWhy } from "../../../../shared/engine/explain/print-proof.ts";
import { fact, found } from "../asking.ts";
import { at, explaining } from "./explaining.ts";

const PASSING = "it holds only while its event is being applied; to try it, suppose that event";

describe("until", () => {
  const LOW = 'rule low "Disk": if free < 10 until free >= 15 then low';

  test("a proof says since when, and what would end it", () => {
    const { lines } = explaining(LOW, { at: at("10:00"), set: { free: 8 } }, { at: at("10:05"), set: { free: 12 } });
    expect(lines("low")).toEqual([
      'low  (by rule low "Disk")',
      `  free < 10 until free >= 15  (since ${at("10:00")}; ends when free >= 15)`,
      "    not free >= 15  (because)",
      "      free = 12  (given)",
    ]);
    expect(lines("low", { set: { free: 15 } })[2]).toContain("fails: free >= 15 holds, which ends it; seen free = 15");
  });

  test("why-not and questions name the written condition", () => {
    const { lines, ask } = explaining(LOW, { set: { free: 12 } });
    expect(lines("low")[2]).toContain("fails: free < 10 has never held, or not since it was ended; seen free = 12");
    expect(ask("low", { set: { free: null } }).questions.map(printWhy)).toEqual([
      'rule low "Disk" needs free < 10 until free >= 15 to conclude low',
    ]);
  });
});

describe("for", () => {
  const order = (id: string) => fact("order", { id });
  const waiting = () =>
    explaining(
      `fact order(id: string)
       fact shipped(id: string)
       fact stuck(id: string)
       rule stuck: if (order(id = ?i) and not shipped(id = ?i)) for 2h then stuck(?i)
       rule alarm: if celsius > 5 for delay * 1m then alarm
       rule ajar: if door for 5h then ajar`,
      { at: at("08:00"), set: { celsius: 9, delay: 180, door: true }, assert: [order("a")] },
      { at: at("09:30"), assert: [order("b")] },
      at("10:30"),
    );

  test("each binding has its own start, and its own time left", () => {
    const { lines, ask } = waiting();
    expect(lines("stuck(?i)")[1]).toBe(`  (order(id = "a") and not shipped(id = "a")) for 2h  (since ${at("08:00")})`);
    expect(lines('stuck("b")')[2]).toContain(`held since ${at("09:30")}; would hold in 1h, at ${at("11:30")}`);
    expect(ask('stuck("c")').whyNot?.failed[0]?.rules[0]?.failed[0]).not.toHaveProperty("since");
  });

  test("a calculated duration follows a supposed value", () => {
    const { lines } = waiting();
    expect(lines("alarm")[2]).toContain(`held since ${at("08:00")}; would hold in 30m, at ${at("11:00")}`);
    expect(lines("alarm", { set: { delay: 10 } }).slice(1)).toEqual([
      `  celsius > 5 for delay * 1m  (since ${at("08:00")})`,
      "    celsius = 9  (given)",
      "  delay = 10  (supposed)",
    ]);
  });

  test("a goal may give a constant duration to a condition whose rule calculates one", () => {
    const { ask } = waiting();
    expect([ask("celsius > 5 for 2h").status, ask("celsius > 5 for 3h").status]).toEqual(["proved", "refuted"]);
  });

  test("why-not gives the time left of a constant duration too", () => {
    expect(waiting().lines("ajar")[2]).toContain(`held since ${at("08:00")}; would hold in 2h 30m, at ${at("13:00")}`);
  });
});

describe("previous, changed and new", () => {
  const metered = () =>
    explaining(
      `input meter: number
       input mode: string
       event reading(bar: number) expires 1h
       event note(n: number) expires 1h
       event ping(n: number)
       rule usage: then usage = meter - previous(meter)
       rule switching: if changed(mode) then switching
       rule moved: if changed(meter) and previous(meter) > 0 then set moved = true
       rule high: if new reading(bar > 8) then high`,
      { set: { meter: 100 } },
      { set: { meter: 130 }, assert: [fact("reading", { bar: 9 }), fact("note", { n: 1 })] },
    );

  test("a supposed value makes the present one the previous", () => {
    const { lines } = metered();
    expect(lines("usage = 30")[2]).toBe("  previous(meter) = 100  (its value before the latest set)");
    expect(lines("usage = 5", { set: { meter: 135 } })[2]).toContain("previous(meter) = 130");
    expect(lines("previous(meter) > 200")).toEqual(["previous(meter) > 200  fails: previous(meter) is 100"]);
  });

  test("a goal is not refuted while a reply would move a previous value that it reads", () => {
    const { ask } = explaining(
      "rule calm: if not previous(level) > 5 then calm",
      { set: { level: 9 } },
      { set: { level: null } },
    );
    expect(ask("calm")).toMatchObject({ status: "unknown", questions: [{ attribute: "level" }] });
    expect(ask("calm", { supply: () => 1 }).status).toBe("proved");
  });

  test("a run cannot stop at a new event that is kept, unless some rule asks for new ones", () => {
    const { subject } = explaining("event note(n: number) expires 1h\nrule r: if note() then emit noted()");
    expect(() => subject.apply({ assert: [fact("note", { n: 1 })] }, { until: "new note()" })).toThrow(
      '"until" has "new" before the kept event "note", but no rule does',
    );
  });

  test("changed holds for another supposed value, and for a reply", () => {
    const { lines, ask } = metered();
    expect(lines("changed(meter)", { set: { meter: 1 } })).toEqual([
      "changed(meter)  (in this run only)",
      "  meter = 1  (supposed)",
    ]);
    expect(lines("changed(meter)", { set: { meter: 130 } })).toEqual([`changed(meter)  fails: ${PASSING}`]);
    expect(ask("switching")).toMatchObject({ status: "unknown", questions: [{ attribute: "mode" }] });
    expect(ask("switching", { supply: () => "eco" }).status).toBe("proved");
  });

  test("what an action made shows the history that its rule read", () => {
    expect(metered().lines("moved").slice(1)).toEqual([
      "  changed(meter)  (held when the rule fired)",
      "  previous(meter) = 100  (held when the rule fired)",
    ]);
  });

  test("only a supposed event is new, whether or not a rule asks for new ones", () => {
    const { lines, ask } = metered();
    expect(lines("high")[2]).toBe(`    new reading(bar > 8)  fails: ${PASSING}`);
    expect(lines("high", { assert: [fact("reading", { bar: 10 })] })[1]).toBe(
      "  new reading(bar = 10, time = 0)  (supposed, for this run only)",
    );
    for (const name of ["note", "ping"])
      expect(found(ask(`new ${name}(n = ?n)`, { assert: [fact(name, { n: 2 })] }))).toEqual(["2"]);
  });
});

describe("machines", () => {
  const ALARM = `
    event reading(bar: number)
    event ack(by: string optional)
    machine alarm starts normal:
      from acknowledged to escalated if new reading(bar > 20)
      from normal to active if new reading(bar > 8)
      from active to acknowledged if new ack()
      from active to active after 15m
      from active to escalated after 1h
      from active, acknowledged to normal if new reading(bar < 6)`;
  const reading = (bar: number) => ({ at: at("08:00"), assert: [fact("reading", { bar })] });

  test("a proof names the transition, when it was taken and on what", () => {
    expect(explaining(ALARM, reading(1)).lines("alarm = ?s")).toEqual(['alarm = "normal"  (the machine starts there)']);
    expect(explaining(ALARM, reading(9), { at: at("08:05"), assert: [fact("ack", {})] }).lines("alarm = ?s")).toEqual([
      `alarm = "acknowledged"  (by transition alarm: active to acknowledged, at ${at("08:05")}, if new ack())`,
      `  ack(time = ${Date.parse(at("08:05"))})  (held when the rule fired)`,
      '  alarm = "active"  (held when the rule fired)',
    ]);
    expect(explaining(ALARM, reading(9), at("08:20")).lines("alarm = ?s")[0]).toBe(
      `alarm = "active"  (by transition alarm: active to active, at ${at("08:15")}, after 15m)`,
    );
  });

  test("why-not lists the transitions into the state, from the present state first", () => {
    expect(explaining(ALARM, reading(9), at("08:10")).lines('alarm = "escalated"')).toEqual([
      'alarm = "escalated"  fails: seen alarm = "active"',
      "  transition alarm: active to escalated meets 1 of 2 conditions",
      `    after 1h  fails: held since ${at("08:00")}; would hold in 50m, at ${at("09:00")}`,
      "  transition alarm: acknowledged to escalated meets 0 of 2 conditions",
      '    alarm = "acknowledged"  fails: seen alarm = "active"',
      `    new reading(bar > 20)  fails: ${PASSING}`,
    ]);
  });

  test("a supposed event moves no machine, and why-not says which transition it would take", () => {
    expect(explaining(ALARM).lines('alarm != "normal"', { assert: reading(9).assert })[1]).toBe(
      "  transition alarm: normal to active meets 2 of 2 conditions, but only an event or a deadline moves a machine",
    );
    const assert = [...reading(1).assert, fact("ack", {})];
    expect(explaining(ALARM, reading(9)).lines('alarm = "normal"', { assert })[1]).toContain(
      "meets 2 of 2 conditions, but alarm: active to acknowledged holds first",
    );
  });

  test("a near match says what a transition waits for", () => {
    expect(explaining(ALARM, reading(9)).subject.nearMatches()).toContainEqual({
      rule: "alarm: active to escalated",
      coverage: 0.5,
      failed: ["after 1h"],
    });
  });
});
