/** Converts the text of a workbook's sheet to rules. */
import type { Listing } from "../rules/listing.ts";
import { listTableRules } from "../rules/tables/read.ts";
import { takeWarnings } from "./sheet-text.ts";

export function listSheetRules(text: string, listing: Listing): void {
  const { table, warnings } = takeWarnings(text);
  for (const warning of warnings) listing.warn(warning);
  listTableRules(table, listing);
}
