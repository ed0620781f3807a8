import { expect, test } from "vitest";
import { containing, findRows } from "../../console/data/rows.ts";
import { fromText, textOf } from "../../console/data/values.ts";

/** Like the service, it may give fewer rows than were asked for. */
const base = {
  rows: async (name: string, { limit = 100, cursor = "0" } = {}) => {
    const [from, to] = [Number(cursor), Math.min(100, Number(cursor) + Math.min(limit, 30))];
    const rows = Array.from({ length: to - from }, (_, index) => ({ id: `Row ${from + index}` }));
    const table = { name, slots: [{ name: "id", type: "string" }], key: ["id"], rowCount: 100, bytes: 0, revision: 1 };
    return { ...table, rows, cursor: to < 100 ? String(to) : undefined };
  },
};

test("a search follows the pages, ignores case, and tells how far it has read", async () => {
  const search = { wanted: 5, matches: containing("row 99") };
  expect(await findRows(base, "t", search)).toMatchObject({ rows: [{ id: "Row 99" }], read: 100 });
  expect(await findRows(base, "t", { ...search, mostRead: 70 })).toMatchObject({ rows: [], read: 70 });
  expect((await findRows(base, "t", { wanted: 51 })).read).toBe(51);
});

test.each([7, "7", "007", "1.50", true, "true", '"quoted"', "null", "plain"])(
  "in a slot with no type, %j is read back as it is shown",
  (value) => {
    expect(fromText(textOf(value, undefined), undefined)).toBe(value);
  },
);
