/** The remainder with the divisor's sign. */
export function remainder(value: number, divisor: number): number {
  const rest: number = value % divisor;
  return rest !== 0 && rest < 0 !== divisor < 0 ? rest + divisor : rest;
}
