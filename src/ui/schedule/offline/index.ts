// The routes that let the schedule work offline and be installed.
import { loadConference } from "../../../conference/conference.ts";
import { type Action, action, anyone } from "../../../index.ts";
import { DEFAULT_COLOUR } from "../colour.ts";
import { pageMethod, type Render } from "../page.ts";
import type { Site } from "../site.ts";

const ICON_SIZES = [192, 512];

const defineFile = (name: string, get: NonNullable<Action["get"]>): Action =>
  action({ name: `/schedule/${name}`, path: `/schedule/${name}`, listed: false, get });

/** JSON that is in the reader's language, as a page is. */
const defineJson = (name: string, summary: string, type: string, render: Render): Action =>
  defineFile(name, { ...pageMethod(summary, render), produces: [type] });

function buildManifest({ conference, words, lang, link, root }: Site): object {
  const name = conference.title ?? words.schedule;
  return {
    name,
    short_name: name.length > 12 ? (conference.acronym ?? name) : name,
    lang,
    id: `${root}/schedule`,
    start_url: link("/schedule"),
    scope: `${root}/schedule`,
    display: "standalone",
    theme_color: conference.colour ?? DEFAULT_COLOUR,
    background_color: "#f7f5f0",
    icons: ICON_SIZES.flatMap((size) =>
      ["any", "maskable"].map((purpose) => ({
        src: `icon-${size}.png`,
        sizes: `${size}x${size}`,
        type: "image/png",
        purpose,
      })),
    ),
  };
}

const defineIcon = (size: number): Action =>
  defineFile(`icon-${size}.png`, {
    summary: "Read the installed app's icon",
    access: anyone,
    asGuest: true,
    produces: ["image/png"],
    parameters: "any",
    async handle(context) {
      const [{ colour }, { drawIcon }] = await Promise.all([loadConference(context), import("./icon.ts")]);
      return new Response(drawIcon(size, colour ?? DEFAULT_COLOUR), {
        headers: { "content-type": "image/png", "cache-control": "max-age=600" },
      });
    },
  });

export const offlineRoutes: Action[] = [
  defineJson("offline.json", "Read every talk's and speaker's page", "application/json", async (site) =>
    (await import("./bundle.tsx")).renderBundle(site),
  ),
  defineJson("manifest.webmanifest", "Read the app's manifest", "application/manifest+json", async (site) =>
    JSON.stringify(buildManifest(site)),
  ),
  ...ICON_SIZES.map(defineIcon),
  defineFile("service-worker.js", {
    summary: "Read the service worker",
    access: anyone,
    asGuest: true,
    produces: ["text/javascript"],
    parameters: "any",
    cache: true,
    // By default it would serve only what is below `/schedule/`, and not the schedule itself.
    headers: { "service-worker-allowed": "../schedule" },
    handle: async () => (await import("../../built.ts")).scripts.serviceWorker,
  }),
];
