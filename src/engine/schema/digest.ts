import { hash } from "node:crypto";

/** A short hash. It avoids WebCrypto, whose trip to another thread takes longer than a page's query. */
export const digest = (data: string | Uint8Array): string => hash("sha1", data, "base64url").slice(0, 16);
