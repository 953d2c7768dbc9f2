import { loadConference } from "../../conference/conference.ts";
import { type Plugin, Problem } from "../../index.ts";
import { asset, bundleAssets } from "../assets.ts";
import { buildColourStyle } from "./colour.ts";
import { offlineRoutes } from "./offline/index.ts";
import { definePage } from "./page.ts";
import { previewPage } from "./preview.ts";
import { screenPages } from "./screen-routes.ts";

export const schedulePages: Plugin = {
  services: [
    definePage({
      name: "schedule",
      path: "/schedule",
      summary: "Show the schedule",
      render: async (site) => (await import("./overview.tsx")).renderOverview(site),
    }),
    definePage({
      name: "schedule-talk",
      path: "/schedule/talk/:id",
      summary: "Show a talk",
      render: async (site) => (await import("./details.tsx")).renderTalk(site),
    }),
    definePage({
      name: "schedule-speaker",
      path: "/schedule/speaker/:id",
      summary: "Show a speaker",
      render: async (site) => (await import("./speakers.tsx")).renderSpeaker(site),
    }),
    definePage({
      name: "schedule-speakers",
      path: "/schedule/speakers",
      summary: "List the speakers",
      render: async (site) => (await import("./speakers.tsx")).renderSpeakers(site),
    }),
    // A link that was mistyped or cut short. A path with a fixed name is matched before these.
    ...["/schedule/:page", "/schedule/:page/:id"].map((path) =>
      definePage({
        name: path,
        path,
        summary: "Say that there is no such page",
        render: ({ words }) => Promise.reject(new Problem("not-found", words.noSuchPage)),
      }),
    ),
    definePage({
      name: "schedule-rating",
      path: "/schedule/talk/:id/rating/:outcome",
      summary: "Say what became of a rating",
      render: async (site) => (await import("./rating.tsx")).renderOutcome(site),
    }),
    definePage({
      name: "schedule-releases",
      path: "/schedule/releases",
      summary: "Show what each release changed",
      render: async (site) => (await import("./releases.tsx")).renderReleases(site),
    }),
    previewPage,
    ...screenPages,
    asset(
      "/schedule/style.css",
      async (context) =>
        (await import("./style.ts")).style + buildColourStyle((await loadConference(context)).colour),
    ),
    ...bundleAssets("/schedule", "schedule"),
    ...offlineRoutes,
  ],
};
