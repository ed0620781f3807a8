/** Gives the release, and this code, bases whose names are words that the language has gained since. */
import { expect, test } from "vitest";
import * as current from "../../shared/index.ts";
import { writeBases, writeNeighbours } from "../language/names/bases.ts";
import { behaviourOf, compileBase, programOf } from "../language/names/meaning.ts";
import { unmarked } from "../language/names/words.ts";
import { release } from "./release.ts";

test("a base gives the release's program, changes and answers, also from a subject that the release saved", () => {
  for (const base of writeBases(1000).map(unmarked)) {
    const [old, compiled] = [compileBase(release, base), compileBase(current, base)];
    expect(programOf(compiled), base.source).toEqual(programOf(old));
    const expected = behaviourOf(old, base);
    expect(behaviourOf(compiled, base), base.source).toEqual(expected);
    expect(behaviourOf(old, base, compiled), base.source).toEqual(expected);
  }
});

test("two new keywords next to each other give the release's program", () => {
  for (const base of [...writeNeighbours()].map(unmarked))
    expect(programOf(compileBase(current, base)), base.source).toEqual(programOf(compileBase(release, base)));
});
