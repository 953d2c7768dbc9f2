import { parseAccept } from "hono/utils/accept";
import { ANY, HAL, JSON_TYPE } from "../formats/media-types.ts";
import { Memo } from "../schema/memo.ts";
import { Problem } from "../schema/problem.ts";

interface MediaRange {
  type: string;
  q: number;
  /** Set for a type such as `application/vnd.library.v2+json`. */
  vendor: { api: string; version: number | undefined } | undefined;
}

/** How closely a range names a type. The closest range decides the type's weight. */
const MATCH = { none: 0, anyType: 1, anySubtype: 2, alias: 3, exact: 4 };

const parsedHeaders = new Memo<MediaRange[]>();

/** A header's media ranges, best first. */
const parseRanges = (header: string): MediaRange[] =>
  parsedHeaders.get(header, () =>
    parseAccept(header.toLowerCase())
      .map(({ type, q }) => {
        const [, api, version] = /^application\/vnd\.(.+?)(?:\.v(\d+))?\+json$/.exec(type) ?? [];
        return { type, q, vendor: api ? { api, version: version ? Number(version) : undefined } : undefined };
      })
      .sort((a, b) => b.q - a.q),
  );

/** The version that a header names, preferring one that exists. */
export function findVersion(
  header: string | null,
  api: string,
  exists: (version: number) => boolean,
): number | undefined {
  if (!header?.includes(".")) return undefined;
  const named = parseRanges(header).flatMap(({ q, vendor }) =>
    q > 0 && vendor?.api === api ? (vendor.version ?? []) : [],
  );
  return named.find(exists) ?? named[0];
}

function matchRange({ type, vendor }: MediaRange, offer: string, api: string): number {
  if (type === offer) return MATCH.exact;
  const isPlainJson = type === JSON_TYPE || type === HAL || vendor?.api === api;
  if (isPlainJson && (offer === HAL || offer === JSON_TYPE)) return MATCH.alias;
  if (type === "text/xml" && offer === "application/xml") return MATCH.alias;
  if (type === "application/*+json") return offer.endsWith("json") ? MATCH.anySubtype : MATCH.none;
  if (type.endsWith("/*") && offer.startsWith(type.slice(0, -1))) return MATCH.anySubtype;
  return type === "*/*" ? MATCH.anyType : MATCH.none;
}

/** The offer that `Accept` likes best (RFC 9110, 12.5.1). No offers means that any type will do. */
export function chooseMediaType(header: string | null, offers: readonly string[], api: string): string {
  if (!header?.trim() || header === "*/*" || offers.length === 0) return offers[0] ?? "";
  let best = { offer: "", q: 0, match: MATCH.none };
  for (const offer of offers) {
    let candidate = { offer, q: 0, match: MATCH.none };
    for (const range of parseRanges(header)) {
      const match = matchRange(range, offer, api);
      if (match > candidate.match) candidate = { offer, q: range.q, match };
    }
    const beatsWildcard =
      candidate.q === best.q && candidate.match >= MATCH.alias && best.match < MATCH.alias;
    if (candidate.q > best.q || (candidate.q > 0 && beatsWildcard)) best = candidate;
  }
  if (best.offer && best.offer !== ANY) return best.offer;
  if (offers.includes(ANY)) return offers[0] as string;
  const detail = `Cannot honor the Accept header. This route serves ${offers.join(", ")}`;
  throw new Problem("not-acceptable", detail);
}

export function acceptsGzip(request: Request & { cf?: { clientAcceptEncoding?: string } }): boolean {
  // Cloudflare replaces the header with its own, and keeps the client's aside.
  const header = request.cf?.clientAcceptEncoding ?? request.headers.get("accept-encoding");
  return header !== null && parseRanges(header).some(({ type, q }) => type === "gzip" && q > 0);
}
