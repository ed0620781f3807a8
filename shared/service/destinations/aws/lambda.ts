import { InvokeCommand, LambdaClient } from "@aws-sdk/client-lambda";
import { isRecord } from "../../../core/json.ts";
import type { Attempt } from "../destination.ts";
import type { Call } from "./clients.ts";
import { retry, safeName } from "./errors.ts";

/**
 * Waits for the function to return. Lambda's queue for asynchronous invocations keeps no order, and would hide the
 * function's errors. Any output fits the 6 MB that it takes.
 */
export async function invoke(functionArn: string, { clients, body, abortSignal }: Call): Promise<Attempt> {
  const command = new InvokeCommand({ FunctionName: functionArn, InvocationType: "RequestResponse", Payload: body });
  const { FunctionError, Payload } = await clients.forArn(LambdaClient, functionArn).send(command, { abortSignal });
  if (!FunctionError) return { outcome: "delivered" };
  // The status is 200 even if the function threw or timed out. It is tried again, as a webhook's 500 is.
  return retry("function-error", `the function failed with ${errorTypeOf(Payload)}; see its log`);
}

function errorTypeOf(payload: Uint8Array | undefined): string {
  try {
    const error: unknown = JSON.parse(new TextDecoder().decode(payload));
    return safeName(isRecord(error) && error.errorType);
  } catch {
    return safeName(undefined);
  }
}
