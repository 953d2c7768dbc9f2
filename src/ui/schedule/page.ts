import { type Action, action, anyone, type Context, type Gzipped, Problem } from "../../index.ts";
import { pageHeaders } from "../assets.ts";
import { loadSite, type Site } from "./site.ts";
import { readPreferences } from "./words/index.ts";

export type Render = (site: Site) => Promise<string | Gzipped | Response>;

/** Renders a page. A browser gets a problem as a page too, and any other client gets problem details. */
export async function handlePage(context: Context, render: Render): ReturnType<Render> {
  const site = await loadSite(context);
  try {
    if (context.url.searchParams.get("lang") && !site.isLangChosen)
      throw new Problem("bad-query", "lang needs one language tag, such as de or pt-BR");
    return await render(site);
  } catch (error) {
    const isBrowser = context.request.headers.get("accept")?.includes("text/html");
    if (!(error instanceof Problem) || error.status >= 500 || !isBrowser) throw error;
    return (await import("./error.tsx")).renderError(site, error);
  }
}

/** The GET of a public page. */
export const pageMethod = (
  summary: string,
  render: Render,
  headers: Record<string, string> = {},
): NonNullable<Action["get"]> => ({
  summary,
  access: anyone,
  asGuest: true,
  produces: ["text/html"],
  filters: "talk",
  cache: "precise",
  vary: { "Accept-Language": (header) => readPreferences(header).join() },
  // Any site may frame these pages: they show only public data and have no login.
  headers: { ...pageHeaders({ "frame-ancestors": "*", "manifest-src": "'self'" }), ...headers },
  handle: (context) => handlePage(context, render),
});

interface PageOptions {
  name: string;
  path: string;
  summary: string;
  render: Render;
  headers?: Record<string, string>;
}

export const definePage = ({ name, path, summary, render, headers }: PageOptions): Action =>
  action({
    name,
    path,
    description: "The programme, for people",
    listed: name === "schedule",
    get: pageMethod(summary, render, headers),
  });
