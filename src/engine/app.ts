import { Hono } from "hono";
import type { ApiVersion } from "./formats/endpoint.ts";
import { Cors } from "./http/cors.ts";
import type { AppOptions } from "./http/options.ts";
import { Pipeline, type Route } from "./http/pipeline.ts";
import type { AppState } from "./http/request-context.ts";
import { logFailure } from "./http/request-log.ts";
import { unreachableActions } from "./http/route-warnings.ts";
import { actionEndpoint } from "./http/routes/action.ts";
import { builtInEndpoints } from "./http/routes/built-in.ts";
import { resourceEndpoints } from "./http/routes/resource.ts";
import { pathOf } from "./http/send.ts";
import type { Api } from "./schema/api.ts";
import { lazily } from "./schema/memo.ts";
import { modelsOf } from "./schema/model.ts";
import { isPublic } from "./schema/rules.ts";
import { declarationWarnings, warn } from "./schema/warnings.ts";
import { isTracked, withGuards } from "./storage/index.ts";
import { isWatched, prepareDatabase } from "./storage/prepare.ts";

/** A Hono app. `ready` migrates and prepares the database, which the first request does otherwise. */
export type App = Hono & { ready(): Promise<void> };

function buildVersion(api: Api, version: number, options: AppOptions): ApiVersion {
  const models = modelsOf(api, version);
  const style = api.versions[version]?.style ?? "strict";
  const cacheable = [...models.values()].every(
    (model) => isWatched(model) && (!isPublic(model) || isTracked(model)),
  );
  const apiVersion: ApiVersion = {
    api,
    version,
    isDefault: Number(Object.keys(api.versions)[0]) === version,
    style,
    models,
    endpoints: [],
    cacheable,
  };
  const declared = api.services.flatMap((service) => {
    const model = service.kind === "resource" && models.get(service.name);
    return service.kind === "action"
      ? actionEndpoint(service, apiVersion)
      : model
        ? resourceEndpoints(model)
        : [];
  });
  apiVersion.endpoints = [...builtInEndpoints(apiVersion, options), ...declared];
  return apiVersion;
}

/** A digit for each segment of a path: 1 for a parameter, and 0 for a fixed name. */
const parameterMask = (path: string): string =>
  path
    .split("/")
    .map((segment) => Number(segment.startsWith(":")))
    .join("");

/** Every path that is served, with the version that it names. Of two alike, the first is kept. */
function routesOf(apiVersions: ApiVersion[]): Map<string, { route: Route; pathVersion: number | undefined }> {
  const paths: ReturnType<typeof routesOf> = new Map();
  for (const [api, versions] of Map.groupBy(apiVersions, (apiVersion) => apiVersion.api)) {
    const routes = new Map<string, Route>();
    for (const apiVersion of versions) {
      for (const endpoint of apiVersion.endpoints) {
        const route = routes.get(endpoint.path) ?? new Map();
        if (!route.has(apiVersion.version)) route.set(apiVersion.version, { apiVersion, endpoint });
        routes.set(endpoint.path, route);
      }
    }
    for (const [path, route] of routes) {
      for (const pathVersion of [undefined, ...route.keys()]) {
        const full = `${api.path}${pathVersion === undefined ? "" : `/v${pathVersion}`}${path === "/" ? "" : path}`;
        if (!paths.has(full)) paths.set(full, { route, pathVersion });
      }
    }
  }
  // Hono takes the first route that matches, so `/book/popular` must come before `/book/:key`.
  return new Map([...paths].sort(([a], [b]) => parameterMask(a).localeCompare(parameterMask(b))));
}

/** A path as Hono's router needs it: decoded as it decodes requests, and with no mark taken for a wildcard. */
const patternOf = (path: string): string =>
  path.replace(/[^/]+/g, (part, index) => {
    if (/^:?[\w.-]+$/.test(part)) return part;
    const letters = decodeURI(part.replaceAll("%25", "%2525")).replace(
      /\W/g,
      (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
    return `:_${index}{${letters}}`;
  });

/** What stands before a route's own segments, when the app is mounted in another. */
function mountOf(request: Request, segments: number): string {
  const path = pathOf(request);
  let end = path.endsWith("/") ? path.length - 1 : path.length;
  for (let count = 0; count < segments; count++) end = path.lastIndexOf("/", end - 1);
  return end > 0 ? path.slice(0, end) : "";
}

/**
 * Serves APIs from their declarations.
 *
 * @example export default createApp({ apis: [library], database });
 */
export function createApp(options: AppOptions): App {
  const apiVersions = options.apis.flatMap((api) =>
    Object.keys(api.versions).map((version) => buildVersion(api, Number(version), options)),
  );
  warn(
    apiVersions.flatMap((each) => [
      ...declarationWarnings(each.api, [...each.models.values()]),
      ...unreachableActions(each),
    ]),
  );
  const site: AppState = {
    options: { ...options, log: options.log ?? logFailure },
    database: withGuards(options.database),
    cors: new Cors(options.cors),
    apiVersions: apiVersions,
  };
  const ready = lazily(() => prepareDatabase(site.database, apiVersions, options.beforeMigrating));
  const pipeline = new Pipeline(site, ready);
  const app = new Hono();
  for (const [path, { route, pathVersion }] of routesOf(apiVersions)) {
    const segments = path.split("/").length - 1;
    for (const spelling of new Set([patternOf(path) || "/", `${patternOf(path)}/`])) {
      app.all(spelling, ({ req, env }) => {
        const params = path.includes(":") ? (req.param() as Record<string, string>) : {};
        return pipeline.answer(
          {
            request: req.raw,
            env,
            params,
            mount: mountOf(req.raw, segments),
            pathVersion,
            cachedBody: () => req.arrayBuffer(),
          },
          route,
        );
      });
    }
  }
  app.notFound(({ req, env }) =>
    pipeline.answer({ request: req.raw, env, params: {}, mount: "", pathVersion: undefined }, undefined),
  );
  return Object.assign(app, { ready });
}
