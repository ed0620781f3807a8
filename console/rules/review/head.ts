/** The keyword and the name with which a printed statement starts. */
export function headOf(statement: string): string {
  return /^output|^zone|^\w+ (?:`[^`]*`|[^\s(:]+)/.exec(statement)?.[0] ?? statement;
}
