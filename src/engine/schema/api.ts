import type { SQL } from "drizzle-orm";
import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import type { Action, Method } from "./action.ts";
import type { Context, WithMiddleware } from "./context.ts";
import type { BatchHook, Database, MigrationSets } from "./database.ts";
import type { MergedTags } from "./inferred.ts";
import type { Resource } from "./resource.ts";
import type { Schedule } from "./schedule.ts";
import type { Scheme } from "./scheme.ts";

/**
 * `strict` refuses what it does not know, and keys a collection by the plural. `apigility` does
 * what that server's clients expect: it ignores the unknown, and a page past the end is a 409.
 */
export type Style = "strict" | "apigility";

/** The context of a request that may write. */
export interface WritingContext extends Context {
  /** Adds statements to each batch that the request commits to the app's SQLite database from now on. */
  onBatch(hook: BatchHook): void;
}

/** The name and the path under which a plugin's services are served. */
export interface Place {
  name: string;
  path: string;
}

/** Triggers that do one job for one table. `on` is the SQL from `before` or `after` up to the body. */
export interface TriggerGroup {
  name: string;
  table: SQLiteTable;
  triggers: { on: SQL; body: SQL[] }[];
}

/** A set of services with their schemes, migrations and set-up, such as `accounts()`. */
export interface Plugin {
  services?: readonly (Resource | Action)[];
  /**
   * Services that leave their name and path to any other service that has it. They are declared at
   * `/<name>`, or else as `api-tools-<name>` at `/api-tools/<name>`.
   */
  givesWay?: { name: string; services(place: Place): readonly (Resource | Action)[] };
  schemes?: readonly Scheme[];
  /** Applied before the first request is answered. */
  migrations?: MigrationSets;
  /** The tables that `setup` creates. A new database skips the migrations' changes to them. */
  tables?: readonly SQLiteTable[];
  /** Runs once after the migrations, and again at the next request if it throws. */
  setup?(database: Database): Promise<void>;
  /**
   * The triggers that it needs for its API's resources, in groups. They are installed and replaced with the
   * engine's own. `columns` has the names of the columns that the database has for each served table.
   */
  triggers?(models: { resource: Resource }[], columns: ReadonlyMap<string, string[]>): TriggerGroup[];
  /** Its work outside requests, from `schedule(...jobs)`. */
  schedule?: Schedule;
  /** Answers a request for `/changes` as server-sent events. Without `after`, they start from now. */
  streamChanges?(context: Context, from: { after: string | undefined; since: string }): Promise<Response>;
  /** Runs before a guest's valid write is stored, and may throw to refuse it. */
  beforeGuestWrite?: ((context: Context) => Promise<void>) | undefined;
  /**
   * Runs around the handler of each authorised request that is not a GET, HEAD or OPTIONS, inside
   * the user's middleware. `next` rejects with what the handler throws.
   */
  aroundWrite?(context: WritingContext, next: () => Promise<Response>): Promise<Response>;
  /** The request headers that it gives an operation, each with what it means, for the descriptions. */
  describeHeaders?(operation: {
    method: Method;
    authenticate: boolean;
    resource: Resource | undefined;
  }): Record<string, string>;
}

export interface Api extends WithMiddleware {
  /** Names the media type `application/vnd.<name>.v1+json`. */
  name: string;
  description?: string;
  /** A prefix for all its routes, to tell several APIs of one app apart. */
  path: string;
  /** The path of a page to which a browser is sent from the entry point. */
  home?: string;
  /** The lowest version is served when a request names none. */
  versions: Record<number, { style?: Style }>;
  services: readonly (Resource | Action)[];
  /** The schemes that it accepts, tried in order, and before those of its plugins. */
  schemes: readonly Scheme[];
  use: readonly Plugin[];
  /** Where the services that give way are served, by the name that they asked for. */
  places?: Record<string, Place>;
}

const namesTakenBy = (services: Api["services"]): string[] =>
  services.flatMap((service) => [service?.name, service?.path?.split("/").find(Boolean) ?? service?.name]);

/** Adds the services that give way to `services`, and tells where they went. */
function placeServices(services: (Resource | Action)[], use: readonly Plugin[]): Record<string, Place> {
  const taken = new Set(namesTakenBy(services));
  const places: Record<string, Place> = {};
  for (const { givesWay } of use) {
    if (!givesWay) continue;
    const { name } = givesWay;
    const usual = { name, path: `/${name}` };
    const declared = givesWay.services(usual);
    const isFree = !namesTakenBy(declared).some((wanted) => taken.has(wanted));
    const place = isFree ? usual : { name: `api-tools-${name}`, path: `/api-tools/${name}` };
    services.push(...(isFree ? declared : givesWay.services(place)));
    places[name] = place;
  }
  return places;
}

/** @example api({ name: "library", services: [book, author], use: [accounts()] }) */
export function api<const Services extends Api["services"]>(
  options: { name: string; services: Services } & Partial<Omit<Api, "services">>,
): Api & NoInfer<MergedTags<Services[number]>>;
export function api(options: Pick<Api, "name" | "services"> & Partial<Api>): Api {
  const { name, use = [] } = options;
  if (use.some((plugin) => typeof plugin === "function"))
    throw new Error(`The API "${name}" has a function in use. Call it, as in accounts()`);
  const services = [...options.services, ...use.flatMap((plugin) => plugin.services ?? [])];
  const places = placeServices(services, use);
  const schemes = [...(options.schemes ?? []), ...use.flatMap((plugin) => plugin.schemes ?? [])];
  const names = new Set<string>();
  for (const [index, service] of services.entries()) {
    if (!["resource", "action"].includes(service?.kind))
      throw new Error(`Service ${index + 1} of the API "${name}" was not made by resource() or action()`);
    if (names.has(service.name))
      throw new Error(`The API "${name}" has two services named "${service.name}"`);
    names.add(service.name);
  }
  return { path: "", versions: { 1: {} }, ...options, use, services, schemes, places };
}
