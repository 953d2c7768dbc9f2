import type { Database } from "../store/database.ts";
import type { Action } from "./action.ts";
import type { Resource } from "./resource.ts";
import type { Scheme } from "./scheme.ts";

/**
 * `strict` refuses what it does not know, and keys a collection by the plural. `apigility` does
 * what that server's clients expect: it ignores the unknown, and a page past the end is a 409.
 */
export type Style = "strict" | "apigility";

export interface Api {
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
  /** The schemes that it accepts, tried in order. */
  schemes: readonly Scheme[];
  /**
   * Another database for its resources, whose schema the engine never changes. They then go
   * without file fields, `/changes` and the cache, and `q` scans.
   */
  database?: Database;
}

/** @example api({ name: "library", services: [book, author], schemes: [bearer] }) */
export function api(options: Pick<Api, "name" | "services"> & Partial<Api>): Api {
  return { path: "", versions: { 1: {} }, schemes: [], ...options };
}
