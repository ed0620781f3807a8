/** Writes the translated rules, each into the listing of its own file. */

import { printName, printValue } from "../../../language/print/term.ts";
import { LINE_WIDTH } from "../listing.ts";
import { warn } from "./json-nodes.ts";
import { keyOf, type NamedInput, Names, nameInputs, wordOf } from "./names.ts";
import type { JsonRule } from "./rules.ts";
import { inputsIn, inputsOf, type Outcome, type Shared, type Test, type Text } from "./tests.ts";

/** The width of `    and `, before each part of a long rule. */
const MARGIN: number = 8;

export class RuleWriter {
  readonly #rules: readonly JsonRule[];
  readonly #inputs: Map<string, NamedInput>;
  readonly #shared: Map<Shared, string>;
  readonly #record: string;
  readonly #ruleNames: Names = new Names();

  constructor(rules: readonly JsonRule[], shared: readonly Shared[]) {
    const names = new Names();
    const live = rules.filter(({ test }) => test !== false);
    const inputs = [
      ...shared.flatMap(({ test }) => inputsOf(test)),
      ...live.flatMap(({ test, fields }) => [...inputsOf(test), ...fields.flatMap(inputsIn)]),
    ];
    this.#rules = rules;
    this.#inputs = nameInputs(inputs, names);
    this.#shared = new Map(shared.map((one) => [one, names.take(wordOf(one.name))]));
    this.#record = names.take("record");
  }

  write(): void {
    const first = this.#rules[0]?.node;
    first?.listing.appendComment(
      first.origin,
      "Each record is tested by itself, and emits the event of each rule that holds.",
    );
    first?.listing.append(first.origin, `event ${this.#record}() from "$"`);
    for (const { name, view, from, node } of this.#inputs.values()) {
      const source = from === undefined ? "" : ` from ${printValue(from)}`;
      node.listing.append(node.origin, `input ${printName(name)} as ${view}${source}`);
    }
    // The names that the user gave are taken before those that are made up.
    const given = this.#rules.map(({ name }) => name && this.#ruleNames.take(name));
    for (const [{ node }, name] of this.#shared) node.listing.append(node.origin, `output except ${printName(name)}`);
    for (const [shared, name] of this.#shared) this.#writeShared(shared, name);
    for (const [index, rule] of this.#rules.entries())
      this.#writeRule(rule, given[index] ?? this.#ruleNames.take(wordOf(rule.type)));
  }

  #writeShared({ node: { listing, origin }, test }: Shared, name: string): void {
    listing.appendBlank();
    const conditions = test.kind === "or" ? [this.#print(test, 4, false)] : this.#conjuncts(test);
    listing.appendRule({ origin, name: this.#ruleNames.take(name), conditions, conclusions: [printName(name)] });
  }

  #writeRule({ node, description, priority, test, type, fields }: JsonRule, name: string): void {
    const { listing, origin } = node;
    listing.appendBlank();
    if (test === false) {
      warn(node, "never-fires", `the rule ${printValue(name)} can never hold, so it is left out`);
      listing.appendComment(origin, `The rule ${printName(name)} can never hold.`);
      return;
    }
    const params = fields.map((field) => this.#text(field));
    const inline = `emit ${printName(type)}(${params.join(", ")})`;
    const isLong = inline.length + MARGIN > LINE_WIDTH && params.length > 1;
    listing.appendRule({
      origin,
      name,
      description,
      options: priority === 1 ? undefined : `priority ${priority}`,
      conditions: [`new ${this.#record}()`, ...this.#conjuncts(test)],
      conclusions: [isLong ? `emit ${printName(type)}(\n    ${params.join(",\n    ")})` : inline],
    });
  }

  #conjuncts(test: Outcome): string[] {
    if (typeof test === "boolean") return [];
    return (test.kind === "and" ? test.parts : [test]).map((part) => this.#print(part, 6));
  }

  /** A group that is too long has a line for each part, which starts at `indent`. */
  #print(test: Test, indent: number, isEnclosed: boolean = true): string {
    if (test.kind === "simple") return this.#text(test.text);
    if (test.kind === "not") return `not ${this.#print(test.part, indent)}`;
    const parts = test.parts.map((part) => this.#print(part, indent + 2));
    const inline = parts.join(` ${test.kind} `);
    const fits = indent + MARGIN + inline.length <= LINE_WIDTH && !inline.includes("\n");
    const text = fits ? inline : parts.join(`\n${" ".repeat(indent)}${test.kind} `);
    return isEnclosed ? `(${text})` : text;
  }

  #text(text: Text): string {
    const pieces = text.map((piece) => {
      if (typeof piece === "string") return piece;
      return printName(("view" in piece ? this.#inputs.get(keyOf(piece))?.name : this.#shared.get(piece)) as string);
    });
    return pieces.join("");
  }
}
