import { digest } from "../schema/digest.ts";

/**
 * A record's tag starts with the digest of its data, which is all that `If-Match` compares. So a
 * tag from any format, `fields` or `zoom` guards a write, and yet each differs with its bytes.
 */
export const tagOf = (body: string, state?: string): string => `"${state ? `${state}.` : ""}${digest(body)}"`;

export const gzipTag = (tag: string): string => `${tag.slice(0, -1)}.gz"`;

/** The tags in a conditional header, bare. `W/` is dropped, since Cloudflare weakens ours. */
const tagsIn = (header: string): string[] =>
  header.split(",").map((tag) => tag.trim().replace(/^W\//, "").replaceAll('"', "").replace(/\.gz$/, ""));

export const matchesTag = (header: string, tag: string): boolean =>
  header === tag || tagsIn(header).some((each) => each === "*" || each === tagsIn(tag)[0]);

export const matchesState = (header: string, state: string): boolean =>
  tagsIn(header).some((each) => each === "*" || each.split(".")[0] === state);
