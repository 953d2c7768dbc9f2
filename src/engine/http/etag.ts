import { digest } from "../schema/digest.ts";

/** Bun has a 64-bit hash that is about twenty times as fast as `digest` on a page. */
const fastHash = (globalThis as { Bun?: { hash: { xxHash3(data: string | Uint8Array): bigint } } }).Bun?.hash
  .xxHash3;

/**
 * A record's tag starts with the digest of its data, which is all that `If-Match` compares. So a tag
 * from any format, `fields` or `zoom` can guard a write, while different bodies still have different tags.
 * A record's tag is the same on every runtime. Other tags guard no write, so they need not be.
 */
export const buildTag = (body: string | Uint8Array, state?: string): string =>
  state ? `"${state}.${digest(body)}"` : `"${fastHash?.(body).toString(36) ?? digest(body)}"`;

export const gzipTag = (tag: string): string => `${tag.slice(0, -1)}.gz"`;

/** The tags in a header, without quotes. `W/` is dropped too, since Cloudflare adds it to ours. */
const parseTags = (header: string): string[] =>
  header.split(",").map((tag) => tag.trim().replace(/^W\//, "").replaceAll('"', "").replace(/\.gz$/, ""));

export const matchesTag = (header: string, tag: string): boolean =>
  header === tag || parseTags(header).some((sent) => sent === "*" || sent === parseTags(tag)[0]);

export const matchesState = (header: string, state: string): boolean =>
  parseTags(header).some((sent) => sent === "*" || sent.split(".")[0] === state);
