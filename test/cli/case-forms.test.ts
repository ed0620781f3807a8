/** Cases for payloads, times, decisions and machines. */
import { expect, test } from "vitest";
import { ponens, scratch } from "./ponens.ts";

const RULES = `zone "Europe/Berlin"
input due: time
input delay: number default 1m
input id: string from "order.id"
input n: number
fact item(sku: string, ships: time optional, note: string optional) from "order.items[*]"
event press(by: string from "by")
rule open: if during("Mon-Fri 08:00-18:00") then open
rule late: if now() > due then emit late(due, text = iso(due), delay)
rule stuck: if item(sku = ?s) for delay then stuck = ?s
rule low: if (n < 10 until n > 15) and id = "x" then low
decide size: if n > 5 then 2 if n > 2 then 1 else 0
machine lamp starts off:
  from off to on if new press()
  from on to off after 1h30m
`;

const FILES = {
  "order.json": '\ufeff{"order": {"id": 820982911946154508, "items": [{"sku": "a", "ships": "2026-03-01"}]}}',
  "list.json": "[{}]",
  "cut.json": '{"order": ',
};

async function runSteps(steps: string[], ...flags: string[]) {
  const cases = `A:\n${steps.map((step) => `  - ${step.replaceAll("\n", "\n    ")}\n`).join("")}`;
  const path = scratch({ "a.rules": RULES, "a.cases.yaml": cases, ...FILES });
  const { code, stdout, stderr } = await ponens(["test", path("a.rules"), ...flags]);
  return { code, text: (stdout + stderr).replaceAll(`${path()}/`, "") };
}

const DUE = "at: 2026-02-01\nset: { due: 2026-03-01 }";
const LATE = "at: 2026-03-02\nemits:";

test.each([
  ["a payload from a file", ['payload: order.json\nholds: id = "820982911946154508" and item(sku = "a")']],
  ["a long identifier", ['payload: { order: { id: 820982911946154508 } }\nholds: id = "820982911946154508"']],
  ["a date in the base's zone", [`${DUE}\nholds: due = 2026-02-28T23:00:00Z and due < 2026-03-01 00:01`]],
  ["a quoted time", [`${DUE}\nholds: due = "2026-03-01" and due in ["2026-03-01"] and not due > "2026-03-01"`]],
  ["a time in a slot", ['payload: order.json\nholds: item(ships = "2026-03-01") and item(ships < 2026-03-02)']],
  ["a time in an asserted fact", ['assert: item("a", 2026-03-01, _)\nholds: item(ships = time("2026-03-01"))']],
  ["a date inside text", ['assert: item(sku = "x 2026-03-01")\nholds: item(sku = concat("x 2026", "-03-01"))']],
  ["an emitted time", [DUE, `${LATE} late(due = 2026-03-01, due = "2026-03-01", text = 2026-03-01, delay = 1m)`]],
  ["an answer", [`${DUE}\nask: due = ?d and delay = ?w\nanswers: [{ d: 2026-03-01, w: 1m }]`]],
  ["a duration as an input", ["set: { delay: 1h30m }\nholds: delay = 90m"]],
  ["a quoted duration as text", ['set: { delay: "1h" }\nrejected: delay']],
  ["the start in the base's zone", ["holds: now() >= 2026-01-01 and now() < 2026-01-01T00:01"]],
  ["the clock before any event", ["at: 2026-03-02 07:59\nholds: not open", "wait: 1m\nholds: open"]],
  ["a fact without its index", ['assert: item(sku = "a")', 'retract: item(sku = "a")\nholds: not item()']],
  ["a state that is set", ["set: { lamp: on }", 'wait: 1h29m\nholds: lamp = "on"', 'wait: 1m\nholds: lamp = "off"']],
  ["a row and a transition by name", ["payload: { n: 3, by: me }\nfires: [size: row 2, lamp: off to on]"]],
])("a case can have %s", async (_, steps) => {
  expect(await runSteps(steps)).toEqual({ code: 0, text: expect.stringContaining("1 passed") });
});

test.each([
  [[`${DUE}\nholds: due > 2026-03-02`], ': due > 2026-03-02\n        found due = "2026-03-01T00:00:00.000+01:00"'],
  [[`${DUE}\nholds: not due = "2026-03-01"`], "does not hold"],
  [[DUE, `${LATE} late(due = 2026-02-01)`], '+ late(due = "2026-03-01T00:00:00.000+01:00", '],
  [[`${DUE}\nask: due = ?d\nanswers: [{ d: 2026-03-02 }]`], "the answers differ"],
  [['set: { lamp: on }\nholds: coalesce(n, 1) = 2 and lamp = "on"'], "found no n\n"],
  [["holds: due = 2026-02-30"], '2:12 error: "2026-02-30" is not a time'],
  [['holds: due = "soon"'], '2:12 error: "soon" is not a time'],
  [["holds: due = 2026-03-01 and opne"], '2:33 error: unknown attribute "opne"'],
  [['holds: not lamp = "of"'], '2:12 error: unknown state "of"'],
  [["fires: [delay: default]"], 'unknown rule "delay: default"'],
  [["payload: gone.json\nholds: open"], "2:14 error: cannot read gone.json: no such file"],
  [["payload: cut.json\nholds: open"], "2:14 error: cut.json is not JSON"],
  [["payload: list.json\nholds: open"], "list.json must hold one record, not an array"],
  [["payload: 7\nholds: open"], "or the name of a .json file"],
])("the steps %j fail, and say why", async (steps, reason) => {
  expect(await runSteps(steps)).toEqual({ code: 1, text: expect.stringContaining(reason) });
});

test("coverage counts rows and transitions, and no rule that has only begun to hold", async () => {
  const steps = ["payload: { n: 6, by: me, order: { items: [{ sku: a }] } }\nholds: size = 2"];
  const { unfired } = JSON.parse((await runSteps(steps, "--json")).text);
  expect(unfired.map(({ rule }: { rule: string }) => rule)).toEqual([
    ...["open", "late", "stuck", "low"],
    ...["size: row 2", "size: else", "lamp: on to off"],
  ]);
  expect((await runSteps(steps)).text).toContain("2 of 9 rules fired");
});
