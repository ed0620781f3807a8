/** What the editor says of each keyword, function and aggregate. */

import { AGGREGATES, type AggregateDefinition } from "../language/aggregates.ts";
import { BUILTINS } from "../language/builtins.ts";

export type Help = { usage: string; summary: string };

const KEYWORD_LINES: [word: string, usage: string, summary: string][] = [
  ["input", "input NAME: TYPE", "declares an attribute that events set"],
  ["fact", "fact NAME(SLOT: TYPE, …)", "declares a relation, in which equal tuples are one"],
  ["event", "event NAME(SLOT: TYPE, …)", "declares occurrences, each kept apart with its time"],
  ["parameter", "parameter NAME: TYPE = VALUE", "declares a value that all subjects share, with its default"],
  ["table", "table NAME(SLOT: TYPE, …) key SLOT", "declares rows that all subjects share, which rules read as facts"],
  ["output", "output NAME, …", "says which attributes and facts a change reports"],
  ["function", "function NAME(?a, …) = EXPRESSION", "declares a function of its parameters"],
  ["ruleset", "ruleset NAME", "starts a set of rules that compete only with one another"],
  ["rule", "rule NAME: if … then …", "concludes facts, or acts"],
  ["neurule", "neurule NAME bias N: if … weight N then …", "concludes if the weighted sum is positive"],
  ["zone", 'zone "Europe/Berlin"', "sets the zone of times that name none"],
  ["arithmetic", "arithmetic decimal", "calculates with numbers as they are written in decimal"],
  ["decimal", "arithmetic decimal", "calculates with numbers as they are written in decimal"],
  ["decide", "decide NAME: if … then VALUE else VALUE", "gives the value of the first row that holds"],
  ["else", "else VALUE", "is the value if no row above holds"],
  ["machine", "machine NAME starts STATE: from … to …", "is an attribute that each event moves at most once"],
  ["starts", "starts STATE", "names the machine's first state"],
  ["from", 'from "PATH", or from STATE to STATE', "says where a value is in a record, or starts a transition"],
  ["any", "from any to STATE", "leaves every state"],
  ["to", "from STATE to STATE, or send FACT to SUBJECT", "names the next state, or the subject that gets the fact"],
  ["after", "after DURATION", "waits for this long from entering the state"],
  ["make", "make FACT(…)", "adds a fact or an event"],
  ["modify", "modify ?handle (SLOT = VALUE, …)", "replaces a fact with a new one"],
  ["remove", "remove ?handle", "takes a fact away"],
  ["set", "set NAME = VALUE", "gives an attribute a value that stays"],
  ["unset", "unset NAME", "clears an attribute"],
  ["emit", "emit NAME(FIELD = VALUE, …)", "reports a message in the change"],
  ["send", "send FACT(…) to SUBJECT", "asserts a fact or an event at another subject"],
  ["halt", "halt", "ends this run"],
  ["if", "if CONDITIONS", "starts the conditions"],
  ["then", "then …", "starts the conclusions or the actions"],
  ["and", "A and B", "joins conditions, conclusions or actions"],
  ["or", "A or B", "holds if either does"],
  ["not", "not A", "holds if A cannot be derived"],
  ["in", "VALUE in [A, B], or VALUE in NAME", "holds if the value is in the list, or is a value of the attribute"],
  ["as", "PATTERN as ?handle", "names a fact for modify and remove"],
  ["over", "sum(?v over PATTERN)", "names the facts of an aggregate"],
  ["distinct", "count(distinct ?v over PATTERN)", "takes each value once"],
  ["within", "PATTERN within DURATION", "matches the events that are younger than this"],
  ["new", "new PATTERN", "matches only the events that arrive in this run"],
  ["for", "A for DURATION", "holds once A has held for this long without a break"],
  ["until", "A until B", "holds from when A holds until B does"],
  ["at", "CONCLUSION at SUBJECT", "concludes at another subject"],
  ["support", "CONCLUSION support N", "notes how many training objects stand behind it"],
  ["expires", "expires DURATION", "ends a value this long after it was given"],
  ["ask", 'ask "TEXT"', "is the question for this input"],
  ["key", "key SLOT, …", "keeps only the latest fact for each key"],
  ["optional", "SLOT: TYPE optional", "lets a fact lack this slot"],
  ["default", "default VALUE", "is the input's value whenever it has no other"],
  ["priority", "priority N", "fires this rule before those with a lower number"],
  ["cooldown", "cooldown DURATION", "keeps the rule's firings at least this far apart"],
  ["per", "cooldown DURATION per ?v, …", "keeps a pause for each value"],
  ["every", "every DURATION", "fires again after each period, while the conditions hold"],
  ["once", "rule NAME once: …", "does not fire on a fact that this rule made or modified"],
  ["strategy", "ruleset NAME strategy S", "chooses which of the ruleset's rules fires first"],
  ["bias", "bias N", "is added to the neurule's sum"],
  ["weight", "CONDITION weight N", "is what the condition counts for in the neurule's sum"],
  ["number", "NAME: number", "is a double"],
  ["string", "NAME: string", "is text"],
  ["boolean", "NAME: boolean", "is true or false"],
  ["time", "NAME: time", "takes ISO 8601, a date or a count since 1970, and is milliseconds in rules"],
];

export const KEYWORD_HELP: ReadonlyMap<string, Help> = new Map(
  KEYWORD_LINES.map(([word, usage, summary]) => [word, { usage, summary }]),
);

/** Words that have a meaning, or another meaning, in one kind of statement. */
const SPECIAL_LINES: [statement: string, word: string, usage: string, summary: string][] = [
  ["input", "as", "as json, as number or as list", "reads each record by itself, so the next one replaces the value"],
  ["input", "json", "as json", "takes any JSON value"],
  ["input", "list", "as list", "takes the elements of an array"],
  ["input", "in", "in [VALUE, …]", "lists the values that it may have"],
  ["parameter", "in", "in [VALUE, …]", "lists the values that it may have"],
  ["output", "except", "output except NAME, …", "reports all that rules derive but these"],
  ["ruleset", "first", "strategy first", "prefers the rule that is written first"],
  ["ruleset", "last", "strategy last", "prefers the rule that is written last"],
  ["ruleset", "longest", "strategy longest", "prefers the rule with the most conditions"],
  ["ruleset", "shortest", "strategy shortest", "prefers the rule with the fewest conditions"],
  ["ruleset", "lex", "strategy lex", "prefers the newest facts, and then more tests"],
  ["ruleset", "mea", "strategy mea", "prefers the newest fact of the first pattern"],
  ["ruleset", "random", "strategy random", "makes a seeded choice"],
];

export const SPECIAL_WORDS: readonly string[] = SPECIAL_LINES.map(([, word]) => word);

/** `statement` is the keyword of the statement that has the word. */
export function keywordHelp(word: string, statement: string): Help | undefined {
  const special = SPECIAL_LINES.find((line) => line[0] === statement && line[1] === word);
  return special ? { usage: special[2], summary: special[3] } : KEYWORD_HELP.get(word);
}

function describeAggregate(name: string, { takes, parameter, summary }: AggregateDefinition): Help {
  return { usage: `${name}(${parameter ? "95, " : ""}${takes === "nothing" ? "" : "?v over "}PATTERN)`, summary };
}

function collectCalls(): Map<string, Help[]> {
  const calls = new Map<string, Help[]>([
    ["known", [{ usage: "known(NAME)", summary: "whether the attribute has a value" }]],
    ["previous", [{ usage: "previous(NAME)", summary: "the attribute's value before its latest set" }]],
    ["changed", [{ usage: "changed(NAME)", summary: "whether this run gave the attribute another value" }]],
  ]);
  for (const [name, { usage, summary }] of BUILTINS) calls.set(name, [{ usage, summary }]);
  for (const [name, definition] of Object.entries(AGGREGATES))
    calls.set(name, [...(calls.get(name) ?? []), describeAggregate(name, definition)]);
  return calls;
}

/** All that is written as a call. `min` and `max` have two meanings. */
export const CALLS: ReadonlyMap<string, readonly Help[]> = collectCalls();
