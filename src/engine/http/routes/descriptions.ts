import { html } from "hono/html";
import { apigilityServices } from "../../formats/descriptions/apigility.ts";
import { blueprint } from "../../formats/descriptions/blueprint.ts";
import { DOCUMENTATION, documentationUrl, narrowToService } from "../../formats/descriptions/document.ts";
import { htmlDescription, page } from "../../formats/descriptions/html.ts";
import { openApi } from "../../formats/descriptions/openapi.ts";
import { swagger } from "../../formats/descriptions/swagger.ts";
import type { ApiVersion, Reply } from "../../formats/endpoint.ts";
import { HTML, JSON_TYPE } from "../../formats/media-types.ts";
import { toPascalCase } from "../../formats/spelling.ts";
import { PROBLEMS, type ProblemKind, statusTitle } from "../../schema/problem.ts";
import { notFound } from "../../schema/refusals.ts";
import type { AppOptions } from "../options.ts";
import type { RequestContext, RouteEndpoint } from "../request-context.ts";
import { builtInEndpoint } from "./action.ts";

type Formats = NonNullable<AppOptions["descriptions"]>;

const OPENAPI = "application/vnd.oai.openapi+json";
const FORMATS: Formats = {
  "application/vnd.swagger+json": swagger,
  "text/vnd.apiblueprint+markdown": blueprint,
  [OPENAPI]: (document) => JSON.stringify(document),
};

function findApiVersion({ app }: RequestContext, name: string): ApiVersion {
  const [, api, version] = /^(.*?)(?:-v(\d+))?$/s.exec(name) ?? [];
  const found = app.apiVersions.find(
    (candidate) =>
      toPascalCase(candidate.api.name).toLowerCase() === api?.toLowerCase() &&
      (!version || candidate.version === Number(version)),
  );
  if (!found) throw notFound("API", name);
  return found;
}

function listApis({ app, mediaType, root }: RequestContext): Reply {
  if (mediaType === JSON_TYPE) {
    const apis = [...Map.groupBy(app.apiVersions, ({ api }) => toPascalCase(api.name))].map(
      ([name, versions]) => ({
        name,
        versions: versions.map(({ version }) => String(version)),
      }),
    );
    return { body: JSON.stringify(apis) };
  }
  const items = app.apiVersions.map(
    (apiVersion) =>
      html`<li><a href="${documentationUrl(root, apiVersion)}">${toPascalCase(apiVersion.api.name)}, version ${apiVersion.version}</a>`,
  );
  return page("API documentation", html`<ul>${items}</ul>`);
}

async function describe(context: RequestContext, formats: Formats): Promise<Reply> {
  const { params, mediaType, root } = context;
  const isBuiltInHtml = mediaType === HTML && !formats[HTML];
  if (!params.api && (mediaType === JSON_TYPE || isBuiltInHtml)) return listApis(context);
  const apiVersion = params.api ? findApiVersion(context, params.api) : context.apiVersion;
  const whole = openApi(apiVersion, root);
  const serviceName = params.service === undefined ? undefined : toPascalCase(params.service).toLowerCase();
  const tag = whole.tags.find(({ name }) => name.toLowerCase() === serviceName);
  if (params.service && !tag) throw notFound("service", params.service);
  const document = tag ? narrowToService(whole, tag.name) : whole;
  if (isBuiltInHtml) return htmlDescription(document);
  if (mediaType !== JSON_TYPE) return { body: await formats[mediaType]?.(document) };
  const services = apigilityServices(apiVersion);
  const api = { name: toPascalCase(apiVersion.api.name), version: String(apiVersion.version), services };
  return { body: JSON.stringify(tag ? (services.find(({ name }) => name === tag.name) ?? tag) : api) };
}

async function explainProblem({ params: { kind = "" }, mediaType }: RequestContext): Promise<Reply> {
  if (!Object.hasOwn(PROBLEMS, kind)) throw notFound("problem type", kind);
  const [status, description] = PROBLEMS[kind as ProblemKind];
  if (mediaType === JSON_TYPE)
    return { body: JSON.stringify({ name: kind, status, title: statusTitle(status), description }) };
  return page(
    `${status} ${statusTitle(status)}: ${kind}`,
    html`<p>${description}</p><p><small>This is a problem type in the sense of RFC 9457.</small></p>`,
  );
}

/** The routes that describe an API, all made from its declarations. */
export function descriptionEndpoints(options: AppOptions): RouteEndpoint[] {
  const formats = { ...FORMATS, ...options.descriptions };
  const documentation = {
    summary: "Describe the APIs, in the format that Accept asks for",
    produces: [...new Set([JSON_TYPE, HTML, ...Object.keys(formats)])],
    cache: true,
    run: (context: RequestContext) => describe(context, formats),
  };
  return [
    builtInEndpoint("openapi", "/openapi.json", {
      summary: "Describe this version in OpenAPI 3.1",
      produces: [JSON_TYPE, OPENAPI],
      cache: true,
      run: async ({ apiVersion, root }) => ({ body: JSON.stringify(openApi(apiVersion, root)) }),
    }),
    ...[DOCUMENTATION, "/apigility/documentation"].flatMap((start) =>
      ["", "/:api", "/:api/:service"].map((rest) =>
        builtInEndpoint("documentation", start + rest, documentation, start + rest === DOCUMENTATION),
      ),
    ),
    builtInEndpoint(
      "problem",
      "/problems/:kind",
      { summary: "Explain a problem type", produces: [HTML, JSON_TYPE], run: explainProblem },
      false,
    ),
  ];
}
