import migrations from "../db/conference/migrations.json" with { type: "json" };
import { accounts } from "./auth/index.ts";
import { conference } from "./conference/conference.ts";
import { importAction } from "./conference/import/action.ts";
import { ROLES } from "./conference/roles.ts";
import { room } from "./conference/room.ts";
import { speaker } from "./conference/speaker.ts";
import { talk } from "./conference/talk.ts";
import { timezone } from "./conference/timezone.ts";
import { health } from "./health.ts";
import { type App, type AppOptions, api, createApp, type Database, type FileStore } from "./index.ts";
import type { Settings } from "./settings.ts";
import { docsPage } from "./ui/docs.ts";

/** What a runtime brings. */
export interface Platform extends Pick<AppOptions, "address" | "log"> {
  database: Database;
  files: FileStore;
  /** The largest import that it has the memory for. */
  importBytes: number;
  /** Where there is a terminal to show it on. */
  onAdminPassword?(password: string): void;
}

export function conferenceApp(platform: Platform, settings: Settings): App {
  const auth = accounts({
    roles: ROLES,
    adminPassword: settings.HALLWAY_ADMIN_PASSWORD,
    secret: settings.HALLWAY_SECRET,
    onAdminPassword: platform.onAdminPassword,
    rateLimit: settings.HALLWAY_RATE_LIMIT,
  });
  const services = [
    conference,
    talk,
    speaker,
    room,
    timezone,
    importAction(platform.importBytes),
    health,
    ...auth.services,
    ...docsPage(),
  ];
  return createApp({
    ...platform,
    apis: [
      api({
        name: "conference",
        versions: { 1: { style: "apigility" }, 2: {} },
        services,
        schemes: auth.schemes,
      }),
    ],
    migrations: { ...auth.migrations, conference: migrations },
    setup: auth.setup,
    publicUrl: settings.HALLWAY_PUBLIC_URL,
    trustProxy: settings.HALLWAY_TRUST_PROXY,
    cors: { origins: settings.HALLWAY_CORS_ORIGINS },
    cache: settings.HALLWAY_CACHE,
  });
}
