import { createHash } from "node:crypto";

/** WebCrypto would do, but its round trip to another thread costs more than a page's query. */
export const digest = (data: string | Uint8Array): string =>
  createHash("sha1").update(data).digest("base64url").slice(0, 16);
