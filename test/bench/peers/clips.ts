import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Answers, Tuple, Workload } from "../harness/workload.ts";

/** Whether to compare with CLIPS. If it is wanted but not installed, this prints a note. */
export function clipsIsAvailable(): boolean {
  if (process.env.PONENS_PEERS === "none") return false;
  const { error } = spawnSync("clips", { input: "(exit)\n" });
  if (error) console.log('  CLIPS is skipped: install the "clips" package');
  return !error;
}

/**
 * The milliseconds of each sample, by CLIPS's own clock. One pass comes first and is not counted. Debian's build counts
 * processor time, while Ponens is timed by the wall clock, so a busy machine favours CLIPS.
 */
export function timeClips(workload: Workload, samples: number): number[] {
  const sample = `(deffunction sample () (bind ?start (time)) (all-events) (printout t "=" (- (time) ?start) crlf))`;
  const lines = runClips(workload, sample, Array(samples).fill("(sample)"));
  return lines.map((seconds) => 1000 * Number(seconds));
}

/** What holds after each event of the second pass. */
export function clipsAnswers(workload: Workload): Answers {
  const show = (index: number) => `(printout t "=") ${workload.clips.answer(index)} (printout t crlf)`;
  const lines = runClips(workload, defineFunction("all-answers", statementsOf(workload, show)), ["(all-answers)"]);
  return lines.map((line) => line.split(",").filter(Boolean));
}

/** The statement that asserts a fact. Strings become symbols, so they must have no spaces. */
export function assertFact({ fact, slots }: Tuple): string {
  return `(assert (${fact} ${slotValues(slots)}))`;
}

export function slotValues(slots: Tuple["slots"]): string {
  return Object.entries(slots)
    .map(([name, value]) => `(${name} ${value})`)
    .join(" ");
}

/** The statement that prints each fact of a template as `factsOf` does. */
export function printFacts(template: string, ...slots: string[]): string {
  const values = slots.map((slot) => `" " ?f:${slot}`).join(" ");
  return `(do-for-all-facts ((?f ${template})) TRUE (printout t ${template} ${values} ","))`;
}

/** In place of a new subject, the working memory is emptied between events. After the last, that is not timed. */
function statementsOf({ clips, subjects }: Workload, afterRun: (index: number) => string): string[] {
  return clips.events.flatMap((statements, i) => [
    ...(subjects === "new" && i > 0 ? ["(retract *)"] : []),
    ...statements,
    `(run) ${afterRun(i)}`,
  ]);
}

/** Makes one pass over the events, then the calls. Gives the printed lines that start with "=", without that sign. */
function runClips(workload: Workload, functions: string, calls: string[]): string[] {
  const { constructs, install = [] } = workload.clips;
  const timed = statementsOf(workload, () => "");
  const program = [constructs, defineFunction("install", install), defineFunction("all-events", timed), functions];
  const passes = ["(all-events)", ...calls].map((call) => (workload.subjects === "new" ? `(reset)\n${call}` : call));
  const commands = ['(load* "work.clp")', "(reset)", "(install)", "(run)", ...passes, "(exit)"];
  const folder = mkdtempSync(join(tmpdir(), "ponens-clips-"));
  try {
    writeFileSync(join(folder, "work.clp"), `${program.join("\n")}\n`);
    writeFileSync(join(folder, "run.bat"), `${commands.join("\n")}\n`);
    const { status, stdout } = spawnSync("clips", ["-f2", "run.bat"], {
      cwd: folder,
      encoding: "utf8",
      input: "(exit)\n",
      maxBuffer: 1 << 28,
    });
    const error = stdout.search(/\[[A-Z]+\d+\]/);
    if (status !== 0 || error >= 0)
      throw new Error(`CLIPS failed:\n${stdout.slice(Math.max(error, 0)).slice(0, 2000)}`);
    return stdout.split("\n").flatMap((line) => (line.startsWith("=") ? [line.slice(1)] : []));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** A function that runs the statements. They are split up, since CLIPS is slow to read one long function. */
function defineFunction(name: string, statements: string[]): string {
  const parts: string[] = [];
  for (let from = 0; from < statements.length; from += 200) {
    parts.push(`(deffunction ${name}-${parts.length} ()\n${statements.slice(from, from + 200).join("\n")})`);
  }
  return `${parts.join("\n")}\n(deffunction ${name} () ${parts.map((_, part) => `(${name}-${part})`).join(" ")})`;
}
