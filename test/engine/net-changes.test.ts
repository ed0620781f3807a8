/** A change is net: what goes while a subject is taken up and comes back with the event has not changed. */
import { expect, test } from "vitest";
import { compile } from "../../shared/index.ts";
import { moved } from "./helpers.ts";

const assert = [{ fact: "p", slots: { x: 1 } }];
const NOTHING = [{ added: [], removed: [], sent: [] }];

test.each(["q", 'q at "hub"'])(
  "a new version that withdraws %s and an event that brings it back report nothing",
  (q) => {
    const subject = compile(`fact p(x) rule r: then ${q}`).createSubject("s");
    subject.apply({});
    expect(moved(subject, compile(`fact p(x) rule r: if p() then ${q}`)).apply({ assert })).toMatchObject(NOTHING);
  },
);

test("a conclusion that expires in skipped time and comes back with the next event is not reported", () => {
  const subject = compile("fact p(x) expires 1s rule r: if p() then q").createSubject("s");
  subject.apply({ at: 0, assert });
  subject.skipTo(5000);
  expect(subject.apply({ assert })).toMatchObject(NOTHING);
});

test("a fact that one rule withdraws, another brings back and an action takes away is reported as removed once", () => {
  const subject = compile(`input f: boolean input go: boolean output f
    rule until: if not go then f = false
    rule cycle: if f then f = false and f = true
    rule clear: if go then set f = false and unset f`).createSubject("s");
  subject.apply({});
  const [{ removed }] = subject.apply({ set: { go: true, f: true } });
  expect(removed.filter(({ value }) => value === false)).toHaveLength(1);
});
