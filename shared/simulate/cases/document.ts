import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  type Scalar,
  visit,
  type YAMLError,
} from "yaml";
import { CompileError, type Diagnostic, PonensError } from "../../core/errors.ts";
import type { Place } from "./case.ts";
import { hintFor } from "./names.ts";

export type Entry = { name: string; key: Node; value: Node };

const YAML_HINTS: Partial<Record<YAMLError["code"], string>> = {
  BLOCK_AS_IMPLICIT_KEY: `check the indentation, and put quotes around text that has ": "`,
  MULTILINE_IMPLICIT_KEY: "end a name with a colon and a space, and remove lines that are not YAML, such as ```",
  MULTIPLE_DOCS: "remove the --- between cases",
};

/** Thrown by whatever reads a node, and turned into a diagnostic at that node by `CaseDocument.read`. */
export class BadCase extends Error {
  readonly hint: string | undefined;

  constructor(message: string, hint?: string) {
    super(message);
    this.hint = hint;
  }
}

/** A YAML file whose nodes know their place, and the problems found in it so far. */
export class CaseDocument {
  readonly diagnostics: Diagnostic[] = [];
  readonly #lines: LineCounter = new LineCounter();
  readonly #document: Document;
  readonly #file: string | undefined;

  constructor(text: string, file: string | undefined) {
    this.#file = file;
    this.#document = parseDocument(withPlainSpaces(text), { lineCounter: this.#lines, prettyErrors: false });
    // Only the first YAML error is reported, because the later ones mostly follow from it.
    const error: YAMLError | undefined = this.#document.errors[0];
    if (error === undefined) {
      visit(this.#document, { Scalar: (_, scalar) => keepDigits(scalar) });
      return;
    }
    const hint: string | undefined = YAML_HINTS[error.code];
    const message: string = error.code === "DUPLICATE_KEY" ? "this name is given twice" : error.message;
    throw new CompileError([{ severity: "error", code: "bad-yaml", message, hint, file, ...this.#at(error.pos[0]) }]);
  }

  get root(): Node | null {
    return this.#document.contents;
  }

  place(node: Node | null): Place {
    return this.#at(node?.range?.[0] ?? 0);
  }

  /**
   * Calls `reader` on a node. If that throws an input error, it is recorded as a diagnostic and the result is
   * `undefined`.
   */
  read<Result>(node: Node, reader: (node: Node) => Result): Result | undefined {
    try {
      return reader(this.#resolve(node));
    } catch (error) {
      if (error instanceof CompileError) for (const inner of error.diagnostics) this.#reportWithin(node, inner);
      else if (error instanceof BadCase) this.report(node, error.message, error.hint);
      else if (error instanceof PonensError) this.report(node, error.message);
      else throw error;
      return undefined;
    }
  }

  /** Reads each item of a list. One item may stand without a list around it. */
  readEach<Result>(node: Node, reader: (node: Node) => Result): Result[] {
    const items: Node[] = isSeq(node) ? node.items.filter(isNode) : [node];
    return items.map((item: Node) => this.read(item, reader)).filter((result) => result !== undefined);
  }

  entries(node: Node, expected: string): Entry[] {
    if (!isMap(node)) throw new BadCase(`expected ${expected}`);
    return node.items.map(({ key, value }): Entry => {
      if (!isScalar(key)) throw new BadCase(`expected ${expected}`);
      const name: string = key.source ?? String(key.value);
      if (isNode(value)) return { name, key, value };
      throw new BadCase(
        `${JSON.stringify(name)} has no value`,
        "between { }, a comma ends each value and a space must follow each colon",
      );
    });
  }

  /** A scalar as it was written, so that a subject `007` stays `007`. */
  text(node: Node, expected: string): string {
    if (!isScalar(node) || node.value === null) throw new BadCase(`expected ${expected}`);
    return node.source ?? String(node.value);
  }

  json(node: Node): unknown {
    try {
      return node.toJS(this.#document);
    } catch (error) {
      throw new BadCase((error as Error).message);
    }
  }

  report(node: Node | null, message: string, hint?: string): void {
    const place: Place = this.place(node);
    this.diagnostics.push({ severity: "error", code: "bad-case", message, hint, file: this.#file, ...place });
  }

  /** Reports an error in rule text inside a node. Its column is kept only if the text is unquoted and on one line. */
  #reportWithin(node: Node, inner: Diagnostic): void {
    const { line, column }: Place = this.place(node);
    const plain: boolean = isScalar(node) && node.type === "PLAIN" && this.#at(node.range?.[1] ?? 0).line === line;
    const span: Partial<Diagnostic> = plain ? { column: column + inner.column - 1 } : { column, length: undefined };
    this.diagnostics.push({ ...inner, file: this.#file, line, ...span });
  }

  #resolve(node: Node): Node {
    if (!isAlias(node)) return node;
    const target: Node | undefined = node.resolve(this.#document);
    if (target === undefined) throw new BadCase(`no anchor &${node.source} comes before this`);
    return target;
  }

  #at(offset: number): Place {
    const { line, col } = this.#lines.linePos(offset);
    return { line: Math.max(line, 1), column: Math.max(col, 1) };
  }
}

/** As in JSON input, a whole number too long for a double, such as an identifier, becomes text. */
function keepDigits(scalar: Scalar): void {
  const { value, source = "" } = scalar;
  if (typeof value === "number" && !Number.isSafeInteger(value) && /^-?\d+$/.test(source)) scalar.value = source;
}

/** Text copied from a web page has no-break spaces where YAML needs plain ones: in the margin and after a key. */
function withPlainSpaces(text: string): string {
  return text.replace(/^[ \u00a0-]*(?:\w+:\u00a0+)?/gm, (margin: string): string => margin.replaceAll("\u00a0", " "));
}

/** The error for a name that is none of `names`. */
export function unknownName(what: string, name: string, names: string[]): BadCase {
  return new BadCase(`unknown ${what} ${JSON.stringify(name)}`, hintFor(name, names));
}
