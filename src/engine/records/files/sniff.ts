import { filetypeinfo } from "magic-bytes.js";

export const SNIFFED_BYTES = 1024;

/** What the sender says of a file. It only decides among types that the bytes cannot tell apart. */
export interface Claims {
  name: string | null;
  type: string;
}

const ANY_BYTES = "application/octet-stream";

const TEXT_BY_EXTENSION = new Map(
  Object.entries({
    csv: "text/csv",
    tsv: "text/tab-separated-values",
    md: "text/markdown",
    ics: "text/calendar",
    vcf: "text/vcard",
    css: "text/css",
    htm: "text/html",
    html: "text/html",
    js: "text/javascript",
    txt: "text/plain",
    json: "application/json",
    xml: "application/xml",
    yaml: "application/yaml",
    yml: "application/yaml",
    srt: "application/x-subrip",
  }),
);

const TEXT_TYPE =
  /^text\/|[/+](json|xml|yaml)$|\/(x-)?(ndjson|subrip|sql|toml|javascript)$|^message\/rfc822$/;
/** Types that a browser would run. Only a list that names them gives them, never a wildcard. */
const ACTIVE_TYPE = /html|script$/;
/** Formats with signatures as short as "BM" or "G", with which a text may happen to start. */
const WEAK_SIGNATURE = /^(audio|video|font)\/|^image\/bmp$|flash$/;

/** How the text formats that have a recognisable start begin, with the usual type of each. */
const OPENINGS: [types: RegExp, opening: RegExp, usualType: string][] = [
  [/^image\/svg/, /^(?=<).*<svg[\s>]/s, "image/svg+xml"],
  [/[/+]xml$/, /^</, "application/xml"],
  [/json$/, /^[[{]/, "application/json"],
  [/^text\/vtt$/, /^WEBVTT/, "text/vtt"],
  [/^text\/calendar$/, /^BEGIN:VCALENDAR/i, "text/calendar"],
  [/^text\/vcard$/, /^BEGIN:VCARD/i, "text/vcard"],
];

/** The start of a file as text, or undefined if it is binary. */
function decodeText(head: Uint8Array): string | undefined {
  if (head[0] === 0xff && head[1] === 0xfe) return new TextDecoder("utf-16le").decode(head).trimStart();
  if (head[0] === 0xfe && head[1] === 0xff) return new TextDecoder("utf-16be").decode(head).trimStart();
  const isControl = (byte: number): boolean => byte < 9 || (byte > 13 && byte < 32 && byte !== 27);
  return head.length === 0 || head.some(isControl) ? undefined : new TextDecoder().decode(head).trimStart();
}

/** The types that a text could be of, the likeliest first. */
function textTypes(text: string, claimed: string[], listed: string[]): string[] {
  const fits = (type: string): boolean | undefined =>
    OPENINGS.find(([kind]) => kind.test(type))?.[1].test(text);
  const specific = claimed.filter((type) => type !== "text/plain" && fits(type) !== false);
  const recognised = [...listed, ...OPENINGS.map(([, , usualType]) => usualType)].filter(fits);
  const others = listed.filter((type) => fits(type) !== false);
  return [...specific, ...recognised, "text/plain", ...others].filter(
    (type) => TEXT_TYPE.test(type) && (listed.includes(type) || !ACTIVE_TYPE.test(type)),
  );
}

/** The types that a file could be of, the likeliest first. */
function candidates(head: Uint8Array, { name, type }: Claims, listed: string[]): string[] {
  const fileExtension = name?.split(".").at(-1)?.toLowerCase() ?? "";
  const text = decodeText(head);
  const bySignature = filetypeinfo(head).flatMap(({ mime, extension }) =>
    !mime || TEXT_TYPE.test(mime) || (text !== undefined && WEAK_SIGNATURE.test(mime))
      ? []
      : { mime, extension },
  );
  const claimed = bySignature.filter(({ mime, extension }) => extension === fileExtension || mime === type);
  const binary = [...claimed, ...bySignature].map(({ mime }) => mime);
  if (text === undefined) return binary;
  if (binary.length > 0) return [...binary, "text/plain"];
  const claimedTypes = [TEXT_BY_EXTENSION.get(fileExtension) ?? "", type].filter((candidate) =>
    /^[\w.+-]+\/[\w.+-]+$/.test(candidate),
  );
  return textTypes(text, claimedTypes, listed);
}

/** `audio/wav` and `audio/x-wav` are one type. */
const canonical = (type: string): string => type.replace("/x-", "/");

/**
 * Which of the allowed types a file's first bytes show. `allowed` may hold wildcards such as `image/*`.
 * Office documents are all zip or OLE files, and texts have no signature, so there the claims decide.
 */
export function sniff(head: Uint8Array, claims: Claims, allowed: readonly string[]): string | undefined {
  const patterns = allowed.map((type) => type.toLowerCase());
  const listed = patterns.filter((type) => !type.endsWith("/*"));
  const types = candidates(head, claims, listed);
  if (types.length === 0 || listed.includes(ANY_BYTES)) types.push(ANY_BYTES);
  for (const type of types) {
    const named = listed.find((candidate) => canonical(candidate) === canonical(type));
    if (named) return named;
    if (patterns.includes("*/*") || patterns.includes(`${type.split("/")[0]}/*`)) return type;
  }
  return undefined;
}
