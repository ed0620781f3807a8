/** Where the admin key comes from: Secrets Manager on AWS, the environment elsewhere. */
import { GetSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { PonensError } from "../../shared/core/errors.ts";
import type { Environment } from "../../shared/service/config.ts";

/** How long a rotated key goes on working. */
const SECRET_LIFE_MS: number = 5 * 60_000;

export function adminKeySource(
  environment: Environment,
  now: () => number,
  secrets?: SecretsManagerClient,
): () => Promise<string> {
  const secretId: string | undefined = environment.PONENS_ADMIN_KEY_SECRET;
  if (!secretId) {
    const key: string | undefined = environment.PONENS_API_KEY?.trim();
    if (!key) throw new PonensError("bad-option", "set PONENS_ADMIN_KEY_SECRET or PONENS_API_KEY");
    return async (): Promise<string> => key;
  }
  const client: SecretsManagerClient = secrets ?? new SecretsManagerClient();
  let known: { key: string; readAt: number } | undefined;
  return async (): Promise<string> => {
    if (known === undefined || now() - known.readAt >= SECRET_LIFE_MS) {
      const { SecretString: text } = await client.send(new GetSecretValueCommand({ SecretId: secretId }));
      if (!text?.trim()) throw new Error("the admin key's secret holds no text");
      known = { key: text.trim(), readAt: now() };
    }
    return known.key;
  };
}
