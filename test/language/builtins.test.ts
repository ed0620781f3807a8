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
])("%s of %j is %j", (name, args, result) => {
  expect(call(name, args)).toBe(result);
});

test("whatever it is given, a built-in function gives its type or nothing", () => {
  const value = fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer(), fc.string(), fc.boolean());
  const property = fc.property(fc.array(value, { minLength: 3, maxLength: 3 }), (args) => {
    for (const [name, { parameters, result }] of BUILTINS) {
      expect([result, "undefined"], name).toContain(typeof call(name, args.slice(0, parameters.length)));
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
