/** What a destination is, and what one attempt to deliver an output to it can give. */
import type { Output } from "../queue/messages.ts";
import type { DeliveryError, SigningSecret, Subscription, WebhookTarget } from "../store/destinations/types.ts";

export type { DeliveryError, SigningSecret, Subscription, WebhookTarget };

/** The operator sets it in the construct, since it needs a grant. `body` and an IoT `topic` are templates. */
export type AwsTarget = { body?: unknown } & (
  | { type: "sns"; topicArn: string }
  | { type: "eventbridge"; busArn: string }
  | { type: "lambda"; functionArn: string }
  | { type: "iot"; topic: string; endpoint?: string }
);

export type Target = WebhookTarget | AwsTarget;

export type Destination = Subscription & { target: Target };

/** A destination of the construct. With no `base` it serves all of a tenant's bases, and with no `tenant` all tenants. */
export type StackSubscription = Omit<Subscription, "id"> & { tenant?: string; base?: string; type: AwsTarget["type"] };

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
