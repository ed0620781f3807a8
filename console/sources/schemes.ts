/** What the forms say about each way to verify a sender, and the paths that usually fit it. */
import type { SchemeName } from "../../shared/service/sources/schemas.ts";

/** `chosen` means that the user chooses the secret, and gives it to the sender. */
export type Scheme = { title: string; secret: string; subject: string; time: string; chosen: boolean };

export const SCHEMES: Record<SchemeName, Scheme> = {
  stripe: {
    title: "Stripe",
    secret:
      "Add the URL as an endpoint in Stripe's dashboard. Then paste its signing secret here, which begins with whsec_.",
    subject: "data.object.customer",
    time: "created",
    chosen: false,
  },
  github: {
    title: "GitHub",
    secret: "Give GitHub's webhook the same secret.",
    subject: "repository.full_name",
    time: "workflow_run.updated_at",
    chosen: true,
  },
  shopify: {
    title: "Shopify",
    secret: "The secret on the shop's page of webhooks, or the app's client secret.",
    subject: "id",
    time: "updated_at",
    chosen: false,
  },
  standard: {
    title: "Standard Webhooks or Svix",
    secret: "The sender's signing secret: whsec_ and then base64.",
    subject: "data.id",
    time: "timestamp",
    chosen: false,
  },
  token: {
    title: "Token",
    secret: "The sender gives it as Authorization: Bearer, as Basic's password, in X-Api-Key, or as ?token=.",
    subject: "device.id",
    time: "time",
    chosen: true,
  },
};
