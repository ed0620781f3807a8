import fc from "fast-check";
import { expect, test } from "vitest";
import { asValue, compare, convert } from "../../shared/core/value.ts";
import { BUILTINS } from "../../shared/language/builtins.ts";
import { searchFor } from "../../shared/language/text-search.ts";

const call = (name, args) => asValue(BUILTINS.get(name).run(...args));

test.each([
  ["round", [2.5], 3],
  ["round", [-2.5], -3],
  ["round", [-0.2], 0],
  ["round", [1.005, 2], 1.01],
  ["round", [1250, -2], 1300],
  ["round", [1, 0.5], undefined],
  ["mod", [-1, 7], 6],
  ["mod", [1, 0], undefined],
  ["sqrt", [-1], undefined],
  ["pow", [10, 400], undefined],
  ["abs", ["1"], undefined],
  ["max", [1, 3, 2], 3],
  ["clamp", [9, 1, 5], 5],
  ["concat", ["a", 1, true], "a1true"],
  ["contains", ["a.c", "."], true],
  ["index_of", ["abc", "z"], -1],
  ["substring", ["abcd", -3, 3], "bc"],
  ["replace", ["a.b.c", ".", "$&"], "a$&b$&c"],
  ["split", ["a/b/c", "/", -1], "c"],
  ["split", ["a/b", "/", 2], undefined],
  ["number", [" 4.5 "], 4.5],
  ["number", ["4 kg"], undefined],
  ["hour", [Date.UTC(1969, 11, 31, 23, 59)], 23],
  ["weekday", [Date.UTC(2026, 2, 1)], 7],
  ["minute", [Date.UTC(2026, 2, 1, 10, 20), "Asia/Kathmandu"], 5],
  ["year", [Date.UTC(2026, 11, 31, 23), "Europe/Berlin"], 2027],
  ["year", [1e300], undefined],
  ["hour", [0, "Mars/Olympus"], undefined],
  ["time", ["2026-11-27", "Europe/Berlin"], Date.UTC(2026, 10, 26, 23)],
  ["time", [1700000000], 1700000000000],
  ["time", ["2026-02-30"], undefined],
  ["time", ["2026-11-27T00:00Z", "Mars/Olympus"], undefined],
  ["iso", [Date.UTC(2026, 6, 1)], "2026-07-01T00:00:00.000Z"],
  ["iso", [Date.UTC(2026, 6, 1), "America/St_Johns"], "2026-06-30T21:30:00.000-02:30"],
  ["iso", [1e300], undefined],
  ["matches", ["disk sda1 failed", "sd[a-z]\\d"], true],
  ["matches", ["ERROR", "(?i)^error$"], true],
  ["matches", [`${"a".repeat(60)}!`, "^(a+)+$"], false],
  ["matches", ["a", "("], undefined],
  ["extract", ["order 42 of 50", "\\d+"], "42"],
  ["extract", ["order 42 of 50", "of (\\d+)"], "50"],
  ["extract", ["order 42 of 50", "of (\\d+)", 0], "of 50"],
  ["extract", ["😀 id=é7", "id=(?<id>\\pL\\d)", "id"], "é7"],
  ["extract", ["b", "(a)|(b)", 1], undefined],
  ["extract", ["b", "(b)", 2], undefined],
  ["extract", ["b", "(b)", "constructor"], undefined],
  ["extract", ["b", "a"], undefined],
  ["bit", [0b1010, 1], 1],
  ["bit", [0b1010, 2], 0],
  ["bit", [1.5, 0], undefined],
  ["bitand", [2 ** 53, 1], undefined],
  ["distance", [91, 0, 0, 0], undefined],
  ["distance", [52.5, 13.4, 52.5, 13.4], 0],
  ["coalesce", [undefined, false, true], false],
])("%s of %j is %j", (name, args, result) => {
  expect(call(name, args)).toBe(result);
});

test("the functions of bits agree with BigInt on all safe whole numbers", () => {
  const property = fc.property(fc.maxSafeInteger(), fc.maxSafeInteger(), fc.nat(52), (a, b, index) => {
    const [x, y] = [BigInt(a), BigInt(b)];
    const found = [...["bitand", "bitor", "bitxor"].map((name) => call(name, [a, b])), call("bit", [a, index])];
    expect(found).toEqual([x & y, x | y, x ^ y, (x >> BigInt(index)) & 1n].map(Number));
  });
  fc.assert(property, { seed: 3, numRuns: 1000 });
});

test("a distance is in metres, and takes the short way across the date line", () => {
  expect(call("distance", [51.5074, -0.1278, 48.8566, 2.3522])).toBeCloseTo(343_560, -2);
  expect(call("distance", [0, 179.5, 0, -179.5])).toBeCloseTo(111_195, 0);
});

test.each([
  ["matches", ["x", "a(b"], 1, '"a(b" is not a pattern: missing closing )'],
  ["matches", ["x", "a(?=b)"], 1, "look-ahead and look-behind are not supported"],
  ["matches", ["x", "(?<!a)b"], 1, "look-ahead and look-behind are not supported"],
  ["matches", ["x", "(a)\\1"], 1, "back-references are not supported"],
  ["matches", ["x", "a{1000}".repeat(11)], 1, "it is too large"],
  ["extract", ["x", "(a)", 2], 2, "the pattern has no group 2; it has 1 group"],
  ["extract", ["x", "(?P<id>a)", "di"], 2, 'no group named "di"; it has "id"'],
  ["hour", [0, "Europe/Berln"], 1, 'did you mean "Europe/Berlin"?'],
  ["time", ["2026-02-30"], 0, '"2026-02-30" is not a day of the calendar'],
  ["time", ["27.11.2026"], 0, 'write a date such as "2026-11-27"'],
  ["bit", [1, 53], 1, "there is no bit 53"],
  ["distance", [-122.4, 37.8, 0, 0], 0, "-122.4 is not a latitude"],
])("%s of %j has an error in argument %i only", (name, args, index, message) => {
  const problems = args.map((value, at) => BUILTINS.get(name).checkConstant(at, value, args));
  expect(problems).toEqual(args.map((_, at) => (at === index ? expect.stringContaining(message) : undefined)));
});

test("whatever it is given, a built-in function gives its type or nothing", () => {
  const value = fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer(), fc.string(), fc.boolean());
  const property = fc.property(fc.array(value, { minLength: 3, maxLength: 3 }), (args) => {
    for (const [name, { parameters, result }] of BUILTINS) {
      expect([result ?? typeof args[0], "undefined"], name).toContain(
        typeof call(name, args.slice(0, parameters.length)),
      );
    }
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test("the linear search for a long part finds what indexOf does", () => {
  const text = fc.string({ unit: fc.constantFrom("a", "aaaaaaab", "aaaaaaaa"), minLength: 40, maxLength: 80 });
  const property = fc.property(text, text, fc.nat(20), (whole, other, from) => {
    for (const part of [whole.slice(-35), other.slice(0, 35)]) {
      expect(searchFor(part)(whole, from)).toBe(whole.indexOf(part, from));
    }
  });
  fc.assert(property, { seed: 2 });
});

test.each([
  ["42", "number", 42],
  ["", "number", undefined],
  ["0x10", "number", undefined],
  ["9007199254740993", "number", undefined],
  [true, "number", undefined],
  [42, "string", "42"],
  ["TRUE", "boolean", true],
  [0, "boolean", false],
  [2, "boolean", undefined],
])("%j as a %s is %j", (value, type, converted) => {
  expect(convert(value, type)).toBe(converted);
});

test.each([
  ["!=", undefined, 1, false],
  ["!=", "1", 1, true],
  ["<", "1", 2, false],
  ["<", "a", "b", true],
  [">=", true, true, false],
])("%s between %j and %j is %s", (operator, left, right, holds) => {
  expect(compare(operator, left, right)).toBe(holds);
});
