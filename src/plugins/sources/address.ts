export const MASK = "***";
const SECRET_PARAMETER = /token|key|secret|pass|pwd|sig|auth|credential/i;

/** The export of a Google Sheet, given the link that shares or publishes it. */
function sheetExport(url: URL): URL | undefined {
  const [, published, id, view = ""] =
    /^\/spreadsheets(?:\/u\/\d+)?\/d\/(e\/)?([\w-]+)(?:\/([^/]*))?/.exec(url.pathname) ?? [];
  if (url.hostname !== "docs.google.com" || !id) return undefined;
  const isPage = /^(|edit|view|preview|htmlview|pubhtml)$/.test(view);
  if (!isPage && (view !== "pub" || url.searchParams.has("output"))) return undefined;
  const fragment = new URLSearchParams(url.hash.slice(1));
  const gid = fragment.get("gid") ?? url.searchParams.get("gid");
  const resourceKey = url.searchParams.get("resourcekey");
  const target = new URL(
    `https://docs.google.com/spreadsheets/d/${published ? `e/${id}/pub` : `${id}/export`}`,
  );
  // A CSV holds one tab, so a link that names none is fetched as a workbook.
  target.searchParams.set(published ? "output" : "format", gid ? "csv" : "xlsx");
  if (gid) target.searchParams.set("gid", gid);
  if (gid && published) target.searchParams.set("single", "true");
  if (resourceKey) target.searchParams.set("resourcekey", resourceKey);
  return target;
}

/** Where the file behind a link is. It is undefined for anything but an http, https or webcal URL. */
export function fileAddress(link: string): URL | undefined {
  const text = link.trim().replace(/^webcals?:/i, "https:");
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) return undefined;
  const url = new URL(text);
  return sheetExport(url) ?? url;
}

/** A link without its user, its password, a private calendar's key, and parameters that are named like secrets. */
export const maskCredentials = (link: string): string =>
  link
    .replace(/^(\s*\w+:[/\\]*)[^/\\?#]*@/, `$1${MASK}@`)
    .replace(/\/private-[\da-f]{16,}/i, `/private-${MASK}`)
    .replace(/([?&])([^=&#]*)=[^&#]+/g, (whole, mark: string, name: string) =>
      SECRET_PARAMETER.test(name) ? `${mark}${name}=${MASK}` : whole,
    );
