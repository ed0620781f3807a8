/** Writes random uses of the calendar and the clock, whose results change soon after `CALENDAR_START`. */
import type { Dice } from "../harness/dice.ts";
import { ZONES } from "./vocabulary.ts";

const SCHEDULES = [
  "Sun",
  "Mon-Sat",
  "01:00-01:01",
  "03:00-04:00",
  "Sat 22:00-01:00",
  "Sat, Sun 00:00-01:01, 02:30-03:01",
  "Fri-Sun 06:45-06:46, 23:00-00:00",
];
const TIMES = [
  "2024-03-31T00:59:55Z",
  "2024-03-31T03:00:03+02:00",
  "2024-03-31T01:00:01",
  "2024-03-31T02:00:05",
  "2024-03-31",
];
const COMPARISONS = ["<", "<=", ">", ">=", ">", ">=", "!="];

const zone = (dice: Dice) => dice.pick(["", "", "", ", tz", `, "${dice.pick(ZONES)}"`]);
const during = (dice: Dice) => `during("${dice.pick(SCHEDULES)}"${zone(dice)})`;

/** From 0 to 2. */
export function calendarValue(dice: Dice): string {
  const part = dice.pick(["minute", "minute", "hour", "hour", "weekday", "day", "month", "year"]);
  return `(${part}(${dice.pick(["now()", "now()", "now() + 1d", "now() - 3s", "due"])}${zone(dice)}) % 3)`;
}

/** `operand` writes a small number, which may be a variable's. */
export function clockTest(dice: Dice, operand: () => string): string {
  const operator = dice.pick(COMPARISONS);
  const moment = () => dice.pick(["due", "due", `time("${dice.pick(TIMES)}"${zone(dice)})`]);
  return dice.weigh(
    [3, () => `now() ${operator} ${moment()}`],
    [3, () => `now() ${operator} ${moment()} + ${operand()} * 2s`],
    [2, () => `${moment()} - now() ${dice.pick([operator, "="])} 1s`],
    [1, () => `floor((now() - ${moment()}) / 2s) ${operator} ${operand()}`],
    [1, () => `(now() - ${moment()}) * (${operand()} - 1) / 3 ${operator} 1s`],
    [1, () => `trunc((now() - ${moment()}) / 3s) in [${operand()}, 2]`],
    [5, () => during(dice)],
    [2, () => `${calendarValue(dice)} ${dice.pick(["=", "!="])} ${operand()}`],
  );
}

export function calendarAction(dice: Dice, name: string): string {
  return dice.pick(["set due = now() + 3s", `emit ${name}(t = iso(now()${zone(dice)}), open = ${during(dice)})`]);
}
