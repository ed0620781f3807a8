/** Finds the field of a form that an error is about. */

/** `at` gives the problem with one field, and `rest` is the error if it names none. */
export type FieldErrors<Name> = { at(field: Name): string | undefined; rest: Error | undefined };

/** The service's messages begin with their place, as in `body.on[2]: …` or `url: …`. */
export function fieldErrors<Name extends string>(error: Error | undefined, fields: readonly Name[]): FieldErrors<Name> {
  const message = error?.message ?? "";
  const readings = [message.replace(/^(?:body|add\[0\])\./, ""), message];
  for (const reading of readings) {
    const field = fields.find((name) => reading.startsWith(name) && /^[:.[]/.test(reading.slice(name.length)));
    if (field === undefined) continue;
    const problem = reading.startsWith(`${field}: `) ? reading.slice(field.length + 2) : reading;
    return { at: (name) => (name === field ? problem : undefined), rest: undefined };
  }
  return { at: () => undefined, rest: error };
}
