import { exactLiteral } from "../../compiler/partition/literals.ts";
import type { Conclusion, Condition, Expression, Rule, Strategy } from "../../language/program.ts";
import { alternatives } from "../../language/terms.ts";
import type { Filter } from "../filters.ts";
import { coverageTest, isClosed } from "./approximate.ts";
import { Branch } from "./branch.ts";
import { Head } from "./head.ts";
import { listen, listenFor } from "./listening.ts";
import { type Masks, masksOf } from "./literal-bits.ts";
import { weigh } from "./neurule.ts";
import type { Rulebook } from "./rulebook.ts";

/** A seat has 3 bits for the ruleset, 7 for the number of conditions and 20 for the rule's index. */
export const SEATS: number = 2 ** 30;

/** One rule, compiled. It is shared by all subjects, and holds nothing of any. What every firing reads comes first. */
export class Plan {
  readonly name: string;
  readonly group: number;
  readonly acts: boolean;
  readonly stratum: number;
  readonly priority: number;
  /** Its ruleset, rank and index as one number, which orders concluding rules whose groups match equally well. */
  readonly seat: number;
  /** Its premises are all its conditions and it concludes constants, so literal bits decide it with no search. */
  readonly plain: boolean;
  /** Its head, if it is plain and has just one. */
  readonly onlyHead: Head | undefined;
  readonly rule: Rule;
  readonly index: number;
  /** Its premises. */
  readonly needs: Masks;
  /** Unless it is plain, its place in each subject's lists. Rules that no subject has opened take none. */
  readonly slot: number;
  readonly recursive: boolean;
  readonly ruleset: number;
  readonly strategy: Strategy;
  /** The part of the strategy that needs no facts: a lower rank goes first. */
  readonly rank: number;
  readonly branches: Branch[];
  readonly heads: Head[];

  constructor(index: number, book: Rulebook) {
    const rule: Rule = book.blueprint.rule(index);
    const ruleset: number = rule.ruleset ?? 0;
    const strategy: Strategy = book.blueprint.declarations.rulesets[ruleset]?.strategy ?? "first";
    this.name = rule.name;
    this.group = book.directory.groupOf[index] as number;
    this.acts = rule.kind === "act";
    this.stratum = rule.kind === "act" ? 0 : rule.stratum;
    this.priority = rule.priority ?? 0;
    this.seat = seatOf(ruleset, strategy, index, rule.conditions.length);
    this.plain = !book.approximate && isPlain(rule);
    const conclusions: readonly Conclusion[] = this.plain ? conclusionsOf(rule) : [];
    const heads: Head[] = conclusions.map((one: Conclusion): Head => new Head(this, undefined, one, book.schema));
    this.onlyHead = heads.length === 1 ? heads[0] : undefined;
    this.rule = rule;
    this.index = index;
    this.needs = masksOf(book.blueprint.premises[index] as number[]);
    this.slot = book.slots;
    this.recursive = rule.kind !== "act" && rule.recursive === true;
    this.ruleset = ruleset;
    this.strategy = strategy;
    this.rank = rankOf(strategy, index, rule.conditions.length);
    this.branches = [];
    this.heads = heads;
    if (this.plain) this.#compilePlain(book);
    else if (rule.kind === "neurule")
      listenFor(this.#addBranch([], book), weigh(rule, this.branches[0] as Branch, book));
    else for (const conditions of this.#alternatives(book)) this.#compileBranch(conditions, book);
  }

  #alternatives({ approximate }: Rulebook): Condition[][] {
    return approximate && isClosed(this.rule) ? [this.rule.conditions] : alternatives(this.rule.conditions);
  }

  #compilePlain(book: Rulebook): void {
    for (const literal of book.blueprint.premises[this.index] as number[])
      (book.literals[literal] as Filter).heads.push(...this.heads);
  }

  #compileBranch(conditions: Condition[], book: Rulebook): void {
    const branch: Branch = this.#addBranch(conditions, book);
    if (book.approximate && isClosed(this.rule)) branch.decideBy(coverageTest(conditions, branch.matcher));
    listen(
      branch,
      branch.heads.flatMap(({ terms }: Head): readonly Expression[] => terms),
      book,
    );
  }

  #addBranch(conditions: Condition[], book: Rulebook): Branch {
    const branch: Branch = new Branch(this, book.slots++, conditions, book);
    for (const conclusion of conclusionsOf(this.rule))
      branch.heads.push(new Head(this, branch, conclusion, book.schema));
    this.branches.push(branch);
    this.heads.push(...branch.heads);
    return branch;
  }
}

function conclusionsOf(rule: Rule): readonly Conclusion[] {
  return rule.kind === "act" ? [] : rule.conclusions;
}

function isPlain(rule: Rule): boolean {
  const constant = ({ values, at }: Conclusion): boolean =>
    at === undefined && values.every((value: Expression) => value.kind === "value");
  return rule.kind === "conclude" && rule.conditions.every(exactLiteral) && rule.conclusions.every(constant);
}

function rankOf(strategy: Strategy, index: number, conditions: number): number {
  switch (strategy) {
    case "first":
      return index;
    case "last":
      return 0 - index;
    case "longest":
      return 0 - conditions;
    case "shortest":
      return conditions;
    default:
      return 0;
  }
}

/** Past what its bits hold, two rules may share a seat. That changes a trace, never the facts. */
function seatOf(ruleset: number, strategy: Strategy, index: number, conditions: number): number {
  const length: number = Math.min(conditions, 127);
  const band: number = strategy === "longest" ? 127 - length : strategy === "shortest" ? length : 0;
  const place: number = Math.min(index, 2 ** 20 - 1);
  return (Math.min(ruleset, 7) << 27) | (band << 20) | (strategy === "last" ? 2 ** 20 - 1 - place : place);
}
