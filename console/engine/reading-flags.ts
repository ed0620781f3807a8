/** The reader's options as the user types them in the console, which is as on the command line. */
import { PonensError } from "../../shared/core/errors.ts";
import type { EventOptions } from "../../shared/formats/events.ts";
import { quote } from "../../shared/formats/input-error.ts";
import { kebabCase, READ_OPTIONS, type ReadSettings } from "../../shared/formats/options.ts";

/** The text in the field has been decoded and taken from its sheet already. */
const NAMES: readonly string[] = [
  ...["subject", "time", "id", "each", "sort"],
  ...READ_OPTIONS.map(({ name }) => name).filter((name) => name !== "encoding" && name !== "sheet"),
];

/** For a file that is read from its bytes, such as a table's. */
export function parseFileFlags(text: string): ReadSettings {
  return parseReadingFlags(
    text,
    READ_OPTIONS.map(({ name }) => name),
  );
}

export function parseReadingFlags(text: string, names: readonly string[] = NAMES): EventOptions {
  const words = (text.replace(/(?<=(?:^|\s)--[\w-]+)=/g, " ").match(/"[^"]*"|'[^']*'|\S+/g) ?? []).values();
  const options: Record<string, string | boolean> = {};
  const missing: string[] = [];
  for (const word of words) {
    const name = names.find((each) => `--${kebabCase(each)}` === word);
    if (name === undefined) {
      const flags = names.map((each) => `--${kebabCase(each)}`).join(", ");
      throw new PonensError("bad-option", `${quote(word)} is not a reading option; they are ${flags}`);
    }
    const value = name === "sort" ? true : words.next().value?.replace(/^(["'])(.*)\1$/, "$2");
    if (value === undefined) throw new PonensError("bad-option", `${word} needs a value`);
    if (name === "missing") missing.push(String(value));
    else options[name] = value;
  }
  return { ...options, missing };
}
