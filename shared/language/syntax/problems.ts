import { distance } from "fastest-levenshtein";
import type { Diagnostic } from "../../core/errors.ts";
import { quote } from "../../core/phrases.ts";
import { printName } from "../print/term.ts";
import { explain, type Finding } from "./slips/explain.ts";
import type { Place, Sources } from "./sources.ts";

/** A place, or a piece of the program that was marked with one. */
export type Where = Place | object;

type Problem = { where: Where; code: string; message: string; hint: string | undefined };

/** Marks are kept in pages, because growing one array to millions of items leaves several times its size in garbage. */
type Page = { pieces: object[]; places: Int32Array; count: number };
const MAX_PAGE_SIZE: number = 8192;

/** Past this many, more would help nobody and only cost time and memory. */
export const MAX_DIAGNOSTICS: number = 1000;
/** The most name comparisons for all "did you mean" suggestions together. */
const SUGGESTION_BUDGET: number = 1_000_000;
const MAX_SUGGESTION_LENGTH: number = 64;

function createPage(size: number): Page {
  return { pieces: new Array(size), places: new Int32Array(size), count: 0 };
}

function isSwap(left: string, right: string): boolean {
  let index: number = 0;
  while (index < left.length && left[index] === right[index]) index++;
  return `${left.slice(0, index)}${left.charAt(index + 1)}${left.charAt(index)}${left.slice(index + 2)}` === right;
}

/**
 * Collects errors or warnings. The program itself has no source positions, so `mark` records the position of each part
 * here. The marks are searched once, and only if there is a problem.
 */
export class Problems {
  readonly sources: Sources;
  private readonly pages: Page[] = [];
  private page: Page = createPage(0);
  private readonly found: Problem[] = [];
  private readonly seen: Map<Where, Set<string>> = new Map();
  private readonly models: Map<Where, object> = new Map();
  private overflow: Where | undefined;
  private budget: number = SUGGESTION_BUDGET;

  constructor(sources: Sources) {
    this.sources = sources;
  }

  get count(): number {
    return this.found.length;
  }

  /** Nothing more will be kept, so a stage may stop looking. */
  get full(): boolean {
    return this.overflow !== undefined;
  }

  mark<T extends object>(piece: T, place: Place): T {
    if (this.page.count === this.page.places.length) {
      this.page = createPage(Math.min(MAX_PAGE_SIZE, 16 << Math.min(this.pages.length, 16)));
      this.pages.push(this.page);
    }
    this.page.pieces[this.page.count] = piece;
    this.page.places[this.page.count++] = place;
    return piece;
  }

  /** Gives a piece that the compiler made the place of the one that it was made for. */
  markLike<T extends object>(piece: T, model: object): T {
    this.models.set(piece, model);
    return piece;
  }

  add(given: Where, code: string, message: string, hint?: string): void {
    const where = this.models.get(given) ?? given;
    if (this.seen.get(where)?.has(code)) return;
    if (this.found.length >= MAX_DIAGNOSTICS) {
      this.overflow ??= where;
      return;
    }
    this.seen.set(where, (this.seen.get(where) ?? new Set<string>()).add(code));
    this.found.push({ where, code, message, hint });
  }

  /** `did you mean "rpm"?`, if a candidate is near enough. */
  suggest(name: string, candidates: Iterable<string>): string | undefined {
    const best = this.nearest(name, candidates);
    return best === undefined ? undefined : `did you mean ${quote(best)}?`;
  }

  /** The candidate that is spelt most like the name, if one is near enough. */
  nearest(name: string, candidates: Iterable<string>): string | undefined {
    if (name.length > MAX_SUGGESTION_LENGTH) return undefined;
    const wanted: string = name.normalize().toLowerCase();
    let best: string | undefined;
    let least: number = Math.min(3, Math.floor((name.length + 1) / 3)) + 1;
    for (const candidate of candidates) {
      if (this.budget-- <= 0) break;
      if (candidate === name || Math.abs(candidate.length - name.length) > 3) continue;
      const other: string = candidate.normalize().toLowerCase();
      let edits: number = distance(wanted, other);
      if (edits === 2 && isSwap(wanted, other)) edits = 1;
      if (edits < least) [best, least] = [candidate, edits];
    }
    return best;
  }

  /** For a part of a name such as `tear-rate`, which reads as a subtraction without its backticks. */
  suggestWhole(part: string, candidates: Iterable<string>): string | undefined {
    for (const candidate of candidates) {
      if (this.budget-- <= 0) break;
      if (candidate === part || candidate.length > MAX_SUGGESTION_LENGTH || !candidate.includes(part)) continue;
      if (candidate.split(/[-+*/%]/).includes(part)) return `did you mean ${printName(candidate)}, with its backticks?`;
    }
    return undefined;
  }

  /** The places of the marked pieces that pass a test. Each call goes through all the marks. */
  placesOf(isWanted: (piece: object) => boolean): Map<Where, Place> {
    const places: Map<Where, Place> = new Map();
    for (const page of this.pages) {
      page.pieces.forEach((piece, index) => {
        if (isWanted(piece)) places.set(piece, page.places[index] as Place);
      });
    }
    return places;
  }

  /** In the order of the text. */
  diagnostics(severity: Diagnostic["severity"]): Diagnostic[] {
    if (this.found.length === 0) return [];
    const places = this.placesOf((piece) => this.seen.has(piece) || piece === this.overflow);
    const placeOf = (where: Where): Place => (typeof where === "number" ? where : (places.get(where) ?? 0));
    const findings = new Map<string, Finding>();
    for (const [index, { where, ...problem }] of this.found.entries()) {
      const written = { ...problem, place: placeOf(where) };
      const finding = explain(this.sources, written, severity === "error");
      // One slip may cause several errors, which are then reworded alike.
      findings.set(finding.message === written.message ? `${index}` : `${finding.place} ${finding.message}`, finding);
    }
    const sorted = [...findings.values()].sort((a, b) => a.place - b.place);
    if (this.overflow !== undefined) {
      const message: string = `there are more ${severity}s than the ${MAX_DIAGNOSTICS} shown`;
      sorted.push({ place: placeOf(this.overflow), code: `too-many-${severity}s`, message, hint: undefined });
    }
    return sorted.map(({ place, code, message, hint }) => ({
      severity,
      code,
      message,
      ...this.sources.locate(place),
      ...(hint === undefined ? {} : { hint }),
    }));
  }
}
