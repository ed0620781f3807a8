/** What RSES tables and RSES rule files share. */

export type RsesAttribute = { name: string; type: "number" | "string" };

export const RSES_MISSING: ReadonlySet<string> = new Set(["MISSING", "NULL", "?"]);

export function isRsesComment(text: string): boolean {
  return text.startsWith("%") || text.startsWith("#");
}

export function unquote(text: string): string {
  return /^(?:".*"|'.*')$/.test(text) ? text.slice(1, -1) : text;
}

/** `"pain type" symbolic`, or `temperature numeric 1` with its number of decimals. */
export function readRsesAttribute(text: string): RsesAttribute | undefined {
  const match: RegExpExecArray | null = /\s(symbolic|numeric)(?:\s+\d+)?$/i.exec(text);
  if (!match) return undefined;
  const name: string = unquote(text.slice(0, match.index).trim());
  return name === "" ? undefined : { name, type: match[1]?.toLowerCase() === "numeric" ? "number" : "string" };
}

/** The number in a line such as `OBJECTS 200`. */
export function readRsesCount(text: string, keyword: string): number | undefined {
  const match: RegExpExecArray | null = /^([A-Z_]+)\s+(\d+)$/i.exec(text);
  return match?.[1]?.toUpperCase() === keyword ? Number(match[2]) : undefined;
}
