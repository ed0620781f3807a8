/**
 * Sorts AWS's errors. An output is given up only for something in that output. A missing grant, key or resource stops
 * all outputs alike, and they should go on in order once the operator has mended it.
 *
 * AWS's own messages name the operator's account and roles, and may quote the body. Tenants get only the error's name.
 */
import { isRecord } from "../../../core/json.ts";
import type { Attempt, AwsTarget } from "../destination.ts";

type Kind = AwsTarget["type"];

const SERVICES: Record<Kind, string> = {
  sns: "SNS",
  eventbridge: "EventBridge",
  lambda: "Lambda",
  iot: "IoT Core",
};

const ABOUT_THE_OUTPUT: Record<Kind, readonly string[]> = {
  sns: ["InvalidParameterException", "InvalidParameterValueException", "ValidationException"],
  eventbridge: ["MalformedDetail", "InvalidArgument", "ValidationException"],
  lambda: ["InvalidRequestContentException", "UnsupportedMediaTypeException", "RecursiveInvocationException"],
  iot: ["InvalidRequestException"],
};

const DENIED: RegExp = /AccessDenied|Authoriz|Forbidden/i;

export function attemptOfError(kind: Kind, error: unknown): Attempt {
  const { name, message, code, $metadata, retryAfterSeconds } = isRecord(error) ? error : {};
  const status = isRecord($metadata) ? $metadata.httpStatusCode : undefined;
  if (typeof status !== "number") {
    return retry("unreachable", `${SERVICES[kind]} could not be called: ${safeName(code ?? name)}`);
  }
  // A topic has a size limit of its own, which only SNS knows.
  if (status === 413 || (kind === "sns" && /Message too long/i.test(String(message)))) {
    return {
      outcome: "failed",
      error: { code: "too-large", message: `the body is too large for ${SERVICES[kind]}`, status },
    };
  }
  const attempt = refusal(kind, name, status);
  const afterMs = Number(retryAfterSeconds) * 1000;
  return attempt.outcome === "retry" && afterMs > 0 ? { ...attempt, afterMs } : attempt;
}

export function refusal(kind: Kind, errorName: unknown, status?: number): Attempt {
  const name = safeName(errorName);
  const denied = DENIED.test(name);
  const message = `${SERVICES[kind]} answered ${name}${denied ? "; check the policies of the resource and its key" : ""}`;
  return {
    outcome: ABOUT_THE_OUTPUT[kind].includes(name) ? "failed" : "retry",
    error: { code: denied ? "access-denied" : "aws-error", message, ...(status !== undefined && { status }) },
  };
}

export function retry(code: string, message: string): Attempt {
  return { outcome: "retry", error: { code, message } };
}

export function tooLarge(kind: Kind, bytes: number, limit: number): Attempt {
  const message = `the message has ${bytes} bytes, and ${SERVICES[kind]} takes ${limit}; set "body" to send less`;
  return { outcome: "failed", error: { code: "too-large", message } };
}

export function safeName(name: unknown): string {
  return typeof name === "string" && /^[\w.]{1,80}$/.test(name) && name !== "Unknown" ? name : "an unknown error";
}
