/** Opens an .xlsx or .xlsm file: finds its sheets, and the strings and number formats that they share. */
import { ArchiveError, damagedWorkbook, MIB, tooMany } from "../archives/archive-error.ts";
import { Zip, type ZipEntry } from "../archives/zip.ts";
import { quote, quoteList } from "../input-error.ts";
import { type NumberFormat, readNumberFormats } from "./number-formats.ts";
import { SharedStrings, unescapeCharacters } from "./strings.ts";
import { type Attributes, isTrue, readXml, unescapeXml } from "./xml.ts";

export type Sheet = { name: string; hidden: boolean; part: ZipEntry };

export type Workbook = {
  zip: Zip;
  /** Those that hold cells. A chart that has a tab of its own is not one. */
  sheets: Sheet[];
  strings: SharedStrings;
  formats: (NumberFormat | undefined)[];
  /** Whether days count from 1904, as in old versions of Excel for the Mac. */
  from1904: boolean;
  /** How many more characters its rows may hold. One shared string or merged cell can fill any number of cells. */
  allowance: number;
  /** What it has once the allowance is spent, for the message. */
  excess: string;
};

type Relationship = { id: string; type: string; path: string };

/** The XML of real workbooks packs between 5 and 30 to 1. */
const MAX_RATIO: number = 100;
const FREE_BYTES: number = 16 * MIB;
const MAX_UNPACKED_BYTES: number = 1024 * MIB;
const FREE_CHARACTERS: number = 64 * MIB;
const MAX_SHEETS: number = 1000;
const MAX_RELATIONSHIPS: number = 20_000;
const MAX_NAME_LENGTH: number = 255;

/** Throws ArchiveError. */
export function openWorkbook(bytes: Uint8Array): Workbook {
  const zip = new Zip(bytes);
  const admit = createAdmission(bytes.length);
  const main = admit(findMainPart(zip, admit));
  const related = readRelationships(zip, main.name, admit);
  const partOf = ({ path }: Relationship): ZipEntry => {
    const part = zip.find(path);
    if (part === undefined) throw damagedWorkbook(`it lacks its part ${quote(path)}`);
    return admit(part);
  };
  const sheets: Sheet[] = [];
  let [from1904, count] = [false, 0];
  readXml(zip, main, {
    open: (element, attributes) => {
      if (element === "workbookPr") from1904 ||= isTrue(attributes().date1904);
      if (element !== "sheet") return;
      if (++count > MAX_SHEETS) throw tooMany(MAX_SHEETS, "sheets");
      const { name: written = "", state = "visible" } = attributes();
      const name = unescapeCharacters(unescapeXml(written)).slice(0, MAX_NAME_LENGTH).normalize();
      const id = relationshipId(attributes());
      const target = related.find((each) => each.id === id);
      if (target?.type === "worksheet") sheets.push({ name, hidden: state !== "visible", part: partOf(target) });
      // Excel lists a macro module as a hidden sheet that has no part.
      else if (target === undefined && id !== "") throw damagedWorkbook(`it lacks the sheet ${quote(name)}`);
    },
  });
  if (sheets.length === 0) throw new ArchiveError("the workbook has no sheet of cells");
  const [strings, styles] = ["sharedStrings", "styles"].map((type) => {
    const target = related.find((each) => each.type === type);
    // A program that writes no shared strings may still list them.
    return target && (type === "styles" || zip.find(target.path)) ? partOf(target) : undefined;
  });
  return {
    zip,
    sheets,
    formats: readNumberFormats(zip, styles),
    strings: new SharedStrings(zip, strings),
    from1904,
    allowance: Math.max(FREE_CHARACTERS, MAX_RATIO * bytes.length),
    excess: "far more cells and text than a file of its size can; save the sheet as CSV",
  };
}

/** The sheet of exactly this name, or else of this name in another case. Throws ArchiveError. */
export function sheetNamed({ sheets }: Workbook, name: string): Sheet {
  const plain = (text: string): string => text.normalize().trim().toLowerCase();
  const sheet = sheets.find((each) => each.name === name) ?? sheets.find((each) => plain(each.name) === plain(name));
  if (sheet) return sheet;
  throw new ArchiveError(`there is no sheet ${quote(name)}; the sheets are ${sheetNames(sheets)}`);
}

export function sheetNames(sheets: readonly Sheet[]): string {
  return quoteList(sheets.map(({ name }) => name));
}

/** Adds up the stated sizes of the parts, before any is unpacked. A part that two sheets share counts twice. */
function createAdmission(packedBytes: number): (part: ZipEntry) => ZipEntry {
  const most = Math.min(MAX_UNPACKED_BYTES, Math.max(FREE_BYTES, MAX_RATIO * packedBytes));
  let total = 0;
  return (part) => {
    total += part.size;
    if (total <= most) return part;
    const bound = most === MAX_UNPACKED_BYTES ? "1 GiB" : `${MAX_RATIO} times its size`;
    const problem = `the workbook unpacks to more than ${bound}, with ${quote(part.name)}; save the sheet as CSV`;
    throw new ArchiveError(problem, "limit-exceeded");
  };
}

function findMainPart(zip: Zip, admit: (part: ZipEntry) => ZipEntry): ZipEntry {
  const named = readRelationships(zip, "", admit).find(({ type }) => type === "officeDocument")?.path;
  const path = named ?? "xl/workbook.xml";
  if (/\.bin$/i.test(path) || zip.find("xl/workbook.bin"))
    throw new ArchiveError("this file is a binary workbook (.xlsb); save it as .xlsx or CSV");
  if (/^(?:word|ppt)\//i.test(path))
    throw new ArchiveError("this file is a Word or PowerPoint document, and not a workbook");
  const part = zip.find(path);
  if (part) return part;
  if (zip.find("mimetype") && zip.find("content.xml"))
    throw new ArchiveError("this file is an OpenDocument file (.ods); save it as .xlsx or CSV");
  if (named) throw damagedWorkbook(`it lacks its part ${quote(path)}`);
  throw new ArchiveError("this file is a zip archive, and not an .xlsx workbook; unpack it first");
}

/** The parts that a part refers to. The archive as a whole has the name "". */
function readRelationships(zip: Zip, name: string, admit: (part: ZipEntry) => ZipEntry): Relationship[] {
  const folder = name.slice(0, name.lastIndexOf("/") + 1);
  const part = zip.find(`${folder}_rels/${name.slice(folder.length)}.rels`);
  const found: Relationship[] = [];
  if (part === undefined) return found;
  readXml(zip, admit(part), {
    open: (element, attributes) => {
      if (element !== "Relationship") return;
      const { Id = "", Type = "", Target = "" } = attributes();
      const path = resolvePath(folder, unescapeXml(Target.slice(0, 4 * MAX_NAME_LENGTH)));
      if (found.push({ id: Id, type: Type.slice(Type.lastIndexOf("/") + 1), path }) > MAX_RELATIONSHIPS)
        throw tooMany(MAX_RELATIONSHIPS, "parts");
    },
  });
  return found;
}

function resolvePath(folder: string, target: string): string {
  const steps: string[] = [];
  for (const step of (/^[/\\]/.test(target) ? target : folder + target).split(/[/\\]/)) {
    if (step === "..") steps.pop();
    else if (step !== "" && step !== ".") steps.push(step);
  }
  return steps.join("/");
}

/** It is usually `r:id`, but the prefix is the writer's choice. */
function relationshipId(attributes: Attributes): string | undefined {
  return Object.entries(attributes).find(([name]) => name.endsWith(":id"))?.[1];
}
