/** Finds the rules, the shared conditions and the engine's options in a file. The engine has no file format of its own. */

import { quote } from "../../../core/phrases.ts";
import { type JsonNode, opened, refuse, warn } from "./json-nodes.ts";

export type EngineOptions = { replaceFactsInEventParams?: boolean; allowUndefinedConditions?: boolean };

/** `mayBeRule` marks one that is written like a rule without its event. */
export type SharedCondition = { name: string; node: JsonNode; mayBeRule?: boolean };

export type Contents = { rules: JsonNode[]; shared: SharedCondition[]; options: EngineOptions };

export const COMBINATIONS: readonly string[] = ["any", "all", "not", "condition"];

const RULE_LISTS: RegExp = /^(?:rules?|decisions)$/;
const SHARED_LISTS: RegExp = /^(?:(?:shared|named|global|common|set)[_-]?)?conditions$|^(?:shared|definitions)$/i;
/** What only a program can give the engine. */
const CODE: RegExp = /^(?:custom|dynamic)?[_-]?(?:facts|operators|operatorDecorators)$/i;
const ABOUT: RegExp = /^(?:\$\w+|_?id|name|title|description|_?comment|version|attributes|meta|metadata)$/;
const EXAMPLE: string = 'a rule is {"conditions": {"all": […]}, "event": {"type": "…"}}';

function isCondition({ members }: JsonNode): boolean {
  return COMBINATIONS.some((key) => members?.has(key));
}

function isRule({ members }: JsonNode): boolean {
  const conditions = members?.get("conditions");
  if (members?.has("event")) return !isCondition(members.get("event") as JsonNode);
  return conditions !== undefined && (isCondition(conditions) || conditions.members?.has("fact") === true);
}

export function collect(given: JsonNode, contents: Contents): void {
  const node = opened(given);
  const { items, members } = node;
  if (items !== undefined) {
    for (const item of items) collectEntry(opened(item), contents);
  } else if (members === undefined || isRule(node) || isCondition(node)) collectEntry(node, contents);
  else for (const [key, member] of members) collectMember(key, member, contents);
}

function collectEntry(node: JsonNode, contents: Contents, key?: string): void {
  const { members, items } = node;
  if (members?.has("event")) return void contents.rules.push(node);
  const [label, paired] = items ?? [];
  if (typeof label?.value === "string" && paired !== undefined && items?.length === 2)
    return void contents.shared.push({ name: label.value, node: opened(paired) });
  const inner = members?.get("conditions") ?? members?.get("condition");
  const isWrapped = inner !== undefined && opened(inner).members !== undefined;
  const isWholeFile = node.parent === undefined && !isWrapped;
  const name =
    key ?? members?.get("name")?.value ?? members?.get("id")?.value ?? (isWholeFile ? stemOf(node) : undefined);
  if (!isWrapped && !isCondition(node)) refuse(node, "bad-rule", "expected a rule or a shared condition", EXAMPLE);
  else if (typeof name !== "string")
    refuse(node, "bad-rule", 'this has no "event", as a rule does, and no "name"', EXAMPLE);
  else {
    const mayBeRule = members?.has("conditions") && !SHARED_LISTS.test(String(node.parent?.key));
    contents.shared.push({ name, node: isWrapped ? opened(inner) : node, mayBeRule });
  }
}

/** A file that holds one condition gives it its name. */
function stemOf({ listing }: JsonNode): string | undefined {
  return listing.options.file
    ?.split(/[\\/]/)
    .at(-1)
    ?.replace(/\.\w+$/, "");
}

function collectMember(key: string, given: JsonNode, contents: Contents): void {
  const node = ABOUT.test(key) ? given : opened(given);
  if (isRule(node) || isCondition(node)) collectEntry(node, contents, key);
  else if (RULE_LISTS.test(key) || SHARED_LISTS.test(key)) {
    if (node.members === undefined && node.value !== null) collect(node, contents);
    for (const [name, member] of node.members ?? []) collectEntry(opened(member), contents, name);
  } else if (key === "options" || key === "engineOptions") {
    for (const [name, option] of node.members ?? []) readOption(name, option, contents.options);
  } else if (/^(?:allowUndefined|replaceFacts|pathResolver)/.test(key)) readOption(key, node, contents.options);
  else if (CODE.test(key)) {
    const names = node.items?.map(nameIn) ?? [...(node.members?.keys() ?? [])];
    const hint = "give facts with each record, and use only the built-in operators";
    if (names.length > 0)
      refuse(
        node,
        "untranslatable",
        `the ${key} that a program adds cannot be translated, such as ${quote(names[0] as string)}`,
        hint,
      );
  } else if (node.items?.some((item) => isRule(item))) collect(node, contents);
  else if (!ABOUT.test(key)) warn(node, "unread-field", `${quote(key)} is not read: it is no rule or shared condition`);
}

function nameIn({ value, members }: JsonNode): string {
  const name = (members?.get("name") ?? members?.get("id"))?.value ?? value;
  return typeof name === "string" ? name : "the first";
}

function readOption(name: string, node: JsonNode, options: EngineOptions): void {
  if (name === "replaceFactsInEventParams" || name === "allowUndefinedConditions") options[name] = Boolean(node.value);
  else if (name !== "allowUndefinedFacts")
    refuse(node, "untranslatable", `the option ${quote(name)} cannot be translated`);
  else if (!node.value)
    warn(node, "unread-field", "a missing fact is never an error here, as if allowUndefinedFacts were true");
}
