/** What a table of a million rows costs in the service: to load, to change by one row, to read and to follow. */
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { inMemory, NAME } from "../../service/shared-data/in-memory.ts";
import { figure, printRow } from "../harness/measure.ts";

const RULES = `table blocked(card: string, reason: string, score: number) key card
input card: string
rule refuse: if blocked(card = card, score > 50) then refused`;
const ROWS = 1_000_000;
const CHANGES = 1000;
const BULK = { changes: 30, rows: 10_000 };
const REASONS = ["stolen", "lost", "chargeback", "closed"];

/** Sixteen digits that compress no better than real card numbers. */
function rowOf(number: number) {
  const hash = createHash("md5").update(String(number)).digest();
  const card = `4${String(hash.readBigUInt64BE() % 10n ** 15n).padStart(15, "0")}`;
  return { card, reason: REASONS[hash[8] % REASONS.length], score: hash[9] % 100 };
}

export async function run(): Promise<void> {
  const { stack, base, requests, newService } = inMemory();
  await base.publish(RULES);
  const lines = Array.from({ length: ROWS }, (_, number) => Object.values(rowOf(number)).join());
  const file = Buffer.from(`card,reason,score\n${lines.splice(0).join("\n")}\n`);
  console.log(`A table of ${figure(ROWS)} rows, ${figure(file.length / 1e6)} MB as CSV, on the table in memory`);
  printRow("", ["write units", "read units", "CPU ms", "longest ms"]);

  /** The units include the job that later gives replaced rows their expiry, if `settles`. */
  const measure = async (name: string, times: number, work: (index: number) => Promise<unknown>, settles = false) => {
    stack.meter.reset();
    requests.length = 0;
    const before = process.cpuUsage();
    for (let index = 0; index < times; index++) await work(index);
    const { user, system } = process.cpuUsage(before);
    if (settles) await stack.advanceTo(stack.now + 16 * 60_000);
    const { kinds } = stack.meter.reset();
    kinds.delete("sweep");
    const sum = (units: string) => [...kinds.values()].reduce((total, kind) => total + kind[units], 0);
    const each = [sum("writeUnits"), sum("readUnits"), (user + system) / 1000].map((total) => figure(total / times));
    printRow(name, [...each, requests.length === 0 ? "" : figure(Math.max(...requests.map(({ cpuMs }) => cpuMs)))]);
  };
  const replace = (index: number) => ({ ...rowOf(index), reason: "changed" });

  await measure("PUT", 1, () => base.replaceTable("blocked", file), true);
  const sent = `${requests.length} requests of at most ${figure(Math.max(...requests.map(({ bytes }) => bytes)) / 1e6)} MB`;
  const tooLarge = Buffer.concat([file, Buffer.from("1,lost,1\n")]);
  await measure("PUT, too large", 1, () => assert.rejects(base.replaceTable("blocked", tooLarge), /tableRows/));
  await measure("GET 100 rows", 1, () => base.rows("blocked"));

  const { bases } = newService();
  await measure("cold container", 1, () => bases.current(NAME));
  await measure("PATCH 1 row", 1, () => base.changeRows("blocked", { add: [replace(0)] }), true);
  await measure("following it", 1, () => bases.current(NAME));
  await measure(
    `${CHANGES} such, each`,
    CHANGES,
    (index) => base.changeRows("blocked", { add: [replace(index + 1)] }),
    true,
  );
  const bulk = (index: number) =>
    base.changeRows("blocked", {
      add: Array.from({ length: BULK.rows }, (_, row) => replace(CHANGES + 1 + index * BULK.rows + row)),
    });
  await measure(`PATCH ${BULK.rows}`, BULK.changes, bulk, true);

  const { rules, manifest } = await bases.current(NAME);
  const table = rules.table("blocked");
  assert(manifest.tables[0].runs[0].revision > CHANGES, "the first run was not merged");
  assert.equal(table.size, ROWS);
  assert.equal([...table].filter(({ reason }) => reason === "changed").length, 1 + CHANGES + BULK.changes * BULK.rows);
  console.log(`  The PUT took ${sent}. A container's cache counts ${figure(bases.bytes / 1e6)} MB.`);
  console.log(`  The last row is the mean of ${BULK.changes} PATCHes, during which the whole table is merged once.`);
}
