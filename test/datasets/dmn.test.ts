/** Compliance level 2 of the DMN Technology Compatibility Kit. Every folder under dmn/ is run. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readXml } from "../../shared/formats/rules/dmn/xml/tree.ts";
import { check, compile } from "../../shared/index.ts";
import { ponens } from "../cli/ponens.ts";
import { resultsOf } from "../formats/dmn/models.ts";
import { datasetPath } from "./folder.ts";

const FOLDER = datasetPath("dmn");
/** The kit's own runners compare numbers to eight places. */
const PLACES = 8;

const named = (element, name) => element.children.filter((child) => child.name === name);

function readValue(element) {
  const [[value], [list], parts] = ["value", "list", "component"].map((name) => named(element, name));
  if (list) return named(list, "item").map(readValue);
  if (!value) return Object.fromEntries(parts.map((part) => [part.attributes.get("name"), readValue(part)]));
  if (value.attributes.get("xsi:nil") === "true") return null;
  const type = value.attributes.get("xsi:type");
  return /decimal|double/.test(type) ? Number(value.text) : /boolean/.test(type) ? value.text === "true" : value.text;
}

/** As attributes: a structure's parts are `Name.part`, and null is no value. */
function flatten(name, value) {
  if (value === null) return [];
  const [first] = [value].flat();
  if (typeof first !== "object") return [[name, typeof value === "number" ? expect.closeTo(value, PLACES) : value]];
  const partOf = (part) => (Array.isArray(value) ? value.map((each) => each[part]) : value[part]);
  return Object.keys(first).flatMap((part) => flatten(`${name}.${part}`, partOf(part)));
}

test("every case passes, from the model and from the rules that convert prints", async () => {
  let cases = 0;
  for (const name of readdirSync(FOLDER)) {
    const file = join(FOLDER, name, `${name}.dmn`);
    const converted = await ponens(["convert", file]);
    const bases = [compile(readFileSync(file), { file }), compile(converted.stdout, { format: "rules" })];
    const warnings = check(readFileSync(file), { file });
    expect.soft(warnings, name).toEqual([]);
    for (const each of named(
      readXml(readFileSync(join(FOLDER, name, `${name}-test-01.xml`), "utf8"), undefined),
      "testCase",
    )) {
      const payload = Object.fromEntries(
        named(each, "inputNode").map((node) => [node.attributes.get("name"), readValue(node)]),
      );
      for (const node of named(each, "resultNode")) {
        const decision = node.attributes.get("name");
        for (const base of bases) {
          const own = Object.entries(resultsOf(base, payload)).filter(([key]) => key.split(".")[0] === decision);
          const expected = flatten(decision, readValue(named(node, "expected")[0]));
          expect
            .soft(Object.fromEntries(own), `${name} ${each.attributes.get("id")}`)
            .toEqual(Object.fromEntries(expected));
        }
      }
      cases++;
    }
  }
  expect(cases).toBeGreaterThanOrEqual(94);
});
