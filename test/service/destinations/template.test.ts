import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { checkTemplate, renderBody, renderHeader, renderTopic } from "../../../shared/service/destinations/template.ts";
import type { Output } from "../../../shared/service/queue/messages.ts";
import { toBody } from "../../../shared/service/queue/sizes.ts";
import { changeOutput, REJECTION } from "./sample-outputs.ts";

const busy = changeOutput({
  added: [
    { attribute: "overheating", value: true, rule: "r" },
    { attribute: "level", value: "high", rule: "r" },
    { fact: "fault", slots: { code: 7 }, rule: "r" },
    { fact: "fault", slots: { code: 9 }, rule: "r" },
    { attribute: "Öl.stand", value: 0, rule: "r" },
  ],
  removed: [
    { attribute: "level", value: "low" },
    { attribute: "idle", value: true },
  ],
  emitted: [{ name: "page", fields: { level: 2 }, rule: "r" }],
});

const fill = (text: string, output: Output = busy, on?: string[]) =>
  JSON.parse(renderBody({ body: { text } }, output, on)).text;

describe("filling a template", () => {
  test("with no template, the body is the output as on the queue", () => {
    const output = changeOutput({ subject: "a\uffff<b>" });
    expect(renderBody({ escape: "slack" }, output, ["page"])).toBe(toBody(output));
  });

  test("a sentence reads as one", () => {
    expect(fill("{subject} is {added}", changeOutput())).toBe("press-7 is overheating");
  });

  test.each([
    ["{tenant}/{base}/{version} {type} {id}", "acme/plant/3 change 9f2c41d07be35a68-12"],
    ["{at} {change.id} {change.added.0.rule}", "2026-03-01T10:00:00.000Z r-1041 r"],
    ["{removed}", 'level = "low", idle'],
    ["{emitted}", "page(level = 2)"],
    ["{level} {added.level} {removed.level} {level.value}", "high high low high"],
    ["{page} {page.level} {emitted.page.level}", "page(level = 2) 2 2"],
    ["{fault} / {fault.code}", "fault(code = 7), fault(code = 9) / 7, 9"],
    ["{`Öl.stand`} {added.`Öl.stand`}", "0 0"],
    ["{change.emitted.0.fields}", '{"level":2}'],
    ["[{idle}{error}{error.code}{page.who}{part.index}]", "[]"],
    ["[{constructor}{change.__proto__}{page.toString}{change.subject.length}]", "[]"],
    ["{{subject}} {{ subject }}", "press-7 press-7"],
    ['{} { subject } {"a":{version}} {1} {subject', '{} { subject } {"a":3} {1} {subject'],
    ["\\{subject} \\{{subject}} \\\\{subject} a\\b\\\\", "{subject} {{subject}} \\press-7 a\\b\\\\"],
  ])("%s gives %s", (template, expected) => {
    expect(fill(template)).toBe(expected);
  });

  test("the lists hold what the filter selects, and a named value is found whatever it selects", () => {
    expect(fill("{added}|{removed}|{emitted}|{level}", busy, ["+overheating", "-idle"])).toBe("overheating|idle||high");
    expect(fill("{summary}", busy, ["level", "page"])).toBe(
      'press-7: added level = "high"; removed level = "low"; emitted page(level = 2)',
    );
  });

  test("a rejection has an error and an event, and no change", () => {
    expect(fill("{subject}|{error}|{error.code}|{event.at}|{added}{at}{level}", REJECTION)).toBe(
      "press-7|at: is not a time|bad-event|yesterday|",
    );
    expect(fill("{summary}", { ...REJECTION, subject: null })).toBe("rejected: at: is not a time");
  });

  test("only strings are filled, at any depth, and they stay strings", () => {
    const body = JSON.parse('[{"{id}": "{version}", "__proto__": ["{overheating}", 1, null, false]}]');
    expect(renderBody({ body }, busy, undefined)).toBe('[{"{id}":"3","__proto__":["true",1,null,false]}]');
  });

  test("Slack's markup stays text in a value, and works in the template", () => {
    const target = { body: { text: "<!here> {subject}" }, escape: "slack" as const };
    expect(renderBody(target, changeOutput({ subject: "<!channel> &amp;" }), undefined)).toBe(
      '{"text":"<!here> &lt;!channel&gt; &amp;amp;"}',
    );
  });

  test("a long value is cut with a mark, and repeating it cannot make a large body or header", () => {
    const output = changeOutput({ added: [{ attribute: "note", value: "\u0001".repeat(65_536), rule: "r" }] });
    expect(fill("{note}|{subject}", output)).toBe(`${"\u0001".repeat(8192)}…|press-7`);
    expect(Buffer.byteLength(renderBody({ body: Array(1800).fill("{note}") }, output, undefined))).toBeLessThan(
      250_000,
    );
    expect(renderHeader("{note}{note}", output, undefined)).toHaveLength(512 * 3 + 2 * "%E2%80%A6".length);
  });

  test.each([
    ["devices/{subject}/commands", "a/b+#", "devices/a%2Fb%2B%23/commands"],
    ["{subject}/x", "$aws", "%24aws/x"],
    ["d/{subject}", "Halle 3 é", "d/Halle 3 é"],
    ["d/{level}/{level}{level}/a{level}", "s", "d/%20/%20/a"],
    ["{level}$SYS/x", "s", "%20$SYS/x"],
    ["$aws/things/{subject}", "\ud800\0", "$aws/things/%EF%BF%BD%00"],
  ])("the topic %s for %j is %s", (template, subject, expected) => {
    expect(renderTopic(template, changeOutput({ subject }), undefined)).toBe(expected);
  });

  test("any text in a subject or a value stays text in a body, a header and a topic", () => {
    const awkward = fc.constantFrom(...'"\\{}/+#$%\r\n\0 \uffff', "{tenant}", "$&", "%2F", '","x":"');
    const texts = fc.string({
      unit: fc.oneof(awkward, fc.string({ unit: "binary", minLength: 1, maxLength: 1 })),
      minLength: 1,
    });
    fc.assert(
      fc.property(texts, texts, (subject, value) => {
        const output = changeOutput({ subject, added: [{ attribute: "level", value, rule: "r" }] });
        const body = renderBody({ body: { text: "{subject} is {level}" } }, output, undefined);
        expect(JSON.parse(body)).toEqual({ text: `${subject} is ${value}` });
        const header = renderHeader("{subject} {level}", output, undefined);
        expect(header).toMatch(/^[!-~]+ [!-~]+$/);
        expect(header.split(" ").map(decodeURIComponent)).toEqual([subject, value]);
        const topic = renderTopic("{subject}/is/{level}", output, undefined);
        expect(topic).not.toMatch(/[+#$\p{Cc}\uffff]/u);
        expect(topic.split("/").map(decodeURIComponent)).toEqual([subject, "is", value]);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe("checking a template", () => {
  const known = { outputs: new Set(["overheating", "level", "type", "case"]), emits: new Set(["page"]) };

  test.each([
    ["{subjcet}", 'did you mean "subject"?'],
    ["{{Subject}}", 'did you mean "subject"?'],
    ["{add.level}", "{add.level} is not a placeholder"],
    ["{error.cod}", 'did you mean "code"?'],
    ["{change.version}", "the fields of {change} are subject, id"],
    ["{subject.name}", "{subject} has no fields"],
    ["{emitted.page.level.x}", "has too many parts"],
  ])("%s is refused, with its place", (text, message) => {
    const check = () => checkTemplate({ blocks: [{ text }] }, "body");
    expect(check).toThrow(message);
    expect(check).toThrow(
      expect.objectContaining({ code: "bad-template", message: expect.stringMatching(/^body\.blocks\[0\]\.text: /) }),
    );
  });

  test("a typing mistake is refused when the rules are known too, but not a name of theirs that looks like one", () => {
    expect(() => checkTemplate("{subjcet}", "body", known)).toThrow('did you mean "subject"?');
    expect(checkTemplate("{case}", "body", known)).toEqual([]);
  });

  test("without the rules, a name must say which list it is in", () => {
    expect(() => checkTemplate("d/{level}", "topic")).toThrow("write {added.level} for an output");
    expect(checkTemplate("d/{subject}/{added.level}/{emitted.page.level}/\\{level}", "topic")).toEqual([]);
  });

  test.each([
    ["{levl}", undefined, 'no output or emitted event "levl"; did you mean "level"?'],
    ["{removed.rpm}", undefined, 'no output "rpm"'],
    ["{added.page.level}", ["page"], "write {emitted.page.level}"],
    ["{type}", undefined, "write {added.type}"],
    ["{ subject }", undefined, '"{ subject }" is sent as plain text'],
    ["{added[0]}", undefined, "is sent as plain text"],
    ["{{level | upper}}", undefined, "as in {level}"],
    ["{level}", ["-level"], "write {removed.level}"],
    ["{subject} is {added}", undefined, 'set "on": ["+overheating"]'],
    ["{subject} is {added}", ["level"], 'set "on": ["+level"]'],
    ["paged at {page.level}", undefined, 'set "on": ["page"]'],
  ])("%s with the filter %j has a warning", (text, on, warning) => {
    expect(checkTemplate({ text }, "body", { ...known, on })).toEqual([expect.stringContaining(warning)]);
  });

  test.each([
    ["{subject} is {added}", ["+overheating", "page"]],
    ["{added} {removed}", undefined],
    ['\\{subject} \\{{ id }} {id: 1} {"id": 1} { other }', undefined],
    ["{summary} {page.level}", undefined],
    ["{page.level} {error} {event.set.rpm}", ["page", "rejected"]],
  ])("%s with the filter %j has none", (text, on) => {
    expect(checkTemplate({ text }, "body", { ...known, on })).toEqual([]);
  });

  test("a placeholder in a key has a warning, and deep nesting is refused", () => {
    expect(checkTemplate({ "{subject}": 1 }, "body")).toEqual([
      'body: the key "{subject}" is not filled; only values are',
    ]);
    expect(() => checkTemplate(JSON.parse("[".repeat(2000) + "]".repeat(2000)), "body")).toThrow("more than 32 levels");
  });
});
