/** Streams the XML of a workbook's part. Only XML's own five entities are known, so none can expand. */
import { loadSaxen } from "../../core/libraries/readers.cjs";
import { ArchiveError, damagedWorkbook, MIB } from "../archives/archive-error.ts";
import type { Zip, ZipEntry } from "../archives/zip.ts";
import { quote } from "../input-error.ts";

/** Values are as they were written. Pass one through `unescapeXml` if it can hold free text. */
export type Attributes = Record<string, string | undefined>;

/** Names have no prefix, so the Strict and the Transitional namespaces are read alike. */
export type XmlHandlers = {
  open?(name: string, attributes: () => Attributes): void;
  close?(name: string): void;
  /** Gets the text inside `<t>`, `<v>` and `<f>`, the only elements whose text is a cell's content. */
  text?(text: string): void;
};

const MAX_TOKEN_LENGTH: number = MIB;
const MAX_DEPTH: number = 64;
const ENTITIES: ReadonlyMap<string, string> = new Map(
  Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }),
);

/** The text of a part, in pieces that each end just before a tag, so that no tag is cut. */
export function* xmlPieces(zip: Zip, part: ZipEntry): Generator<string> {
  let decoder: TextDecoder | undefined;
  let rest = "";
  for (const bytes of zip.unpack(part)) {
    decoder ??= new TextDecoder(encodingOf(bytes), { fatal: true });
    let text: string;
    try {
      text = decoder.decode(bytes, { stream: true });
    } catch {
      throw damagedWorkbook(`${quote(part.name)} is not ${decoder.encoding.toUpperCase()} text`);
    }
    const cut = text.lastIndexOf("<");
    if (cut >= 0) yield rest + text.slice(0, cut);
    rest = cut >= 0 ? text.slice(cut) : rest + text;
    if (rest.length > MAX_TOKEN_LENGTH) throw tooLong(part);
  }
  yield rest;
}

/** Pauses after each piece, so that the caller can pass on what its handlers have collected. */
export function* streamXml(zip: Zip, part: ZipEntry, { open, close, text }: XmlHandlers): Generator<void> {
  let [depth, sinceTag, inContent] = [0, 0, false];
  const refuse = ({ message }: Error): never => {
    throw damagedWorkbook(`${quote(part.name)} is not valid XML (${quote(message)})`);
  };
  const parser = new (loadSaxen().Parser)()
    .on("error", refuse)
    .on("warn", refuse)
    .on("attention", () => {
      throw new ArchiveError(`${quote(part.name)} declares a DOCTYPE or entities, which a workbook may not`);
    })
    .on("openTag", (prefixed, attributes) => {
      if (++depth > MAX_DEPTH) refuse(new Error(`nested more than ${MAX_DEPTH} deep`));
      const name = localName(prefixed);
      sinceTag = 0;
      inContent = name === "v" || name === "t" || name === "f";
      open?.(name, attributes);
    })
    .on("closeTag", (prefixed) => {
      depth--;
      inContent = false;
      close?.(localName(prefixed));
    })
    .on("text", (raw) => inContent && text?.(unescapeXml(raw)))
    .on("cdata", (raw) => inContent && text?.(raw));
  for (const piece of xmlPieces(zip, part)) {
    // The parser keeps a comment that is not closed, and searches all of it again with each piece.
    if (sinceTag > MAX_TOKEN_LENGTH) throw tooLong(part);
    sinceTag += piece.length;
    parser.write(piece);
    yield;
  }
  parser.end();
  yield;
}

export function readXml(zip: Zip, part: ZipEntry, handlers: XmlHandlers): void {
  for (const _ of streamXml(zip, part, handlers));
}

/** saxen's own function breaks characters beyond U+FFFF, and openpyxl writes those as references. */
export function unescapeXml(raw: string): string {
  const text = raw.includes("\r") ? raw.replace(/\r\n?/g, "\n") : raw;
  if (!text.includes("&")) return text;
  return text.replace(/&(#?\w{1,32});/g, (reference, name: string) => {
    const code = name.startsWith("#") ? Number(name.replace(/^#x/i, "0x").replace("#", "")) : Number.NaN;
    const character = Number.isInteger(code) && code <= 0x10ffff ? String.fromCodePoint(code) : ENTITIES.get(name);
    if (character === undefined) throw damagedWorkbook(`it has the unknown entity ${quote(reference)}`);
    return character;
  });
}

export function isTrue(attribute: string | undefined): boolean {
  return attribute === "1" || attribute === "true";
}

function localName(name: string): string {
  return name.length < 3 ? name : name.slice(name.indexOf(":") + 1);
}

function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff || second === 0) return "utf-16le";
  return first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
}

function tooLong({ name }: ZipEntry): ArchiveError {
  return new ArchiveError(`${quote(name)} has a cell or a tag that is longer than 1 MiB`, "limit-exceeded");
}
