import fc from "fast-check";
import { IANAZone } from "luxon";
import { expect, test } from "vitest";
import { findZone } from "../../shared/core/calendar/zone.ts";
import { zoneProblem } from "../../shared/core/calendar/zone-problem.ts";
import { parseTime, toTime } from "../../shared/core/time.ts";

test.each([
  ["2026-11-27", undefined, "2026-11-27T00:00:00Z"],
  ["2026-11-27", "Europe/Berlin", "2026-11-26T23:00:00Z"],
  ["2026-07-01 12:00", "europe/berlin", "2026-07-01T10:00:00Z"],
  ["2026-07-01T12:00:00Z", "Europe/Berlin", "2026-07-01T12:00:00Z"],
  ["2026-07-01T12:00Z", "Europe/Berlin", "2026-07-01T12:00:00Z"],
  ["2026-07-01T12:00-05:00", "Europe/Berlin", "2026-07-01T17:00:00Z"],
  ["2026-07-01T12:00", "+05:30", "2026-07-01T06:30:00Z"],
  ["2026-07-01T12:00", "UTC-3", "2026-07-01T15:00:00Z"],
  ["2026-03-29T02:30", "Europe/Berlin", "2026-03-29T03:30:00+02:00"],
  ["2026-10-25T02:30", "Europe/Berlin", "2026-10-25T02:30:00+02:00"],
  ["2026-10-25T03:00", "Europe/Berlin", "2026-10-25T03:00:00+01:00"],
  ["2026-03-08", "America/Havana", "2026-03-08T01:00:00-04:00"],
  ["2011-12-30T12:00", "Pacific/Apia", "2011-12-31T12:00:00+14:00"],
  ["20261127", "Europe/Berlin", "2026-11-26T23:00:00Z"],
  ["20261127T103000Z", "Europe/Berlin", "2026-11-27T10:30:00Z"],
  [1700000000, "Europe/Berlin", "2023-11-14T22:13:20Z"],
  [1700000000.123, undefined, "2023-11-14T22:13:20.123Z"],
  ["1700000000123", undefined, "2023-11-14T22:13:20.123Z"],
  [1700000000123456, undefined, "2023-11-14T22:13:20.123Z"],
  ["1700000000123000000", undefined, "2023-11-14T22:13:20.123Z"],
  [-86400, undefined, "1969-12-31T00:00:00Z"],
])("%j in the zone %s is %s", (value, zone, instant) => {
  expect(toTime(value, zone)).toBe(Date.parse(instant));
});

test.each(["2026-02-30", "2026-02-29", "2026-13-01", "20260230", "2026-01-01T25:00", "27.11.2026", "", true, 1e30])(
  "%j is not a time",
  (value) => {
    expect([toTime(value), toTime(value, "Europe/Berlin")]).toEqual([undefined, undefined]);
  },
);

test("an event's time takes a zone, and its numbers stay milliseconds", () => {
  expect(parseTime("2026-07-01T12:00", "at", "Europe/Berlin")).toBe(Date.parse("2026-07-01T10:00:00Z"));
  expect(parseTime(1700000000, "at", "Europe/Berlin")).toBe(1700000000);
});

test("offsets agree with Luxon's, and a local time leads back to an instant that shows it", () => {
  const names = fc.constantFrom(...Intl.supportedValuesOf("timeZone").filter((_, index) => index % 8 === 0));
  const property = fc.property(names, fc.integer({ min: -2e12, max: 4e12 }), (name, start) => {
    const zone = findZone(name);
    const change = zone.nextClockChange(start, start + 1e10);
    for (const time of [start, change - 1, change]) {
      expect(zone.offsetAt(time)).toBe(Math.round(IANAZone.create(name).offset(time) * 60) * 1000 + 0);
      expect(zone.toLocal(zone.toInstant(zone.toLocal(time)))).toBe(zone.toLocal(time));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  ["Europe/Berln", 'did you mean "Europe/Berlin"?'],
  ["Berlin", 'did you mean "Europe/Berlin"?'],
  ["America/New York", 'did you mean "America/New_York"?'],
  ["BST", "use a name such as"],
  ["+25:00", "use a name such as"],
  ["", "use a name such as"],
])("the zone %j is refused with a hint", (name, hint) => {
  expect(zoneProblem(name)).toContain(`unknown zone "${name}"; ${hint}`);
});
