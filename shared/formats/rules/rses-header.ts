/** The sections of an RSES rule file, and what its header declares. */
import { quote } from "../input-error.ts";
import { isFence } from "../rows.ts";
import { isRsesComment, type RsesAttribute, readRsesAttribute, readRsesCount, unquote } from "../tables/rses-syntax.ts";
import type { Listing } from "./listing.ts";

type Line = { line: number; text: string; indent: number };
type Section = { line: number; count: number; lines: Line[] };
type Sections = { ATTRIBUTES?: Section; DECISION_VALUES?: Section; RULES?: Section };
export type Declared = RsesAttribute & { line: number };
export type Header = { attributes: Map<string, Declared>; decision: string | undefined; decisionValues: Set<string> };

const KEYWORDS: readonly (keyof Sections)[] = ["ATTRIBUTES", "DECISION_VALUES", "RULES"];

export function splitSections(text: string, listing: Listing): { sections: Sections; ruleLines: Line[] } {
  const sections: Sections = {};
  let lines: Line[] = [];
  const headerless: Line[] = lines;
  for (const [index, raw] of text.split("\n").entries()) {
    const line: number = index + 1;
    const content: string = raw.trim();
    const keyword: keyof Sections | undefined = KEYWORDS.find(
      (each: string): boolean => readRsesCount(content, each) !== undefined,
    );
    if (content === "" || isFence(content)) continue;
    if (isRsesComment(content)) listing.comment(line, content.slice(1));
    else if (lines === headerless && /^RULE_SET\b/i.test(content)) listing.comment(line, content);
    else if (keyword) {
      if (sections[keyword] || headerless.length > 0) {
        const first: Line | undefined = headerless[0];
        if (first)
          listing.stop({
            line: first.line,
            message: `expected "RULE_SET" or "${keyword}", not ${quote(first.text)}`,
            hint: 'a comment starts with "%"',
          });
        listing.stop({ line, message: `${keyword} is given twice`, hint: "keep each rule set in a file of its own" });
      }
      lines = [];
      sections[keyword] = { line, count: readRsesCount(content, keyword) as number, lines };
      listing.comment(line, content);
    } else lines.push({ line, text: content, indent: raw.length - raw.trimStart().length });
  }
  const last: Section | undefined = sections.DECISION_VALUES ?? sections.ATTRIBUTES;
  if (last && !sections.RULES) listing.stop({ line: last.line, message: 'no "RULES" line with their number follows' });
  return { sections, ruleLines: sections.RULES?.lines ?? headerless };
}

/** Checks a section's declared count. That is the only way to detect a file that was truncated at the end of a line. */
export function checkCount(keyword: string, { line, count, lines }: Section, listing: Listing): void {
  if (count === lines.length) return;
  listing.report({
    line,
    code: "wrong-count",
    message: `${keyword} says ${count}, but ${lines.length} ${lines.length === 1 ? "is" : "are"} listed`,
    hint: `if none was lost or added by mistake, write ${keyword} ${lines.length}`,
  });
}

export function readHeader({ ATTRIBUTES, DECISION_VALUES }: Sections, listing: Listing): Header {
  const attributes: Map<string, Declared> = new Map();
  for (const { line, text } of ATTRIBUTES?.lines ?? []) {
    const attribute: RsesAttribute | undefined = readRsesAttribute(text);
    if (!attribute) listing.stop({ line, message: `expected a name and "symbolic" or "numeric", not ${quote(text)}` });
    if (attributes.has(attribute.name)) listing.report({ line, message: `${quote(attribute.name)} is listed twice` });
    attributes.set(attribute.name, { ...attribute, line });
  }
  for (const { line, text } of DECISION_VALUES?.lines ?? []) listing.comment(line, text);
  if (ATTRIBUTES) checkCount("ATTRIBUTES", ATTRIBUTES, listing);
  if (DECISION_VALUES) checkCount("DECISION_VALUES", DECISION_VALUES, listing);
  const decisionValues: Set<string> = new Set(DECISION_VALUES?.lines.map(({ text }: Line): string => unquote(text)));
  return { attributes, decision: [...attributes.keys()].at(-1), decisionValues };
}
