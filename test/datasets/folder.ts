import { join } from "node:path";

/** The path of a public data file. A missing folder fails the run, so these tests cannot pass by being skipped. */
export function datasetPath(name: string): string {
  const folder = process.env.PONENS_DATASETS;
  if (!folder)
    throw new Error("Set PONENS_DATASETS to the folder that holds iot/, iot-events/, payloads/, rses/ and uci/.");
  return join(folder, name);
}
