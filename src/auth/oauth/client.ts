import { eq } from "drizzle-orm";
import { clients } from "../../../db/auth/schema.ts";
import type { Context, DrizzleDatabase } from "../../index.ts";
import { parseBasicCredentials } from "../schemes/basic.ts";
import { isSameSecret, sha256 } from "../secrets.ts";
import { oauthError } from "./errors.ts";

export type Parameters = Record<string, string>;

export type Client = typeof clients.$inferSelect;

export const findClient = (db: DrizzleDatabase, id: string): Promise<Client | undefined> =>
  db.select().from(clients).where(eq(clients.client_id, id)).get();

/** RFC 6749, 2.3.1: the parts of Basic credentials are form-encoded. */
const formDecode = (text: string): string =>
  new URLSearchParams(`x=${text.replaceAll("&", "%26")}`).get("x") ?? "";

/** The client that a request names, if any. A client that has a secret must send it. */
export async function authenticateClient(
  context: Context,
  parameters: Parameters,
): Promise<Client | undefined> {
  const [id, secret] = parseBasicCredentials(context)?.map(formDecode) ?? [
    parameters.client_id,
    parameters.client_secret,
  ];
  if (!id) return undefined;
  const client = await findClient(context.db, id);
  if (client && (client.secret_hash === null || isSameSecret(sha256(secret ?? ""), client.secret_hash)))
    return client;
  throw oauthError("invalid_client", "The client is not known, or its secret is wrong");
}
