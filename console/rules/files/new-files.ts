/** What a new file starts with. */

/** It tests nothing yet, so it is valid whatever inputs the base declares. */
const NEW_TABLE: string = "hit policy F,input_1,then result_1\n1,-,0\n";

const NEW_CASES: string = `# A case has a name and steps. A step gives inputs with "set", lets time pass with "wait",
# and says what must follow with "holds" or "emits". Remove the # signs below, and change the names.

# A hot machine overheats:
#   - set: { celsius: 85, rpm: 1300 }
#     holds: overheating
#   - wait: 5m
#     set: { celsius: 60 }
#     holds: not overheating
`;

export const NEW_FILES = {
  rules: { words: "Rules", file: "more.rules", text: "" },
  table: { words: "Decision table", file: "table.csv", text: NEW_TABLE },
  cases: { words: "Cases", file: "main.cases.yaml", text: NEW_CASES },
} as const;
