/** Names that other languages give to what this one has too. They are looked for only where the base lacks the name. */

import { spellDuration } from "./conditions.ts";
import { HAS_NONE, HAS_VALUE, type Slip, slips } from "./slip.ts";

const VALUE_TESTS: string = "exists|defined|is_?defined|is_?set|is_?not_?null|has|has_?value|present";
const NO_VALUE_TESTS: string = "is_?null|is_?nil|is_?missing|missing|is_?empty|is_?undefined";
const NOTHING: string = String.raw`(?:null|nil|none|undefined)\b`;
const TODAY: string =
  'write now() for the time, day(now()) for the day of the month, or during("…") for days of the week';

/** Each of these differs from the language's own function only in its name. */
const SYNONYMS: Readonly<Record<string, string>> = {
  previous: "prev|prior|old|lag|last_?value|previous_?value",
  changed: "changes?|has_?changed|on_?change",
  time: "date|datetime|timestamp|(?:to|parse)_?(?:date|time)",
  now: "current_?(?:time|timestamp)|get_?date|time_?now",
  weekday: "day_?of_?week|dow",
  coalesce: "if_?null|nvl|default|or_?else",
  matches: "regexp?|regexp?_?(?:match|like)|match|test|like",
  avg: "average|mean",
  stddev: "std",
  upper: "to_?upper(?:_?case)?|upper_?case|ucase",
  lower: "to_?lower(?:_?case)?|lower_?case|lcase",
  number: "int|float|to_?(?:number|int|float)|parse_?(?:int|float)",
  string: "str|to_?string",
};

/** `known` or `not known`, if the name is another language's for that test. */
export function knownTestFor(name: string): string | undefined {
  if (new RegExp(`^(?:${VALUE_TESTS})$`, "i").test(name)) return "known";
  return new RegExp(`^(?:${NO_VALUE_TESTS})$`, "i").test(name) ? "not known" : undefined;
}

export const NAME_SLIPS: readonly Slip[] = [
  ...slips(/^unknown (?:function|fact) /, [
    ...Object.entries(SYNONYMS).map(([name, others]): [string, string] => [
      String.raw`(?<!\b(?:make|send|then) )▸(?:${others})(\((?:[^()]|\([^()]*\))*\))`,
      `write ${name}$1`,
    ]),
    [String.raw`▸(?:${VALUE_TESTS})\(NAME\)`, HAS_VALUE],
    [String.raw`▸(?:${NO_VALUE_TESTS})\(NAME\)`, HAS_NONE],
    [String.raw`▸(?:exists|any|some)\(VALUE\)`, "a pattern by itself holds if such a fact exists: write $1"],
    [String.raw`▸(?:all|every|for_?all)\(`, "say that there is no exception: not FACT(SLOT <= VALUE)"],
    [String.raw`▸(?:delta|diff|difference)\(NAME\)`, "write $1 - previous($1)"],
    [String.raw`▸(?:len|size)\(VALUE\)`, "for a text, write length($1); for several values, count($1)"],
    [String.raw`▸(?:today|current_?date)\(`, TODAY],
    [String.raw`▸(seconds|minutes|hours|days|weeks)\((\d+)\)`, (unit, count) => `write ${spellDuration(count, unit)}`],
    [String.raw`▸(?:date_?diff|days_?between)\(`, "subtract the times, and compare with a duration: a - b > 30d"],
    [String.raw`▸p(\d\d)\(`, "write percentile($1, ?v over FACT(SLOT = ?v))"],
    [String.raw`▸new\(NAME(\(.*?\))\)`, "write new $1$2"],
    [String.raw`▸new\(NAME\)`, "for an attribute, write changed($1); for an event, new $1()"],
    [String.raw`\bthen ▸(print|log|alert|notify)\(`, "to report a message, write emit $1(NAME = VALUE)"],
  ]),
  ...slips(/^unknown attribute |is an attribute here, not a/, [
    [String.raw`\bset NAME\s*=\s*▸${NOTHING}`, "write unset $1"],
    [String.raw`NAME\s*(?:!=|<>)\s*▸${NOTHING}`, HAS_VALUE],
    [String.raw`NAME\s*=+\s*▸${NOTHING}`, HAS_NONE],
    [
      String.raw`\b(every|cooldown|for|after) ▸(second|minute|hour|day|week)\b`,
      (word, unit) => `write ${word} ${spellDuration("1", unit)}`,
    ],
    [String.raw`▸now\b`, "write now()"],
    [String.raw`▸today\b`, TODAY],
  ]),
  ...slips(/^unknown attribute /, [
    [String.raw`▸(minute|hour|weekday)\b`, 'for the clock, write $1(now()); else declare it with "input"'],
  ]),
  ...slips(/^unknown attribute |needs a string/, [
    [
      String.raw`\bduring\(((?:mon|tue|wed|thu|fri|sat|sun)[\w\s,-]*)\)`,
      'write during("$1")',
      "a schedule goes in double quotes",
    ],
  ]),
  ...slips(/takes at least 1 argument, not 0$/, [
    [String.raw`▸(minute|hour|weekday|day|month|year)\(`, "for the clock, write $1(now())"],
  ]),
];
