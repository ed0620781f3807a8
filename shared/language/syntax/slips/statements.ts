/** Slips in the outline of a statement. */

import { type Slip, SYNTAX, slips } from "./slip.ts";

const CONSTANT: string = "for a constant, write parameter $1 = $2";
const MACHINE: string = "write machine $1 starts STATE: from STATE to STATE if …";
const OPTION: string = String.raw`(?:every|cooldown|priority) [\w.-]+|once\b`;
const IN_THE_HEAD: string = "it goes before the colon: rule NAME $1: if …";
const ONE_OF: string = "write decide NAME: if … then VALUE else VALUE";

const TYPE: string = "(number|string|boolean|time)";
/** `string[]`, `[string]`, `list<string>` or `array`. Each form has a group for its type. */
const LIST_TYPE: string = String.raw`(?:${TYPE}\s*▸\[\s*\]|▸\[${TYPE}\]|▸(?:list|array|set)\b(?:(?:\s*[<[(]| of )${TYPE})?)`;
const PATH: string = '"[^"]*"';
const ONE_VALUE: string = 'a slot has one value; for an array, declare a fact of its own with from "$1[*]"';

function hintForList(name: string, ...types: string[]): string {
  const type = types.find((one) => one !== "");
  return `any input may have several values: write input ${name}${type === undefined ? "" : `: ${type}`}`;
}

function hintForDefault(name: string, type: string, from: string, value: string): string {
  const slot = `${name}${type} optional${from && ` ${from}`}`;
  return `only an input has a default: write ${slot}, and read it by coalesce(max(?v over FACT(…, ${name} = ?v)), ${value})`;
}

function hintForElse(condition: string, name: string, value: string, other: string): string {
  return `only "decide" has an "else": write decide ${name}: if ${condition} then ${value} else ${other}`;
}

export const STATEMENT_SLIPS: readonly Slip[] = [
  ...slips(SYNTAX, [
    [
      String.raw`\b(?:time_?)?zone\b\s*[:=]?\s*"?([a-z]+/[\w/+-]+|UTC\b|[+-]\d\d:\d\d)`,
      'write zone "$1"',
      'a zone is named by "zone", and goes in double quotes',
    ],
    [
      String.raw`\bmachine NAME:?\s*(?: (?:starts (?:in|at)|start|initial|initially|begins)|(?<=:\s*)starts) NAME`,
      "write machine $1 starts $2: from $2 to STATE if …",
      'the first state of a machine follows "starts", before the colon',
    ],
    [String.raw`\bmachine NAME(?:\s*[:{]|\s*$| from\b)`, MACHINE, 'the machine "$1" needs a first state'],
    [
      String.raw`(?:\bfrom |(?<=\bstarts \w+:\s*|^\s*(?=.*>\s*\w+(?::| (?:if|on|when|after)\b))))NAME\s*(?:->|=>|→)\s*NAME`,
      "write from $1 to $2",
      "a transition has no arrow",
    ],
    [String.raw`\binput NAME\s*:\s*${LIST_TYPE}`, hintForList],
    [String.raw`[(,]\s*NAME\s*:\s*${LIST_TYPE}`, ONE_VALUE],
  ]),
  ...slips(/^expected .*"\)"/, [
    [
      String.raw`(?:^|[(,])\s*NAME(\s*:\s*\w+)?(?: optional)?( from ${PATH})?(?: optional)? ▸default VALUE`,
      hintForDefault,
    ],
  ]),
  ...slips(/^expected (?:a|the next) statement/, [
    [String.raw`▸(?:if|when)\b(.*)`, "a rule starts with its name: rule NAME: if $1", "this rule has no name"],
    [String.raw`^\s*▸NAME\s*=\s*VALUE\s*;?\s*(?:#|$)`, CONSTANT, "a value cannot be assigned here"],
    [String.raw`\binput NAME ▸(?:is |as )?(?:an? )?(number|string|boolean|time)\b`, "write input $1: $2"],
  ]),
  ...slips(/^expected .*statement/, [
    [
      String.raw`▸(?:const|constant|final|let|var|val|def|define|param|parameter) NAME\s*(?::\s*\w+\s*)?=?\s*VALUE`,
      CONSTANT,
      "this is not how a constant is declared",
    ],
    [
      String.raw`^\s*▸parameter NAME\s*(?:#|$)`,
      "write parameter $1: TYPE = VALUE",
      '"parameter $1" needs a type or a value',
    ],
    [String.raw`^\s*▸table NAME(?!\s*\()`, "write table $1(SLOT: TYPE, …) key SLOT", '"table $1" needs its slots'],
    [String.raw`▸arithmetic\b|^\s*▸decimal\s*$`, "write arithmetic decimal", "this names no kind of arithmetic"],
    [String.raw`▸decide NAME(?!\s*:)`, "write decide $1: if … then VALUE else VALUE", '"decide $1" needs a colon'],
    [String.raw`▸decide\s*:`, ONE_OF, '"decide" needs the name of an attribute'],
    ["▸state(?: machine|_?machine) NAME", MACHINE],
  ]),
  ...slips(/^expected "and" or the next statement/, [
    [
      String.raw`^\s*▸(?:if|when)\b(.*\bthen\b.*)`,
      "a rule starts with its name: rule NAME: if $1",
      "this rule has no name",
    ],
    [String.raw`^\s*▸NAME\s*=\s*VALUE`, 'join conclusions with "and"; for a constant, write parameter $1 = $2'],
    [String.raw`\bif (.+) then NAME\s*=\s*VALUE ▸(?:else|otherwise) (?:\2\s*=\s*)?(?!if\b)VALUE`, hintForElse],
    [String.raw`▸(?:elif|elsif|elseif|otherwise)\b`, `a rule has one condition; for the first of several, ${ONE_OF}`],
    [String.raw`▸end(?:if|rule)?\b`, "a rule needs no ending"],
    ["▸until (.+)", '"until" is part of the condition: if … until $1 then …'],
  ]),
  ...slips(/^expected (?:"and" or|"then"|"if" or "then")/, [[`▸(${OPTION})`, IN_THE_HEAD]]),
  ...slips(/^expected ":"/, [
    [String.raw`\bcooldown (\S+) ▸(?:by|for each|for) (\?\w+)`, "write cooldown $1 per $2"],
    [
      String.raw`▸per (\??\w+(?:\s*,\s*\??\w+)*)`,
      "write cooldown DURATION per $1",
      '"per" needs a "cooldown" before it',
    ],
    [String.raw`\b(cooldown|every|priority|once)\b.*▸\1\b`, '"$1" is given twice'],
    [String.raw`▸no[-_]?loop\b`, 'write "once"'],
    [String.raw`\brule NAME ▸(?:when|if)\b`, "write rule $1: if …"],
  ]),
  ...slips(/^expected "if" or "then"/, [[String.raw`▸unless (.*?)(?= then\b|$)`, "write if not ($1)"]]),
  // The rows of a decide.
  ...slips(/^expected "if"(?:, found|, "else")/, [
    [String.raw`▸(?:elif|elsif|elseif|case)\b`, 'write "if"'],
    [String.raw`(?<!\bto \w+ )▸when\b`, 'write "if"'],
    [String.raw`▸(?:otherwise|default)\b`, 'write "else"'],
    ["▸[,;]", "rows need nothing between them"],
    [
      String.raw`\b(?:then|else) (?:set|emit|make) ▸`,
      "a row gives only a value; act in a rule that reads the attribute",
    ],
    [String.raw`:\s*▸(?:number|string|boolean)\b`, "a decide has no type; leave it out"],
  ]),
  ...slips(/^expected a condition or a value/, [[String.raw`\belse\s*▸(?:then\b|:)\s*VALUE`, "write else $1"]]),
  // The transitions of a machine.
  ...slips(/^expected a state/, [
    [String.raw`\bfrom ▸[*_]`, 'write "from any"'],
    [String.raw`\bfrom ▸[\[(]([^\])]*)`, "write from $1 with no brackets"],
    [String.raw`▸(\d\w*|true|false|in|not|event|input|output)\b`, 'a state is a name or a string: write "$1"'],
  ]),
  ...slips(/^expected "from"/, [
    ["▸NAME to NAME", "write from $1 to $2"],
    [String.raw`▸for (\w+)`, "for the time in a state, write after $1"],
    ["▸(?:do )?((?:emit|set|unset|make|send) .*)", "write then $1"],
    [String.raw`▸states?\b`, "states need no declaration: write from STATE to STATE if …"],
    ["▸:", "a transition has no colon"],
  ]),
  ...slips(/^expected "if", found/, [
    [String.raw`\bto \w+ ▸on NAME(\(.*\))?`, (name, slots) => `write if new ${name}${slots || "()"}`],
  ]),
];
