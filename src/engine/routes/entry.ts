import type { Caller } from "../declare/access.ts";
import type { Model } from "../declare/model.ts";
import { documentationUrl } from "../docs/names.ts";
import { admitted, type Edition, type Endpoint, handlersOf, type Reply } from "../http/endpoint.ts";
import type { Exchange } from "../http/exchange.ts";
import { COLLECTION_JSON, HAL, HAL_FORMS, HTML } from "../http/negotiate.ts";
import { collectionJson } from "../render/collection-json.ts";
import { type HalLink, linkHeader } from "../render/links.ts";
import { actionTemplates, mayEver } from "../render/templates.ts";
import { verdictOn } from "../store/rules.ts";
import { checkParameters } from "./action.ts";
import { fixedEndpoint } from "./fixed.ts";

/** The routes that need no key, and that the caller may use in some way. */
const offered = ({ caller }: Exchange, { endpoints }: Edition): Endpoint[] =>
  endpoints.filter(
    (endpoint) =>
      endpoint.listed &&
      endpoint.path !== "/" &&
      !endpoint.path.includes(":") &&
      handlersOf(endpoint).some(([, handler]) => admitted(caller, handler)),
  );

/** What a client such as the console needs to offer a resource: what the caller may do, and whether to only some records. */
function hintsOf(model: Model, caller: Caller): HalLink["hints"] {
  const may = (["read", "create", "update", "delete"] as const).filter((deed) =>
    mayEver(caller, model, deed),
  );
  const { singleton, plural = `${model.name}s` } = model.resource;
  return {
    label: singleton ? model.name : plural,
    may,
    own: may.includes("update") && verdictOn(model, "update", caller) !== true,
  };
}

async function entry(exchange: Exchange): Promise<Reply> {
  const { edition, base, root, mediaType, site } = exchange;
  const { api } = edition;
  if (mediaType === HTML) return { status: 302, headers: { location: base + api.home } };
  checkParameters(exchange, []);
  // A host app serves the path that we are mounted under only without a trailing slash.
  const self = exchange.arrival.mount ? base : `${base}/`;
  const links: Record<string, HalLink | HalLink[]> = { self: { href: self } };
  const curied: Record<string, HalLink> = {};
  const own = offered(exchange, edition);
  for (const { service, path, description, role } of own) {
    // `name` tells a client such as the console what kind of thing a link leads to.
    const model = mediaType === HAL_FORMS && role !== "action" ? edition.models.get(service) : undefined;
    links[service] ??= {
      href: base + path,
      title: description,
      name: role,
      hints: model && hintsOf(model, exchange.caller),
    };
    curied[`${api.name}:${service}`] ??= { href: base + path };
  }
  for (const other of site.editions.filter((each) => each.api !== api)) {
    if (other.api.path !== api.path)
      links[other.api.name] ??= {
        href: `${root}${other.api.path}/`,
        title: other.api.description,
        name: "api",
      };
    else
      for (const { service, path, description, role } of offered(exchange, other))
        links[service] ??= { href: root + api.path + path, title: description, name: role };
  }
  links.versions = Object.keys(api.versions).map((version) => ({
    href: `${root}${api.path}/v${version}/`,
    name: version,
  }));
  links.curies = [{ name: api.name, href: `${documentationUrl(root, edition)}/{rel}`, templated: true }];
  const _templates =
    mediaType === HAL_FORMS
      ? Object.fromEntries(own.flatMap((each) => actionTemplates(exchange, each)))
      : undefined;
  const document =
    mediaType === COLLECTION_JSON
      ? collectionJson(self, [], links, undefined)
      : {
          name: api.name,
          description: api.description,
          version: edition.version,
          _links: { ...links, ...curied },
          _templates,
        };
  return { body: JSON.stringify(document), headers: linkHeader(links) };
}

export const entryEndpoint = ({ api }: Edition): Endpoint =>
  fixedEndpoint("entry", "/", {
    summary: "Link to everything that the caller may use",
    produces: [HAL, HAL_FORMS, COLLECTION_JSON, ...(api.home ? [HTML] : [])],
    run: entry,
  });
