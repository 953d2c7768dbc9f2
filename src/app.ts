import authMigrations from "../db/auth/migrations.json" with { type: "json" };
import migrations from "../db/conference/migrations.json" with { type: "json" };
import { speakers } from "../db/conference/schema.ts";
import { type AccountOptions, accounts, issuer } from "./auth/index.ts";
import { invitations } from "./auth/invitations/index.ts";
import { backupRoutes } from "./backup/routes.ts";
import { localStore } from "./backup/store.ts";
import type { Host } from "./builder/host.ts";
import { type BuiltApp, builtApp, type Extras } from "./builder/index.ts";
import type { ImportLimits } from "./conference/import/programme.ts";
import { sourceImporter } from "./conference/import/source-importer.ts";
import { conferenceServices } from "./conference/index.ts";
import { releasing } from "./conference/release/index.ts";
import { ROLES } from "./conference/roles.ts";
import { conferenceHistory } from "./conference/undo.ts";
import { Memo } from "./engine/schema/memo.ts";
import { withGuards } from "./engine/storage/index.ts";
import { healthCheck } from "./health.ts";
import type { AppOptions, Database, FileStore, Plugin, Scheme } from "./index.ts";
import { history } from "./plugins/history/index.ts";
import { idempotency } from "./plugins/idempotency/index.ts";
import { liveChanges } from "./plugins/live/index.ts";
import { sources } from "./plugins/sources/index.ts";
import { webhooks } from "./plugins/webhooks/index.ts";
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
  /** Is aborted when the server begins to stop. */
  stopping?: AbortSignal;
  /** Authentication schemes to try before the built-in ones. */
  schemes?: Scheme[];
}

function outsideIssuer(settings: Settings, roles: Host["roles"]): Scheme[] {
  const {
    HALLWAY_JWT_ISSUER: name,
    HALLWAY_JWT_AUDIENCE: audience,
    HALLWAY_JWKS_URL: jwksUrl,
    HALLWAY_JWT_ROLE_CLAIM: roleClaim,
  } = settings;
  return name && audience && jwksUrl ? [issuer({ issuer: name, audience, jwksUrl, roleClaim, roles })] : [];
}

/** The roles of a server that has no speakers. */
export const STAFF_ROLES = [ROLES[0], ROLES[1]] as const;

/** Serves a host's API and the built services, with accounts, the documentation, the console and a health check. */
export function serverApp(
  platform: Omit<Platform, "importLimits" | "restoreBytes">,
  settings: Settings,
  host: Host,
): BuiltApp {
  const pages = [docsPage(), consolePage(), { services: [healthCheck(platform.findDamage)] }];
  const live = liveChanges({ maxListeners: settings.HALLWAY_LISTENERS, signal: platform.stopping });
  function createExtras(roles: Host["roles"]): ReturnType<Extras> {
    const options = {
      roles,
      link: host.link,
      schemes: settings.HALLWAY_AUTH,
      secret: settings.HALLWAY_SECRET,
      adminPassword: settings.HALLWAY_ADMIN_PASSWORD,
      onAdminPassword: platform.onAdminPassword,
      secondary: platform.secondary,
      guestWritesPerMinute: settings.HALLWAY_GUEST_WRITES,
      rateLimit: settings.HALLWAY_RATE_LIMIT,
    };
    const schemes = [...(platform.schemes ?? []), ...outsideIssuer(settings, [...ROLES, ...roles])];
    return {
      use: [idempotency(), accounts(options), ...invitations(options, host.linked), live, ...pages],
      schemes,
    };
  }
  // The schemes remember verified tokens and an issuer's keys, so they are kept while the roles stay the same.
  const extras = new Memo<ReturnType<Extras>>(4);
  const options = {
    ...platform,
    publicUrl: settings.HALLWAY_PUBLIC_URL,
    trustProxy: settings.HALLWAY_TRUST_PROXY && (platform.addressIsFinal ? ("links" as const) : true),
    cors: { origins: settings.HALLWAY_CORS_ORIGINS },
    cache: settings.HALLWAY_CACHE,
    edgeCache: settings.HALLWAY_EDGE_CACHE,
  };
  return builtApp(options, host, (roles) => extras.get(roles.join(), () => createExtras(roles)));
}

export const conferenceHost = (platform: Pick<Platform, "importLimits">, backup: Plugin): Host => ({
  declaration: {
    name: "conference",
    description: "The programme of one conference: its talks, speakers and rooms.",
    versions: { 1: { style: "apigility" }, 2: { style: "strict" } },
    services: conferenceServices(platform.importLimits),
    use: [{ migrations: { conference: migrations } }, schedulePages, releasing, backup],
    home: "/schedule",
  },
  roles: ROLES,
  link: { role: "speaker", resource: "speaker" },
  linked: { table: speakers, editors: ["organiser"] },
});

export const blankHost = (backup: Plugin): Host => ({
  declaration: {
    name: "api",
    description: "The services that were built here.",
    services: [],
    use: [backup],
    home: "/admin",
  },
  roles: STAFF_ROLES,
});

/** The conference with the built services beside it, or those alone if `HALLWAY_BLANK` is on. */
export function conferenceApp(platform: Platform, settings: Settings): BuiltApp {
  // A request's own database ends with its definition, which a restore replaces.
  const stores = { database: withGuards(platform.database), files: platform.files };
  const backup = backupRoutes(
    platform.restoreBytes,
    localStore(stores, (input) => app.check(input)),
  );
  const host = settings.HALLWAY_BLANK ? blankHost(backup) : conferenceHost(platform, backup);
  const privateUrls = settings.HALLWAY_PRIVATE_URLS;
  const importer = settings.HALLWAY_BLANK ? undefined : sourceImporter(platform.importLimits);
  const plugins = [
    history({
      days: settings.HALLWAY_HISTORY_DAYS,
      ...(!settings.HALLWAY_BLANK && conferenceHistory),
    }),
    sources({ importer, maxBytes: platform.importLimits.bytes, privateUrls }),
    webhooks({ privateUrls }),
  ];
  const declaration = { ...host.declaration, use: [...(host.declaration.use ?? []), ...plugins] };
  const app: BuiltApp = serverApp(platform, settings, { ...host, declaration });
  return app;
}
