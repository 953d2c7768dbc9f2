import type { Session } from "../../conference/programme.ts";
import { loadPlannedProgramme } from "../../conference/release/preview.ts";
import { organiser } from "../../conference/roles.ts";
import { action, type Gzipped, Problem } from "../../index.ts";
import { pageHeaders } from "../assets.ts";
import { handlePage } from "./page.ts";
import type { Site } from "./site.ts";

function parsePublish(text: string): number[] | "all" {
  if (text === "all") return text;
  if (/^(\d{1,15}(,\d{1,15})*)?$/.test(text)) return text ? text.split(",").map(Number) : [];
  throw new Problem("bad-query", `publish needs "all" or the ids of drafts, such as 7,12, not "${text}"`);
}

/** The schedule as a release would leave it. Its own links and its search stay within the preview. */
async function renderPreview(site: Site): Promise<string | Gzipped> {
  const { context, lang, link } = site;
  const given = context.url.searchParams.get("publish") ?? "";
  const publish = parsePublish(given);

  /** The database would match a room and a day against where a talk is today, so those two are applied here. */
  async function loadSessions(text: string): Promise<Session[]> {
    const query = new URLSearchParams(text);
    const [room, day] = [query.get("room"), query.get("day")];
    for (const name of ["room", "day"]) query.delete(name);
    const { sessions } = await loadPlannedProgramme(context, `${query}&lang=${lang}`, publish);
    return sessions.filter((each) => (!room || String(each.room?.id) === room) && (!day || each.day === day));
  }

  return (await import("./overview.tsx")).renderOverview({
    ...site,
    preview: { publish, loadSessions },
    link(path) {
      const [route, query] = path.split("?");
      if (route !== "/schedule") return link(path);
      return link(`/schedule/preview?${[query, `publish=${given}`].filter(Boolean).join("&")}`);
    },
  });
}

export const previewPage = action({
  name: "schedule-preview",
  path: "/schedule/preview",
  listed: false,
  get: {
    summary: "Preview the plan",
    access: organiser,
    produces: ["text/html"],
    filters: "talk",
    headers: { ...pageHeaders(), "cache-control": "private, no-store" },
    handle: (context) => handlePage(context, renderPreview),
  },
});
