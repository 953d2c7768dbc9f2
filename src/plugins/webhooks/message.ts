// Messages and their signatures, as https://www.standardwebhooks.com specifies them.
import { createHmac } from "node:crypto";
import type { ChangeItem } from "../../engine/http/change-feed.ts";
import type { Message, Webhook } from "./tables.ts";

const SECRET_PREFIX = "whsec_";

const randomBytes = (count: number): Uint8Array => crypto.getRandomValues(new Uint8Array(count));

export const createSecret = (): string => SECRET_PREFIX + randomBytes(32).toBase64();

export function createMessage(type: Message["type"], changes: ChangeItem[]): Message {
  const timestamp = changes.at(-1)?.at ?? new Date().toISOString();
  return {
    id: `msg_${randomBytes(16).toHex()}`,
    type,
    changes: changes.length,
    body: JSON.stringify({ type, timestamp, data: { changes } }),
  };
}

function sign(secret: string, content: string): string {
  const key = Uint8Array.fromBase64(secret.slice(SECRET_PREFIX.length));
  return `v1,${createHmac("sha256", key).update(content).digest("base64")}`;
}

/** The headers of one attempt. A secret that was replaced signs too, until the receiver has had time to change. */
export function signedHeaders(
  {
    signing_secret: secret,
    old_secret,
    old_secret_until,
  }: Pick<Webhook, "signing_secret" | "old_secret" | "old_secret_until">,
  { id, body }: Message,
  now: number,
): Record<string, string> {
  const seconds = Math.floor(now / 1000);
  const secrets = old_secret && now < Date.parse(old_secret_until ?? "") ? [secret, old_secret] : [secret];
  return {
    "content-type": "application/json",
    "user-agent": "Hallway-Webhooks",
    "webhook-id": id,
    "webhook-timestamp": String(seconds),
    "webhook-signature": secrets.map((each) => sign(each, `${id}.${seconds}.${body}`)).join(" "),
  };
}
