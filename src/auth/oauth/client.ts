import { sql } from "drizzle-orm";
import { clients } from "../../../db/auth/schema.ts";
import { type Context, type Database, rows } from "../../index.ts";
import { basicCredentials } from "../schemes/basic.ts";
import { sameSecret, sha256 } from "../secrets.ts";
import { oauthError } from "./errors.ts";

export type Parameters = Record<string, string>;

export interface Client {
  client_id: string;
  name: string;
  secret_hash: string | null;
  /** JSON. */
  redirect_uris: string;
}

export const findClient = async (database: Database, id: string): Promise<Client | undefined> =>
  (await rows<Client>(database, sql`select * from ${clients} where client_id = ${id}`))[0];

/** RFC 6749, 2.3.1: the parts of Basic credentials are form-encoded. */
const unescaped = (text: string): string =>
  new URLSearchParams(`x=${text.replaceAll("&", "%26")}`).get("x") ?? "";

/** The client that a request names, once it has proved itself if it has a secret. */
export async function authenticateClient(
  context: Context,
  parameters: Parameters,
): Promise<Client | undefined> {
  const [id, secret] = basicCredentials(context)?.map(unescaped) ?? [
    parameters.client_id,
    parameters.client_secret,
  ];
  if (!id) return undefined;
  const client = await findClient(context.database, id);
  if (client && (client.secret_hash === null || sameSecret(sha256(secret ?? ""), client.secret_hash)))
    return client;
  throw oauthError("invalid_client", "The client is not known, or its secret is wrong");
}
