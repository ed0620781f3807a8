/** Seeded rules and records for json-rules-engine, in which any fact may have a value of any type. */

const FACTS = ["age", "tier", "tags", "user", "order", "is vip", "a.b", "record", "in", "Age"];
const KEYS = ["age", "tier", "tags", "items", "home town"];
const PATHS = [
  ...["$", "$.age", "$.tier", "$.tags", "tier", "$['home town']", "$.items.age", "$.tags[0]", "$[1]", "$.length"],
  ...["$.tags.length", "$.items[*].tier", "$.tags[*]", "$[*]", "$.*", "$[*].age", "$.items[1].age", "$.tier[0]"],
];
const NUMBERS = [0, 1, 5, 5, 18, -2.5, 1e21];
const STRINGS = [
  ...["gold", "gold", "old", "Gold", "", " ", "5", " 5", "18", "5 kg", "0x12", "1,000", "Infinity", "N/A", "true"],
  ...["null", "undefined", "2026-01-05", "2027-03-01", '["gold"]', '{"age": 5}', '"', "a`b\n# c", "[1] #1"],
];
const OPERATORS = [
  ...["equal", "notEqual", "in", "notIn", "contains", "doesNotContain"],
  ...["lessThan", "lessThanInclusive", "greaterThan", "greaterThanInclusive"],
];
const DECORATORS = ["someFact", "everyFact", "someValue", "everyValue", "swap", "not"];

export function generator(seed: number) {
  let state = seed;
  const random = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const chance = (share: number) => random() < share;
  const pick = <T>(choices: readonly T[]) => choices[Math.floor(random() * choices.length)];
  const some = <T>(most: number, make: () => T) => Array.from({ length: Math.floor(random() * (most + 1)) }, make);
  const scalar = () => pick<unknown>(pick([NUMBERS, NUMBERS, STRINGS, STRINGS, [true, false, null]]));
  const fields = (names: string[], depth: number) =>
    Object.fromEntries(names.filter(() => chance(0.75)).map((name) => [name, json(depth)]));
  const json = (depth: number): unknown => {
    if (depth === 0 || chance(0.5)) return scalar();
    return chance(0.5) ? some(3, () => json(depth - 1)) : fields(KEYS, depth - 1);
  };
  const fact = () => ({ fact: pick(FACTS), ...(chance(0.3) && { path: pick(PATHS) }) });

  /** Where an operator needs a list, it gets one, because json-rules-engine would throw. The fact `list` is always one. */
  const comparison = () => {
    const operator = pick(OPERATORS);
    const isIn = operator === "in" || operator === "notIn";
    const list = () => some(3, () => json(chance(0.1) ? 1 : 0));
    const constant = () => (isIn ? (chance(0.8) ? list() : pick(STRINGS)) : json(chance(0.1) ? 1 : 0));
    const value = () => (chance(0.2) ? (isIn ? { fact: "list" } : fact()) : constant());
    const decorators = chance(0.25) ? [pick(DECORATORS), ...some(1, () => pick(["not", "someFact", "everyFact"]))] : [];
    if (isIn && decorators[0] === "swap") return { fact: "list", operator: `swap:${operator}`, value: fact() };
    const overValues = () => (!isIn && chance(0.2) ? { fact: "list" } : some(3, constant));
    const given = decorators[0]?.endsWith("Value") ? overValues() : value();
    return { ...fact(), operator: [...decorators, operator].join(":"), value: given };
  };
  const combination = (depth: number, shared: string[]): object => {
    const part = () => (depth > 0 && chance(0.3) ? combination(depth - 1, shared) : comparison());
    if (shared.length > 0 && chance(0.15)) return { condition: pick(shared) };
    return chance(0.2) ? { not: part() } : { [pick(["all", "any"])]: chance(0.05) ? [] : [part(), ...some(2, part)] };
  };
  const params = () => ({ ...fields(["to", "if", "a b"], 2), ...(chance(0.3) && { who: fact() }) });

  return {
    file: (count: number) => {
      const conditions = {};
      for (const name of ["adult", "tier", "big spender"]) conditions[name] = combination(1, Object.keys(conditions));
      const rules = Array.from({ length: count }, (_, index) => ({
        name: `rule ${index}`,
        ...(chance(0.6) && { priority: pick([1, 2, 10, "3"]) }),
        conditions: combination(2, Object.keys(conditions)),
        event: { type: pick(["alert", "free-shipping", "set"]), ...(chance(0.7) && { params: params() }) },
      }));
      return { options: { replaceFactsInEventParams: chance(0.5) }, conditions, rules };
    },
    record: () => ({ ...fields([...FACTS, "adult", "user_tier", "user.tier"], 3), list: some(3, () => json(1)) }),
  };
}
