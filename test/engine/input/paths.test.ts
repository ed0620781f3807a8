import { expect, test } from "vitest";
import { parsePath } from "../../../shared/core/records/path.ts";
import { compile } from "../../../shared/index.ts";

function valuesAt(path: string, json: string) {
  const subject = compile(`input x from ${JSON.stringify(path)}`).createSubject("s");
  subject.apply({ set: { x: "before" } });
  subject.apply({ payload: JSON.parse(json) });
  return subject.facts().map((fact) => ("value" in fact ? fact.value : fact));
}

const LEFT = ["before"];

test.each<[string, string, unknown[]]>([
  ["a.b", '{"a": {"b": 1}}', [1]],
  ["$.a.b", '{"a": {"b": 1}}', [1]],
  ["@.a", '{"a": 1}', [1]],
  ["a[0]", '{"a": [1, 2]}', [1]],
  ["a[-1]", '{"a": [1, 2]}', [2]],
  ["a[-3]", '{"a": [1, 2]}', LEFT],
  ["a[1][0]", '{"a": [[1], [2]]}', [2]],
  ['a["x.y [z]"]', '{"a": {"x.y [z]": 1}}', [1]],
  ["$['it\\'s \"a\"']", '{"it\'s \\"a\\"": 1}', [1]],
  ["detail-type.scan status", '{"detail-type": {"scan status": 1}}', [1]],
  ["a[*]", '{"a": [1, null, 2]}', [1, 2]],
  ["a.*", '{"a": {"p": 1, "q": 2}}', [1, 2]],
  ["$.*.n", '{"p": {"n": 1}, "q": {"n": 2}}', [1, 2]],
  ["a[*].b[*].c", '{"a": [{"b": [{"c": 1}, {"c": 2}]}, {}, {"b": [{"c": 3}]}]}', [1, 2, 3]],
  ["a[*].tags", '{"a": [{"tags": [1, 2]}, {"tags": [3]}]}', [1, 2, 3]],
  ["a[*]", '{"a": "[1, 2]"}', [1, 2]],
  ["a[*]", '{"a": ""}', LEFT],
  ["a.b[*]", '{"a": null}', []],
  ["a.b.c", '{"a": null}', []],
  ["a.b.c", '{"a": "{\\"b\\": \\"{\\\\\\"c\\\\\\": 1}\\"}"}', [1]],
  ["a.id", '{"a": "{\\"id\\": 12345678901234567891}"}', ["12345678901234567891"]],
  ["a.b", '{"a": "{not JSON"}', LEFT],
  ["a.length", '{"a": "text"}', LEFT],
  ["a.constructor.name", '{"a": {}}', LEFT],
  ["__proto__.b", '{"__proto__": {"b": 1}}', [1]],
  ["a.__proto__", '{"a": {}}', LEFT],
])("the path %s in %s gives %j", (path, json, values) => {
  expect(valuesAt(path, json)).toEqual(values);
});

test.each<[string, string, unknown[]]>([
  ["a[0]", '{"a": [1], "a[0]": 2}', [2]],
  ["a[*]", '{"a": [1], "a[*]": 2}', [2]],
  ["a[0].b", '{"a": [{"b": 1}], "a[0]": {"b": 2}}', [2]],
  ["motor.Speed [rpm]", '{"motor": {"Speed [rpm]": 1}}', [1]],
  ["a.0", '{"a": [1]}', [1]],
  ["a.length", '{"a": [7, 7]}', [2]],
  ["$.id", '{"id": 1, "$": {"id": 2}}', [2]],
  ["@timestamp", '{"@timestamp": 1}', [1]],
  ["$", '{"other": 1}', LEFT],
  ["*", '{"other": 1}', LEFT],
])("plain names come first, so %s in %s gives %j", (path, json, values) => {
  expect(valuesAt(path, json)).toEqual(values);
});

test.each([
  ["a[", 1, "not closed"],
  ["a[?(@.x > 1)]", 1, "filters"],
  ["a[1:2]", 1, "slices"],
  ["a[1,2]", 1, "lists"],
  ["a[b]", 1, "a name in quotes"],
  ["a..b", 1, '".."'],
  ["a.", 1, "a name must follow"],
  ["a[0]b", 4, "must follow"],
  ["a]", 1, "has no"],
  ['a["\\q"]', 1, "escape"],
])("%s is no path, for a reason that is given with its place", (text, offset, words) => {
  expect(parsePath(text).problem).toEqual({ offset, message: expect.stringContaining(words) });
});
