import type { Context } from "../schema/context.ts";
import { type ByteRange, checkSize, type StoredFile } from "../schema/file-store.ts";
import { Problem } from "../schema/problem.ts";
import { checkReadConditions, isFresh } from "./conditions.ts";

/** These types cannot hold a script, so a browser may show them. All others are downloaded. */
const SAFE_IMAGE = /^image\/(png|jpeg|webp|gif|avif)$/;

/** RFC 6266: a plain name for old clients, and the real one encoded. */
function contentDisposition({ type, name }: StoredFile): string {
  const kind = SAFE_IMAGE.test(type) ? "inline" : "attachment";
  if (!name) return kind;
  const plain = name.replace(/[^\w .()+,-]/g, "_");
  const encoded = encodeURIComponent(name).replace(
    /['()*]/g,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  return `${kind}; filename="${plain}"; filename*=UTF-8''${encoded}`;
}

/** The one range that is asked for. Several, or a malformed one, get the whole file (RFC 9110, 14.2). */
function parseRange({ headers, method }: Request, size: number, tag: string): ByteRange | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(headers.get("range") ?? "") ?? [];
  const isOutdated = (headers.get("if-range") ?? tag) !== tag;
  const isMalformed = (!first && !last) || (first && last && Number(last) < Number(first));
  if (method !== "GET" || isOutdated || isMalformed) return undefined;
  const offset = first ? Number(first) : Math.max(size - Number(last), 0);
  const end = first && last ? Math.min(Number(last) + 1, size) : size;
  if (offset < size) return { offset, length: end - offset };
  throw new Problem("range-not-satisfiable", `The file has ${size} bytes`, {
    headers: { "content-range": `bytes */${size}` },
  });
}

export async function download({ request, files }: Context, file: StoredFile): Promise<Response> {
  const etag = `"${file.key}"`;
  checkReadConditions(request, etag);
  if (isFresh(request, etag)) return new Response(null, { status: 304, headers: { etag } });
  const range = parseRange(request, file.size, etag);
  const headers = new Headers({
    etag,
    "content-type": file.type,
    "content-length": String(range?.length ?? file.size),
    "content-disposition": contentDisposition(file),
    "content-security-policy": "default-src 'none'; sandbox",
    "accept-ranges": "bytes",
  });
  if (range)
    headers.set("content-range", `bytes ${range.offset}-${range.offset + range.length - 1}/${file.size}`);
  const body = await files.get(file.key, range, file.size);
  if (!body) throw new Problem("not-found", "The file is not in the store");
  // An application's own store may not have compared the sizes.
  if (body instanceof Blob && !range) checkSize(file.key, body.size, file.size);
  if (request.method === "HEAD") {
    if (body instanceof ReadableStream) await body.cancel();
    return new Response(null, { headers });
  }
  return new Response(body, { status: range ? 206 : 200, headers });
}
