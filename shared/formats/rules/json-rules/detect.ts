/** Tells the files of json-rules-engine from others. A quote may be escaped, because `rule.toJSON()` gives text. */

const OPENS_JSON: RegExp = /^\s*(?:"\s*)?[[{]|^\s*\/\*/;
const RULE_KEY: RegExp = /"(?:conditions?|all|any|not|rules|decisions|event)\\?"\s*:/;
const FACT: RegExp = /"fact\\?"\s*:/;
const OPERATOR: RegExp = /"operator\\?"\s*:/;
const COMBINATION: RegExp = /"(?:(?:all|any)\\?"\s*:\s*\[|not\\?"\s*:\s*\{)/;
const CONDITIONS: RegExp = /"conditions\\?"\s*:\s*\{[^{}]{0,200}?"(?:all|any|not|condition)\\?"\s*:/;
const EVENT: RegExp = /"event\\?"\s*:\s*\{/;
/** A rule that was pasted from a program, whose names have no quotes. It gets this reader's errors. */
const BARE_CONDITIONS: RegExp = /[\s{,]'?conditions'?\s*:\s*\{/;

/** For a file that was given as rules. `start` is its first line that is not a comment. */
export function mayBeJsonRules(text: string, start: string): boolean {
  return OPENS_JSON.test(start) && (RULE_KEY.test(text) || BARE_CONDITIONS.test(text));
}

/** For a JSON file in a folder, which is as likely to be data, cases or settings. */
export function holdsJsonRules(start: Uint8Array): boolean {
  // Only ASCII matters here, which in UTF-16 is the same without its zero bytes.
  const text = new TextDecoder().decode(start.filter((byte) => byte !== 0));
  return (
    (FACT.test(text) && OPERATOR.test(text) && COMBINATION.test(text)) || (CONDITIONS.test(text) && EVENT.test(text))
  );
}
