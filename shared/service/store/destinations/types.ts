/** What is stored of a destination. */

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

/**
 * What the functions that publish outputs know of a destination. `id` is new each time one is created, so a destination
 * that takes a deleted one's name gets none of its outputs.
 */
export type Subscription = { name: string; id: string; on?: string[] };

/** `message` is shown to the tenant. It must hold no secret, and nothing that the guard found out about a private network. */
export type DeliveryError = { code: string; message: string; status?: number };
