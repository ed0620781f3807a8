/** The files that the server knows: those that the editor has open, and the rule files and decision tables beside them. */
import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { LRUCache } from "lru-cache";
import { readFileStart } from "../../infra/file-start.ts";
import { type Diagnostic, PonensError } from "../../shared/core/errors.ts";
import { DEFAULT_LIMITS } from "../../shared/core/limits.ts";
import { findMembers } from "../../shared/editor/bases.ts";
import { type Diagnosis, diagnose } from "../../shared/editor/diagnostics.ts";
import type { Base, Document } from "../../shared/editor/names.ts";
import { readText } from "../../shared/editor/reading.ts";
import { isDecisionTable, TABLE_FILE } from "../../shared/editor/tables.ts";
import { decodeRuleFile } from "../../shared/formats/rules/decode.ts";
import { pickRuleFiles } from "../../shared/formats/rules/folders.ts";
import { toRulesSources } from "../../shared/formats/rules/rule-files.ts";
import type { GeneratedSource, Source } from "../../shared/language/syntax/sources.ts";
import { TextDocument } from "./protocol.ts";

/** For a file in another format, `reading` and `lines` are of the rules that it gives, and `source` is as it was written. */
export type File = Document & {
  uri: string;
  source: Source;
  lines: TextDocument;
  originOf: GeneratedSource["originOf"];
};

type OpenDocuments = { all(): TextDocument[] };

const KEPT_FILES: number = 2000;
const KEPT_BASES: number = 16;

/** A text that was never saved has no path. Editors spell one path's URI in different ways, so paths are compared. */
function pathOf(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

function fileOf(uri: string, source: Source, { text, originOf }: GeneratedSource = source): File {
  const lines = TextDocument.create(uri, "ponens", 0, text);
  const isConverted = originOf !== undefined;
  return { file: source.file ?? uri, uri, source, reading: readText(text), isConverted, lines, originOf };
}

/** A neighbour that is gone or cannot be read is left out. Its own errors show when it is opened. */
function unlessUnreadable<Item>(read: () => Item[]): Item[] {
  try {
    return read();
  } catch (error) {
    if (error instanceof PonensError || (error instanceof Error && "syscall" in error)) return [];
    throw error;
  }
}

/** Only the start is read, since data may be large. The signs of a table are ASCII, so only UTF-16's zero bytes matter. */
function isData(path: string): boolean {
  if (!TABLE_FILE.test(basename(path))) return false;
  const start = Buffer.from(readFileStart(path)).toString("latin1");
  return !isDecisionTable(start.replace(/^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, "").replaceAll("\0", ""));
}

function readSaved(path: string): File[] {
  if (isData(path)) return [];
  const sources = decodeRuleFile(readFileSync(path), { file: basename(path), onWarning: () => {} });
  return sources.map((source) => fileOf(pathToFileURL(path).href, source, toRulesSources([source]).sources[0]));
}

export class Workspace {
  readonly #open: OpenDocuments;
  readonly #functions: Record<string, () => undefined>;
  readonly #edited: WeakMap<TextDocument, File> = new WeakMap();
  /** By path. `stamp` changes when the file does. */
  readonly #saved: LRUCache<string, { stamp: string; files: File[] }> = new LRUCache({ max: KEPT_FILES });
  readonly #listings: LRUCache<string, string[]> = new LRUCache({ max: KEPT_BASES });
  /** By the URIs of a base's files. */
  readonly #checks: LRUCache<string, { files: File[]; diagnosis: Diagnosis }> = new LRUCache({ max: KEPT_BASES });
  /** From each open document's last check with no error. */
  readonly #types: WeakMap<TextDocument, Base["types"]> = new WeakMap();

  constructor(open: OpenDocuments, hostFunctions: readonly string[]) {
    this.#open = open;
    this.#functions = Object.fromEntries(hostFunctions.map((name) => [name, () => undefined]));
  }

  fileOf(document: TextDocument): File {
    const [known, text] = [this.#edited.get(document), document.getText()];
    if (known?.source.text === text) return known;
    const file = fileOf(document.uri, { file: basename(pathOf(document.uri) ?? document.uri), text });
    this.#edited.set(document, file);
    return file;
  }

  /** `base` has the files that are checked with the document, and `wider` also those that could join them. */
  basesOf(document: TextDocument): { base: Base; wider: Base } {
    const { checked, visible } = findMembers(this.fileOf(document), this.#folderOf(document));
    const types = this.#types.get(document) ?? new Map();
    return { base: { documents: checked, types }, wider: { documents: visible, types } };
  }

  diagnosticsOf(document: TextDocument): Diagnostic[] {
    const files = this.basesOf(document).base.documents as File[];
    const { diagnostics, vocabulary } = this.#check(files);
    if (vocabulary !== undefined) this.#types.set(document, vocabulary.types);
    const { file } = this.fileOf(document);
    return diagnostics.filter((diagnostic) => (diagnostic.file ?? file) === file);
  }

  #check(files: File[]): Diagnosis {
    const key = files.map(({ uri }) => uri).join("\n");
    const known = this.#checks.get(key);
    if (known?.files.every((file, index) => file === files[index])) return known.diagnosis;
    const sources = files.map(({ source }) => source);
    const diagnosis = diagnose(sources, { functions: this.#functions });
    this.#checks.set(key, { files, diagnosis });
    return diagnosis;
  }

  /** In the order in which the command line reads a folder. What the editor holds comes before what is saved. */
  #folderOf(document: TextDocument): File[] {
    const path = pathOf(document.uri);
    if (path === undefined) return [this.fileOf(document)];
    const folder = dirname(path);
    const open = new Map<string, TextDocument>();
    for (const other of [...this.#open.all(), document]) {
      const otherPath = pathOf(other.uri);
      if (otherPath !== undefined && dirname(otherPath) === folder) open.set(basename(otherPath), other);
    }
    const all = [...new Set([...unlessUnreadable(() => readdirSync(folder)), ...open.keys()])];
    const tables = all.filter((name) => TABLE_FILE.test(name));
    const names = new Set([...this.#ruleFilesAmong(folder, all), ...tables, basename(path)]);
    return [...names].sort().flatMap((name) => {
      const edited = open.get(name);
      return edited ? [this.fileOf(edited)] : unlessUnreadable(() => this.#savedAt(join(folder, name)));
    });
  }

  /** To tell takes a look into each JSON file, which is too slow to repeat at every key. */
  #ruleFilesAmong(folder: string, all: string[]): string[] {
    const key = [folder, ...all].join("\0");
    const startOf = (name: string): Uint8Array =>
      unlessUnreadable(() => [readFileStart(join(folder, name))])[0] ?? new Uint8Array();
    const names = this.#listings.get(key) ?? pickRuleFiles(all, startOf, () => true).names;
    this.#listings.set(key, names);
    return names;
  }

  #savedAt(path: string): File[] {
    const stats = statSync(path);
    const stamp = `${stats.mtimeMs} ${stats.ctimeMs} ${stats.size}`;
    const known = this.#saved.get(path);
    if (known?.stamp === stamp) return known.files;
    const isReadable = stats.isFile() && stats.size <= DEFAULT_LIMITS.sourceBytes;
    const files = isReadable ? unlessUnreadable(() => readSaved(path)) : [];
    this.#saved.set(path, { stamp, files });
    return files;
  }
}
