import { overLimit } from "../../../core/limits.ts";
import { HOLDS } from "../../memory/layout.ts";
import type { Row } from "../../memory/rows.ts";
import { RemoteSupport, type SupportInput } from "../../versions/remote-support.ts";
import type { Propagation } from "../propagation.ts";
import type { Run } from "../run.ts";
import type { BaseFacts } from "./base-facts.ts";

/** Takes in what another subject has concluded at this one, and what it has withdrawn. */
export function receiveSupport(
  run: Run,
  facts: BaseFacts,
  propagation: Propagation,
  { from, add, withdraw }: SupportInput,
): void {
  const { memory, state, network, budget } = run;
  state.received ??= new RemoteSupport(memory);
  const { received } = state;
  // A sender that has moved to another version withdraws its facts and sends them again in their new form.
  const reshaped = add.length > 0 && [...add, ...withdraw].some(({ fitted }) => !fitted?.exact);
  const differences = reshaped ? undefined : state.differences;
  const weakened: Row[] = [];
  const release = (row: Row): void => {
    if (received.release(row)) propagation.release(row);
  };
  for (const { fact, fitted } of withdraw) {
    const row = fitted === undefined ? 0 : memory.find(fitted.relation, fitted.values);
    if (!received.withdraw(fact, fitted?.exact === true, row, from)) continue;
    differences?.push({ fact, added: false });
    if (reshaped) weakened.push(row);
    else release(row);
  }
  for (const { fact, fitted, rule } of add) {
    const row = fitted === undefined ? 0 : facts.rowFor(fitted.relation, fitted.values);
    if (!memory.rows.is(row, HOLDS)) differences?.push({ fact, added: true });
    received.add(fact, fitted?.exact === true, row, from, rule);
    if (row !== 0) facts.establish(row, rule);
  }
  for (const row of weakened) release(row);
  if (received.size > network.limits.facts && add.length > 0 && !budget.waived)
    throw overLimit(network.limits, "facts", "facts that other subjects have sent under another version");
}
