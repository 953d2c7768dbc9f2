import { createHash } from "node:crypto";

/** WebCrypto would do, but its round trip to another thread costs more than a page's query. */
export const digest = (text: string): string =>
  createHash("sha1").update(text).digest("base64url").slice(0, 16);
