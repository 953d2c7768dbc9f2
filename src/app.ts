import authMigrations from "../db/auth/migrations.json" with { type: "json" };
import migrations from "../db/conference/migrations.json" with { type: "json" };
import { type AccountOptions, accounts, issuer } from "./auth/index.ts";
import { backupRoutes } from "./backup/routes.ts";
import type { ImportLimits } from "./conference/import/programme.ts";
import { conferenceServices } from "./conference/index.ts";
import { ROLES } from "./conference/roles.ts";
import { healthCheck } from "./health.ts";
import {
  type Api,
  type App,
  type AppOptions,
  api,
  createApp,
  type Database,
  type FileStore,
  type Scheme,
} from "./index.ts";
import type { Settings } from "./settings.ts";
import { consolePage, docsPage } from "./ui/index.ts";
import { schedulePages } from "./ui/schedule/index.ts";

/** Every migration of a conference's database. */
export const MIGRATIONS = { auth: authMigrations, conference: migrations };

/** What a runtime, Bun or Workers, provides to the app. */
export interface Platform
  extends Pick<AppOptions, "address" | "log" | "beforeMigrating">,
    Pick<AccountOptions, "onAdminPassword" | "secondary"> {
  database: Database;
  files: FileStore;
  importLimits: ImportLimits;
  /** The largest snapshot, in bytes, that there is memory to restore. */
  restoreBytes: number;
  /** Whether `address` is the client's even behind a proxy, so that no header may override it. */
  addressIsFinal?: boolean;
  /** Tells `/health` what is wrong with the database's file, if anything. */
  findDamage?(): string | undefined;
  /** Authentication schemes to try before the built-in ones. */
  schemes?: Scheme[];
}

function outsideIssuer({
  HALLWAY_JWT_ISSUER: name,
  HALLWAY_JWT_AUDIENCE: audience,
  HALLWAY_JWKS_URL: jwksUrl,
  HALLWAY_JWT_ROLE_CLAIM: roleClaim,
}: Settings): Scheme[] {
  return name && audience && jwksUrl
    ? [issuer({ issuer: name, audience, jwksUrl, roleClaim, roles: ROLES })]
    : [];
}

/** Serves an API with accounts, the documentation, the console and a health check, as the settings say. */
export function serverApp(
  platform: Omit<Platform, "importLimits" | "restoreBytes">,
  settings: Settings,
  declaration: Parameters<typeof api>[0],
  link?: AccountOptions["link"],
): App {
  const auth = accounts({
    roles: link ? ROLES : [ROLES[0], ROLES[1]],
    link,
    schemes: settings.HALLWAY_AUTH,
    secret: settings.HALLWAY_SECRET,
    adminPassword: settings.HALLWAY_ADMIN_PASSWORD,
    onAdminPassword: platform.onAdminPassword,
    secondary: platform.secondary,
    guestWritesPerMinute: settings.HALLWAY_GUEST_WRITES,
    rateLimit: settings.HALLWAY_RATE_LIMIT,
  });
  const use: Api["use"] = [
    auth,
    docsPage(),
    consolePage(),
    { services: [healthCheck(platform.findDamage)] },
    ...(declaration.use ?? []),
  ];
  return createApp({
    ...platform,
    apis: [api({ ...declaration, use, schemes: [...(platform.schemes ?? []), ...outsideIssuer(settings)] })],
    publicUrl: settings.HALLWAY_PUBLIC_URL,
    trustProxy: settings.HALLWAY_TRUST_PROXY && (platform.addressIsFinal ? "links" : true),
    cors: { origins: settings.HALLWAY_CORS_ORIGINS },
    cache: settings.HALLWAY_CACHE,
  });
}

export function conferenceApp(platform: Platform, settings: Settings): App {
  const declaration = {
    name: "conference",
    description: "The programme of one conference: its talks, speakers and rooms.",
    versions: { 1: { style: "apigility" }, 2: { style: "strict" } } as const,
    services: conferenceServices(platform.importLimits),
    use: [{ migrations: { conference: migrations } }, schedulePages, backupRoutes(platform.restoreBytes)],
    home: "/schedule",
  };
  return serverApp(platform, settings, declaration, { role: "speaker", resource: "speaker" });
}
