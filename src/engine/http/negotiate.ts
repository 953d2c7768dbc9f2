import { parseAccept } from "hono/utils/accept";
import { ANY, HAL, JSON_TYPE } from "../formats/media-types.ts";
import { Memo } from "../schema/memo.ts";
import { Problem } from "../schema/problem.ts";

interface Range {
  type: string;
  q: number;
  /** Set for an API's own type: the version that it names, if any. */
  vendor: { api: string; version: number | undefined } | undefined;
}

const parsed = new Memo<Range[]>();

/** A header's media ranges, best first. */
const rangesIn = (header: string): Range[] =>
  parsed.get(header, () =>
    parseAccept(header.toLowerCase())
      .map(({ type, q }) => {
        const [, api, version] = /^application\/vnd\.(.+?)(?:\.v(\d+))?\+json$/.exec(type) ?? [];
        return { type, q, vendor: api ? { api, version: version ? Number(version) : undefined } : undefined };
      })
      .sort((a, b) => b.q - a.q),
  );

/** The version that a header names, preferring one that exists. */
export function versionIn(
  header: string | null,
  api: string,
  exists: (version: number) => boolean,
): number | undefined {
  if (!header?.includes(".")) return undefined;
  const named = rangesIn(header).flatMap(({ q, vendor }) =>
    q > 0 && vendor?.api === api ? (vendor.version ?? []) : [],
  );
  return named.find(exists) ?? named[0];
}

/** How closely a range names a type: 4 exactly, 3 as another name for it, then wildcards, or 0. */
function closeness({ type, vendor }: Range, offer: string, api: string): number {
  if (type === offer) return 4;
  const plainJson = type === JSON_TYPE || type === HAL || vendor?.api === api;
  if (plainJson && (offer === HAL || offer === JSON_TYPE)) return 3;
  if (type === "text/xml" && offer === "application/xml") return 3;
  if (type === "application/*+json") return offer.endsWith("json") ? 2 : 0;
  if (type.endsWith("/*") && offer.startsWith(type.slice(0, -1))) return 2;
  return type === "*/*" ? 1 : 0;
}

/** The offer that `Accept` likes best (RFC 9110, 12.5.1). No offers means that any type will do. */
export function negotiate(header: string | null, offers: readonly string[], api: string): string {
  if (!header?.trim() || header === "*/*" || offers.length === 0) return offers[0] ?? "";
  let best = { offer: "", q: 0, close: 0 };
  for (const offer of offers) {
    let match = { offer, q: 0, close: 0 };
    for (const range of rangesIn(header)) {
      const close = closeness(range, offer, api);
      if (close > match.close) match = { offer, q: range.q, close };
    }
    const named = match.q === best.q && match.close > 2 && best.close <= 2;
    if (match.q > best.q || (match.q > 0 && named)) best = match;
  }
  if (best.offer && best.offer !== ANY) return best.offer;
  if (offers.includes(ANY)) return offers[0] as string;
  throw new Problem(
    "not-acceptable",
    `Cannot honor the Accept header. This route serves ${offers.join(", ")}`,
  );
}

export function acceptsGzip(request: Request & { cf?: { clientAcceptEncoding?: string } }): boolean {
  // Cloudflare replaces the header with its own, and keeps the client's aside.
  const header = request.cf?.clientAcceptEncoding ?? request.headers.get("accept-encoding");
  return header !== null && rangesIn(header).some(({ type, q }) => type === "gzip" && q > 0);
}
