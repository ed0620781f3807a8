import { beforeAll, describe, expect, test } from "vitest";
import { compile } from "../../shared/index.ts";
import { BUILTINS } from "../../shared/language/builtins.ts";
import { moved } from "../engine/helpers.ts";

const during = BUILTINS.get("during");
const MINUTE = 60_000;
const START = Date.UTC(2026, 0, 1);
const MINUTES = 365 * 1440;
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/** Each schedule, and what it says of a day from 1 to 7 and a time such as 830 for 08:30. */
const SCHEDULES = [
  ["Mon-Fri 08:00-18:00", (day, time) => day <= 5 && time >= 800 && time < 1800],
  ["Sat,Sun", (day) => day >= 6],
  ["22:00-06:00", (_, time) => time >= 2200 || time < 600],
  [
    "Sun 01:45-02:15, 02:30-03:00",
    (day, time) => day === 7 && ((time >= 145 && time < 215) || (time >= 230 && time < 300)),
  ],
  ["Sat 23:30-00:30", (day, time) => (day === 6 && time >= 2330) || (day === 7 && time < 30)],
  [
    "Fri-Mon 23:15-01:30",
    (day, time) => ((day >= 5 || day === 1) && time >= 2315) || ((day >= 6 || day <= 2) && time < 130),
  ],
];

/** What the zone's clocks show in each minute of the year. These zones change their clocks on the half hour, UTC. */
function wallClocks(timeZone) {
  const format = new Intl.DateTimeFormat("en-US", {
    timeZone,
    hourCycle: "h23",
    weekday: "short",
    year: "numeric",
    month: "numeric",
    day: "numeric",
    hour: "numeric",
    minute: "numeric",
  });
  const clocks = [];
  for (let at = 0; at < MINUTES; at += 30) {
    const [name, ...numbers] = format.format(START + at * MINUTE).split(/\W+/);
    const [month, day, year, hour, minute] = numbers.map(Number);
    clocks.push({ weekday: WEEKDAYS.indexOf(name) + 1, year, month, day, hour, minute });
  }
  return (at) => {
    const clock = clocks[Math.floor(at / 30)];
    return { ...clock, minute: clock.minute + (at % 30) };
  };
}

/** The first minute at which a function, or the time of its next change, is not what `expected` says. */
function firstDifference(expected, valueAt, nextChange) {
  let change: number | undefined;
  let later = expected(MINUTES - 1);
  for (let at = MINUTES - 2; at >= 0; at--) {
    const time = START + at * MINUTE;
    const value = expected(at);
    if (value !== later) change = time + MINUTE;
    // Next to a change and a few times each day is enough for the search, which is slower.
    const searches = change !== undefined && (value !== later || at % 210 === 0);
    if (valueAt(time) !== value || (searches && (nextChange(time) !== change || nextChange(time + 59_999) !== change)))
      return new Date(time).toISOString();
    later = value;
  }
  return undefined;
}

/** The changes of a subject that gets one event, then wakes only at its own deadlines, and is often restored. */
function changesOfSubject(zone, schedule) {
  const base = compile(`zone "${zone}" input site: string
    rule own: if during("${schedule}") then own
    rule given: if during("${schedule}", site) then given
    rule closes: if not during("${schedule}") then emit closed`);
  let subject = base.createSubject("s");
  const changes = subject.apply({ at: START, set: { site: zone } });
  for (
    let next = subject.nextDeadline();
    next !== null && next < START + MINUTES * MINUTE;
    next = subject.nextDeadline()
  ) {
    changes.push(...subject.advance(next));
    if (changes.length % 7 === 0) subject = moved(subject, base);
  }
  return changes.map(
    ({ at, added, removed, emitted }) => `${at} +${added.length} -${removed.length} !${emitted.length}`,
  );
}

describe.each(["Europe/Berlin", "America/New_York", "Australia/Lord_Howe", "America/Santiago", "America/Havana"])(
  "in each minute of a year in %s",
  (zone) => {
    const [days, times] = [new Uint8Array(MINUTES), new Uint16Array(MINUTES)];
    let clockAt: ReturnType<typeof wallClocks>;

    beforeAll(() => {
      clockAt = wallClocks(zone);
      for (let at = 0; at < MINUTES; at++) {
        const { weekday, hour, minute } = clockAt(at);
        days[at] = weekday;
        times[at] = hour * 100 + minute;
      }
    });

    test("a subject's deadlines change what it concludes and emits exactly when a schedule starts or stops holding", () => {
      for (const [schedule, holds] of SCHEDULES) {
        const expected = [];
        for (let at = 0, before: boolean; at < MINUTES; at++) {
          const now = holds(days[at], times[at]);
          const effect = now ? "+2 -0 !0" : at === 0 ? "+0 -0 !1" : "+0 -2 !1";
          if (now !== before) expected.push(`${new Date(START + at * MINUTE).toISOString()} ${effect}`);
          before = now;
        }
        expect(changesOfSubject(zone, schedule), schedule).toEqual(expected);
      }
    });

    test("a schedule holds and changes as the clocks on the wall say", () => {
      for (const [schedule, holds] of SCHEDULES) {
        const difference = firstDifference(
          (at) => holds(days[at], times[at]),
          (time) => during.run(time, schedule, zone),
          (time) => during.nextChange(time, [schedule], zone),
        );
        expect(difference, schedule).toBeUndefined();
      }
    });

    test("each part of a time changes when the clocks on the wall say", () => {
      for (const name of ["hour", "weekday", "day", "month", "year"]) {
        const { run, nextChange } = BUILTINS.get(name);
        const [expected, found] = [[], []];
        for (let at = 30; at < MINUTES; at += 30) {
          if (clockAt(at)[name] !== clockAt(at - 1)[name]) expected.push(`${START + at * MINUTE} ${clockAt(at)[name]}`);
        }
        const next = (time) => nextChange(time, [zone], "Asia/Tokyo");
        for (let time = next(START); time < START + MINUTES * MINUTE; time = next(time))
          found.push(`${time} ${run(time, zone)}`);
        expect(found.join("\n"), name).toBe(expected.join("\n"));
      }
    });
  },
);

/** The times in one week at which a schedule starts or stops holding. */
function changesOf(schedule) {
  const monday = Date.UTC(2026, 0, 5);
  const changes = [];
  const next = (time) => during.nextChange(time, [schedule], undefined);
  for (let time = next(monday - 1); time < monday + 7 * 1440 * MINUTE; time = next(time)) {
    const text = new Date(time).toUTCString();
    changes.push(`${during.run(time, schedule) ? "+" : "-"}${text.slice(0, 3)} ${text.slice(17, 22)}`);
  }
  return changes.join(" ");
}

test.each([
  ["Fri-Mon", "-Tue 00:00 +Fri 00:00"],
  ["TUESDAY – wednesday 8:00 — 24:00", "+Tue 08:00 -Wed 00:00 +Wed 08:00 -Thu 00:00"],
  ["Tues, Thurs 09:00-10:00", "+Tue 09:00 -Tue 10:00 +Thu 09:00 -Thu 10:00"],
  ["Tue; Thu 09:00-10:00", "+Tue 00:00 -Wed 00:00 +Thu 09:00 -Thu 10:00"],
  [
    "Mon 08:00-12:00, 13:00-17:00, Sat 09:00-12:00",
    "+Mon 08:00 -Mon 12:00 +Mon 13:00 -Mon 17:00 +Sat 09:00 -Sat 12:00",
  ],
  ["Mon 08:00-12:00, 12:00-17:00, Sun", "-Mon 00:00 +Mon 08:00 -Mon 17:00 +Sun 00:00"],
  ["Sun 22:00-06:00", "-Mon 06:00 +Sun 22:00"],
  ["Wed 18:00-00:00", "+Wed 18:00 -Thu 00:00"],
  ["Mon-Sun", ""],
  ["00:00-24:00", ""],
])("the schedule %j changes at %j", (schedule, changes) => {
  expect([during.checkConstant(0, schedule), changesOf(schedule)]).toEqual([undefined, changes]);
});

test.each([
  ["", "write days, hours or both"],
  ["Mon-Fry", '"Fry" is not a day'],
  ["Mon-", '"Mon-" is not a day or a range of days'],
  ["Mon 08:00", '"08:00" needs one start and one end'],
  ["9-17", '"9" is not a time of day'],
  ["08:00-24:30", '"24:30" is not a time of day'],
  ["24:00-06:00", "cannot start at 24:00"],
  ["08:00-08:00", "ends when it starts"],
  ["08:00-18:00 Mon-Fri", "days come before their hours"],
])("the schedule %j is an error as a constant, and missing as a value", (schedule, message) => {
  expect(during.checkConstant(0, schedule)).toContain(message);
  expect([during.run(0, schedule), during.nextChange(0, [schedule], undefined)]).toEqual([undefined, Infinity]);
});
