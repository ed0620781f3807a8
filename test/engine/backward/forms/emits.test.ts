import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compile, printProof, printWhyNot } from "../../../../shared/index.ts";
import { at, explaining } from "./explaining.ts";

const fact = (name: string, slots = {}) => ({ fact: name, slots });
const fixture = (name: string) => JSON.parse(readFileSync(new URL(`../../fixtures/${name}`, import.meta.url), "utf8"));
const rulesOf = (answer) => answer.whyNot.failed[0].rules;

const FREEZER = `
input celsius: number
input owner: string default "ann"
rule alarm: if celsius > -10 for 10m then alarm
rule call cooldown 1h: if alarm then emit page(who = owner)`;
const warm = (time: string, celsius = 0) => ({ at: at(time), set: { celsius } });

describe("why nobody was paged", () => {
  test("a failed condition is explained further", () => {
    expect(explaining(FREEZER, warm("08:00"), at("08:06")).lines("page")).toEqual([
      `emit page  fails: no rule emits it at this moment; the clock is ${at("08:06")}`,
      "  rule call: 0 of 1 condition met",
      "    alarm  fails",
      "      rule alarm: 0 of 1 condition met",
      `        celsius > -10 for 10m  fails: seen celsius = 0; held since ${at("08:00")}; would hold in 4m, at ${at("08:10")}`,
    ]);
  });

  test("the rule has already fired for this match", () => {
    const { ask, lines } = explaining(FREEZER, warm("08:00"), at("10:00"));
    expect(ask("page").status).toBe("refuted");
    expect(lines("page").slice(1)).toEqual([
      "  rule call: 1 of 1 condition met",
      `    already fired for this match, at ${at("08:10")}; it fires again once the match has ended and come back`,
    ]);
  });

  test("the rule is in its cooldown", () => {
    const { ask } = explaining(FREEZER, warm("08:00"), warm("08:20", -20), warm("08:21"), at("08:40"));
    expect(rulesOf(ask("page"))).toMatchObject([
      { rule: "call", failed: [], blocked: [{ kind: "cooldown", firedAt: at("08:10"), until: at("09:10") }] },
    ]);
  });

  test("a repeat that is due during a cooldown waits for its end", () => {
    const rules = "fact down(host)\nrule r every 2m cooldown 10m per ?h: if down(?h) then emit page(?h)";
    const down = (time: string, host: string) => ({ at: at(time), assert: [fact("down", { host })] });
    const { subject, lines } = explaining(rules, down("08:00", "a"), down("08:01", "b"), at("08:05"));
    expect(lines("page").slice(-2)).toEqual([
      `    already fired for ?h = "b", at ${at("08:01")}; it is due again at ${at("08:11")}`,
      `    already fired for ?h = "a", at ${at("08:00")}; it is due again at ${at("08:10")}`,
    ]);
    expect(subject.advance(at("08:12")).map((change) => change.at)).toEqual([at("08:10"), at("08:11")]);
  });

  test("each value of per has its own cooldown", () => {
    const rules = `event fail(host: string)\nrule r cooldown 30m per ?host: if new fail(host = ?host) then emit page(?host)`;
    const fail = (host: string) => ({ assert: [fact("fail", { host })] });
    const { ask } = explaining(rules, { at: at("08:00"), ...fail("a") }, at("08:05"));
    const blocked = [{ kind: "cooldown", until: at("08:30"), bindings: { host: "a" } }];
    expect(rulesOf(ask("page", fail("a")))).toMatchObject([{ failed: [], blocked }]);
    expect(rulesOf(ask('page(host = "b")'))[0].blocked).toBeUndefined();
    expect(ask("page(?host)", fail("b")).answers).toMatchObject([{ bindings: { host: "b" } }]);
  });

  test("a rule with every says when it fires again", () => {
    const { ask } = explaining("rule r every 30m: if celsius > 0 then emit page()", warm("08:00", 1), at("08:40"));
    expect(rulesOf(ask("page"))[0].blocked).toEqual([{ kind: "fired", firedAt: at("08:30"), repeatsAt: at("09:00") }]);
  });

  test("a rule with once does not fire on its own fact", () => {
    const rules = `fact item(price: number)
      rule r once: if item(price = ?p) as ?i then modify ?i (price = ?p - 1) and emit page()`;
    const { ask } = explaining(rules, { at: at("08:00"), assert: [fact("item", { price: 9 })] }, at("08:01"));
    expect(rulesOf(ask("page"))).toMatchObject([{ blocked: [{ kind: "once" }], lastEmitted: at("08:00") }]);
  });

  test("a rule that halts first leaves it waiting, and outranks it under a supposition", () => {
    const rules = "rule stop priority 1: if celsius > 9 then halt\nrule r: if celsius > 0 then emit page()";
    expect(rulesOf(explaining(rules, warm("08:00", 10)).ask("page"))[0].blocked).toEqual([{ kind: "waiting" }]);
    expect(rulesOf(explaining(rules).ask("page", { set: { celsius: 10 } }))[0].blocked).toEqual([
      { kind: "outranked", by: ["stop"] },
    ]);
  });

  test("a field has another value", () => {
    const { lines } = explaining(FREEZER, warm("08:00"), at("10:00"));
    expect(lines('page(who = "bob")')[2]).toBe('    owner = "bob"  fails: seen owner = "ann" (default)');
    expect(explaining('rule r: if a then emit page(who = "ann")').lines('page(who = "bob")')).toEqual([
      'emit page(who = "bob")  fails: no rule emits it with these fields',
    ]);
  });

  test("a missing input is asked for, and a reply can prove it", () => {
    const { subject, ask } = explaining("input celsius: number\nrule r: if celsius > 0 then emit page()");
    expect(ask("page")).toMatchObject({ status: "unknown", questions: [{ attribute: "celsius" }] });
    expect(subject.ask("page", { supply: () => 5 }).status).toBe("proved");
    expect(subject.ask("page", { supply: () => -5 }).status).toBe("refuted");
    expect(() => subject.ask("page", { confirm: () => true })).toThrow('use "supply"');
    expect(subject.save().emitted).toBeUndefined();
  });
});

describe("at the moment of the emit", () => {
  const MACHINE = `event reading(bar: number)
    machine alarm starts normal:
      from normal to active if new reading(bar > 8) then emit page(level = 1)
      from active to active after 15m then emit page(level = 2)`;
  const high = { at: at("08:00"), assert: [fact("reading", { bar: 9 })] };

  test("the proof shows why the rule fired, and a millisecond later it is past", () => {
    const { subject, lines } = explaining(FREEZER, warm("08:00"), at("08:10"));
    expect(lines("page")).toEqual([
      `page(who = "ann")  (emitted by rule call, at ${at("08:10")})`,
      "  alarm  (by rule alarm)",
      `    celsius > -10 for 10m  (since ${at("08:00")})`,
      "      celsius = 0  (given)",
    ]);
    subject.advance(Date.parse(at("08:10")) + 1);
    expect(subject.ask("page").status).toBe("refuted");
    expect(subject.save().emitted).toEqual({ last: [["call", Date.parse(at("08:10"))]] });
  });

  test("a transition shows the event and the state that it left", () => {
    expect(explaining(MACHINE, high).lines("page")).toEqual([
      `page(level = 1)  (emitted by transition alarm: normal to active, at ${at("08:00")}, if new reading(bar > 8))`,
      '  alarm = "normal"  (held when the rule fired)',
      `  reading(bar = 9, time = ${Date.parse(at("08:00"))})  (held when the rule fired)`,
    ]);
    expect(rulesOf(explaining(MACHINE, high, at("08:05")).ask("page"))).toMatchObject([
      { rule: "alarm: active to active", failed: [{ condition: "after 15m", holdsAt: at("08:15") }] },
      { rule: "alarm: normal to active", lastEmitted: at("08:00") },
    ]);
  });

  test("values that the rule has since changed are shown as they were", () => {
    const rules = `input n: number default 0\ninput mode: string
      rule r: if changed(mode) and n < 3 and not known(done) then set n = n + 1 and set done = true and emit page(mode)`;
    expect(explaining(rules, { set: { mode: "a" } }).lines("page")).toEqual([
      'page(mode = "a")  (emitted by rule r)',
      "  changed(mode)  (held when the rule fired)",
      "  n = 0  (held when the rule fired)",
      "  not known(done)  (held when the rule fired)",
      '  mode = "a"  (given)',
    ]);
  });

  test("with no times, the moment is the latest event", () => {
    const { subject } = explaining("rule r: if n > 0 then emit page()", { set: { n: 1 } });
    expect(subject.ask("page").status).toBe("proved");
    subject.apply({ set: { n: 2 } });
    expect(rulesOf(subject.ask("page"))[0].blocked).toEqual([{ kind: "fired" }]);
  });

  test("each of very many emits is found, though only the first are stored", () => {
    const assert = Array.from({ length: 50 }, (_, id) => fact("job", { id }));
    const rules = "fact job(id: number)\nrule r: if job(id = ?id) then emit page(?id)";
    const { subject, ask } = explaining(rules, { at: at("08:00"), assert });
    expect(subject.save().emitted?.firings).toHaveLength(32);
    expect(new Set(ask("page(?id)").answers.map(({ bindings }) => bindings.id)).size).toBe(50);
  });

  test("a rejected event leaves no trace", () => {
    const subject = compile("rule r: if celsius > 0 then emit page()").createSubject("s");
    subject.apply(warm("08:00", -1));
    const before = subject.save();
    expect(() => subject.apply(warm("08:00", 1), { accept: () => expect.unreachable() })).toThrow();
    expect(subject.save()).toEqual(before);
  });
});

describe("the goal", () => {
  const errorOf = (goal: string) => {
    try {
      explaining(FREEZER).ask(goal);
    } catch (error) {
      return `${error.diagnostics[0].message}; ${error.diagnostics[0].hint}`;
    }
  };

  test.each([
    ["pgae", 'unknown attribute "pgae"; did you mean "page"?'],
    ['pgae(who = "ann")', 'did you mean "page"?'],
    ["emit mail", 'no rule emits "mail"; the rules emit "page"'],
    ["page(wh = 1)", '"page" has no field "wh"; did you mean "who"?'],
    ["page(who > 1)", 'is asked for with "="'],
    ["page(who in [])", "needs at least one value"],
    ["not page", "must be the whole goal"],
    ["page and alarm", "must be the whole goal"],
  ])("%s is refused with a hint", (goal, words) => expect(errorOf(goal)).toContain(words));

  test("a name that is also an attribute's or a fact's leads to the event", () => {
    const rules = `fact order(id)
      rule a: if n > 0 then alarm
      rule b: if alarm then emit alarm(level = n) and emit order(state = "late")`;
    const { ask } = explaining(rules, { at: at("08:00"), set: { n: 2 } });
    expect(ask("alarm(level = ?l)").answers).toMatchObject([{ bindings: { l: 2 } }]);
    expect(() => ask("not alarm(level = 2)")).toThrow("the whole goal: emit alarm, or emit alarm(FIELD = VALUE)");
    expect(() => ask('order(state = "late")')).toThrow("write emit order(…)");
  });

  test("an attribute keeps its name, and emit asks for the event", () => {
    const rules = "rule a: if n > 0 then alarm\nrule b: if alarm and emit then emit alarm()";
    const { ask } = explaining(rules, { at: at("08:00"), set: { n: 1, emit: true } }, at("08:01"));
    expect(["alarm", "emit", "emit and alarm", "emit alarm"].map((goal) => ask(goal).status)).toEqual([
      "proved",
      "proved",
      "proved",
      "refuted",
    ]);
  });
});

describe("stored subjects", () => {
  test("an edited rule keeps the time of its firing, and a renamed one too", () => {
    const { subject } = explaining(FREEZER, warm("08:00"), at("10:00"));
    for (const edit of [FREEZER.replace("if alarm", "if alarm and celsius < 90"), FREEZER.replace("call", "ring")]) {
      const moved = compile(edit).restoreSubject(subject.save());
      expect(rulesOf(moved.ask("page"))[0].blocked).toEqual([{ kind: "fired", firedAt: at("08:10") }]);
    }
  });

  test("the proof of an emit does not claim conditions that a later version added", () => {
    const { subject } = explaining(FREEZER, warm("08:00"), at("08:10"));
    const moved = compile(FREEZER.replace("if alarm", "if alarm and celsius > 90")).restoreSubject(subject.save());
    expect(printProof(moved.ask("page").answers[0]?.proof)).not.toContain("90");
  });

  test("a subject of release 0.1.0 has fired at a time that is not known", () => {
    const subject = compile(FREEZER).restoreSubject(fixture("subject-without-firing-times.json"));
    expect(printWhyNot(subject.ask("page").whyNot)).toContain(
      "already fired for this match, at a time that is not known",
    );
  });

  test("a stored emit opens, and a damaged one is refused", () => {
    const saved = fixture("subject-with-emits.json");
    expect(compile(FREEZER).restoreSubject(saved).ask('page(who = "ann")').status).toBe("proved");
    expect(() => compile(FREEZER).restoreSubject({ ...saved, emitted: { last: [5] } })).toThrow('"emitted" is damaged');
  });
});

describe("what only actions give", () => {
  const RULES = `input celsius: number\nfact job(id: number, stage: string) key id
    rule trip: if celsius > 90 then set mode = "safe"
    rule resume: if celsius < 20 then set mode = "run"
    rule open: if celsius > 95 then make job(id = 1, stage = "new")
    rule start: if job(id = ?id, stage = "new") as ?j and mode = "run" then modify ?j (stage = "running")`;

  test("an attribute lists the rules that would set that value", () => {
    expect(explaining(RULES, warm("08:00", 50)).lines('mode = "safe"')).toEqual([
      'mode = "safe"  fails: no value for mode',
      "  rule trip: 0 of 1 condition met",
      "    celsius > 90  fails: seen celsius = 50",
    ]);
  });

  test("a value that was overwritten says when its rule fired", () => {
    const { ask } = explaining(RULES, warm("08:00", 91), { at: at("08:05"), set: { mode: "off" } });
    expect(rulesOf(ask('mode in ["safe"]'))).toMatchObject([
      { rule: "trip", blocked: [{ kind: "fired", firedAt: at("08:00") }] },
    ]);
  });

  test("a fact lists the rules that would make or modify it", () => {
    const [start] = rulesOf(explaining(RULES, warm("08:00", 10)).ask('job(id = 1, stage = "running")'));
    expect(start).toMatchObject({ rule: "start", held: 1, failed: [{ rules: [{ rule: "open" }] }] });
  });
});
