import { Engine } from "json-rules-engine";
import { expect, test } from "vitest";
import { compile } from "../../shared/compile.ts";
import { readProgram } from "../../shared/language/check.ts";
import { printProgram } from "../../shared/language/print/program.ts";
import { generator } from "../formats/json-rules/generate.ts";
import { read, toRulesText } from "../formats/reading.ts";
import { sized } from "../size.ts";

const [FILES, RULES, RECORDS] = [sized(150, 1000), 10, 10];

/** Within one priority, the engine's order is that in which its promises settle. Ours is that of the file. */
async function eventsOf(engine: Engine, record: object) {
  const { results } = await engine.run(record);
  const index = ({ name }: { name: string }) => Number(name.split(" ")[1]);
  return results
    .toSorted((a, b) => b.priority - a.priority || index(a) - index(b))
    .map(({ event, name }) => ({ name: event.type, fields: event.params ?? {}, rule: name }));
}

test("generated rules and as many records give the events of json-rules-engine", async () => {
  let emitted = 0;
  for (let seed = 0; seed < FILES; seed++) {
    const generate = generator(seed);
    const file = generate.file(RULES);
    const text = JSON.stringify(file);
    const engine = new Engine(JSON.parse(text).rules, { ...file.options, allowUndefinedFacts: true });
    for (const [name, condition] of Object.entries(JSON.parse(text).conditions))
      engine.setCondition(name, condition as never);
    // The file itself, what `convert` prints for it, and what `convert` prints for several files.
    const converted = () => toRulesText(text);
    const base = compile([() => text, converted, () => printProgram(readProgram([{ text: converted() }]))][seed % 3]());
    const records = Array.from({ length: RECORDS }, generate.record);
    records.push(records[RECORDS - 1]);
    const lines = await read(records.map((record) => JSON.stringify(record)).join("\n"), {}, base.program);
    let subject = base.createSubject("s");
    for (const [index, record] of records.entries()) {
      if (index % 4 === 2) subject = base.restoreSubject(JSON.parse(JSON.stringify(subject.save())));
      const [change] = subject.apply([{ set: record }, { payload: record }, lines.records[index].event][index % 3]);
      const expected = await eventsOf(engine, record);
      if (JSON.stringify(change.emitted) !== JSON.stringify(expected))
        expect(change.emitted, `seed ${seed}, record ${JSON.stringify(record)}`).toEqual(expected);
      // A record may have `Age` and lack the `age` that the rules read, which is worth a notice.
      const notices = (change.notices ?? []).filter(({ code }) => code !== "misspelt-field");
      expect([...change.added, ...change.removed, ...notices]).toEqual([]);
      emitted += expected.length;
    }
  }
  // Neither outcome is rare.
  expect(emitted / (FILES * RULES * (RECORDS + 1))).toBeCloseTo(0.5, 0.7);
}, 300_000);
