/** What a destination is, and what one attempt to deliver an output to it can give. */
import type { Output } from "../queue/messages.ts";

/** `secret` is a Standard Webhooks secret, `whsec_` and base64. One that has been replaced signs `until` that time. */
export type SigningSecret = { secret: string; until?: number };

/** A tenant sets it over HTTP. `body` and the values of `headers` are templates. */
export type WebhookTarget = {
  type: "webhook";
  url: string;
  headers?: Record<string, string>;
  body?: unknown;
  /** How text is escaped for the receiver's own markup. By default it is told from the URL. */
  escape?: "slack" | "none";
  /** The newest is first. */
  secrets: SigningSecret[];
};

/** The operator sets it in the construct, since it needs a grant. `body` and an IoT `topic` are templates. */
export type AwsTarget = { body?: unknown } & (
  | { type: "sns"; topicArn: string }
  | { type: "eventbridge"; busArn: string }
  | { type: "lambda"; functionArn: string }
  | { type: "iot"; topic: string; endpoint?: string }
);

export type Target = WebhookTarget | AwsTarget;

/**
 * What the functions that publish outputs know of a destination. `id` is new each time one is created, so a destination
 * that takes a deleted one's name gets none of its outputs.
 */
export type Subscription = { name: string; id: string; on?: string[] };

export type Destination = Subscription & { target: Target };

/** A destination of the construct. With no `base` it serves all of a tenant's bases, and with no `tenant` all tenants. */
export type StackSubscription = Omit<Subscription, "id"> & { tenant?: string; base?: string; type: AwsTarget["type"] };

/** `message` is shown to the tenant. It must hold no secret, and nothing that the guard found out about a private network. */
export type DeliveryError = { code: string; message: string; status?: number };

export type Attempt =
  | { outcome: "delivered"; status?: number }
  /** `afterMs` is how long the receiver asked us to wait. */
  | { outcome: "retry"; error: DeliveryError; afterMs?: number }
  /** Sending it again would not help. */
  | { outcome: "failed"; error: DeliveryError };

/** Makes one attempt, which takes at most `ATTEMPT_MS`. It never throws. */
export type Send<Kind extends Target> = (target: Kind, output: Output, on: Subscription["on"]) => Promise<Attempt>;

/** The local stack has nothing that sends to AWS. */
export type Senders = { webhook: Send<WebhookTarget>; aws?: Send<AwsTarget> };

export const ATTEMPT_MS: number = 10_000;
