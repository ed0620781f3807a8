import { expect, test } from "vitest";
import { compile } from "../../shared/index.ts";
import { shown } from "./helpers.ts";

const p = (x: number) => ({ fact: "p", slots: { x } });

test.each(["[2, 2]", "[2, 1 + 1]", "[2, 3, 2]"])("an aggregate counts a fact once under the list %s", (list) => {
  const subject = compile(`fact p(x: number) rule r: if ?n = count(p(x in ${list})) then n = ?n`).createSubject("s");
  expect(shown(subject.apply({ assert: [p(2), p(5)] })[0].added)).toEqual(["n = 1"]);
  expect(shown(subject.apply({ retract: [p(2)] })[0].added)).toEqual(["n = 0"]);
});

const TIMED = "input a: number fact p(x: number) expires 3s";
const ORDERS = [
  [{ assert: [p(1)] }, { set: { a: 1 } }],
  [{ set: { a: 1 } }, { assert: [p(1)] }],
];

test.each(ORDERS)("a conclusion goes when its fact expires just as a negated timer elapses", (first, second) => {
  const subject = compile(`${TIMED} rule r: if not (a = 1 for 3s) and p(?x) then q = ?x`).createSubject("s");
  for (const event of [first, second]) subject.apply({ at: 0, ...event });
  expect(shown(subject.facts())).toContain("q = 1");
  expect(subject.advance(9000)).toMatchObject([{ at: "1970-01-01T00:00:03.000Z", removed: [{ attribute: "q" }] }]);
  expect(shown(subject.facts())).toEqual(["a = 1"]);
});
