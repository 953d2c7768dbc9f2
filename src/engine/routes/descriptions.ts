import { html } from "hono/html";
import type { AppOptions } from "../declare/options.ts";
import { apigilityServices } from "../docs/apigility.ts";
import { blueprint } from "../docs/blueprint.ts";
import { narrowedTo } from "../docs/document.ts";
import { htmlDescription } from "../docs/html.ts";
import { DOCUMENTATION, documentationUrl, pascal } from "../docs/names.ts";
import { openApi } from "../docs/openapi.ts";
import { page } from "../docs/page.ts";
import { swagger } from "../docs/swagger.ts";
import { notFound } from "../http/denial.ts";
import type { Edition, Endpoint, Reply } from "../http/endpoint.ts";
import type { Exchange } from "../http/exchange.ts";
import { HTML, JSON_TYPE } from "../http/negotiate.ts";
import { PROBLEMS, type ProblemKind, TITLES } from "../http/problem.ts";
import { fixedEndpoint } from "./fixed.ts";

type Formats = NonNullable<AppOptions["descriptions"]>;

const OPENAPI = "application/vnd.oai.openapi+json";
const FORMATS: Formats = {
  "application/vnd.swagger+json": swagger,
  "text/vnd.apiblueprint+markdown": blueprint,
  [OPENAPI]: (document) => JSON.stringify(document),
};

function editionNamed({ site }: Exchange, name: string): Edition {
  const [, api, version] = /^(.*?)(?:-v(\d+))?$/s.exec(name) ?? [];
  const found = site.editions.find(
    (each) =>
      pascal(each.api.name).toLowerCase() === api?.toLowerCase() &&
      (!version || each.version === Number(version)),
  );
  if (!found) throw notFound("API", name);
  return found;
}

function listApis({ site, mediaType, root }: Exchange): Reply {
  const apis = [...Map.groupBy(site.editions, ({ api }) => pascal(api.name))];
  if (mediaType === JSON_TYPE)
    return {
      body: JSON.stringify(
        apis.map(([name, editions]) => ({ name, versions: editions.map(({ version }) => String(version)) })),
      ),
    };
  const items = site.editions.map(
    (each) =>
      html`<li><a href="${documentationUrl(root, each)}">${pascal(each.api.name)}, version ${each.version}</a>`,
  );
  return page("API documentation", html`<ul>${items}</ul>`);
}

async function describe(exchange: Exchange, formats: Formats): Promise<Reply> {
  const { params, mediaType, root } = exchange;
  if (!params.api && (mediaType === JSON_TYPE || mediaType === HTML)) return listApis(exchange);
  const edition = params.api ? editionNamed(exchange, params.api) : exchange.edition;
  const whole = openApi(edition, root);
  const asked = params.service === undefined ? undefined : pascal(params.service).toLowerCase();
  const tag = whole.tags.find(({ name }) => name.toLowerCase() === asked);
  if (params.service && !tag) throw notFound("service", params.service);
  const document = tag ? narrowedTo(whole, tag.name) : whole;
  if (mediaType === HTML) return htmlDescription(document);
  if (mediaType !== JSON_TYPE) return { body: await formats[mediaType]?.(document) };
  const services = apigilityServices(edition);
  const api = { name: pascal(edition.api.name), version: String(edition.version), services };
  return { body: JSON.stringify(tag ? (services.find(({ name }) => name === tag.name) ?? tag) : api) };
}

async function explain({ params: { kind = "" }, mediaType }: Exchange): Promise<Reply> {
  if (!Object.hasOwn(PROBLEMS, kind)) throw notFound("problem type", kind);
  const [status, description] = PROBLEMS[kind as ProblemKind];
  if (mediaType === JSON_TYPE)
    return { body: JSON.stringify({ name: kind, status, title: TITLES[status], description }) };
  return page(
    `${status} ${TITLES[status]}: ${kind}`,
    html`<p>${description}</p><p><small>This is a problem type in the sense of RFC 9457.</small></p>`,
  );
}

/** The routes that describe an API, all made from its declarations. */
export function descriptionEndpoints(options: AppOptions): Endpoint[] {
  const formats = { ...FORMATS, ...options.descriptions };
  const documentation = {
    summary: "Describe the APIs, in the format that Accept asks for",
    produces: [JSON_TYPE, HTML, ...Object.keys(formats)],
    cache: true,
    run: (exchange: Exchange) => describe(exchange, formats),
  };
  return [
    fixedEndpoint("openapi", "/openapi.json", {
      summary: "Describe this version in OpenAPI 3.1",
      produces: [JSON_TYPE, OPENAPI],
      cache: true,
      run: async ({ edition, root }) => ({ body: JSON.stringify(openApi(edition, root)) }),
    }),
    ...[DOCUMENTATION, "/apigility/documentation"].flatMap((start) =>
      ["", "/:api", "/:api/:service"].map((rest) =>
        fixedEndpoint("documentation", start + rest, documentation, start + rest === DOCUMENTATION),
      ),
    ),
    fixedEndpoint(
      "problem",
      "/problems/:kind",
      { summary: "Explain a problem type", produces: [HTML, JSON_TYPE], run: explain },
      false,
    ),
  ];
}
