import { expect, test } from "vitest";
import { CompileError, compile } from "../../../shared/index.ts";
import { BUILTINS } from "../../../shared/language/builtins.ts";
import { AGGREGATIONS, KEYWORDS } from "../../../shared/language/syntax/words.ts";

/** The names that no released base can have given to a function. This list never grows. */
const TAKEN = `abs acos and asin atan atan2 avg ceil clamp concat contains cos count ends_with event exp fact floor
  function hour hypot if in index_of input known length ln log log10 log2 lower max min mod neurule not now number or
  output pi pow replace round rule ruleset sign sin split sqrt starts_with string subject substring sum tan then trim
  trunc upper weekday`.split(/\s+/);

function isFree(name: string): boolean {
  try {
    const base = compile(`input a: number function ${name}(?x) = ?x + 100 rule r: if a > 0 then b = ${name}(a)`);
    return base.createSubject("s").apply({ set: { a: 1 } })[0].added[0].value === 101;
  } catch (error) {
    if (error instanceof CompileError) return false;
    throw error;
  }
}

test("no function, aggregate or keyword takes a name that a released base may have given to its own function", () => {
  const names = new Set([...BUILTINS.keys(), ...AGGREGATIONS, ...KEYWORDS]);
  expect([...names].filter((name) => !isFree(name)).sort()).toEqual(TAKEN);
});
