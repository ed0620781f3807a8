/** Conditions as rule text, with no more brackets than they need. A condition that never varies is a boolean. */

type Written = { text: string; joins?: "and" | "or"; denies?: Condition };

export type Condition = boolean | Written;

export function when(text: string): Condition {
  return { text };
}

/** As it must be written beside `and`. */
export function printPart(condition: Condition): string {
  if (typeof condition === "boolean") return String(condition);
  return condition.joins === "or" ? `(${condition.text})` : condition.text;
}

export function printWhole(condition: Condition): string {
  return typeof condition === "boolean" ? String(condition) : condition.text;
}

function join(joins: "and" | "or", conditions: readonly Condition[]): Condition {
  const decisive = joins === "or";
  if (conditions.includes(decisive)) return decisive;
  const parts = new Map(conditions.flatMap((each) => (typeof each === "boolean" ? [] : [[each.text, each] as const])));
  const [first = !decisive] = parts.values();
  if (parts.size < 2) return first;
  return { joins, text: [...parts.values()].map(decisive ? printWhole : printPart).join(` ${joins} `) };
}

export function all(conditions: readonly Condition[]): Condition {
  return join("and", conditions);
}

export function any(conditions: readonly Condition[]): Condition {
  return join("or", conditions);
}

/** Holds whenever the condition does not, so also while a value in it is missing. */
export function not(condition: Condition): Condition {
  if (typeof condition === "boolean") return !condition;
  return (
    condition.denies ?? { text: `not ${condition.joins ? `(${condition.text})` : condition.text}`, denies: condition }
  );
}
