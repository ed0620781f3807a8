import Decimal from "decimal.js";
import { expect, test } from "vitest";
import { asValue } from "../../shared/core/value.ts";
import { compile } from "../../shared/index.ts";
import { printExpression } from "../../shared/language/print/term.ts";
import { seeded } from "../seeded.ts";
import { sized } from "../size.ts";

const Exact = Decimal.clone({ precision: 700, rounding: Decimal.ROUND_HALF_UP });
const Rounded = Exact.clone({ precision: 15 });
const Floored = Exact.clone({ modulo: Decimal.ROUND_FLOOR });

const OPERATIONS = {
  "+": (a, b) => new Exact(a).plus(b),
  "-": (a, b) => new Exact(a).minus(b),
  "*": (a, b) => new Exact(a).times(b),
  "/": (a, b) => new Rounded(a).dividedBy(b),
  "%": (a, b) => new Exact(a).modulo(b),
  mod: (a, b) => new Floored(a).modulo(b),
  round: (a, places = 0) => new Exact(a).times(`1e${places}`).round().times(`1e${-places}`),
  floor: (a) => new Exact(a).floor(),
  ceil: (a) => new Exact(a).ceil(),
  trunc: (a) => new Exact(a).trunc(),
};

function byDecimalJs({ kind, value, operator, name, left, right, args }) {
  if (kind === "value" || kind === "attribute") return value;
  const values = (args ?? [left, right]).map(byDecimalJs);
  if (values.includes(undefined)) return undefined;
  return asValue(
    OPERATIONS[operator ?? name](...values)
      .toSignificantDigits(15)
      .toNumber(),
  );
}

/** Prices, halves, runs of nines, numbers of about 15 digits, and very large and very small ones. */
function randomNumber(random) {
  const digits = (count, draw = () => random(10)) => Array.from({ length: count }, draw).join("");
  const texts = [
    () => `${random(20)}`,
    () => `${random(100_000)}e-2`,
    () => `${random(100_000)}e-2`,
    () => `${random(1000)}5e-${random(5)}`,
    () => `${digits(1 + random(16), () => 9)}e-${random(17)}`,
    () => `${digits(1 + random(12))}e-${random(10)}`,
    () => `${digits(13 + random(5))}e-${random(24)}`,
    () => `${digits(1 + random(4))}e${random(8) === 0 ? random(600) - 300 : random(50) - 25}`,
  ];
  return (random(4) === 0 ? -1 : 1) * Number(texts[random(texts.length)]()) + 0;
}

/** A number is written in the rule, or is one of the inputs. */
function randomExpression(random, inputs, depth) {
  if (depth === 0)
    return random(2) === 0 ? inputs[random(inputs.length)] : { kind: "value", value: randomNumber(random) };
  const part = () => randomExpression(random, inputs, random(depth));
  const name = Object.keys(OPERATIONS)[random(2) === 0 ? random(4) : random(10)];
  if (name.length === 1) return { kind: "arithmetic", operator: name, left: part(), right: part() };
  const args = name === "mod" ? [part(), part()] : [part()];
  if (name === "round" && random(4) > 0) args.push({ kind: "value", value: random(2) ? random(5) : random(50) - 25 });
  return { kind: "call", name, args };
}

const FIELDS = 20;

/** Some expressions stand in conditions or conclusions. Most are fields of messages, which are quicker to compile. */
function resultsOfRules(expressions, inputs) {
  const rules = ["arithmetic decimal"];
  const wanted = expressions.map(byDecimalJs);
  const fields = [];
  for (const [i, expression] of expressions.entries()) {
    const text = printExpression(expression);
    // An action with a missing value does nothing, which would hide the other fields of its message.
    if (i % 10 === 0) rules.push(`rule r${i}: if ?v = ${text} then v${i} = ?v`);
    else if (i % 10 === 1 || wanted[i] === undefined) rules.push(`rule r${i}: then v${i} = ${text}`);
    else fields.push(`v${i} = ${text}`);
  }
  while (fields.length > 0) rules.push(`rule m${fields.length}: then emit m(${fields.splice(-FIELDS).join(", ")})`);
  const set = Object.fromEntries(inputs.map(({ name, value }) => [name, value]));
  const [{ added, emitted }] = compile(rules.join("\n")).createSubject("s").apply({ set });
  const found = new Map(emitted.flatMap(({ fields }) => Object.entries(fields)));
  for (const { attribute, value } of added) found.set(attribute, value);
  return expressions.map((expression, i) => ({ expression, wanted: wanted[i], found: found.get(`v${i}`) }));
}

test("rules with decimal arithmetic agree with decimal.js on random expressions", () => {
  const random = seeded(1);
  const bases = sized(30, 200);
  let defined = 0;
  for (let base = 0; base < bases; base++) {
    const inputs = Array.from({ length: 100 }, (_, i) => ({
      kind: "attribute",
      name: `x${i}`,
      value: randomNumber(random),
    }));
    const expressions = Array.from({ length: 500 }, () => randomExpression(random, inputs, 1 + random(4)));
    const results = resultsOfRules(expressions, inputs);
    const differences = results
      .filter(({ found, wanted }) => !Object.is(found, wanted))
      .map(({ expression, found, wanted }) => `${JSON.stringify(expression)} is ${wanted}, not ${found}`);
    expect(differences).toEqual([]);
    defined += results.filter(({ found }) => found !== undefined).length;
  }
  expect(defined).toBeGreaterThan(bases * 500 * 0.95);
});
