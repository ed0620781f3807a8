/** An error as the SDK throws it, where the name is what callers test. */
export function awsError(name: string, message: string, fields: object = {}): Error {
  return Object.assign(new Error(message), { name }, fields);
}

/** A request that AWS would refuse however often it was sent. */
export function invalid(message: string): Error {
  return awsError("ValidationException", message);
}
