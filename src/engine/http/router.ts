import type { ApiVersion } from "../formats/endpoint.ts";
import type { RouteEndpoint } from "./request-context.ts";

/** What answers one path, by version. The first is the default. */
type Versions = Map<number, { apiVersion: ApiVersion; endpoint: RouteEndpoint }>;

/** One path that the app serves. */
export interface Route {
  path: string;
  /** The path as Hono's router takes it, with and without a trailing slash. */
  patterns: string[];
  /** The version in the path, if there is one. */
  pathVersion: number | undefined;
  versions: Versions;
}

function groupByPath(apiVersions: ApiVersion<RouteEndpoint>[]): Map<string, Versions> {
  const byPath = new Map<string, Versions>();
  for (const apiVersion of apiVersions) {
    for (const endpoint of apiVersion.endpoints) {
      const versions: Versions = byPath.get(endpoint.path) ?? new Map();
      if (!versions.has(apiVersion.version)) versions.set(apiVersion.version, { apiVersion, endpoint });
      byPath.set(endpoint.path, versions);
    }
  }
  return byPath;
}

const escapeCharacter = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** Hono would take a character such as `*` for a wildcard, so an unusual segment becomes an exact regular expression. */
function toPatterns(path: string): string[] {
  const pattern = path.replace(/[^/]+/g, (segment, index) => {
    if (/^:?[\w.-]+$/.test(segment)) return segment;
    // Hono decodes a request's path in this way before it matches it.
    const decoded = decodeURI(segment.replaceAll("%25", "%2525"));
    return `:_${index}{${decoded.replace(/\W/g, escapeCharacter)}}`;
  });
  return pattern === "" ? ["/"] : [pattern, `${pattern}/`];
}

/** A binary fraction with a digit for each segment of a path: 1 for a parameter, and 0 for a fixed name. */
const parameterRank = ({ path }: Route): number =>
  path.split("/").reduce((rank, segment, index) => rank + Number(segment.startsWith(":")) / 2 ** index, 0);

/** Every path that is served, with and without a version in it. If two APIs have a path, the first keeps it. */
export function buildRoutes(apiVersions: ApiVersion<RouteEndpoint>[]): Route[] {
  const routes = new Map<string, Route>();
  for (const [api, versionsOfApi] of Map.groupBy(apiVersions, ({ api }) => api)) {
    for (const [endpointPath, versions] of groupByPath(versionsOfApi)) {
      for (const pathVersion of [undefined, ...versions.keys()]) {
        const prefix = pathVersion === undefined ? api.path : `${api.path}/v${pathVersion}`;
        const path = endpointPath === "/" ? prefix : prefix + endpointPath;
        if (!routes.has(path)) routes.set(path, { path, patterns: toPatterns(path), pathVersion, versions });
      }
    }
  }
  // Hono takes the first route that matches, so `/book/popular` must come before `/book/:key`.
  return [...routes.values()].sort((a, b) => parameterRank(a) - parameterRank(b));
}
