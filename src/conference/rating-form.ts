import type { MiddlewareHandler } from "hono";
import { generateCookie, getCookie } from "hono/cookie";
import type { Context, HallwayEnv } from "../index.ts";
import { loadConference } from "./conference.ts";

/** How a rating from a form can end. Each has a page that says so. */
export type Outcome = "stored" | "repeated" | "closed" | "invalid" | "busy" | "failed";

const OUTCOMES: Record<number, Outcome> = {
  201: "stored",
  400: "invalid",
  403: "closed",
  413: "invalid",
  422: "invalid",
  429: "busy",
};

const COOKIE = "rated";
const YEAR_IN_SECONDS = 365 * 24 * 60 * 60;

/** Some HTTP libraries ask for `text/html` by default, but only a browser that wants a page names XHTML too. */
const isBrowserForm = ({ method, headers }: Request): boolean =>
  method === "POST" &&
  /application\/xhtml\+xml/.test(headers.get("accept") ?? "") &&
  /^(application\/x-www-form-urlencoded|multipart\/form-data)/.test(headers.get("content-type") ?? "");

/** A write takes no query, so the language that a person chose is read from the page that had the form. */
function outcomePage({ root, request }: Context, talk: string, outcome: Outcome): string {
  const lang = URL.parse(request.headers.get("referer") ?? "")?.searchParams.get("lang");
  return `${root}/schedule/talk/${talk}/rating/${outcome}${lang ? `?${new URLSearchParams({ lang })}` : ""}`;
}

/**
 * The cookie is the same for everyone and goes only to this talk's ratings, so it identifies nobody and no
 * page depends on it. It is set twice: a frame in another site takes only a partitioned one, which needs HTTPS.
 */
function ratedCookies({ base }: Context, talk: string, value: string): string[] {
  const path = new URL(`${base}/talk/${talk}/ratings`).pathname;
  const common = { path, maxAge: YEAR_IN_SECONDS, httpOnly: true };
  return [
    generateCookie(COOKIE, value, { ...common, sameSite: "Lax" }),
    generateCookie(COOKIE, value, { ...common, sameSite: "None", secure: true, partitioned: true }),
  ];
}

function seeOther(location: string, cookies: string[] = []): Response {
  const headers = new Headers({ location, "cache-control": "no-store" });
  for (const cookie of cookies) headers.append("set-cookie", cookie);
  return new Response(null, { status: 303, headers });
}

/** Sends a browser that posts the rating form on to a page, and takes one rating of a talk from it. */
export const ratingForm: MiddlewareHandler<HallwayEnv> = async (c, next) => {
  const { context } = c.var;
  if (!isBrowserForm(context.request)) return next();
  const talk = encodeURIComponent(Object.values(context.params)[0] ?? "");
  // Next year's conference may have the same address and the same ids.
  const { guid } = await loadConference(context);
  if (getCookie(c, COOKIE) === guid) return seeOther(outcomePage(context, talk, "repeated"));
  await next();
  const outcome = OUTCOMES[c.res.status] ?? "failed";
  const cookies = outcome === "stored" ? ratedCookies(context, talk, guid) : [];
  // Hono would copy the headers of the reply that this one replaces.
  c.res = undefined;
  c.res = seeOther(outcomePage(context, talk, outcome), cookies);
};
