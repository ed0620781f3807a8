/**
 * Maps the inputs with at most `most` calls under way at a time. After a failure no further call starts, and the error
 * is thrown once those under way have ended.
 */
export async function mapConcurrently<Input, Result>(
  inputs: readonly Input[],
  most: number,
  call: (input: Input) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  const errors: unknown[] = [];
  let next = 0;
  const work = async (): Promise<void> => {
    while (next < inputs.length && errors.length === 0) {
      const index = next++;
      try {
        results[index] = await call(inputs[index] as Input);
      } catch (error) {
        errors.push(error);
      }
    }
  };
  await Promise.all(Array.from({ length: Math.min(most, inputs.length) }, work));
  if (errors.length > 0) throw errors[0];
  return results;
}
