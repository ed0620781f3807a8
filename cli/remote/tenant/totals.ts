import type { TransferTotals } from "../../../client/types.ts";

/** `2 bases, 5 versions, 1 table and 1,200 subjects`. */
export function describeTotals({ bases, versions, tables, subjects }: TransferTotals): string {
  const counted = (count: number, noun: string): string =>
    `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
  const first = [
    counted(bases, "base"),
    counted(versions, "version"),
    ...(tables > 0 ? [counted(tables, "table")] : []),
  ];
  return `${first.join(", ")} and ${counted(subjects, "subject")}`;
}
