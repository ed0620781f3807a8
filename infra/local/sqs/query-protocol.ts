// AWS clients from before November 2023, Debian 12's awscli among them, speak SQS's Query protocol: a form in, XML
// out. fauxqs speaks only the JSON one, so this file translates.

type Tree = { [name: string]: Tree | string };
type Json = Record<string, unknown>;

/** The Query protocol names a list or map in the singular, and the JSON protocol in the plural. */
const LISTS: ReadonlyMap<string, string> = new Map([
  ["AttributeName", "AttributeNames"],
  ["MessageAttributeName", "MessageAttributeNames"],
  ["MessageSystemAttributeName", "MessageSystemAttributeNames"],
  ["TagKey", "TagKeys"],
  ["SendMessageBatchRequestEntry", "Entries"],
  ["DeleteMessageBatchRequestEntry", "Entries"],
  ["ChangeMessageVisibilityBatchRequestEntry", "Entries"],
]);
const MAPS: ReadonlyMap<string, string> = new Map([
  ["Attribute", "Attributes"],
  ["MessageAttribute", "MessageAttributes"],
  ["Tag", "Tags"],
]);
const NUMBERS: ReadonlySet<string> = new Set([
  "DelaySeconds",
  "MaxNumberOfMessages",
  "MaxResults",
  "VisibilityTimeout",
  "WaitTimeSeconds",
]);
const MAX_NAME_DEPTH: number = 8;

export function parseQuery(form: string): { action: string; input: Json } {
  const root: Tree = Object.create(null);
  for (const [name, value] of new URLSearchParams(form)) {
    const path: string[] = name.split(".", MAX_NAME_DEPTH);
    const last: string = path.pop() as string;
    let node: Tree = root;
    for (const step of path) {
      if (typeof node[step] !== "object") node[step] = Object.create(null);
      node = node[step] as Tree;
    }
    node[last] = value;
  }
  const { Action: action, Version: _version, ...input }: Json = toJson(root) as Json;
  return { action: typeof action === "string" && /^[A-Za-z]+$/.test(action) ? action : "Unknown", input };
}

function toJson(node: Tree | string): unknown {
  if (typeof node === "string") return node;
  return Object.fromEntries(
    Object.entries(node).map(([name, child]: [string, Tree | string]): [string, unknown] => {
      if (typeof child === "string") return [name, NUMBERS.has(name) ? Number(child) : child];
      const list: string | undefined = LISTS.get(name);
      if (list !== undefined) return [list, Object.values(child).map(toJson)];
      const map: string | undefined = MAPS.get(name);
      if (map === undefined) return [name, toJson(child)];
      const pairs: Json[] = Object.values(child).map(toJson) as Json[];
      return [map, Object.fromEntries(pairs.map((pair: Json): unknown[] => [pair.Name ?? pair.Key, pair.Value]))];
    }),
  );
}

export function printResult(action: string, result: Json): string {
  const metadata: string = element("ResponseMetadata", element("RequestId", crypto.randomUUID()));
  return element(`${action}Response`, element(`${action}Result`, toXml(result, action)) + metadata);
}

/** `queryError` is the x-amzn-query-error header of the JSON answer: the code, a semicolon, and who is at fault. */
export function printError(queryError: string, message: string): string {
  const [Code, Type]: string[] = queryError.split(";");
  return element("ErrorResponse", element("Error", toXml({ Type, Code, Message: message }, "")));
}

function toXml(value: unknown, action: string): string {
  if (typeof value !== "object" || value === null) {
    return String(value).replace(/[&<>\r]/g, (character: string): string => `&#${character.charCodeAt(0)};`);
  }
  return Object.entries(value)
    .flatMap(([name, child]: [string, unknown]): string[] => {
      const member: string = memberName(name, action);
      if (Array.isArray(child)) return child.map((item: unknown): string => element(member, toXml(item, action)));
      if (!MAPS.has(member)) return [element(name, toXml(child, action))];
      return Object.entries(child as Json).map(([key, Value]: [string, unknown]): string =>
        element(member, toXml({ [member === "Tag" ? "Key" : "Name"]: key, Value }, action)),
      );
    })
    .join("");
}

function memberName(whole: string, action: string): string {
  if (whole === "Successful") return `${action}ResultEntry`;
  return whole === "Failed" ? "BatchResultErrorEntry" : whole.replace(/s$/, "");
}

function element(name: string, content: string): string {
  return `<${name}>${content}</${name}>`;
}
