/** What the page may ask of its worker. Arguments and results are plain data. */
import { layOut } from "../map/layout.ts";
import { layOutMachine } from "../map/machines/layout.ts";
import { surveyRules } from "./atlas.ts";
import { runCaseFiles } from "./cases.ts";
import { checkRules } from "./check.ts";
import { compareRules } from "./compare.ts";
import { compareFiles } from "./compare-files.ts";
import { emittedNames, readSuppositions, supportGoal } from "./goals.ts";
import { openRuleFiles, openSamples } from "./open-files.ts";
import { outlineRules } from "./outline.ts";
import { readSamples, runSamples, surveySamples } from "./samples.ts";
import { convertRow, previewTable } from "./table-rows.ts";

export const JOBS = {
  checkRules,
  compareFiles,
  compareRules,
  convertRow,
  emittedNames,
  layOut,
  layOutMachine,
  openRuleFiles,
  openSamples,
  outlineRules,
  previewTable,
  readSamples,
  readSuppositions,
  runCaseFiles,
  runSamples,
  supportGoal,
  surveyRules,
  surveySamples,
} as const;

export type Jobs = typeof JOBS;
export type Order = { id: number; job: keyof Jobs; args: unknown[] };
export type Reply = { id: number } & ({ result: unknown } | { error: string });
