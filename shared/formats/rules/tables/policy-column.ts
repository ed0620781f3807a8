/**
 * Tells whether a table's first column holds row numbers under a hit policy, as DMN draws it. `A`, `C` or `priority` may
 * as well be an attribute, so the cells decide.
 */
import { quote } from "../../input-error.ts";
import { describeHitPolicy, type HitPolicy, readHitPolicy } from "./hit-policy.ts";

export type PolicyColumn = {
  title: string;
  /** Without those of the rows of allowed values, defaults and totals. */
  cells: readonly string[];
  /** The names of the other attributes. */
  others: readonly string[];
  /** Whether the table gives its outputs an order, as P needs. */
  hasOrder: boolean;
};

export type PolicyChoice = { policy?: HitPolicy; doubt?: { message: string; hint: string } };

const LABEL: RegExp = /^hit[ _-]?policy\b[\s:=]*/i;

export function policyInTitle(title: string): HitPolicy | undefined {
  return readHitPolicy(title.replace(LABEL, ""));
}

/** An export may write 1 as "1.0". Any other cell gives NaN. */
export function rowNumberIn(cell: string): number {
  return /^\d{1,9}(?:\.|[.,]0+)?$/.test(cell) ? Number.parseInt(cell, 10) : Number.NaN;
}

export function choosePolicy({ title, cells, others, hasOrder }: PolicyColumn): PolicyChoice {
  const policy = policyInTitle(title);
  if (policy === undefined) return {};
  if (LABEL.test(title)) return { policy };
  const choose = (taken: boolean, inDoubt: boolean): PolicyChoice => {
    const [asPolicy, asAttribute] = [`the hit policy ${describeHitPolicy(policy)}`, "an attribute"];
    const message = `the first column, ${quote(title)}, is taken as ${taken ? asPolicy : asAttribute}, but could be ${taken ? asAttribute : asPolicy}`;
    const hint = `write "hit policy ${policy}" for the one, or ${quote(`if ${title}`)} for the other`;
    return { ...(taken && { policy }), ...(inDoubt && { doubt: { message, hint } }) };
  };

  const isCapitals = (text: string): boolean => text === text.toUpperCase();
  const isLetter = title.length === 1;
  const isUsualName = /^(?:[ACP]|priority)$/i.test(title);
  const numbers = cells.map(rowNumberIn);
  // No attribute is called "C+" or "rule order", so a slip in the numbers does not make it one.
  const isPlain = /[+<>]|\S\s+\S|^collect./i.test(title) || (policy === "C#" && numbers[0] === 1);
  if (isPlain) return { policy };
  if (cells.every((cell) => cell === ""))
    return choose(isCapitals(title) && !isUsualName && others.length > 1, isCapitals(title));
  const isDistinct = !numbers.includes(Number.NaN) && new Set(numbers).size === numbers.length;
  if (!isDistinct) {
    const inPlace = numbers.filter((number, at) => number === at + 1).length;
    return choose(false, !isUsualName && isCapitals(title) && inPlace > 1 && inPlace * 2 > numbers.length);
  }
  // Without it, the table would have nothing to test.
  if (others.length < 2) return {};

  const isCounted = numbers.every((number, at) => number === at + 1);
  const isLikeOthers = isLetter && others.every((other) => other.length === 1);
  if (isLetter && !isCapitals(title) && !hasOrder) {
    const mayBe = isCounted && !isLikeOthers;
    return choose(mayBe && !isUsualName, mayBe && (!isUsualName || cells.length > 1));
  }
  if (isLikeOthers && isUsualName && others.every(isCapitals)) return choose(false, isCounted && cells.length > 1);
  if (policy === "P" && !isLetter && !hasOrder && (!isCapitals(title) || others.every(isCapitals)))
    return choose(false, isCounted && cells.length > 1);
  if (isCounted) return choose(true, isUsualName && cells.length === 1);
  if (!isLetter && !isUsualName && isCapitals(title)) return { policy };
  const startsLow = numbers.includes(1) || numbers.includes(0);
  const rises = numbers[0] === 1 && numbers.every((number, at) => number > (numbers[at - 1] ?? 0));
  return choose(rises && !isUsualName, cells.length > 1 && (startsLow || policy === "U"));
}
