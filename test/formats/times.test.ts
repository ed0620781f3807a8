import { expect, test } from "vitest";
import { read } from "./reading.ts";

const table = (cells: string[]) => `when,rpm\n${cells.map((cell) => `"${cell}",1\n`).join("")}`;

async function times(cells: string[], options = {}) {
  const { records } = await read(table(cells), { time: "when", ...options });
  return records.map(({ event }) => new Date(event.at).toISOString().replace(":00.000Z", ""));
}

test.each([
  "2024-03-14T15:30:00Z",
  "2024-03-14 15:30",
  "2024-03-14T21:00:00+05:30",
  "2024-03-14 10:30:00 -0500",
  "2024/3/14 15:30:00",
  "14/03/2024 15:30",
  "3/14/2024 3:30 PM",
  "14.03.2024 15:30",
  "14-Mar-24 15:30",
  "March 14th, 2024 at 3:30 p.m.",
  "Thu, 14 Mar 2024 15:30:00 GMT",
  "Thu Mar 14 2024 16:30:00 GMT+0100 (Central European Standard Time)",
  "14/Mar/2024:15:30:00 +0000",
  "20240314T153000Z",
  "20240314153000",
  "202403141530",
  "1710430200",
  "1710430200000",
  "1710430200000000000",
])("%s is half past three in UTC", async (cell) => {
  expect(await times([cell])).toEqual(["2024-03-14T15:30"]);
});

test("03/04/2024 is refused with both readings and the flag, which settles it", async () => {
  await expect(times(["03/04/2024"])).rejects.toThrow(
    'line 2: column "when": "03/04/2024" could be 2024-04-03 or 2024-03-04; say which with --date-order dmy or --date-order mdy',
  );
  expect(await times(["03/04/2024"], { dateOrder: "mdy" })).toEqual(["2024-03-04T00:00"]);
});

test("a later date settles the order of those above it", async () => {
  expect(await times(["03/04/2024", "13/04/2024"])).toEqual(["2024-04-03T00:00", "2024-04-13T00:00"]);
  expect(await times(["03/04/2024", "03/14/2024"])).toEqual(["2024-03-04T00:00", "2024-03-14T00:00"]);
});

test("the zone applies only to times that name none", async () => {
  expect(await times(["2024-07-01 12:00", "2024-07-01 12:00Z"], { zone: "Europe/Warsaw" })).toEqual([
    "2024-07-01T10:00",
    "2024-07-01T12:00",
  ]);
});

test("the hour that comes twice is read in order", async () => {
  expect(await times(["2024-10-27 02:45", "2024-10-27 02:15"], { zone: "Europe/Warsaw" })).toEqual([
    "2024-10-27T00:45",
    "2024-10-27T01:15",
  ]);
});

test("a spreadsheet's days are read once the unit is named", async () => {
  expect(await times(["45365.5"], { timeUnit: "excel" })).toEqual(["2024-03-14T12:00"]);
});

test("small counts are milliseconds, with a warning that names the flag", async () => {
  const { records, warnings } = await read(table(["0", "60"]), { time: "when" });
  expect(records[1].event.at).toBe(60);
  expect(warnings).toContainEqual(expect.stringContaining("for seconds, use --time-unit s"));
  expect(await times(["60"], { timeUnit: "s" })).toEqual(["1970-01-01T00:01"]);
});

test.each([
  [["2023-02-29"], {}, "is not a date and time"],
  [["10:30"], {}, "is not a date and time"],
  [[""], {}, "the time is missing"],
  [["13/04/2024", "04/14/2024"], {}, "is not a date in the order of the dates above it"],
  [["45365.5"], {}, "--time-unit excel"],
  [["1710430200000", "1710430200"], {}, "write all in one unit"],
  [["2024-03-14 10:30 CST"], {}, "--zone America/Chicago"],
  [["2024-03-31 02:30"], { zone: "Europe/Warsaw" }, "never happened in Europe/Warsaw"],
])("%j is refused with its cause", async (cells, options, message) => {
  await expect(times(cells, options)).rejects.toThrow(message);
});

test.each(["", ".5", ".25Z", ".123456789", "+05:30", ".07-03:00"])(
  "ISO 8601 that ends with %j keeps its milliseconds and offset",
  async (end) => {
    const cell = `2024-02-29T23:59:58${end}`;
    const { records } = await read(table([cell]), { time: "when" });
    expect(records[0].event.at).toBe(Date.parse(/[Z:]/.test(end) ? cell : `${cell}Z`));
  },
);
