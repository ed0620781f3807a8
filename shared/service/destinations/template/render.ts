/** Fills templates. It takes one pass, so nothing in a value is ever read as a placeholder. */
import { isRecord } from "../../../core/json.ts";
import { clip } from "../../../core/phrases.ts";
import type { Output } from "../../queue/messages.ts";
import { toBody } from "../../queue/sizes.ts";
import type { Subscription, WebhookTarget } from "../destination.ts";
import { parseTemplate } from "./syntax.ts";
import { textOf } from "./values.ts";

type Filter = Subscription["on"];

/** The most characters of one value, and of all the values in a template, before they are escaped. */
type Budget = { each: number; total: number };

/** An escaped character takes at most six bytes, so a body stays within the 256 KiB that SNS and EventBridge take. */
const BODY: Budget = { each: 8192, total: 32_768 };
const HEADER: Budget = { each: 512, total: 512 };
const TOPIC: Budget = { each: 4096, total: 4096 };

const NOT_IN_HEADER: RegExp = /[^!-~]|%/gu;
/** Brokers close the connection of a client whose topic has a control character or a noncharacter. */
const NOT_IN_TOPIC: RegExp = /[/+#$%\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/gu;
/** Marks an empty value while a topic is filled. No topic may hold this character. */
const EMPTY: string = "\0";
/** No other value is written like this, since a space is not encoded and a percent sign is. */
const EMPTY_LEVEL: string = "%20";

/** With no `body`, it is the output exactly as on the queue. */
export function renderBody(target: Pick<WebhookTarget, "body" | "escape">, output: Output, on: Filter): string {
  if (target.body === undefined) return toBody(output);
  const fill = createFiller(output, on, BODY, target.escape === "slack" ? escapeForSlack : (text) => text);
  return toBody(mapStrings(target.body, fill));
}

export function renderHeader(template: string, output: Output, on: Filter): string {
  return createFiller(output, on, HEADER, (text) => text.replace(NOT_IN_HEADER, percentEncode))(template);
}

/** A value never adds a level or a wildcard, leaves a level empty, or makes the topic begin with `$`. */
export function renderTopic(template: string, output: Output, on: Filter): string {
  const fill = createFiller(output, on, TOPIC, (text) => text.replace(NOT_IN_TOPIC, percentEncode) || EMPTY);
  return fill(template)
    .split("/")
    .map((filled) => {
      const level = filled.replaceAll(EMPTY, "");
      return filled.startsWith(EMPTY) && (level === "" || level.startsWith("$")) ? EMPTY_LEVEL + level : level;
    })
    .join("/");
}

/** The calls of the function that it returns share the budget. */
function createFiller(
  output: Output,
  on: Filter,
  budget: Budget,
  encode: (text: string) => string,
): (template: string) => string {
  // A template may repeat a placeholder thousands of times, and a change may have thousands of facts.
  const texts = new Map<string, string>();
  let left = budget.total;
  return (template) =>
    parseTemplate(template)
      .map((part) => {
        if (typeof part === "string") return part;
        const whole = texts.get(part.text) ?? textOf(part, output, on);
        texts.set(part.text, whole);
        const text = clip(whole, Math.min(budget.each, left));
        left = Math.max(0, left - text.length);
        return encode(text);
      })
      .join("");
}

function mapStrings(json: unknown, fill: (template: string) => string): unknown {
  if (typeof json === "string") return fill(json);
  if (Array.isArray(json)) return json.map((item) => mapStrings(item, fill));
  if (!isRecord(json)) return json;
  return Object.fromEntries(Object.entries(json).map(([key, value]) => [key, mapStrings(value, fill)]));
}

/** Slack reads `<!channel>` and `<https://example.com|text>` as markup. */
function escapeForSlack(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** Unlike `encodeURIComponent`, it takes half of a surrogate pair, which becomes U+FFFD. */
function percentEncode(character: string): string {
  return Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&");
}
