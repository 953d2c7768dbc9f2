import type { ApiVersion } from "../../formats/endpoint.ts";
import type { Api } from "../../schema/api.ts";
import { buildModels, givesWay, isWatched, type Model } from "../../schema/model.ts";
import { isPublic } from "../../schema/rules.ts";
import { declarationWarnings, warn } from "../../schema/warnings.ts";
import { isTracked } from "../../storage/index.ts";
import type { AppOptions } from "../options.ts";
import type { RouteEndpoint } from "../request-context.ts";
import { actionEndpoint } from "./action.ts";
import { changesEndpoints } from "./changes.ts";
import { descriptionEndpoints } from "./descriptions.ts";
import { entryEndpoint } from "./entry.ts";
import { resourceEndpoints } from "./resource.ts";

/**
 * The cache is emptied by the change log, so the log must record every change that a guest could see. No other
 * reply shows a plugin's private service, so that need not be watched.
 */
const isCacheable = (model: Model): boolean =>
  isPublic(model) ? isTracked(model) : isWatched(model) || givesWay(model);

function buildVersion(api: Api, version: number, options: AppOptions): ApiVersion<RouteEndpoint> {
  const models = buildModels(api, version);
  const declared = api.services.flatMap((service) => {
    if (service.kind === "action") return actionEndpoint(service, models);
    const model = models.get(service.name);
    return model ? resourceEndpoints(model) : [];
  });
  const builtIn = [entryEndpoint(api), ...changesEndpoints(api, models), ...descriptionEndpoints(options)];
  return {
    api,
    version,
    isDefault: Number(Object.keys(api.versions)[0]) === version,
    style: api.versions[version]?.style ?? "strict",
    models,
    endpoints: [...builtIn, ...declared].map((endpoint) => ({
      ...endpoint,
      middleware: [...(api.middleware ?? []), ...endpoint.middleware],
    })),
    cacheable: [...models.values()].every(isCacheable),
  };
}

function unreachableActionWarnings({ endpoints }: ApiVersion): string[] {
  const byPattern = Map.groupBy(endpoints, ({ path }) => path.replace(/\/:[^/]+/g, "/:"));
  return [...byPattern.values()].flatMap(([first, ...others]) =>
    others
      .filter(({ role }) => role === "action")
      .map(
        ({ service, path }) =>
          `The action "${service}" is never reached: "${first?.service}" has the path ${path}.`,
      ),
  );
}

/** Resolves each version of each API into its endpoints, and warns of likely mistakes in the declarations. */
export function buildVersions(options: AppOptions): ApiVersion<RouteEndpoint>[] {
  const apiVersions = options.apis.flatMap((api) =>
    Object.keys(api.versions).map((version) => buildVersion(api, Number(version), options)),
  );
  warn(
    apiVersions.flatMap((apiVersion) => [
      ...declarationWarnings(apiVersion.api, [...apiVersion.models.values()]),
      ...unreachableActionWarnings(apiVersion),
    ]),
  );
  return apiVersions;
}
