/** Sends to the destinations of the construct. Only the deliver function may import this, since the SDKs are large. */
import { ATTEMPT_MS, type Attempt, type AwsTarget, type Send } from "../destination.ts";
import { renderBody } from "../template.ts";
import { type Call, type ClientSettings, Clients } from "./clients.ts";
import { attemptOfError, retry } from "./errors.ts";
import { putEvent } from "./event-bridge.ts";
import { publishToIot } from "./iot.ts";
import { invoke } from "./lambda.ts";
import { publishToSns } from "./sns.ts";

export function createAwsSender(settings: ClientSettings = {}, attemptMs: number = ATTEMPT_MS): Send<AwsTarget> {
  const clients = new Clients(settings);
  return async (target, output, on) => {
    const aborting = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    // The SDK ignores the signal while it waits for credentials, so the signal alone would not keep the time.
    const late = new Promise<Attempt>((resolve) => {
      timer = setTimeout(() => {
        resolve(retry("timeout", `there was no answer within ${attemptMs / 1000} s`));
        aborting.abort();
      }, attemptMs);
    });
    try {
      const body = renderBody(target, output, on);
      return await Promise.race([send(target, { clients, output, on, body, abortSignal: aborting.signal }), late]);
    } catch (error) {
      return attemptOfError(target.type, error);
    } finally {
      clearTimeout(timer);
    }
  };
}

function send(target: AwsTarget, call: Call): Promise<Attempt> {
  switch (target.type) {
    case "sns":
      return publishToSns(target.topicArn, call);
    case "eventbridge":
      return putEvent(target.busArn, call);
    case "lambda":
      return invoke(target.functionArn, call);
    case "iot":
      return publishToIot(target, call);
  }
}
