/** The flags that say what input there is and how it is read. */
import type { Command } from "commander";
import { kebabCase, READ_OPTIONS, type ReadSettings } from "../../shared/formats/options.ts";
import { repeated } from "./flags.ts";
import { addEncodingFlag } from "./rules.ts";

export type InputFlags = ReadSettings & {
  input?: string;
  subject?: string;
  time?: string;
  id?: string;
  each?: string;
  expect?: string;
  sort?: boolean;
};

const INPUT_HELP: string = "the records: CSV, TSV, JSON, JSON Lines, ARFF or an RSES table; - for standard input";
const SUBJECT_HELP: string = "the field that names each record's subject";

export function addInputFlags(
  command: Command,
  { required = true, subject = SUBJECT_HELP }: { required?: boolean; subject?: string } = {},
): Command {
  command[required ? "requiredOption" : "option"]("--input <file>", INPUT_HELP)
    .option("--subject <field>", subject)
    .option("--time <field>", "the field that holds each record's time, or two, as in Date,Time")
    .option("--sort", "take the records in order of time; those with the same time keep their order")
    .option("--id <field>", "the field that holds each record's id; a repeat changes nothing")
    .option("--each <path>", "the records inside each JSON batch, such as 'Records[*]'");
  return addReaderFlags(command);
}

export function addReaderFlags(command: Command): Command {
  command.optionsGroup("Where a file can be read in more than one way:");
  for (const { name, placeholder, description, choices, repeats } of READ_OPTIONS) {
    const help: string = choices === undefined ? description : `${description}: ${choices.join(", ")}`;
    if (name === "encoding") addEncodingFlag(command);
    else if (repeats) command.option(`--${kebabCase(name)} <${placeholder}>`, help, repeated);
    else command.option(`--${kebabCase(name)} <${placeholder}>`, help);
  }
  return command.optionsGroup("Options:");
}
