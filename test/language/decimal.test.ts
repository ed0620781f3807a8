import Decimal from "decimal.js";
import { expect, test } from "vitest";
import { ExpressionCompiler } from "../../shared/compiler/expression.ts";
import { DEFAULT_LIMITS } from "../../shared/core/limits.ts";
import { asValue } from "../../shared/core/value.ts";
import { printExpression } from "../../shared/language/print/term.ts";
import { seeded } from "../seeded.ts";

const Exact = Decimal.clone({ precision: 700, rounding: Decimal.ROUND_HALF_UP });
const Rounded = Exact.clone({ precision: 15 });
const Floored = Exact.clone({ modulo: Decimal.ROUND_FLOOR });

const compiler = new ExpressionCompiler({ functions: [], arithmetic: "decimal" }, {}, DEFAULT_LIMITS);
const evaluate = (expression) => compiler.compile(expression, {})([], { spend() {} });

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
  if (kind === "value") return value;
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

function randomExpression(random, depth) {
  if (depth === 0) return { kind: "value", value: randomNumber(random) };
  const part = () => randomExpression(random, random(depth));
  const name = Object.keys(OPERATIONS)[random(2) === 0 ? random(4) : random(10)];
  if (name.length === 1) return { kind: "arithmetic", operator: name, left: part(), right: part() };
  const args = name === "mod" ? [part(), part()] : [part()];
  if (name === "round" && random(4) > 0) args.push({ kind: "value", value: random(2) ? random(5) : random(50) - 25 });
  return { kind: "call", name, args };
}

test("decimal arithmetic agrees with decimal.js on 100,000 random expressions", () => {
  const random = seeded(1);
  const differences = [];
  for (let run = 0; run < 100_000 && differences.length < 5; run++) {
    const expression = randomExpression(random, 1 + random(4));
    const [found, wanted] = [evaluate(expression), byDecimalJs(expression)];
    if (!Object.is(found, wanted)) differences.push(`${printExpression(expression)} is ${wanted}, not ${found}`);
  }
  expect(differences).toEqual([]);
});
