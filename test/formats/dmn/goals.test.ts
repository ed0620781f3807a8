import { expect, test } from "vitest";
import { readProgram } from "../../../shared/language/check.ts";
import { readGoal } from "../../../shared/language/goal.ts";
import { toRulesText } from "../reading.ts";
import { decision, input, model } from "./models.ts";

const program = readProgram([
  {
    text: toRulesText(
      model(input("net", "number"), decision("Net price", "{tax: net}"), decision("Monthly payment", "net")),
    ),
  },
]);

test.each([
  ["Monthly payment = ?p", "did you mean `Monthly payment`, with its backticks?"],
  ["net > 1 and Net price.tax = ?t", "did you mean `Net price.tax`, with its backticks?"],
  ["`Monthly payment` net", 'join conditions with "and" or "or"'],
])("the goal %s gets the hint: %s", (goal, hint) => {
  expect(() => readGoal(goal, program)).toThrow(
    expect.objectContaining({ diagnostics: expect.arrayContaining([expect.objectContaining({ hint })]) }),
  );
});
