/** Slips in conditions, values and actions, most of them from other languages. */

import { DURATION_UNITS } from "../../../core/duration.ts";
import { HAS_NONE, HAS_VALUE, type Slip, SYNTAX, slips } from "./slip.ts";

const NOTHING: string = String.raw`(?:null|nil|none|undefined|missing|unknown|unset|empty)\b`;
const UNIT: string = String.raw`(ms|milliseconds?|secs?|seconds?|mins?|minutes?|hrs?|hours?|days?|weeks?|[smhdw])\b`;
const CHOICE: string = "for a value that depends on a condition, write decide NAME: if … then VALUE else VALUE";

/** `30d` for 30 and "days". */
export function spellDuration(count: string, word: string): string {
  const letter = /^(?:ms|milli)/i.test(word) ? "ms" : word.charAt(0).toLowerCase();
  return DURATION_UNITS.has(letter) ? `${count}${letter}` : `${Number(count) * 7}d`;
}

function hintForLike(text: string, quoted: string): string {
  const [, start, part, end] = /^"(%?)([^%_]*)(%?)"$/.exec(quoted) ?? [];
  if (!start && !end) return `write matches(${text}, PATTERN), with a regular expression`;
  return `write ${start && end ? "contains" : start ? "ends_with" : "starts_with"}(${text}, "${part}")`;
}

export const CONDITION_SLIPS: readonly Slip[] = [
  ...slips(SYNTAX, [
    // Missing values.
    [`VALUE (?:is not|isn't) ${NOTHING}`, HAS_VALUE],
    [String.raw`VALUE (?:is (?:${NOTHING}|not (?:set|known|defined|present)\b)|does not exist\b)`, HAS_NONE],
    [String.raw`VALUE ▸(?:exists|is (?:set|known|defined|present))\b`, HAS_VALUE],
    [String.raw`NAME\s*!==\s*${NOTHING}`, HAS_VALUE],
    [String.raw`NAME\s*===?\s*${NOTHING}`, HAS_NONE],
    [String.raw`\bexists ▸NAME(\(.*?\))`, "a pattern by itself holds if such a fact exists: write $1$2"],
    [String.raw`\bexists ▸NAME`, HAS_VALUE],
    [String.raw`VALUE\s*\?\?\s*VALUE`, "write coalesce($1, $2)", 'there is no "??"'],
    // Comparisons.
    ["VALUE ▸(?:is )?between VALUE and VALUE", "write $1 >= $2 and $1 <= $3"],
    [
      String.raw`NAME in \[?(-?\d+(?:\.\d+)?)\s*\.\.\s*(-?\d+(?:\.\d+)?)`,
      "write $1 >= $2 and $1 <= $3",
      "there are no ranges",
    ],
    [String.raw`NAME\s*[<>]=?\s*VALUE (and|or) ▸([<>]=?)\s*VALUE`, "name the value again: $3 $1 $4 $5"],
    [String.raw`VALUE ▸is (not )?(?:one of|in)\b`, (value, not) => `write ${value} ${not && "not "}in […]`],
    ["VALUE ▸is (?:greater than|more than|above|over) VALUE", "write $1 > $2"],
    ["VALUE ▸is (?:less than|below|under) VALUE", "write $1 < $2"],
    ["VALUE ▸is not VALUE", "write $1 != $2"],
    ["VALUE ▸(?:is|equals) VALUE", "write $1 = $2"],
    [String.raw`[^\s:] ▸(?:is|equals)\b`, 'compare with "="'],
    ["!=▸=", 'write "!="'],
    ["VALUE ▸xor VALUE", "write ($1 or $2) and not ($1 and $2), or bitxor($1, $2) for numbers"],
    [String.raw`VALUE\s*▸&\s*(\d\w*)`, "for bits, write bitand($1, $2)"],
    [String.raw`VALUE\s*▸\|\s*(\d\w*)`, "for bits, write bitor($1, $2)"],
    // Text and arrays.
    ["VALUE ▸like STRING", hintForLike],
    [String.raw`VALUE\s*(?:=▸~|▸~=?|▸matches\b)\s*STRING`, "write matches($1, $2)"],
    [
      String.raw`(?:[(,~]|\bmatches)\s*▸/(.*?[^\\])/`,
      (pattern) => `a pattern is a string: write ${JSON.stringify(pattern)}`,
    ],
    [
      "VALUE ▸(starts|ends)(?:_| )?with VALUE",
      (text, end, part) => `write ${end.toLowerCase()}_with(${text}, ${part})`,
    ],
    [
      String.raw`NAME(?: ▸(?:contains|has|includes) |▸\.(?:contains|has|includes)\()VALUE`,
      "for one of several values, write $2 in $1; for a part of a text, contains($1, $2)",
    ],
    [String.raw`NAME▸\.(?:length|size|count)\b`, "for several values, write count($1); for a text, length($1)"],
    [String.raw`NAME▸\[(-?\d+)\]`, 'an element is read by a declaration: input NAME from "$1[$2]"'],
    [String.raw`\b(sum|avg|min|max|median)\(NAME▸\.NAME\)`, "write $1(?v over $2($3 = ?v))"],
    [
      String.raw`\(\s*(?:.*,\s*)?NAME not in ▸NAME`,
      "bind the slot, as in $1 = ?v, and test it after the pattern: ?v not in $2",
    ],
    ["NAME in ▸STRING", "for one of its values, write $2 in $1"],
    // Numbers, durations and times.
    [
      String.raw`(?<![\w.])(\d+(?:\.\d+)?)\s*${UNIT} ago\b`,
      (count, unit) => `write now() - ${spellDuration(count, unit)}`,
    ],
    [
      String.raw`(?<![\w.])\d+\s*(?:months?|years?|mo|y)\b`,
      "months and years have no fixed length: count days, as in 30d, or compare month(…) or year(…)",
    ],
    [String.raw`(?<![\w.])(\d+(?:ms|[smhd])) ▸(\d+(?:ms|[smhd]))\b`, "write $1$2"],
    [
      String.raw`(?<![\w.])(?:▸(\d+(?:\.\d+)?)|(\d+(?:\.\d+)?) ▸)${UNIT}`,
      (joined, apart, unit) =>
        `the units are ms, s, m, h and d, right after the number: write ${spellDuration(joined || apart, unit)}`,
    ],
    [
      String.raw`\b(\d\d?)▸:(\d\d)\b`,
      (hour, minute) =>
        `for a time of day, write during("${hour.padStart(2, "0")}:${minute}-24:00"), or compare hour(now())`,
    ],
    [String.raw`\bduring ▸STRING`, "write during($1)"],
    [String.raw`[<>=]\s*(\d{1,3}(?:▸,\d{3})(?:,\d{3})*)\b`, (digits) => `write ${digits.replace(/\D/g, "")}`],
    [String.raw`▸(\d+(?:_\d+)+|0x[\da-f]+|0b[01]+)\b`, (digits) => `write ${BigInt(digits.replaceAll("_", ""))}`],
    [String.raw`▸[$€£](\d[\d.]*)`, "a number has no currency: write $1"],
    [String.raw`(?<![\w.])(\d[\d.]*)\s*%\s*▸`, '"%" gives a remainder; for a percentage, write $1 / 100'],
    // Choices, change and actions.

    [String.raw`=\s*▸(?:if|case)\b`, CHOICE],
    [String.raw`NAME ▸(?:changed|changes|has changed)\b`, "write changed($1)"],
    [String.raw`\b(changed|previous|known) ▸NAME`, "write $1($2)"],
    [String.raw`\bon ▸NAME(\(.*?\))`, "write new $1$2"],
    [String.raw`\bif (.+) ▸unless (.+?)(?= then\b|$)`, "write if $1 and not ($2)"],
    [String.raw`\bif (.+) ▸while (.+?)(?= then\b|$)`, "write if $1 and $2; to go on holding, if $1 until not ($2)"],
    [String.raw`NAME\s*▸([-+*/])=\s*VALUE`, "write set $1 = $1 $2 $3"],
    [String.raw`NAME▸([-+])\2`, "write set $1 = $1 $2 1"],
  ]),
  ...slips(/^unexpected "\?"|^a comparison is/, [
    [String.raw`(?<==\s*)[^=?"]+\?\s[^?:]+:`, CHOICE, 'there is no "? :"'],
  ]),
  ...slips(/^expected "then"/, [
    [String.raw`▸after (\w+)`, "for a condition that has lasted, write for $1"],
    ["▸:", 'write "then" in place of ":"'],
  ]),
  ...slips(/^this is a value, where a condition/, [[String.raw`VALUE\s*=\s*VALUE or ▸VALUE`, "write $1 in [$2, $3]"]]),
  ...slips(/^a pattern is a condition/, [
    [String.raw`▸(\w+)\((.*?\))\) within (\w+)`, '"within" follows the pattern: write $1($2 within $3)'],
    [String.raw`\bnew ▸NAME(?!\s*\()`, '"new" is for events; for an attribute, write changed($1)'],
  ]),
  ...slips(/but true is a boolean$/, [
    [
      String.raw`▸(?!true\b)NAME(?!\s*[(=])`,
      'a name alone means "= true"; for any value, write known($1)',
      '"$1" is never true or false',
    ],
  ]),
  ...slips(/ is a (?:string|number|time), but .* is a (?:string|number|time)$/, [
    [String.raw`("\d{4}-\d\d-\d\d[^"]*")\s*(?:[<>!]?=|[<>])\s*▸`, "for a date or a time, write time($1)"],
    ['▸"(?:now|today|tomorrow|yesterday)"', "write now(), and add or subtract a duration such as 1d"],
    ['▸"(mon|tue|wed|thu|fri|sat|sun)[a-z]*"', 'weekday(…) gives 1 for Monday to 7 for Sunday; or write during("$1")'],
  ]),
];
