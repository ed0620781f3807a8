/** Checks a base as `ponens check` does, and keeps what the check finds out about its names. */

import { type CompileOptions, readRules } from "../compile.ts";
import { CompileError, type Diagnostic } from "../core/errors.ts";
import type { Declarations } from "../language/program.ts";
import { readableAttributes, readableFacts } from "../language/shared-data.ts";
import type { Source } from "../language/syntax/sources.ts";

/** The declared or inferred type of each attribute, and the names that stand before parentheses. */
export type Vocabulary = { types: ReadonlyMap<string, string | undefined>; callable: readonly string[] };

/** A base with an error has no `vocabulary`. An editor keeps the last one, since half a rule is an error. */
export type Diagnosis = { diagnostics: Diagnostic[]; vocabulary?: Vocabulary };

function vocabularyOf(declarations: Declarations): Vocabulary {
  const attributes = readableAttributes(declarations);
  return {
    types: new Map(attributes.map(({ name, type, time }) => [name, time ? "time" : type])),
    callable: [...readableFacts(declarations), ...declarations.functions].map(({ name }) => name),
  };
}

export function diagnose(files: readonly Source[], options: CompileOptions = {}): Diagnosis {
  try {
    const { program, findWarnings } = readRules(files, options);
    return { diagnostics: findWarnings(), vocabulary: vocabularyOf(program) };
  } catch (error) {
    if (error instanceof CompileError) return { diagnostics: error.diagnostics };
    throw error;
  }
}
