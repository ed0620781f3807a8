import { Client } from "../../client/http.ts";
import type { CallerInfo } from "../../client/types.ts";

export type Session = { apiKey: string; client: Client; caller: CallerInfo };

/** Few attempts are made, because a person is waiting and can retry. */
const ATTEMPTS: number = 2;

/** The API is wherever this page came from, which behind a gateway may be under a path. */
export async function openSession(apiKey: string): Promise<Session> {
  const client: Client = new Client({ url: new URL(".", location.href).href, apiKey, attempts: ATTEMPTS });
  return { apiKey, client, caller: await client.whoAmI() };
}
