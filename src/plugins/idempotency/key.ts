import { hash } from "node:crypto";
import type { RequestContext } from "../../engine/http/request-context.ts";
import { Problem } from "../../index.ts";

export const HEADER = "Idempotency-Key";

/** The header's value is a string of RFC 8941, in quotes, though most clients send it bare. */
export function parseKey(value: string): string {
  const key = /^"((?:[^"\\]|\\["\\])*)"$/.exec(value)?.[1]?.replace(/\\(.)/g, "$1");
  const isBare = !value.startsWith('"');
  if ((isBare || key) && /^[ -~]{1,255}$/.test(key ?? value)) return key ?? value;
  throw new Problem(
    "bad-request",
    `${HEADER} must be 1 to 255 printable ASCII characters, bare or in double quotes`,
  );
}

/** Each caller has keys of their own. Only an address tells one guest from another. */
export function keyId({ authenticated, address, apiVersion }: RequestContext, key: string): string {
  const { id, client, role, claims } = authenticated;
  const owner = id === null ? [address, role, claims] : id;
  return hash("sha256", JSON.stringify([apiVersion.api.name, owner, client, key]), "base64url");
}
