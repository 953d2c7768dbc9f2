/** @jsxRuntime automatic @jsxImportSource hono/jsx */
import type { Problem } from "../../index.ts";
import { renderPage } from "./layout.tsx";
import type { Site } from "./site.ts";

/** A problem as a page. The pages word their own 404s, and the engine explains every other problem in English. */
export function renderError(site: Site, { status, message, headers }: Problem): Response {
  const { words, link } = site;
  const title = status === 404 ? message : words.cannotShow;
  const content = (
    <div class="detail">
      <h1>{title}</h1>
      {status === 404 ? <p>{words.takenOff}</p> : <p lang="en">{message}</p>}
      <p class="links">
        <a class="button primary" href={link("/schedule")}>
          {words.toSchedule}
        </a>
      </p>
    </div>
  );
  return new Response(renderPage(site, { title }, content), {
    status,
    headers: { ...headers, "content-type": "text/html; charset=utf-8", "cache-control": "no-store" },
  });
}
