import { type Action, action, anyone, type Context, type Plugin } from "../../index.ts";
import { asset, bundleAssets, pageHeaders } from "../assets.ts";

function definePage(
  name: string,
  path: string,
  summary: string,
  handle: (context: Context) => Promise<string | Response>,
): Action {
  // Any site may frame these pages: they show only public data and have no login.
  const headers = pageHeaders({ "frame-ancestors": "*" });
  const get = {
    summary,
    access: anyone,
    asGuest: true,
    produces: ["text/html"],
    filters: "talk",
    cache: true,
    headers,
    handle,
  };
  return action({ name, path, description: "The programme, for people", listed: name === "schedule", get });
}

export const schedulePages: Plugin = {
  services: [
    definePage("schedule", "/schedule", "Show the schedule", async (context) =>
      (await import("./overview.tsx")).renderOverview(context),
    ),
    definePage("schedule-talk", "/schedule/talk/:id", "Show a talk", async (context) =>
      (await import("./details.tsx")).renderTalk(context),
    ),
    definePage("schedule-speaker", "/schedule/speaker/:id", "Show a speaker", async (context) =>
      (await import("./details.tsx")).renderSpeaker(context),
    ),
    asset("/schedule/style.css", async () => (await import("./style.ts")).style),
    ...bundleAssets("/schedule", "schedule"),
  ],
};
