/** Finds a transition's text as its author wrote it, with its comments and units. */
import type { RuleFile } from "../../../client/types.ts";
import { CONTEXTUAL_STATEMENT_WORDS, STATEMENT_WORDS } from "../../../shared/language/syntax/words.ts";
import type { TransitionEntry } from "./survey.ts";

const STATEMENT: RegExp = new RegExp(`^\\s*(?:${[...STATEMENT_WORDS, ...CONTEXTUAL_STATEMENT_WORDS].join("|")})\\s`);
const TRANSITION: RegExp = /^\s*from\b/;

/** The lines from its `from` to the next transition or statement. There are none if it does not begin a line. */
export function sourceOf(files: RuleFile[], { file, line }: TransitionEntry): string | undefined {
  const { text = "" } = (files.length === 1 ? files[0] : files.find((each) => each.file === file)) ?? {};
  const [first = "", ...rest] = text.split(/\r\n?|\n/).slice(line - 1);
  if (!TRANSITION.test(first)) return undefined;
  const indent = first.search(/\S/);
  const end = rest.findIndex((each) => TRANSITION.test(each) || (STATEMENT.test(each) && each.search(/\S/) <= indent));
  const lines = [first, ...(end < 0 ? rest : rest.slice(0, end))];
  const last = lines.findLastIndex((each) => !/^\s*(?:#|$)/.test(each));
  return lines
    .slice(0, last + 1)
    .map((each) => each.slice(Math.min(indent, each.search(/\S|$/))))
    .join("\n");
}
