/** Makes one attempt to deliver an output to a webhook. */
import { PonensError } from "../../../core/errors.ts";
import type { Output } from "../../queue/messages.ts";
import { ATTEMPT_MS, type Send, type Subscription, type WebhookTarget } from "../destination.ts";
import { renderBody, renderHeader } from "../template.ts";
import type { GuardOptions } from "./check.ts";
import { guardUrl, parseAllowHosts } from "./guard.ts";
import { outcomeOfError, outcomeOfReply } from "./outcome.ts";
import { CallError, type Connect, createPost } from "./post.ts";
import { signatureHeaders } from "./signature.ts";

export type WebhookSenderOptions = GuardOptions & { now: () => number; connect?: Connect; timeoutMs?: number };

const SLACK_HOSTS: readonly string[] = ["hooks.slack.com", "hooks.slack-gov.com"];
/** Slack refuses a body with no text, such as the output as it is on the queue. */
const SLACK_BODY: unknown = { text: "{summary}" };

export function createWebhookSender(options: WebhookSenderOptions): Send<WebhookTarget> {
  const { now, resolve, connect, timeoutMs = ATTEMPT_MS } = options;
  const allowHosts = parseAllowHosts(options.allowHosts);
  const post = createPost({ resolve, connect, timeoutMs });

  return async (target, output, on) => {
    try {
      const endpoint = guardUrl(target.url, allowHosts);
      const body = Buffer.from(bodyFor(target, endpoint.host, output, on));
      const own = Object.entries(target.headers ?? {}).map(
        ([name, value]) => [name, renderHeader(value, output, on)] as const,
      );
      const signed = signatureHeaders(target.secrets, output.id, now(), body);
      // Of two names that differ only in case, Node sends the later.
      const headers = {
        "content-type": "application/json",
        "user-agent": "Ponens",
        ...Object.fromEntries(own),
        ...signed,
      };
      const reply = await post(endpoint, headers, body);
      return outcomeOfReply(reply, now(), [
        endpoint.url.pathname,
        endpoint.url.search,
        ...own.map(([, value]) => value),
        ...target.secrets.map(({ secret }) => secret),
        signed["webhook-signature"].replaceAll("v1,", ""),
      ]);
    } catch (error) {
      if (error instanceof CallError) return outcomeOfError(error, timeoutMs);
      if (error instanceof PonensError)
        return { outcome: "failed", error: { code: error.code, message: error.message } };
      // Its message could quote a header's value.
      const message = `the request could not be built (${error instanceof Error ? error.name : "unknown error"})`;
      return { outcome: "failed", error: { code: "internal-error", message } };
    }
  };
}

function bodyFor(target: WebhookTarget, host: string, output: Output, on: Subscription["on"]): string {
  if (!SLACK_HOSTS.includes(host)) return renderBody(target, output, on);
  return renderBody({ body: target.body ?? SLACK_BODY, escape: target.escape ?? "slack" }, output, on);
}
