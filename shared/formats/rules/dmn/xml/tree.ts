/** Reads XML as a tree in which each element knows its line. Nothing outside the text is read, and no entity is defined. */
import { loadSaxen, type XmlContext } from "../../../../core/libraries/readers.cjs";
import { quote } from "../../../input-error.ts";
import type { Listing } from "../../listing.ts";

export type XmlElement = {
  /** Without its prefix. */
  name: string;
  namespace: string | undefined;
  /** By their names as written, with any prefix. */
  attributes: Map<string, string>;
  children: XmlElement[];
  text: string;
  line: number;
};

const MAX_DEPTH: number = 128;
const MAX_CODE_POINT: number = 0x10ffff;
const ENTITIES: ReadonlyMap<string, string> = new Map(
  Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }),
);

/** saxen's own decoder passes over unknown entities, and cuts references above U+FFFF. */
function decode(text: string, line: number, listing: Listing): string {
  return text.replace(/&(?:(#?\w+);)?/g, (written, name: string = "", offset: number) => {
    const code = /^#(?:\d+|x[\da-fA-F]+)$/.test(name) ? Number(`0${name.slice(1)}`) : 0;
    const character = code > 0 && code <= MAX_CODE_POINT ? String.fromCodePoint(code) : ENTITIES.get(name);
    if (character !== undefined) return character;
    return listing.stop({
      line: line + text.slice(0, offset).split("\n").length - 1,
      message: `${quote(written)} is not one of XML's own entities, and no others are expanded`,
      hint: "write the character itself, or &amp; for an ampersand",
    });
  });
}

export function readXml(xml: string, listing: Listing): XmlElement {
  const top: XmlElement = { name: "", namespace: undefined, attributes: new Map(), children: [], text: "", line: 1 };
  const open = [top];
  const current = (): XmlElement => open.at(-1) as XmlElement;
  // saxen finds a position by counting from the start, so asking it at each element would take quadratic time.
  let offset = 0;
  let line = 1;

  function pass(markup: string): void {
    const start = xml.indexOf(markup, offset);
    for (const end = start < 0 ? offset : start + markup.length; offset < end; offset++)
      if (xml[offset] === "\n") line++;
  }

  function namespaceOf(prefix: string | undefined): string | undefined {
    const key = prefix === undefined ? "xmlns" : `xmlns:${prefix}`;
    const namespace = open.findLast(({ attributes }) => attributes.has(key))?.attributes.get(key);
    if (namespace !== undefined || prefix === undefined) return namespace;
    return listing.stop({ line, message: `the prefix ${quote(prefix)} has no namespace`, hint: `declare ${key}` });
  }

  function stop({ message }: Error, context: XmlContext): never {
    const at = /end of file|unclosed/.test(message) ? line : context().line + 1;
    return listing.stop({ line: at, message: `this is not well-formed XML: ${message}` });
  }

  const { Parser } = loadSaxen();
  new Parser()
    .on("openTag", (written, readAttributes) => {
      pass(`<${written}`);
      if (open.length > MAX_DEPTH)
        listing.stop({ line, code: "limit-exceeded", message: `elements are nested more than ${MAX_DEPTH} deep` });
      const attributes = new Map<string, string>();
      for (const [key, value] of Object.entries(readAttributes()))
        attributes.set(key, decode(value.replace(/[\t\n]/g, " "), line, listing));
      const colon = written.indexOf(":");
      const element: XmlElement = { ...top, name: written.slice(colon + 1), attributes, children: [], text: "", line };
      current().children.push(element);
      open.push(element);
      element.namespace = namespaceOf(colon < 0 ? undefined : written.slice(0, colon));
    })
    .on("closeTag", (written, _, selfClosing) => {
      if (!selfClosing) pass(`</${written}`);
      open.pop();
    })
    .on("text", (text) => {
      current().text += decode(text, line, listing);
    })
    .on("cdata", (text) => {
      pass(`<![CDATA[${text}`);
      current().text += text;
    })
    .on("comment", (text) => pass(`<!--${text}`))
    .on("question", pass)
    .on("attention", () => {
      pass("<!");
      listing.stop({
        line,
        message: "a DOCTYPE is not allowed, since XML entities are not expanded",
        hint: "remove it",
      });
    })
    .on("error", stop)
    .on("warn", stop)
    .parse(xml);
  const [root, second] = top.children;
  if (second) listing.stop({ line: second.line, message: "this is not well-formed XML: it has a second root element" });
  return root ?? listing.stop({ line, message: "this is not a DMN file: it has no XML element" });
}
