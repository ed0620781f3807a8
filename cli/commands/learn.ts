import { type Command, Option } from "commander";
import { counted } from "../../shared/core/phrases.ts";
import type { ReadSettings } from "../../shared/formats/options.ts";
import { type DataRecord, findColumn, readTable } from "../../shared/formats/records.ts";
import { printValue } from "../../shared/language/print/term.ts";
import { type Learned, type LearnOptions, type LearnProgress, learn } from "../../shared/learn/learn.ts";
import { UsageError } from "../errors.ts";
import { addCommand, assignments, type JsonFlag, repeated, wholeNumber } from "../flags/flags.ts";
import { addReaderFlags } from "../flags/input.ts";
import { percent } from "../output/print.ts";
import { Progress } from "../output/progress.ts";
import type { Terminal } from "../output/terminal.ts";
import { readBytes, readerOptions, reportWarning } from "../records/input.ts";

type Flags = JsonFlag &
  ReadSettings &
  Pick<LearnOptions, "conflicts" | "folds" | "ignore"> & { target?: string; depends?: [string, string][] };

export function register(program: Command, terminal: Terminal): void {
  const description: string = "Learn neurules from a table. Their size and accuracy go to standard error.";
  const conflicts: Option = new Option("--conflicts <way>", "what to do with equal rows that have different targets");
  const command: Command = addCommand(program, "learn", description, [
    "ponens learn lenses.csv --target lenses > lenses.rules",
    "ponens learn cases.csv --target treatment --ignore id --depends disease=fever,cough",
  ])
    .argument("<table>", "CSV, TSV, JSON, JSON Lines, ARFF or an RSES table; - for standard input")
    .option("--target <column>", "the column to conclude (default: the last of an ARFF file or an RSES table)")
    .option("--ignore <columns>", "columns to leave out, such as an id", repeated)
    .option(
      "--depends <column=columns>",
      "an intermediate conclusion, and the columns that it follows from",
      assignments,
    )
    .addOption(conflicts.choices(["refuse", "majority"]).default("refuse"))
    .option("--folds <count>", "folds for the held-out accuracy, or 0 to skip it (default: 5)", wholeNumber(0))
    .action((path: string, flags: Flags): Promise<void> => learnTable(path, flags, terminal));
  addReaderFlags(command);
}

async function learnTable(path: string, flags: Flags, terminal: Terminal): Promise<void> {
  const { columns, decision, records } = await readTable(readBytes(path, terminal), {
    ...readerOptions(path, flags, terminal),
    wanted: flags.target === undefined ? [] : [flags.target],
  });
  const target: string | undefined = flags.target ?? decision;
  if (target === undefined) throw new UsageError(`say which column to learn with --target: ${columns.join(", ")}`);
  const column = (name: string): string => findColumn(columns, name) ?? name;
  // A name with a comma in it is one column, if the table has it.
  const columnList = (text: string): string[] =>
    (findColumn(columns, text) === undefined ? text.split(",") : [text]).map((name: string): string =>
      column(name.trim()),
    );

  const progress: Progress = new Progress(terminal);
  const learned: Learned = learn(
    records.map(({ fields }: DataRecord): Record<string, unknown> => fields),
    {
      target: column(target),
      ignore: flags.ignore?.flatMap(columnList),
      dependencies: Object.fromEntries(
        (flags.depends ?? []).map(([name, from]: [string, string]): [string, string[]] => [
          column(name),
          columnList(from),
        ]),
      ),
      conflicts: flags.conflicts,
      folds: flags.folds,
      lines: records.map(({ line }: DataRecord): number => line),
      onProgress: ({ step }: LearnProgress): void => progress.update((): string => `learning: ${step}`),
    },
  );
  progress.finish();
  if (flags.json) return terminal.printJson(learned);

  terminal.print(learned.rules.trimEnd());
  for (const message of learned.warnings) reportWarning({ code: "learning", message }, flags, terminal);
  terminal.note(summarise(learned));
}

function summarise({ size, accuracy }: Learned): string {
  const { training, heldOut, folds, baseline, majority } = accuracy;
  return [
    `${counted(size.neurules, "neurule")} with ${counted(size.conditions, "condition")}, from ${counted(size.rows, "row")}`,
    `training accuracy  ${percent(training)}`,
    ...(heldOut === undefined ? [] : [`held-out accuracy  ${percent(heldOut)}  (${folds} folds)`]),
    `baseline           ${percent(baseline)}  (always ${printValue(majority)})`,
  ].join("\n");
}
