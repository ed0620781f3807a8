import fc from "fast-check";
import { check, compile } from "../../../shared/compile.ts";

export const FILE = { file: "t.csv" };

export const warningsOf = (text: string, options = {}) =>
  check(text, { ...FILE, ...options }).map(({ line, code, message }) => `${line} ${code}: ${message}`);

/** The changes that one record makes in a new subject. */
export const changeOf = (text: string, set: object, options = {}) =>
  compile(text, { ...FILE, ...options })
    .createSubject("s")
    .apply({ set })[0];

/** The values of each attribute that a record adds, in the order of the change. */
export function decide(text: string, set: object, options = {}) {
  const result = {};
  for (const { attribute, value } of changeOf(text, set, options).added)
    if (attribute) result[attribute] = [...(result[attribute] ?? []), value];
  return result;
}

export const WORDS = ["low", "mid", "top"];
const number = fc.integer({ min: 0, max: 6 });
const anything = fc.constant({ text: "-", accepts: (_) => true });
const known = (text, test) => ({ text, accepts: (value) => value !== undefined && test(value) });

/** A cell as it is written, with its meaning beside it. */
export const numberCell = fc.oneof(
  anything,
  number.map((n) => known(`${n}`, (x) => x === n)),
  number.map((n) => known(`< ${n}`, (x) => x < n)),
  number.map((n) => known(`>= ${n}`, (x) => x >= n)),
  number.map((n) => known(`!= ${n}`, (x) => x !== n)),
  fc.tuple(number, number).map(([n, m]) => known(`${n}..${n + m}`, (x) => x >= n && x <= n + m)),
  fc.tuple(number, number).map(([n, m]) => known(`(${n}..${n + m + 1})`, (x) => x > n && x < n + m + 1)),
  fc.tuple(number, number).map(([n, m]) => known(`<= ${n}, > ${n + m}`, (x) => x <= n || x > n + m)),
  fc.tuple(number, number).map(([n, m]) => known(`not(${n}..${n + m})`, (x) => x < n || x > n + m)),
);

export const wordCell = fc.oneof(
  anything,
  fc.subarray(WORDS, { minLength: 1 }).map((words) => known(words.join(", "), (x) => words.includes(x))),
  fc.constantFrom(...WORDS).map((word) => known(`!= ${word}`, (x) => x !== word)),
);

export const rowsOf = (output) =>
  fc.array(fc.record({ x: numberCell, y: numberCell, w: wordCell, out: output }), { minLength: 1, maxLength: 7 });

export const matches = (row, input) => ["x", "y", "w"].every((name) => row[name].accepts(input[name]));

/** `out` is the text of a row's conclusions, and `second` a row under the header. */
export function toCsv(policy, outputs, rows, second = "") {
  const lines = rows.map(({ x, y, w, out }, at) => `${at + 1},"${x.text}","${y.text}","${w.text}",${out}\n`);
  return `hit policy ${policy},x,y,w,${outputs}\n${second}${lines.join("")}`;
}
