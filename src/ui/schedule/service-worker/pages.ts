// Makes a page from the copy.
import { readBundle, readFile, readStatus } from "./copy.ts";
import { CONTENT_SLOT, TITLE_SLOT } from "./protocol.ts";
import { SCHEDULE } from "./scope.ts";
import { selectTalks } from "./search.ts";

/** Tells the page's script about the copy, in attributes of `<html>`. */
function respond(html: string, data: Record<string, unknown>, model: Response, status = 200): Response {
  const attributes = Object.entries(data)
    .filter(([, value]) => value !== undefined)
    .map(
      ([name, value]) => ` data-${name}="${String(value).replace(/[&"]/g, (c) => `&#${c.charCodeAt(0)};`)}"`,
    );
  // The page keeps its security headers, and loses those that described other bytes.
  const headers = new Headers(model.headers);
  for (const name of ["etag", "last-modified", "content-length", "content-encoding"]) headers.delete(name);
  const marked = html.replace("<html", () => `<html${attributes.join("")}`);
  return new Response(marked, { status, headers });
}

export async function makePage(url: URL): Promise<Response | undefined> {
  const [status, schedule] = await Promise.all([readStatus(), readFile(SCHEDULE)]);
  if (!status || !schedule) return undefined;
  const { checked: saved, tag } = status;
  const path = (url.origin + url.pathname).slice(SCHEDULE.length);
  const isSearch = path === "" && url.search !== "";
  const whole = isSearch ? undefined : await readFile(url.href);
  if (whole) return respond(await whole.text(), { saved, tag }, whole);
  const bundle = await readBundle();
  if (!bundle) return undefined;
  if (isSearch) {
    const { filters, only, ignored } = selectTalks(bundle, url.searchParams);
    return respond(
      await schedule.text(),
      { saved, tag, filters, only, ignored: ignored.join(", ") },
      schedule,
    );
  }
  const page = bundle.pages[path];
  const { title, content } = page ?? bundle.missing;
  const html = bundle.frame.replaceAll(TITLE_SLOT, () => title).replace(CONTENT_SLOT, () => content);
  return respond(html, { saved, tag }, schedule, page ? 200 : 404);
}
