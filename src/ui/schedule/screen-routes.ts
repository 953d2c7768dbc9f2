import { loadConference } from "../../conference/conference.ts";
import type { Action } from "../../index.ts";
import { asset } from "../assets.ts";
import { buildColourStyle } from "./colour.ts";
import { definePage } from "./page.ts";

export const screenPages: Action[] = [
  definePage({
    name: "schedule-screens",
    path: "/schedule/screens",
    summary: "List the rooms' screens",
    render: async (site) => (await import("./screen.tsx")).renderScreens(site),
  }),
  definePage({
    name: "schedule-screen",
    path: "/schedule/screen/:id",
    summary: "Show a room's screen",
    render: async (site) => (await import("./screen.tsx")).renderScreen(site),
    // A screen fetches its page when it hears of a change, so a shared cache must not answer.
    headers: { "cache-control": "no-cache" },
  }),
  asset(
    "/schedule/screen.css",
    async (context) =>
      (await import("./screen-style.ts")).style + buildColourStyle((await loadConference(context)).colour),
  ),
  asset("/schedule/screen.js", async () => (await import("../built.ts")).scripts.screen),
];
