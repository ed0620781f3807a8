/** For a command with several actions, whose help lists the flags under headings. */
import type { Command } from "commander";
import { UsageError } from "../errors.ts";

/** A heading of the help, with the actions that take its flags. */
export type FlagGroup = { heading: string; actions: string[] };

export const SET_GROUP: FlagGroup = {
  heading: "With set (a flag that is left out keeps its value, and '' clears it):",
  actions: ["set"],
};

export function refuseStrayFlags(command: Command, action: string, groups: FlagGroup[]): void {
  for (const option of command.options.filter((each) => each.attributeName() in command.opts())) {
    const { actions } = groups.find(({ heading }) => heading === option.helpGroupHeading) ?? {};
    if (actions?.includes(action) === false)
      throw new UsageError(`${option.long} goes with ${command.name()} ${actions.join(" or ")}`);
  }
}
