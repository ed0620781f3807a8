import { expect, test } from "vitest";
import { joinPages } from "../../console/subjects/chart/join-pages.ts";
import { readings, withPast } from "../service/past/past.ts";

test("a chart that is joined from older pages and from news is the one that a single page gives", async () => {
  const { base, live } = await withPast();
  const events = readings(90);
  await live(events.slice(0, 60));
  let joined = await base.timeline("m1", { limit: 13 });
  while (joined.more) joined = joinPages(await base.timeline("m1", { limit: 13, until: joined.since - 1 }), joined);
  for (let start = 60; start < 90; start += 6) {
    await live(events.slice(start, start + 6));
    joined = joinPages(joined, await base.timeline("m1", { since: joined.settled }));
  }
  const whole = await base.timeline("m1");
  expect(whole.outputs.length).toBeGreaterThan(6);
  expect({ ...joined, events: 90 }).toEqual(whole);
});
