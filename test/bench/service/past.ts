/** What it takes to ask about a subject's past, and to backtest it, on the table in memory. */
import { DAY, HOUR, MINUTE, SECOND, START, withPast } from "../../service/past/past.ts";
import { figure, median } from "../harness/measure.ts";

const RULES = `
event reading(value: number from "heat")
output warm, peak
rule warm: if avg(?v over reading(value = ?v) within 1h) > 60 then warm
rule peak: if max(?v over reading(value = ?v) within 1d) > 95 then peak`;

const STEP_MS = 10 * SECOND;

const WORKLOADS = [
  { name: "a week, 360 to a message", span: 7 * DAY - HOUR, pack: 360 },
  { name: "12 hours, singly", span: 12 * HOUR, pack: 1 },
];

export async function run(): Promise<void> {
  console.log("One subject with a reading every 10 s, under an hour's avg and a day's max:");
  for (const { name, span, pack } of WORKLOADS) {
    const { base, stack, send } = await withPast(RULES);
    const count = span / STEP_MS;
    for (let first = 0; first < count; first += pack) {
      const events = Array.from({ length: pack }, (_, index) => first + index).map((number) => ({
        at: START + number * STEP_MS,
        set: { heat: Math.round(600 + 300 * Math.sin(number / 700) + (number % 67)) / 10 },
      }));
      await stack.advanceTo(events.at(-1).at);
      await send(events);
    }
    const measure = async (work: () => Promise<unknown>) => {
      stack.meter.reset();
      const cpu = process.cpuUsage();
      await work();
      const { user, system } = process.cpuUsage(cpu);
      return { ms: (user + system) / 1000, units: stack.meter.reset().readUnits };
    };
    const asked = [];
    for (let part = 0; part < 21; part++)
      asked.push(
        await measure(() =>
          base.ask({ goal: "warm", subject: "m1", at: START + MINUTE + Math.floor((part * span) / 21) }),
        ),
      );
    const backtest = await measure(() => base.backtestAll(RULES.replace("> 60", "> 70"), { since: "7d" }));
    const [ms, units] = [median(asked.map((each) => each.ms)), median(asked.map((each) => each.units))];
    console.log(`  ${name} (${count.toLocaleString("en-US")} events)`);
    console.log(`    ask at a time: ${figure(ms)} ms of CPU and ${figure(units)} read units, in the median`);
    console.log(`    backtest: ${figure(backtest.ms)} ms of CPU and ${figure(backtest.units)} read units`);
  }
}
