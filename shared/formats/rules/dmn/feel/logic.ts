/** FEEL's comparisons and three-valued logic. */
import type { Value } from "../../../../core/value.ts";
import { printName } from "../../../../language/print/term.ts";
import { quote } from "../../../input-error.ts";
import { all, any, type Condition, not, when } from "../conditions.ts";
import {
  describe,
  type FeelType,
  isDate,
  type Logic,
  NULL,
  once,
  type Scalar,
  type Term,
  type Typing,
} from "../terms.ts";
import type { Writer } from "../writer.ts";
import type { Comparator } from "./syntax.ts";

export const UNKNOWN: Logic = { kind: "logic", yes: false, no: false, neverNull: false };

const OPPOSITES = { "<": ">=", "<=": ">", ">": "<=", ">=": "<" } as const;

export function either(yes: Condition): Logic {
  return { kind: "logic", yes, no: not(yes), neverNull: true };
}

export function deny(logic: Logic): Logic {
  return { ...logic, yes: logic.no, no: logic.yes };
}

export function conjoin(parts: readonly Logic[]): Logic {
  const yes = all(parts.map((part) => part.yes));
  return { kind: "logic", yes, no: any(parts.map(({ no }) => no)), neverNull: parts.every((part) => part.neverNull) };
}

export function disjoin(parts: readonly Logic[]): Logic {
  return deny(conjoin(parts.map(deny)));
}

/** Whether a value has the type. An input that has none yet takes this one. */
export function hasType(writer: Writer, typing: Typing, type: FeelType): boolean {
  if (typing.type === undefined) {
    if (type === "number" || type === "string" || type === "boolean" || (isDate(type) && typing.inferred))
      typing.type = type;
    else writer.refuse(`a value with no declared type, used as a ${type},`, "give it a typeRef");
    return true;
  }
  // A date stands for its midnight, as in DMN's implicit conversion.
  if (typing.type === type || (isDate(type) && isDate(typing.type))) return true;
  if (typing.type === "mixed") writer.refuse("calculating with a value whose type depends on the input");
  else if (typing.inferred === undefined) return false;
  else writer.fail(`the input ${quote(typing.inferred)} is used both as a ${typing.type} and as a ${type}`);
  return true;
}

export function areComparable(writer: Writer, a: Typing, b: Typing, verb: string = "is compared with"): boolean {
  const [known, other] = a.type === undefined || a.type === "mixed" || (a.inferred && b.type) ? [b, a] : [a, b];
  if (known.type === undefined) return true;
  if (hasType(writer, other, known.type === "mixed" ? "string" : known.type)) return true;
  writer.mismatch(`a ${a.type} ${verb} a ${b.type}`);
  return false;
}

/** Anything but a boolean counts as null. */
export function toLogic(writer: Writer, term: Term): Logic {
  if (term.kind === "logic") return term;
  const value = writer.scalar(term, "as a condition");
  if (value === undefined) return UNKNOWN;
  if (!hasType(writer, value.typing, "boolean")) {
    writer.mismatch(`${describe(value)} is used as a condition`);
    return UNKNOWN;
  }
  if (value.constant !== undefined) return either(value.constant === true);
  // In a base that declares nothing, `matches(…)` alone would be a fact's pattern.
  const yes = when(/^(?:matches|coalesce)\(/.test(value.text) ? `${value.text} = true` : value.text);
  return { kind: "logic", yes, no: when(`${value.text} = false`), neverNull: false };
}

export function isNull(writer: Writer, term: Term): Condition {
  if (term.kind === "list") return false;
  const value = writer.simple(term, "compared with null");
  if (value === undefined) return true;
  return value.attribute === undefined ? false : not(when(`known(${printName(value.attribute)})`));
}

function equal(writer: Writer, left: Term, right: Term): Logic {
  if (left.kind === "null" || right.kind === "null") return either(isNull(writer, left.kind === "null" ? right : left));
  const hasConstant = [left, right].some((side) => side.kind === "scalar" && side.constant !== undefined);
  const [a, b] = [left, right].map((side) => writer[hasConstant ? "scalar" : "simple"](side, 'compared with "="'));
  if (a === undefined || b === undefined) return equal(writer, a ?? NULL, b ?? NULL);
  if (!areComparable(writer, a.typing, b.typing)) {
    // Null is comparable with anything, and is unequal to it.
    const [first, second] = [isNull(writer, a), isNull(writer, b)];
    const yes = all([first, second]);
    return { kind: "logic", yes, no: all([any([first, second]), not(yes)]), neverNull: false };
  }
  if (a.constant !== undefined && b.constant !== undefined) return either(a.constant === b.constant);
  const same = b.constant === true ? toLogic(writer, a).yes : when(`${a.text} = ${b.text}`);
  return either(hasConstant ? same : any([same, all([isNull(writer, a), isNull(writer, b)])]));
}

function holds(a: Value, operator: keyof typeof OPPOSITES, b: Value): boolean {
  return { "<": a < b, "<=": a <= b, ">": a > b, ">=": a >= b }[operator];
}

/** `null = null` is true and `1 = null` is false, but `1 < null` is null. */
export function compare(writer: Writer, left: Term, operator: Comparator, right: Term): Logic {
  if (operator === "=") return equal(writer, left, right);
  if (operator === "!=") return deny(equal(writer, left, right));
  if (left.kind === "null" || right.kind === "null") return UNKNOWN;
  const [a, b] = [left, right].map((side) => writer.scalar(side, `compared with "${operator}"`));
  if (a === undefined || b === undefined || !areComparable(writer, a.typing, b.typing)) return UNKNOWN;
  if (a.typing.type === "boolean") {
    writer.mismatch("booleans have no order");
    return UNKNOWN;
  }
  if (a.constant !== undefined && b.constant !== undefined) return either(holds(a.constant, operator, b.constant));
  const test = (sign: string): Condition => when(`${a.text} ${sign} ${b.text}`);
  return { kind: "logic", yes: test(operator), no: test(OPPOSITES[operator]), neverNull: false };
}

/** FEEL's `in`: whether the value is one of the options, or lies in one that is a range or a list. */
export function isAmong(writer: Writer, term: Term, options: readonly Term[]): Logic {
  const flat = options.flatMap((option) => (option.kind === "list" ? option.items : [option]));
  writer.spend(flat.length);
  const value = term.kind === "null" ? undefined : writer[flat.length > 1 ? "simple" : "scalar"](term, 'before "in"');
  const subject = value ?? NULL;
  const constants: Scalar[] = [];
  const tests = flat.flatMap((option): Logic[] => {
    if (option.kind === "range")
      return [conjoin(option.bounds.map(({ operator, limit }) => compare(writer, subject, operator, limit)))];
    if (option.kind === "collection") {
      const item = writer.simple(subject, "");
      if (item === undefined || !areComparable(writer, option.typing, item.typing)) return [either(false)];
      return [either(when(`count(${option.pattern(`= ${item.text}`)}) > 0`))];
    }
    const test = equal(writer, subject, option);
    const listed = option.kind === "scalar" && option.constant !== undefined && !isDate(option.typing.type);
    if (flat.length === 1 || !listed || !test.neverNull || typeof test.yes === "boolean") return [test];
    constants.push(option);
    return [];
  });
  const texts = [...new Set(constants.map(({ text }) => text))];
  if (texts.length > 0)
    tests.unshift(either(when(`${value?.text} ${texts.length > 1 ? `in [${texts.join(", ")}]` : `= ${texts[0]}`}`)));
  return disjoin(tests);
}

/** `if`, which takes its `else` when the test is null too. A choice of structures is a structure of choices. */
export function choose(writer: Writer, test: Condition, yes: Term, no: Term): Term {
  if (typeof test === "boolean") return test ? yes : no;
  const sides = [yes, no];
  if (!sides.some(({ kind }) => kind === "structure")) return { kind: "choice", test, yes, no };
  if (sides.some((side) => (side.kind === "structure" ? side.count : side.kind !== "null")))
    return writer.refuse(`an "if" that gives either ${describe(yes)} or ${describe(no)}`);
  const partOf = (side: Term, name: string): Term => (side.kind === "structure" && side.parts.get(name)?.()) || NULL;
  const names = sides.flatMap((side) => (side.kind === "structure" ? [...side.parts.keys()] : []));
  const part = (name: string): (() => Term) => once(() => choose(writer, test, partOf(yes, name), partOf(no, name)));
  return { kind: "structure", parts: new Map(names.map((name) => [name, part(name)])) };
}
