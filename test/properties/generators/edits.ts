/** Writes a second version of a random rule base. Each statement of such a base is one line. */
import { check } from "../../../shared/compile.ts";
import type { Dice } from "../harness/dice.ts";
import { writeProgram } from "./programs.ts";
import type { Features } from "./vocabulary.ts";

/** `edits` names the kinds of edit that were made. */
export type Version = { source: string; edits: string[] };

type Edit = (line: string, dice: Dice) => string;

const isRule = (line: string) => /^(neu)?rule /.test(line);

const DECLARATION_EDITS: Record<string, Edit> = {
  "slot removed": (line) => line.replace(/, y: [^)]*/, ""),
  "slot added": (line) =>
    line.replace(/^((?:fact|event) [^)]*)/, `$1, z: number${line.includes("from") ? ' from "z"' : ""}`),
  "slot renamed": (line) => line.replace(/, y: /, ", z: "),
  "slots reordered": (line) => line.replace(/\((x: [^,]*), (y: [^)]*)\)/, "($2, $1)"),
  "type changed": (line) => line.replace(/: (number|boolean)/, ": string"),
  "key added": (line, dice) =>
    line.replace(/^(fact [pe]\(.*\))(?! key)/, `$1 key ${line.includes("y:") ? dice.pick(["x", "y"]) : "x"}`),
  "key removed": (line) => line.replace(" key x", ""),
  "key changed": (line, dice) => line.replace(" key x", dice.pick([" key y", " key x, y"])),
  "made an event": (line) => line.replace(/^fact ([pe]\(.*\)).*/, "event $1 expires 1d"),
  "made a fact": (line) => line.replace(/^event (ev\(.*\)).*/, "fact $1"),
  "made an attribute": (line) => line.replace(/^fact p\(.*/, "input p: number"),
  "expiry removed": (line) => line.replace(/^((?:fact|input) .*) expires .*/, "$1"),
  "declaration removed": (line) => (/^(fact|input|event) /.test(line) ? "" : line),
  "default removed": (line) => line.replace(/ default \S+/, ""),
  "default changed": (line) => line.replace(/ default \d/, " default 7"),
  "slot required": (line) => line.replace(" optional", ""),
  "array removed": (line) => line.replace(/ from "doc\.\w+\[\*\]"/, ""),
  "zone changed": (line) => line.replace(/^zone .*/, 'zone "Asia/Tokyo"'),
  "statement removed": (line) => (/^(decide|machine|arithmetic) /.test(line) ? "" : line),
  "row added": (line) => line.replace(/^decide \w+:/, "$& if a = 1 then 3"),
  "state renamed": (line) => (line.startsWith("machine ") ? line.replace(/\bv\b(?! =)/g, "z") : line),
  "after changed": (line) => line.replace(/ after \ds/, " after 4s"),
};

/** Splits at each `and` outside brackets. */
function conjuncts(text: string): string[] {
  const parts = [""];
  let depth = 0;
  for (const piece of text.split(/( and |[()])/)) {
    depth += Number(piece === "(") - Number(piece === ")");
    if (piece === " and " && depth === 0) parts.push("");
    else parts[parts.length - 1] += piece;
  }
  return parts;
}

const conditions =
  (change: (parts: string[], dice: Dice) => string[]): Edit =>
  (line, dice) =>
    line.replace(/^(rule [^:]*: if )(.*)( then .*)/, (whole, head, body, tail) => {
      const parts = change(conjuncts(body), dice);
      return parts.length === 0 ? whole : head + parts.join(" and ") + tail;
    });

const RULE_EDITS: Record<string, Edit> = {
  "rule removed": () => "",
  "rule renamed": (line) => line.replace(/^rule (\w+)/, "rule $1_new"),
  "pattern added": conditions((parts, dice) => [
    ...parts,
    dice.pick(["p()", "e()", "k()", "p(x = ?added)", "e(y < 2)"]),
  ]),
  "test added": conditions((parts, dice) => [dice.pick(["a >= 0", "a > 1", "a > 99", "not b = 1", "on"]), ...parts]),
  "condition removed": conditions((parts, dice) => parts.toSpliced(dice.below(parts.length), 1)),
  "conditions reordered": conditions((parts) => parts.toReversed()),
  "constant changed": conditions((parts, dice) => parts.map((part) => part.replace(/ \d\b/, ` ${dice.below(4)}`))),
  "duration changed": (line, dice) => line.replace(/ (within|for) \ds/, ` $1 ${1 + dice.below(8)}s`),
  "variables renamed": (line) => line.replace(/\?([a-z]\d)/g, "?new_$1"),
  "cooldown changed": (line, dice) => line.replace(/ cooldown \w+/, ` cooldown ${1 + dice.below(9)}s`),
  "cooldown removed": (line) => line.replace(/ cooldown \w+/, ""),
  "per removed": (line) => line.replace(/ per \?\w+(, \?\w+)?/, ""),
  "every changed": (line) => line.replace(/ every \ds/, " every 4s"),
  "every removed": (line) => line.replace(/ every \ds(?=:| once)/, ""),
  "once removed": (line) => line.replace(" once:", ":"),
  "new removed": (line) => line.replace(/\bnew /, ""),
  "until removed": (line) => line.replace(" until ", " and not "),
};

/** Drops the statements that the edits have broken. */
export function repair(lines: string[]): string {
  const errors = check(lines.join("\n")).filter(({ severity }) => severity === "error");
  const broken = new Set(errors.map(({ line }) => line - 1));
  if (broken.size === 0) return lines.join("\n");
  const kept = lines.filter((_, index) => !broken.has(index));
  return repair(kept.length < lines.length ? kept : lines.slice(0, -1));
}

/** Makes one of the edits that change the line, if there is any, and notes it. */
function editLine(line: string, choices: [string, Edit][], dice: Dice, edits: string[]): string {
  const results = choices.map(([name, edit]) => [name, edit(line, dice)]).filter(([, edited]) => edited !== line);
  if (results.length === 0) return line;
  const [name, edited] = dice.pick(results);
  edits.push(name);
  return edited;
}

const NARROWING = ["rule renamed", "pattern added", "test added", "conditions reordered", "variables renamed"];
const ACTION = /\bthen (?:emit|make|set|unset|remove|modify|send|halt)\b/;

/** Edits action rules so that none has an instance that it had not before. */
export function narrowActionRules(source: string, dice: Dice): Version {
  const edits: string[] = [];
  const choices = Object.entries(RULE_EDITS).filter(([name]) => NARROWING.includes(name));
  const lines = source.split("\n").map((line) => (ACTION.test(line) ? editLine(line, choices, dice, edits) : line));
  return { source: repair(lines), edits };
}

export function editProgram(source: string, features: Features, dice: Dice): Version {
  const edits: string[] = [];
  let lines = source.split("\n").map((line) => {
    if (!dice.chance(isRule(line) ? 60 : 30)) return line;
    return editLine(line, Object.entries(isRule(line) ? RULE_EDITS : DECLARATION_EDITS), dice, edits);
  });
  if (dice.chance(20)) {
    const name = new RegExp(`\\b${dice.pick(["p", "e", "k", "a", "q1", "r1"])}\\b`, "g");
    lines = lines.map((line) => line.replace(name, "$&_new"));
    edits.push("name changed");
  }
  const others = writeProgram(
    features,
    dice.below(1e6),
    dice.several(0, 2, () => dice.below(1e6)),
  ).split("\n");
  const added = others.filter(isRule).map((line) => line.replace(/\brule(\d)/g, `added${dice.below(1e4)}_$1`));
  return { source: repair([...lines, ...added, "rule spare: then spare"]), edits };
}

/** The same base, with each action rule's actions replaced by one `emit` that is named for the rule. */
export function onlyEmitting(source: string): string {
  return source.replace(
    /^rule (\w+?)(_new)?\b(.*?)then (?:emit|make|set|unset|remove|modify|send|halt)\b.*/gm,
    "rule $1$2$3then emit $1()",
  );
}
