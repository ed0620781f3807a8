/** The whole command line as one function, so that tests can run it without a process. */
import { Command, CommanderError } from "commander";
import manifest from "../package.json" with { type: "json" };
import { EXIT_DONE, EXIT_USAGE, reportFailure, UsageError } from "./errors.ts";
import { escapeControls, type Streams, Terminal } from "./output/terminal.ts";

type Register = (program: Command, terminal: Terminal) => void;

type Listing = { name: string; summary: string; load: () => Promise<{ register: Register }> };

/** Only the one that is named is loaded, so no command waits for another's libraries. */
const LISTINGS: Listing[] = [
  { name: "run", summary: "chain forward over a file of records", load: () => import("./commands/run.ts") },
  { name: "ask", summary: "prove a goal, here or against a service", load: () => import("./commands/ask.ts") },
  { name: "check", summary: "find errors and likely mistakes in rules", load: () => import("./commands/check.ts") },
  { name: "fmt", summary: "lay out rule files", load: () => import("./commands/fmt.ts") },
  { name: "lsp", summary: "run a language server for your editor", load: () => import("./lsp/command.ts") },
  { name: "test", summary: "run your own cases against rules", load: () => import("./commands/test.ts") },
  { name: "step", summary: "fire rules one at a time, and go back", load: () => import("./commands/step.ts") },
  { name: "partition", summary: "show how rules are grouped", load: () => import("./commands/partition.ts") },
  { name: "learn", summary: "learn neurules from a table", load: () => import("./commands/learn.ts") },
  { name: "convert", summary: "print rules of any format as .rules", load: () => import("./commands/convert.ts") },
  { name: "types", summary: "print TypeScript types for a rule base", load: () => import("./types/command.ts") },
  { name: "estimate", summary: "estimate a month's cost on AWS", load: () => import("./commands/estimate.ts") },
  { name: "serve", summary: "run the whole service on this machine", load: () => import("./commands/serve.ts") },
  { name: "deploy", summary: "publish rules to a service", load: () => import("./remote/deploy.ts") },
  { name: "send", summary: "send a file of records to a service", load: () => import("./remote/send.ts") },
  { name: "watch", summary: "follow a rule base's changes", load: () => import("./remote/watch.ts") },
  { name: "bridge", summary: "connect a service to an MQTT broker", load: () => import("./bridge/command.ts") },
  {
    name: "subjects",
    summary: "list subjects, or show the facts of one",
    load: () => import("./remote/subjects/command.ts"),
  },
  { name: "events", summary: "list what a subject was sent", load: () => import("./remote/events.ts") },
  {
    name: "notices",
    summary: "count events that were late or had no effect",
    load: () => import("./remote/notices.ts"),
  },
  {
    name: "overview",
    summary: "count the subjects in which each output holds",
    load: () => import("./remote/overview.ts"),
  },
  { name: "parameters", summary: "list or set a base's parameters", load: () => import("./remote/parameters.ts") },
  { name: "tables", summary: "list, load or change a base's tables", load: () => import("./remote/tables.ts") },
  {
    name: "sources",
    summary: "let Stripe, GitHub, Shopify or others send events",
    load: () => import("./remote/sources/command.ts"),
  },
  {
    name: "destinations",
    summary: "send outputs to Slack or any other webhook",
    load: () => import("./remote/destinations/command.ts"),
  },
  { name: "rollback", summary: "go back to an earlier version", load: () => import("./remote/rollback.ts") },
  {
    name: "reevaluate",
    summary: "move idle subjects to the active version",
    load: () => import("./remote/reevaluate.ts"),
  },
  { name: "keys", summary: "make, list and revoke a tenant's API keys", load: () => import("./remote/keys.ts") },
  { name: "redrive", summary: "send dead letters back to the facts queue", load: () => import("./remote/redrive.ts") },
  {
    name: "export",
    summary: "write a tenant's bases and subjects to a file",
    load: () => import("./remote/tenant/export.ts"),
  },
  {
    name: "import",
    summary: "add the bases of an export to a tenant",
    load: () => import("./remote/tenant/import.ts"),
  },
  {
    name: "delete-tenant",
    summary: "delete all of a tenant, for good",
    load: () => import("./remote/tenant/delete.ts"),
  },
];

/** Runs one command to its end and gives the exit code. `args` are what follows `ponens`. */
export async function runCommandLine(args: string[], streams: Streams): Promise<number> {
  const terminal: Terminal = new Terminal(streams);
  // This is a guess until the flags are parsed, for a usage error that stops the parsing.
  let json: boolean = args.includes("--json");
  const program: Command = new Command("ponens")
    .description("A stateful rule engine and serverless rule service: forward and backward chaining, with proofs.")
    .version(manifest.version)
    .exitOverride()
    .showHelpAfterError("Add --help to see the flags and an example.")
    .configureOutput({
      writeOut: (text: string): void => terminal.print(text.trimEnd()),
      writeErr: (text: string): void => void (json || streams.stderr.write(escapeControls(text))),
    })
    .addHelpText("after", "\nExample:\n  ponens run plant.rules --input readings.csv --subject machine --time time")
    .hook("preAction", (_: Command, command: Command): void => {
      json = command.optsWithGlobals().json === true;
    });
  const named: string | undefined = args[0] === "help" || args[0] === "--" ? args[1] : args[0];
  for (const { name, summary, load } of LISTINGS) {
    if (name === named) (await load()).register(program, terminal);
    else program.command(name).summary(summary);
  }

  try {
    await program.parseAsync(args, { from: "user" });
    await terminal.drain();
    return terminal.exitCode;
  } catch (error) {
    terminal.flush();
    if (error instanceof CommanderError) {
      if (error.exitCode === 0) return EXIT_DONE;
      return json ? reportFailure(terminal, new UsageError(error.message.replace(/^error: /, "")), json) : EXIT_USAGE;
    }
    return reportFailure(terminal, terminal.closed.aborted ? terminal.closed.reason : error, json);
  }
}
