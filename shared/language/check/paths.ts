/**
 * Checks the text after each `from`. On an input or a plain slot any text may be a column's name, so there a mistake is
 * a warning, given only where a path was plainly meant. After a fact or an event, and on its slots, it is an error.
 */

import { quote, quoteAll } from "../../core/phrases.ts";
import { EACH, type Path, type PathProblem, parsePath, printPath } from "../../core/records/path.ts";
import type { Attribute, FactType, Slot } from "../program.ts";
import type { Context } from "../resolve/context.ts";
import type { Place } from "../syntax/sources.ts";

/** Where the string after each `from` is. */
export type PathPlaces = ReadonlyMap<Attribute | FactType | Slot, Place>;

type Mistake = PathProblem & { hint?: string };

const POINTER: RegExp = /^#?\/[^/]/;
const WILDCARD: RegExp = /\[\s*\*|\.\*(?=$|[.[])/;
const SPACE_AROUND_A_NAME: RegExp = /^\s|\s(?=$|[.[])|(?<=\.)\s/;
const QUOTED_NAME: RegExp = /\[\s*(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')\s*\]/g;

/** Names of columns have brackets and dots too, as in `Ratio [1:3]`, `theta[1,2]`, `.id` and R's `Torque..Nm.`. */
const SIGNS_OF_A_PATH: readonly RegExp[] = [
  POINTER,
  /^[$@](?:\.|\[[\d-])/,
  /\[\s*(?:\*|\?\s*[(@]|\(@)/,
  /\S\[(?:['"\]]|-?\d*:-?\d*(?::-?\d*)?\]|-?\d*$)/,
  /^\.[^\s.[]+(?:\.[^\s.]|\[)/,
  /^[^\s.]+(?:\.[^\s.]+)*\.\.[^\s.]+(?:\.[^\s.]+)*$/,
];

function exactly(text: string): string {
  return `for a field of exactly this name, write ${quote(printPath([text]))}`;
}

/** Blanks the names in quotes, whose characters have no meaning in the path. */
function outsideQuotes(text: string): string {
  return text.replace(QUOTED_NAME, (name) => `[${"0".repeat(name.length - 2)}]`);
}

function fromPointer(text: string): string {
  const names = text.split("/").slice(1);
  return printPath(names.map((name) => (/^\d+$/.test(name) ? Number(name) : name === "*" ? EACH : unescaped(name))));
}

function unescaped(name: string): string {
  return name.replaceAll("~1", "/").replaceAll("~0", "~");
}

function spellingMistake({ text, problem }: Path): Mistake | undefined {
  if (POINTER.test(text))
    return { message: `JSON Pointer is not supported, so write ${quote(fromPointer(text))}`, offset: 0 };
  if (problem !== undefined) return problem;
  const space = outsideQuotes(text).search(SPACE_AROUND_A_NAME);
  if (space >= 0) return { message: "a name starts or ends with a space", offset: space };
  if (/^\*(?=$|[.[])/.test(text)) return { message: 'a leading "*" is a name, so write "$.*"', offset: 0 };
  return undefined;
}

function badSpelling(path: Path): Mistake | undefined {
  const { text } = path;
  const mistake = spellingMistake(path);
  return mistake && { ...mistake, message: `${quote(text)} is not a path: ${mistake.message}`, hint: exactly(text) };
}

function severalValues({ text, many, steps }: Path, fact: FactType): Mistake | undefined {
  if (!many) return undefined;
  const array = quote(printPath(steps.slice(0, steps.lastIndexOf(EACH) + 1)));
  const hint =
    fact.from === undefined
      ? `for one ${quote(fact.name)} from each element, write from ${array} after the slots`
      : 'take one element by its index, or put the [*] in the "from" after the slots';
  const message = `a slot holds one value, and ${quote(text)} leads to several`;
  return { message, offset: outsideQuotes(text).search(WILDCARD), hint };
}

function wholeRecord({ text }: Path): Mistake | undefined {
  if (text !== "$") return undefined;
  return { message: '"$" is the whole record, which is not a value', offset: 0, hint: 'name a field, as in "$.id"' };
}

function strayElement({ text }: Path, hint: string): Mistake | undefined {
  if (!/^@(?=$|[.[])/.test(text)) return undefined;
  return { message: '"@" is an element of an array, and here there is none', offset: 0, hint };
}

function report(context: Context, code: string, place: Place | undefined, mistake: Mistake | undefined): void {
  if (place === undefined || mistake === undefined) return;
  const { problems } = context;
  problems.add(problems.sources.inString(place, mistake.offset), code, mistake.message, mistake.hint);
}

export function checkPaths(context: Context, places: PathPlaces): void {
  for (const fact of context.facts.values()) {
    if (fact.from === undefined) continue;
    const array = parsePath(fact.from);
    const stray = strayElement(array, 'this path starts at the record, which is "$"');
    report(context, "bad-path", places.get(fact), badSpelling(array) ?? stray);
    for (const slot of fact.slots) {
      if (slot.from === undefined) continue;
      const path = parsePath(slot.from);
      report(
        context,
        "bad-path",
        places.get(slot),
        badSpelling(path) ?? severalValues(path, fact) ?? wholeRecord(path),
      );
    }
  }
}

function doubtAbout(text: string, fact: FactType | undefined): Mistake | undefined {
  const path = parsePath(text);
  const misspelt = SIGNS_OF_A_PATH.some((sign) => sign.test(text)) ? badSpelling(path) : undefined;
  const hint = fact === undefined ? "start the path with a field" : 'name the array after the slots: from "NAME[*]"';
  return misspelt ?? (fact && severalValues(path, fact)) ?? strayElement(path, hint) ?? wholeRecord(path);
}

function warnOfUnreadSlots({ problems }: Context, fact: FactType): void {
  const slots = fact.event ? fact.slots.slice(0, -1) : fact.slots;
  const unread = slots.filter(({ from, optional }) => from === undefined && !optional);
  if (unread[0] === undefined || fact.slots.every(({ from }) => from === undefined)) return;
  const names = quoteAll(unread.map(({ name }) => name));
  const message = `no record gives ${quote(fact.name)}, because there is no "from" for ${names}`;
  problems.add(unread[0], "slot-without-from", message, `give every slot one, as in from ${quote(unread[0].name)}`);
}

export function warnOfPaths(context: Context, places: PathPlaces): void {
  const warn = (owner: Attribute | Slot, fact?: FactType): void => {
    if (owner.from !== undefined) report(context, "doubtful-path", places.get(owner), doubtAbout(owner.from, fact));
  };
  for (const attribute of context.attributes.values()) warn(attribute);
  for (const fact of context.facts.values()) {
    if (fact.from !== undefined) continue;
    for (const slot of fact.slots) warn(slot, fact);
    if (!fact.table) warnOfUnreadSlots(context, fact);
  }
}
