import { readFileSync } from "node:fs";

export const exampleText = (name: string) =>
  readFileSync(new URL(`../../examples/${name}.rules`, import.meta.url), "utf8");

const steps = Array.from({ length: 28 }, (_, index) => `step_${index}`);

/** 30 states, with short cuts, ways back, self-loops, and transitions from many states. */
export const LONG_MACHINE = [
  "event command(name: string)",
  "machine order starts step_0:",
  ...steps.flatMap((state, index) => [
    `from ${state} to ${steps[index + 1] ?? "done"} if new command("next")`,
    ...(index % 3 === 0 && index < 24 ? [`from ${state} to step_${index + 4} if new command("skip")`] : []),
    ...(index % 4 === 3 ? [`from ${state} to step_${index - 3} after 1h then emit late(step = ${index})`] : []),
    ...(index % 5 === 1 ? [`from ${state} to ${state} after 15m then emit remind()`] : []),
  ]),
  `from ${steps.slice(0, 9).join(", ")} to cancelled if new command("cancel")`,
  'from any to step_0 if new command("reset")',
].join("\n");
