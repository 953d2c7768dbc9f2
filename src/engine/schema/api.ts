import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import type { Action } from "./action.ts";
import type { Context } from "./context.ts";
import type { Database, MigrationSets } from "./database.ts";
import type { WithMiddleware } from "./middleware.ts";
import type { Resource } from "./resource.ts";
import type { Scheme } from "./scheme.ts";

/**
 * `strict` refuses what it does not know, and keys a collection by the plural. `apigility` does
 * what that server's clients expect: it ignores the unknown, and a page past the end is a 409.
 */
export type Style = "strict" | "apigility";

/** Services that come with what they need, as accounts and pages do. */
export interface Plugin {
  services?: readonly (Resource | Action)[];
  schemes?: readonly Scheme[];
  /** Applied before the first request is answered. */
  migrations?: MigrationSets;
  /** The tables that `setup` creates. A new database skips the migrations' changes to them. */
  tables?: readonly SQLiteTable[];
  /** Runs once after the migrations, and again at the next request if it throws. */
  setup?(database: Database): Promise<void>;
  /** Runs before a guest's valid write is stored, and may throw to refuse it. */
  beforeGuestWrite?(context: Context): Promise<void>;
}

export interface Api extends WithMiddleware {
  /** Names the media type `application/vnd.<name>.v1+json`. */
  name: string;
  description?: string;
  /** A prefix for all its routes, to tell several APIs of one app apart. */
  path: string;
  /** The path of a page to which a browser is sent from the entry point. */
  home?: string;
  /** The lowest is the default. */
  versions: Record<number, { style?: Style }>;
  services: readonly (Resource | Action)[];
  /** The schemes that it accepts, tried in order, and before those of its plugins. */
  schemes: readonly Scheme[];
  use: readonly Plugin[];
}

/** @example api({ name: "library", services: [book, author], use: [accounts()] }) */
export function api(options: Pick<Api, "name" | "services"> & Partial<Api>): Api {
  const { use = [], schemes = [] } = options;
  const services = [...options.services, ...use.flatMap((plugin) => plugin.services ?? [])];
  if (use.some((plugin) => typeof plugin === "function"))
    throw new Error(`The API "${options.name}" has a function in use. Call it, as in accounts()`);
  const stray = services.findIndex((service) => !["resource", "action"].includes(service?.kind));
  if (stray >= 0)
    throw new Error(
      `Service ${stray + 1} of the API "${options.name}" was not made by resource() or action()`,
    );
  const names = services.map(({ name }) => name);
  const doubled = names.find((name, index) => names.indexOf(name) < index);
  if (doubled) throw new Error(`The API "${options.name}" has two services named "${doubled}"`);
  return {
    path: "",
    versions: { 1: {} },
    ...options,
    use,
    services,
    schemes: [...schemes, ...use.flatMap((plugin) => plugin.schemes ?? [])],
  };
}
