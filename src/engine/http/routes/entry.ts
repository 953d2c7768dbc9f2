import { collectionJson } from "../../formats/collection-json.ts";
import { documentationUrl } from "../../formats/descriptions/names.ts";
import {
  type ApiVersion,
  type Endpoint,
  effectiveCaller,
  handlersOf,
  type Reply,
} from "../../formats/endpoint.ts";
import { actionTemplates, mayEver } from "../../formats/hal-forms.ts";
import { type HalLink, linkHeader } from "../../formats/links.ts";
import { COLLECTION_JSON, HAL, HAL_FORMS, HTML } from "../../formats/media-types.ts";
import type { Caller } from "../../schema/access.ts";
import type { Api } from "../../schema/api.ts";
import type { Model } from "../../schema/model.ts";
import { rowFilter } from "../../schema/rules.ts";
import type { RequestContext, RouteEndpoint } from "../request-context.ts";
import { checkParameters } from "./action.ts";
import { builtInEndpoint } from "./built-in.ts";

/** The routes that need no key, and that the caller may use in some way. */
const offered = ({ caller }: RequestContext, { endpoints }: ApiVersion): Endpoint[] =>
  endpoints.filter(
    (endpoint) =>
      endpoint.listed &&
      endpoint.path !== "/" &&
      !endpoint.path.includes(":") &&
      handlersOf(endpoint).some(([, handler]) => effectiveCaller(caller, handler)),
  );

/** What a client such as the console needs to offer a resource: what the caller may do, and whether to only some records. */
function hintsOf(model: Model, caller: Caller): HalLink["hints"] {
  const may = (["read", "create", "update", "delete"] as const).filter((operation) =>
    mayEver(caller, model, operation),
  );
  const { singleton, plural = `${model.name}s` } = model.resource;
  return {
    label: singleton ? model.name : plural,
    may,
    own: may.includes("update") && rowFilter(model, "update", caller) !== true,
  };
}

async function entry(context: RequestContext): Promise<Reply> {
  const { apiVersion, base, root, mediaType, app } = context;
  const { api } = apiVersion;
  if (mediaType === HTML) return { status: 302, headers: { location: base + api.home } };
  checkParameters(context, []);
  // A host app serves the path that we are mounted under only without a trailing slash.
  const self = context.match.mount ? base : `${base}/`;
  const links: Record<string, HalLink | HalLink[]> = { self: { href: self } };
  const curied: Record<string, HalLink> = {};
  const own = offered(context, apiVersion);
  for (const { service, path, description, role } of own) {
    // `name` tells a client such as the console what kind of thing a link leads to.
    const model = mediaType === HAL_FORMS && role !== "action" ? apiVersion.models.get(service) : undefined;
    links[service] ??= {
      href: base + path,
      title: description,
      name: role,
      hints: model && hintsOf(model, context.caller),
    };
    curied[`${api.name}:${service}`] ??= { href: base + path };
  }
  for (const other of app.apiVersions.filter((each) => each.api !== api)) {
    if (other.api.path !== api.path)
      links[other.api.name] ??= {
        href: `${root}${other.api.path}/`,
        title: other.api.description,
        name: "api",
      };
    else
      for (const { service, path, description, role } of offered(context, other))
        links[service] ??= { href: root + api.path + path, title: description, name: role };
  }
  links.versions = Object.keys(api.versions).map((version) => ({
    href: `${root}${api.path}/v${version}/`,
    name: version,
  }));
  links.curies = [{ name: api.name, href: `${documentationUrl(root, apiVersion)}/{rel}`, templated: true }];
  const _templates =
    mediaType === HAL_FORMS
      ? Object.fromEntries(own.flatMap((each) => actionTemplates(context, each)))
      : undefined;
  const document =
    mediaType === COLLECTION_JSON
      ? collectionJson(self, [], links, undefined)
      : {
          name: api.name,
          description: api.description,
          version: apiVersion.version,
          _links: { ...links, ...curied },
          _templates,
        };
  return { body: JSON.stringify(document), headers: linkHeader(links) };
}

export const entryEndpoint = (api: Api): RouteEndpoint =>
  builtInEndpoint("entry", "/", {
    summary: "Link to everything that the caller may use",
    produces: [HAL, HAL_FORMS, COLLECTION_JSON, ...(api.home ? [HTML] : [])],
    run: entry,
  });
