import { describe, expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { parseDuration } from "../../shared/core/duration.ts";
import { describeFact } from "../../shared/simulate/describe.ts";
import { Network, type Outcome } from "../../shared/simulate/network.ts";

const PLANT = `
  input hot: boolean
  input line: string
  input plant: string
  fact hot_machine(name: string)
  fact hot_line(name: string)
  rule tell_line: if hot then hot_machine(subject()) at line and warm at line
  rule tell_plant: if hot_machine() then hot_line(subject()) at plant
  rule alarm: if hot_line() then alarm`;

const HEARTBEAT = `
  input beat: boolean expires 10s
  input seen: boolean
  rule silent: if seen and not known(beat) then offline`;

const BEAT = { beat: true, seen: true };

function story(outcomes: Outcome[]) {
  return outcomes.flatMap((outcome) => {
    if (outcome.type === "rejected") return [`${outcome.subject} rejects: ${outcome.error.message}`];
    const { added, removed, at } = outcome.change;
    const when = outcome.cause === "deadline" ? ` at ${Date.parse(at)}` : "";
    return [...removed.map((fact) => `-${describeFact(fact)}`), ...added.map((fact) => `+${describeFact(fact)}`)]
      .sort()
      .map((text) => `${outcome.subject} ${text}${when}`);
  });
}

describe("facts between subjects", () => {
  test("a cause reaches a third subject, and its withdrawal does too", () => {
    const network = new Network(compile(PLANT));
    network.apply("line", { set: { plant: "plant" } });
    expect(story(network.apply("press", { set: { line: "line", hot: true } }))).toEqual([
      'line +hot_machine(name = "press")',
      "line +warm",
      "plant +alarm",
      'plant +hot_line(name = "line")',
    ]);
    network.apply("press", { set: { hot: false } });
    expect(network.subject("plant").facts()).toEqual([]);
    expect([...network.ids()]).toEqual(["line", "press", "plant"]);
  });

  test("a fact that two subjects support stays until both withdraw it", () => {
    const network = new Network(compile(PLANT));
    for (const id of ["a", "b"]) network.apply(id, { set: { line: "line", hot: true } });
    expect(story(network.apply("a", { set: { hot: false } }))).not.toContain("line -warm");
    expect(story(network.apply("b", { set: { hot: false } }))).toContain("line -warm");
  });

  test("messages reach a subject in the order in which they were sent", () => {
    const network = new Network(
      compile(`
        event note(n: number)
        rule tell: if go then send note(1) to "log" and send note(2) to "log"
        rule hear: if note(?n) then emit heard(n = ?n)`),
    );
    const emitted = network
      .apply("a", { set: { go: true } })
      .flatMap((outcome) => (outcome.type === "change" ? outcome.change.emitted : []));
    expect(emitted.map(({ fields }) => fields.n)).toEqual([1, 2]);
  });
});

describe("the budget of one event", () => {
  const RELAY = `
    event ball(left: number)
    rule pass: if ball(?n) and ?n > 0 then send ball(?n - 1) to concat("player ", ?n % 2)`;
  const serve = (left: number) => ({ assert: [{ fact: "ball", slots: { left } }] });

  test("32 hops are allowed, and the 33rd is rejected with the rule named", () => {
    const network = new Network(compile(RELAY));
    expect(story(network.apply("a", serve(32)))).toEqual([]);
    expect(story(network.apply("a", serve(33)))).toEqual([
      'player 1 rejects: more than 32 hops between subjects from one event (limit "hops"); look at rule pass',
    ]);
    expect(network.apply("a", serve(2))).toHaveLength(3);
  });

  test("messages that multiply are stopped at their limit", () => {
    const rules = `
      event ball(left: number)
      rule split: if ball(?n) and ?n > 0 then send ball(?n - 1) to "a" and send ball(?n - 1) to "b"`;
    const outcomes = (messages: number) => new Network(compile(rules, { limits: { messages } })).apply("c", serve(3));
    expect(outcomes(14).map(({ type }) => type)).toEqual(Array(15).fill("change"));
    expect(story(outcomes(13))).toEqual([expect.stringMatching(/more than 13 messages .* rule split/)]);
  });
});

describe("time", () => {
  test("one subject's event passes the deadlines of the others, in order", () => {
    const network = new Network(compile(HEARTBEAT));
    network.apply("b", { at: 1000, set: BEAT });
    network.apply("a", { at: 2000, set: BEAT });
    network.apply("b", { at: 3000, set: BEAT });
    expect(story(network.apply("c", { at: 60_000, set: BEAT }))).toEqual([
      "a +offline at 12000",
      "b +offline at 13000",
    ]);
    expect(story(network.advance(69_999))).toEqual([]);
    expect(story(network.advance(new Date(70_000)))).toEqual(["c +offline at 70000"]);
  });

  test("with separate clocks, it passes only its own", () => {
    const network = new Network(compile(HEARTBEAT), { separateClocks: true });
    network.apply("a", { at: 0, set: BEAT });
    expect(story(network.apply("b", { at: 60_000, set: BEAT }))).toEqual([]);
    expect(story(network.apply("a", { at: 20_000, set: BEAT }))).toEqual(["a +offline at 10000", "a -offline"]);
  });

  test("a bad event does not move time", () => {
    const network = new Network(compile(HEARTBEAT));
    network.apply("a", { at: 0, set: BEAT });
    expect(story(network.apply("b", { at: "2999-01-01", set: { beat: "soon" } }))).toEqual([
      expect.stringContaining("b rejects: set.beat"),
    ]);
    expect(network.clock).toBe(0);
    expect(network.has("b")).toBe(false);
  });

  test("rules that fail at a deadline are rejected once, and the subject goes on", () => {
    const rules = `${HEARTBEAT}
      fact n(value: number)
      rule start: if offline and not n() then make n(0)
      rule loop: if offline and n(?v) as ?n then modify ?n (value = ?v + 1)`;
    const network = new Network(compile(rules, { limits: { firings: 50 } }));
    network.apply("a", { at: 0, set: BEAT });
    expect(story(network.advance(20_000))).toEqual([expect.stringMatching(/^a rejects: .*50 firings.*loop/)]);
    expect(network.apply("a", { at: 30_000, set: BEAT }).at(-1)).toMatchObject({ type: "change", cause: "event" });
  });

  test("rules that keep setting deadlines cannot hold time up", () => {
    const rules = `
      input tick: boolean expires 1ms
      input on: boolean
      rule again: if on and not known(tick) then set tick = true`;
    const network = new Network(compile(rules, { limits: { firings: 100 } }));
    network.apply("a", { at: 0, set: { on: true } });
    expect(story(network.advance("2026-01-01")).at(-1)).toMatch(/more than 100 firings while time passed.*rule again/);
  });

  test("a goal with a window of its own is asked at the network's time", () => {
    const network = new Network(compile("event ping(n: number) expires 1h\nrule any: if ping() then pinged"));
    network.apply("a", { at: 0, assert: [{ fact: "ping", slots: { n: 1 } }] });
    network.advance(60_000);
    expect(network.subjectNow("a").ask("ping() within 2m").status).toBe("proved");
    expect(network.subjectNow("a").ask("ping() within 1m").status).toBe("refuted");
  });
});

test("a misspelt option is refused", () => {
  expect(() => new Network(compile(HEARTBEAT), { traces: true } as object)).toThrow('did you mean "trace"?');
});

test.each([
  ["500ms", 500],
  ["1.5h", 5_400_000],
  ["1h 30m", 5_400_000],
  ["2 d", 172_800_000],
  ["10", undefined],
  ["1h and", undefined],
  ["-1s", undefined],
])("the duration %s is %s", (text, milliseconds) => {
  expect(parseDuration(text)).toBe(milliseconds);
});
