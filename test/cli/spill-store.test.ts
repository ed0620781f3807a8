import { expect, onTestFinished, test } from "vitest";
import { SpillStore } from "../../cli/records/spill-store.ts";
import { compile } from "../../shared/compile.ts";
import { Network } from "../../shared/simulate/network.ts";

test("subjects that are put away and fetched again change as those kept in memory do", () => {
  const base = compile(`
    event reading(note: string from "note")
    output busy
    rule busy: if count(reading() within 100s) >= 3 then busy
    rule tell: if busy for 5s then emit told(who = subject())`);
  const spillStore = new SpillStore(base, 1);
  onTestFinished(() => spillStore.close());
  const [spilling, plain] = [new Network(base, { store: spillStore }), new Network(base)];
  const withoutStats = (outcomes: object[]) => JSON.stringify(outcomes, (key, value) => (key === "stats" ? 0 : value));
  let told = 0;
  for (let second = 0; second < 300; second++) {
    const id = `subject ${(second * second) % 41}`;
    const event = { at: second * 1000, set: { note: "é".repeat((second * 37) % 300) } };
    const expected = withoutStats(plain.apply(id, event));
    expect(withoutStats(spilling.apply(id, event))).toBe(expected);
    if (expected.includes("told")) told++;
  }
  expect(told).toBeGreaterThan(10);
  expect([...spilling.ids()]).toEqual([...plain.ids()]);
});
