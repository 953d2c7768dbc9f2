import { collectionJson } from "../../formats/collection-json.ts";
import { documentationUrl } from "../../formats/descriptions/document.ts";
import {
  type ApiVersion,
  type Endpoint,
  effectiveCaller,
  handlersOf,
  type Reply,
} from "../../formats/endpoint.ts";
import { actionTemplates, isEverAllowed } from "../../formats/hal-forms.ts";
import { type HalLink, type Links, linkHeader } from "../../formats/links.ts";
import { COLLECTION_JSON, HAL, HAL_FORMS, HTML } from "../../formats/media-types.ts";
import type { Caller } from "../../schema/access.ts";
import type { Api } from "../../schema/api.ts";
import type { Model } from "../../schema/model.ts";
import { isRecorded } from "../../schema/model.ts";
import { rowFilter } from "../../schema/rules.ts";
import type { RequestContext, RouteEndpoint } from "../request-context.ts";
import { builtInEndpoint, checkParameters } from "./action.ts";

/** The routes that need no key in their path, and that the caller may use in some way. */
const usableEndpoints = (caller: Caller, { endpoints }: ApiVersion): Endpoint[] =>
  endpoints.filter(
    (endpoint) =>
      endpoint.listed &&
      endpoint.path !== "/" &&
      !endpoint.path.includes(":") &&
      handlersOf(endpoint).some(([, handler]) => effectiveCaller(caller, handler)),
  );

/** Tells a client such as the console what the caller may do, and whether they may update only some records. */
function buildHints(model: Model, caller: Caller): HalLink["hints"] {
  const may = (["read", "create", "update", "delete"] as const).filter((operation) =>
    isEverAllowed(caller, model, operation),
  );
  const { singleton, plural = `${model.name}s` } = model.resource;
  return {
    label: singleton ? model.name : plural,
    may,
    own: may.includes("update") && rowFilter(model, "update", caller) !== true,
    recorded: isRecorded(model),
    ...(model.resource.listDeletes && { listDeletes: true }),
  };
}

/** An API at another path gets one link. One that shares this path has no entry point, so its services are linked. */
function addOtherApis(links: Links, { app, apiVersion, root, caller }: RequestContext): void {
  for (const other of app.apiVersions) {
    const { api } = other;
    if (api === apiVersion.api) continue;
    if (api.path !== apiVersion.api.path) {
      links[api.name] ??= { href: `${root}${api.path}/`, title: api.description, name: "api" };
      continue;
    }
    for (const { service, path, description, role } of usableEndpoints(caller, other))
      links[service] ??= { href: root + api.path + path, title: description, name: role };
  }
}

function buildLinks(context: RequestContext, self: string, endpoints: Endpoint[]): Links {
  const { apiVersion, base, root, mediaType, caller } = context;
  const { api, models } = apiVersion;
  // With no prototype, since a service may be called "constructor".
  const links: Links = Object.assign(Object.create(null), { self: { href: self } });
  for (const { service, path, description, role } of endpoints) {
    const model = mediaType === HAL_FORMS && role !== "action" ? models.get(service) : undefined;
    const hints = model && buildHints(model, caller);
    // `name` tells a client such as the console what kind of thing a link leads to.
    links[service] ??= { href: base + path, title: description, name: role, hints };
  }
  addOtherApis(links, context);
  links.versions = Object.keys(api.versions).map((name) => ({ href: `${root}${api.path}/v${name}/`, name }));
  links.curies = [{ name: api.name, href: `${documentationUrl(root, apiVersion)}/{rel}`, templated: true }];
  return links;
}

async function getEntryPoint(context: RequestContext): Promise<Reply> {
  const { apiVersion, base, mediaType, version } = context;
  const { name, description, home } = apiVersion.api;
  if (mediaType === HTML) return { status: 302, headers: { location: base + home } };
  checkParameters(context, []);
  // A host app serves the path that we are mounted under only without a trailing slash.
  const self = context.match.mount ? base : `${base}/`;
  const endpoints = usableEndpoints(context.caller, apiVersion);
  const links = buildLinks(context, self, endpoints);
  const headers = linkHeader(links);
  if (mediaType === COLLECTION_JSON)
    return { body: JSON.stringify(collectionJson(self, [], links, undefined)), headers };

  const _links = { ...links };
  for (const { service, path } of endpoints) _links[`${name}:${service}`] ??= { href: base + path };
  // A plugin's service has this link wherever it is, so that a client can tell it from a namesake.
  for (const [wanted, place] of Object.entries(apiVersion.api.places ?? {}))
    if (links[place.name]) _links[`api-tools:${wanted}`] = { href: base + place.path };
  const _templates =
    mediaType === HAL_FORMS
      ? Object.fromEntries(endpoints.flatMap((endpoint) => actionTemplates(context, endpoint)))
      : undefined;
  return { body: JSON.stringify({ name, description, version, _links, _templates }), headers };
}

export const entryEndpoint = (api: Api): RouteEndpoint =>
  builtInEndpoint("entry", "/", {
    summary: "Link to everything that the caller may use",
    produces: [HAL, HAL_FORMS, COLLECTION_JSON, ...(api.home ? [HTML] : [])],
    run: getEntryPoint,
  });
