import { expect, test } from "vitest";
import { compile } from "../../shared/index.ts";

const RULES = `
  input celsius: number expires 10m
  input rpm: number
  rule hot: if celsius > 80 then hot
  rule slow: if rpm < 1400 then slow
  rule long: if hot for 5m then long
  rule page: if hot for 5m then emit page()
`;
const minutes = (count: number) => Date.parse("2026-03-01T10:00:00Z") + count * 60_000;
const names = (facts: object[]) => facts.map((fact) => Object.values(fact)[0]);

function hotPress() {
  const press = compile(RULES).createSubject("press-7");
  press.update({ at: minutes(0), set: { celsius: 90 } });
  return press;
}

test("when a deadline passes first, update has the event's outputs and the deadline's too", () => {
  const event = { id: "e2", at: minutes(6), set: { rpm: 1300 } };
  const steps = hotPress().apply(event);
  expect(steps.map(({ added }) => names(added))).toEqual([["long"], ["slow"]]);

  const change = hotPress().update(event);
  expect(names(change.added)).toEqual(["long", "slow"]);
  expect(change).toMatchObject({ id: "e2", at: "2026-03-01T10:06:00.000Z", emitted: [{ name: "page" }], removed: [] });
  expect(change.stats.firings).toBe(steps[0].stats.firings + steps[1].stats.firings);
});

test("an output that comes and goes within one update, or goes and comes back, is not listed", () => {
  const change = hotPress().update({ at: minutes(20), set: { celsius: 95 } });
  expect(change).toMatchObject({ added: [], removed: [], emitted: [{ name: "page" }] });
});

test("an update with only a time gives what the deadlines changed", () => {
  expect(hotPress().update({ at: minutes(20) })).toMatchObject({ added: [], removed: [{ attribute: "hot" }] });
});

test("with no deadline on the way, update gives the change that apply gives", () => {
  const event = { at: minutes(1), set: { celsius: 20, rmp: 3 } };
  expect([hotPress().update(event)]).toEqual(hotPress().apply(event));
});

test.each([
  ["an event", { mode: "run" }, [{ attribute: "mode", value: "run", rule: "wake" }]],
  ["a rule", { button: 0 }, []],
])("a value that %s gave, a deadline took away and a rule sets again is reported once", (_, set, added) => {
  const lathe = compile(`
    rule rest: if mode = "run" for 5m then set mode = "rest"
    rule wake: if button = ?_count then set mode = "run"
  `).createSubject("lathe");
  lathe.update({ at: minutes(0), set });
  expect(lathe.update({ at: minutes(6), set: { button: 1 } })).toMatchObject({ added, removed: [] });
  expect(lathe.outputs()).toMatchObject([{ attribute: "mode", value: "run" }]);
});

test("a rejected update passes no deadline", () => {
  const press = hotPress();
  expect(() => press.update({ at: minutes(6), set: { rpm: "fast" } })).toThrow("expected a number");
  expect(press.update({ at: minutes(6) }).emitted).toHaveLength(1);
});
