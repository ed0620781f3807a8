/** Collects the rules of one model, and stores FEEL values as attributes. */
import { printName } from "../../../language/print/term.ts";
import { quote } from "../../input-error.ts";
import { LINE_WIDTH, type Listing } from "../listing.ts";
import { all, type Condition, printPart, printWhole } from "./conditions.ts";
import {
  type Collection,
  commonTyping,
  constant,
  describe,
  isDate,
  listName,
  NULL,
  printStored,
  type Scalar,
  type Structure,
  stored,
  storedList,
  structure,
  type Target,
  type Term,
  type Typing,
} from "./terms.ts";

/** What is being translated. `owner` starts each message, and `stem` the name of each helper. */
export type Place = { line: number; owner: string; stem: string };

type Row = { test: Condition; value: Scalar | undefined };

/** Each call of a function is written out, so a small model could otherwise take exponential time. */
const MAX_STEPS: number = 2_000_000;
const MAX_NESTING: number = 400;
/** Deeper expressions are divided among helpers, which keeps them within the language's limit. */
const MAX_DEPTH: number = 24;
/** The helpers of a table end in these. */
const TABLE_ROLES: RegExp = /^(?:value|match|hit|item|listed)$/;
const MISSING: string = "missing()";

export class Writer {
  readonly listing: Listing;
  /** Camunda's engines differ from the standard in where names come from, and in what they check. */
  readonly camunda: boolean;
  place: Place = { line: 1, owner: "the model", stem: "model" };
  /** The inputs are declared first, but are known last, so the rules wait here. */
  readonly #pending: (() => void)[] = [];
  readonly #names: Set<string> = new Set();
  readonly #counts: Map<string, number> = new Map();
  readonly #helpers: Map<string, Scalar> = new Map();
  readonly #said: Set<string> = new Set();
  readonly #parts: Set<string> = new Set();
  readonly #written: Set<string> = new Set();
  #hidden: string[] = [];
  #steps: number = 0;
  #nesting: number = 0;

  constructor(listing: Listing, camunda: boolean) {
    this.listing = listing;
    this.camunda = camunda;
  }

  /** Runs one step of the translation, at another place. */
  at<T>(place: Partial<Place>, translate: () => T): T {
    const outer = this.place;
    this.place = { ...outer, ...place };
    this.spend(1);
    if (++this.#nesting > MAX_NESTING) this.#stop("its expressions, calls and types are nested too deeply");
    const result = translate();
    this.#nesting--;
    this.place = outer;
    return result;
  }

  spend(steps: number): void {
    this.#steps += steps;
    if (this.#steps > MAX_STEPS) this.#stop("the model is too large, once each call of a function is written out");
  }

  /** Reports an error. The translation goes on with null, to find the other errors. */
  fail(message: string, hint?: string, code: string = "bad-model"): Term {
    if (this.#isNew(message)) this.listing.report({ ...this.#fault(message), code, ...(hint && { hint }) });
    return NULL;
  }

  refuse(construct: string, hint?: string): Term {
    return this.fail(`${construct} is not supported`, hint, "unsupported");
  }

  /** For what FEEL answers with null, but is probably a mistake. */
  mismatch(message: string): Term {
    const whole = `${message}, so the result is null`;
    if (this.#isNew(whole)) this.listing.warn({ ...this.#fault(whole), code: "always-null" });
    return NULL;
  }

  /** Takes a name for an attribute or a fact of the model. */
  claim(name: string): void {
    if (this.#names.has(name)) this.fail(`the name ${quote(name)} is taken`, "rename one of them", "duplicate-name");
    this.#names.add(name);
  }

  /** A new attribute that is not an output. */
  helper(role: string, stem: string = this.place.stem): Target {
    const wanted = `_${stem}_${role}${TABLE_ROLES.test(role) ? "_" : ""}`;
    let count = this.#counts.get(wanted) ?? 0;
    let name: string;
    do name = ++count === 1 ? wanted : `${wanted}_${count}`;
    while (this.#names.has(name));
    this.#counts.set(wanted, count);
    this.#names.add(name);
    return { name, output: false };
  }

  partOf({ name, output }: Target, part: string): Target {
    const whole = `${name}.${part}`;
    if (!this.#parts.has(whole)) this.claim(whole);
    this.#parts.add(whole);
    return { name: whole, output };
  }

  /** To be called for each attribute that rules conclude. */
  conclude({ name, output }: Target, list: boolean = false): void {
    if (!output) this.#hidden.push(name, ...(list ? [listName(name)] : []));
  }

  later(write: () => void): void {
    this.#pending.push(write);
  }

  write(text: string): void {
    const { line } = this.place;
    this.spend(text.length >> 4);
    this.later(() => this.listing.append({ line }, text));
  }

  writeRule(name: string, test: Condition, conclusions: readonly string[]): void {
    const head = `rule ${printName(name)}:`;
    const clauses = [...(test === true ? [] : [`if ${printWhole(test)}`]), `then ${conclusions.join(" and ")}`];
    const line = [head, ...clauses].join(" ");
    this.write(line.length <= LINE_WIDTH ? line : [head, ...clauses].join("\n  "));
  }

  /** Ends the rules of one decision. */
  endSection(): void {
    if (this.#hidden.length > 0) this.write(`output except ${this.#hidden.map(printName).join(", ")}`);
    this.#hidden = [];
    this.later(() => this.listing.appendBlank());
  }

  finish(): void {
    for (const write of this.#pending) write();
  }

  /** The term as an expression of the rule language. It gives nothing for null, and for what it refuses. */
  scalar(term: Term, use: string): Scalar | undefined {
    if (term.kind === "null") return undefined;
    if (term.kind === "logic" || term.kind === "choice" || (term.kind === "scalar" && term.depth > MAX_DEPTH))
      return this.simple(term, use);
    if (term.kind !== "scalar") return void this.refuse(`${describe(term)} ${use}`);
    term.input?.markRead();
    return term;
  }

  /** The term as a constant or an attribute, which can be repeated or given to `known`. */
  simple(term: Term, use: string, role: string = "step"): Scalar | undefined {
    if (term.kind !== "logic" && term.kind !== "choice" && !(term.kind === "scalar" && term.depth > 0))
      return this.scalar(term, use);
    const rows = this.#rows(term, true);
    const [first] = rows;
    if (first === undefined || (first.test === true && first.value?.depth === 0)) return first?.value;
    const key = rows.map(({ test, value }) => `${printWhole(test)}\n${value?.text}\n${value?.typing.type}`).join("\n");
    const helper = this.#helpers.get(key) ?? this.#writeRows(this.helper(role), rows);
    this.#helpers.set(key, helper);
    return helper;
  }

  /** The value of a parameter or a context's entry. It is calculated once, however often it is read. */
  bind(term: Term, role: string): Term {
    if (term.kind === "logic" || term.kind === "choice" || (term.kind === "scalar" && term.depth > 0))
      return this.simple(term, "", role) ?? NULL;
    return term;
  }

  /** Writes the rules that give the target the term's value, and gives the term that reads it. */
  store(target: Target, term: Term): Term {
    if (this.#written.has(target.name) || ("attribute" in term && term.attribute === target.name)) return term;
    if (term.kind === "function" || term.kind === "range") return this.refuse(`${describe(term)} as a result`);
    if (term.kind === "structure") return this.#storeParts(target, term);
    if (term.kind === "list") return this.#storeItems(target, term.items);
    if (term.kind === "collection") return this.#storeCollection(target, term);
    const rows = this.#rows(term, true);
    const result = this.#writeRows(target, rows);
    return rows.length === 0 ? NULL : result;
  }

  /** Refuses a result that rules could only give as a bare number. */
  checkResult({ output }: Target, typings: readonly Typing[]): Typing {
    const common = commonTyping(typings);
    for (const { type } of typings) {
      if (type === undefined || ["number", "string", "boolean", "mixed"].includes(type)) continue;
      if (common.type === "mixed") this.refuse(`a result that is sometimes a ${type} and sometimes not`);
      else if (output && !isDate(type))
        this.refuse(
          `a ${type} as a decision's result`,
          type === "time" ? undefined : 'give a part of it, such as ".days"',
        );
    }
    return common;
  }

  #storeParts(target: Target, whole: Structure): Term {
    const parts = [...whole.parts].map(([name, make]) =>
      this.at({}, (): [string, Term] => {
        const part = make();
        return [name, part.kind === "function" ? part : this.store(this.partOf(target, name), part)];
      }),
    );
    return { ...whole, ...structure(parts) };
  }

  #declareList(target: Target): string {
    const fact = printName(listName(target.name));
    this.conclude(target, true);
    this.#written.add(target.name);
    this.write(`fact ${fact}(position: number, value)`);
    return fact;
  }

  #storeItems(target: Target, items: Term[]): Term {
    const values = items.map((item) => this.scalar(item, "in a list that is a result"));
    const fact = this.#declareList(target);
    const name = printName(target.name);
    this.checkResult(
      target,
      values.flatMap((value) => value?.typing ?? []),
    );
    if (!values.some(Boolean)) this.writeRule(target.name, true, [`${name} = ${MISSING}`, `${fact}(1, ${MISSING})`]);
    for (const [index, value] of values.entries()) {
      if (value === undefined) continue;
      const text = printStored(value);
      this.writeRule(`${target.name}_item_${index + 1}`, true, [`${name} = ${text}`, `${fact}(${index + 1}, ${text})`]);
    }
    return { kind: "list", items: values.map((value) => value ?? NULL) };
  }

  #storeCollection(target: Target, { pattern, first, typing }: Collection): Term {
    const fact = this.#declareList(target);
    this.writeRule(target.name, { text: pattern("= ?value", true) }, [
      `${printName(target.name)} = ?value`,
      `${fact}(?position${first === 0 ? " + 1" : ""}, ?value)`,
    ]);
    return storedList(target.name, typing);
  }

  /** The rows of a `decide`. If `last`, no rows follow, so those at the end that give null are left out. */
  #rows(term: Term, last: boolean, guard: Condition = true, rows: Row[] = []): Row[] {
    const add = (test: Condition, value: Scalar | undefined): void => {
      const whole = all([guard, test]);
      this.spend(printPart(whole).length >> 4);
      if (whole !== false && rows.at(-1)?.test !== true) rows.push({ test: whole, value });
    };
    if (term.kind === "choice") {
      this.#rows(term.yes, false, all([guard, term.test]), rows);
      this.#rows(term.no, false, guard, rows);
    } else if (term.kind === "logic") {
      add(term.yes, constant(true));
      if (term.yes !== true) add(term.neverNull ? true : term.no, constant(false));
      if (term.yes !== true && term.no !== true && !term.neverNull) add(true, undefined);
    } else if (term.kind === "scalar") {
      term.input?.markRead();
      add(true, term);
    } else add(true, this.scalar(term, 'as a branch of an "if"'));
    while (last && rows.length > 0 && rows.at(-1)?.value === undefined) rows.pop();
    return rows;
  }

  #writeRows(target: Target, rows: readonly Row[]): Scalar {
    const name = printName(target.name);
    const print = (row: Row | undefined): string => (row?.value ? printStored(row.value) : MISSING);
    const typing = this.checkResult(
      target,
      rows.flatMap(({ value }) => value?.typing ?? []),
    );
    this.conclude(target);
    this.#written.add(target.name);
    if (rows.length < 2) this.writeRule(target.name, rows[0]?.test ?? true, [`${name} = ${print(rows[0])}`]);
    else {
      this.write(`decide ${name}:`);
      for (const row of rows)
        this.write(row.test === true ? `  else ${print(row)}` : `  if ${printWhole(row.test)} then ${print(row)}`);
    }
    return stored(target.name, typing);
  }

  #fault(message: string): { line: number; message: string } {
    return { line: this.place.line, message: `${this.place.owner}: ${message}` };
  }

  /** A function's body is translated at each call, but its faults are reported once. */
  #isNew(message: string): boolean {
    const key = `${this.place.line} ${this.place.owner} ${message}`;
    return !this.#said.has(key) && Boolean(this.#said.add(key));
  }

  #stop(message: string): never {
    return this.listing.stop({ ...this.#fault(message), code: "limit-exceeded" });
  }
}
