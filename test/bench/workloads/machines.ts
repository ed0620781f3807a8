/** The AI4I rows as updates to long-lived subjects, each with a time. */
import { readFileSync } from "node:fs";
import { datasetPath } from "../../datasets/folder.ts";
import { readText } from "../harness/files.ts";
import { outputValues, type Workload } from "../harness/workload.ts";
import { slotValues } from "../peers/clips.ts";

const MACHINES = 100;

export type Reading = { quality: string; air: number; process: number; rpm: number; torque: number; wear: number };

export function readReadings(): Reading[] {
  const lines = readFileSync(datasetPath("iot/ai4i2020.csv"), "utf8").trim().split("\n").slice(1);
  return lines.map((line) => {
    const [, , quality, ...numbers] = line.split(",");
    const [air, process, rpm, torque, wear] = numbers.map(Number);
    return { quality, air, process, rpm, torque, wear };
  });
}

export function machines(): Workload {
  const rows = readReadings();
  const ids = [...Array(MACHINES).keys()];
  return {
    description: `${rows.length} AI4I rows, each with a time, as updates to ${MACHINES} machines`,
    rules: readText("test/cases/machine-failures.rules"),
    events: rows.map(({ quality, air, process, rpm, torque, wear }) => ({
      set: {
        Type: quality,
        "Air temperature [K]": air,
        "Process temperature [K]": process,
        "Rotational speed [rpm]": rpm,
        "Torque [Nm]": torque,
        "Tool wear [min]": wear,
      },
    })),
    subjects: MACHINES,
    times: true,
    answer: outputValues,
    // Each machine's reading is one fact, whose address is kept in a global: there is no search and no extra rule.
    // No rule reads the time, so CLIPS is not given it.
    clips: {
      constructs: `${readText("test/bench/peers/machines.clp")}
        (defglobal ${ids.map((id) => `?*m${id}* = FALSE`).join(" ")})`,
      install: ids.map((id) => `(bind ?*m${id}* (assert (reading (machine ${id}) ${slotValues(rows[id])})))`),
      events: rows.map((row, i) => [`(bind ?*m${i % MACHINES}* (modify ?*m${i % MACHINES}* ${slotValues(row)}))`]),
      answer: (i) => `(print-verdicts ${i % MACHINES})`,
    },
  };
}
