import { expect, test } from "vitest";
import { Listing } from "../../shared/formats/rules/listing.ts";
import { mergeWarnings } from "../../shared/formats/rules/rule-files.ts";
import { readProgram } from "../../shared/language/check.ts";
import { findWarnings } from "../../shared/language/lint/warnings.ts";

function listed(write: (listing: Listing) => void) {
  const listing = new Listing({ file: "a.xml", prefix: "", alone: true, sourceBytes: 1000 });
  write(listing);
  const originOf = (line: number) => ({ line: listing.originOf(line).line, column: 1, length: 1 });
  return {
    sources: [{ file: "a.xml", text: listing.finish(), originOf }],
    warnings: [...listing.warnings],
    listings: [listing],
  };
}

const HOT = { origin: { line: 40 }, name: "hot", conditions: ["temp > 30"], conclusions: ["hot"] };

test("appended text is laid out in the order given, and a rule has the line that it came from", () => {
  const { sources } = listed((listing) => {
    listing.appendBlank();
    listing.appendComment({ line: 9 }, "One\nrule x: then y");
    listing.append({ line: 70 }, "input temp: number");
    listing.appendBlank();
    listing.appendBlank();
    listing.appendRule({ ...HOT, description: 'Too "hot"' });
  });
  expect(sources[0]?.text).toBe(
    '# One\n# rule x: then y\ninput temp: number\n\nrule hot "Too \\"hot\\"":\n  if temp > 30\n  then hot\n',
  );
  expect(readProgram(sources).rules).toMatchObject([{ file: "a.xml", line: 40 }]);
});

test("an error names lines of the original, in its message too", () => {
  const { sources } = listed((listing) => {
    listing.appendRule(HOT);
    listing.appendRule({ ...HOT, origin: { line: 7 } });
  });
  expect(() => readProgram(sources)).toThrow('a.xml:7:1 there is already a rule named "hot", on line 40');
});

test("a reader's warnings stand among the language's, by line", () => {
  const converted = listed((listing) => {
    listing.append({ line: 70 }, "input temp: number");
    listing.append({ line: 20 }, "input unused: number");
    listing.appendRule(HOT);
    for (const line of [30, 3]) listing.warn({ line, code: "doubt", message: "this is in doubt" });
  });
  expect(mergeWarnings(converted, findWarnings(converted.sources)).map(({ line }) => line)).toEqual([3, 20, 30]);
});
