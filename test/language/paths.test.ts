import { expect, test } from "vitest";
import { parsePath, printPath } from "../../shared/core/records/path.ts";
import { check, compile } from "../../shared/index.ts";

/** Each diagnostic about a `from`, with the text from its place on. */
function found(source: string) {
  return check(source)
    .filter(({ code }) => /path|from/.test(code))
    .map(({ severity, column, message, hint }) => [severity, source.slice(column - 1), `${message}; ${hint}`]);
}

const MISSPELT = [
  ["items[?(@.x)]", "[?(@.x)]", "filters are not supported"],
  ["items[?@.x > 1]", "[?@.x > 1]", "filters are not supported"],
  ["a..b", "..b", '".." is not supported'],
  ["$..price", "..price", '".." is not supported'],
  ["items[*", "[*", "not closed"],
  ["items[0", "[0", "not closed"],
  ["a['b]", "['b]", "a name in quotes"],
  ["a[1:3]", "[1:3]", "slices are not supported"],
  ["$.a[0,2]", "[0,2]", "lists are not supported"],
  ["items[*]sku", "sku", "must follow"],
  ["items [*]", " [*]", "a space"],
  ["items[].sku", "[].sku", "write [*]"],
  [".order.id", ".order.id", 'it starts with "."'],
  ["/order/items/0/a~1b", "/order/items/0/a~1b", `write "order.items[0]['a/b']"`],
];

const PLACES = [
  ["error", 'fact f(a) from "PATH"'],
  ["error", 'event f(a) from "PATH"'],
  ["error", 'fact f(a from "PATH") from "x[*]"'],
  ["warning", 'input a from "PATH"'],
  ["warning", 'event f(a from "PATH")'],
];

test.each(MISSPELT)("%s is an error with an array and a warning elsewhere, at %j", (path, rest, words) => {
  for (const [severity, form] of PLACES) {
    const [before, after] = form.split("PATH");
    expect(found(before + path + after), form).toEqual([[severity, rest + after, expect.stringContaining(words)]]);
  }
});

const COLUMNS =
  `Air temperature [K]|Speed[rpm]|Ratio [1:3]|theta[1,2]|x[1]_mean|Valid [?]|Torque..Nm.|...1|.id|No.|Rev. A
|Price [$]|km/h|/|*|@timestamp|$ amount|Sensor [1]| padded |`.split(/\n?\|/);

test.each(COLUMNS)("the column %j is read by its name, with no warning", (name) => {
  const source = `input a from "${name}" fact f(b from "${name}")`;
  const subject = compile(source).createSubject("s");
  subject.apply({ set: { [name]: 1 } });
  expect([found(source), subject.facts().length]).toEqual([[], 2]);
});

test.each([...MISSPELT.map(([path]) => path), 'it\'s \\ "x"[', "a[*]", "@", "$"])(
  "a column named %j is still read, and in quotes it gets no warning",
  (name) => {
    const [plain, quoted] = [name, printPath([name])].map((path) => JSON.stringify(path));
    const subject = compile(`input a from ${plain} fact f(b from ${plain}) input c from ${quoted}`).createSubject("s");
    subject.apply({ set: { [name]: 1 } });
    expect([parsePath(printPath([name])).steps, subject.facts().length]).toEqual([[name], 3]);
    expect(found(`input c from ${quoted} fact f(b from ${quoted}) from ${quoted}`)).toEqual([]);
  },
);

test.each([
  ['fact f(a from "b[*]") from "x[*]"', "error", '[*]") from "x[*]"', "a slot holds one value"],
  ['fact f(a from "$.x.*.id") from "y"', "error", '.*.id") from "y"', "a slot holds one value"],
  ['fact f(a from "$") from "y"', "error", '$") from "y"', "the whole record"],
  ['fact f(a) from "@.x[*]"', "error", '@.x[*]"', "here there is none"],
  ['fact f(a) from "*.x"', "error", '*.x"', 'write "$.*"'],
  ['fact f(a) from ""', "error", '"', "it is empty"],
  ['fact f(a) from "Lines [JSON]"', "error", '[JSON]"', `write "['Lines [JSON]']"`],
  ['fact f(a) from "a[\\"\\u00e9\\"].b[c]"', "error", '[c]"', "brackets hold an index"],
  ['fact f(a from "x.y[*].a")', "warning", '[*].a")', 'write from "x.y[*]" after the slots'],
  ['fact f(a from "@")', "warning", '@")', "name the array after the slots"],
  ['input a from "@.a"', "warning", '@.a"', "here there is none"],
  ['input a from "$"', "warning", '$"', "the whole record"],
  [
    'event f(a from "x", b, c optional)',
    "warning",
    "b, c optional)",
    'no record gives "f", because there is no "from" for "b";',
  ],
])("%s gets one %s", (source, severity, rest, words) => {
  expect(found(source)).toEqual([[severity, rest, expect.stringContaining(words)]]);
});

test.each([
  'input a from "$.x[*].y[-1]"',
  'fact f(a, b from "@", c from "$.c", d from "@[0]") from "x.*[*]"',
  `fact f(a from "['[*] . ']") from "detail-type.line items"`,
  'fact f(a) from "$"',
  'event f(a from "x", b optional)',
  "fact f(a, b)",
])("%s is in order", (source) => {
  expect(found(source)).toEqual([]);
});

test("the place of a bad path is in its own file and line", () => {
  const files = [
    { file: "a.rules", text: "input a" },
    { file: "b.rules", text: 'fact f(a)\n  from "x[]"' },
  ];
  expect(check(files)).toMatchObject([{ code: "bad-path", file: "b.rules", line: 2, column: 10 }]);
});
