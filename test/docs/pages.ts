/** Reads the manual's Markdown. */
import { readdirSync, readFileSync } from "node:fs";

export const PAGES = [
  "README.md",
  ...readdirSync("docs", { recursive: true }).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];

const FENCE = /^( *)```(\w*)\n(.*?)^\1```$/gms;

/** The fenced blocks, each with the line on which it opens and the text that leads up to it. */
export function blocksOf(page: string) {
  const text = readFileSync(page, "utf8");
  return [...text.matchAll(FENCE)].map(({ 2: language, 3: code, index }) => {
    const before = text.slice(0, index);
    return { page, line: before.split("\n").length, language, code, before };
  });
}

export function proseOf(page: string) {
  return readFileSync(page, "utf8").replace(FENCE, "");
}
