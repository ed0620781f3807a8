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
