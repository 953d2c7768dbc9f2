// A service may be in only some versions of its API. The history, sources and webhooks cover it whichever they are.
import type { ApiVersion } from "../engine/formats/endpoint.ts";
import type { RequestContext } from "../engine/http/request-context.ts";
import type { Model } from "../engine/schema/model.ts";

/** The app that something runs in, as a request or a job knows it. */
export type Surroundings = Pick<RequestContext, "app" | "apiVersion">;

export const versionsOf = ({ app, apiVersion }: Surroundings): ApiVersion[] =>
  app.apiVersions.filter(({ api }) => api === apiVersion.api);

/** The models of every version, with those of the context's own first. */
export const allModels = (context: Surroundings): Model[] =>
  [...new Set([context.apiVersion, ...versionsOf(context)])].flatMap(({ models }) => [...models.values()]);

/** One model of each service. */
export const modelsByName = (context: Surroundings): Map<string, Model> =>
  new Map(
    [...Map.groupBy(allModels(context), ({ name }) => name)].map(([name, [first]]) => [name, first as Model]),
  );
