import type { Command } from "commander";
import { addCommand, repeated } from "../flags/flags.ts";
import type { Terminal } from "../output/terminal.ts";

export function register(program: Command, terminal: Terminal): void {
  addCommand(
    program,
    "lsp",
    "Run a language server for .rules files, on standard input and output. Your editor starts it.",
    ["ponens lsp", "ponens lsp --function risk_score"],
  )
    .option("--function <name>", "a function that your program gives to the library, so it is not unknown", repeated)
    .option("--stdio", "use standard input and output, as it always does")
    // The protocol's library reads this one from the arguments itself.
    .option("--clientProcessId <pid>", "end when this process does")
    .action(async (flags: { function?: string[] }) => {
      if (terminal.stdin.isTTY) terminal.note("This is a language server, which waits for an editor. Ctrl-C ends it.");
      const { serve } = await import("./server.ts");
      serve(terminal.stdin, terminal.output, flags.function ?? []);
    });
}
