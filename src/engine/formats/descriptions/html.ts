import { html } from "hono/html";
import type { Reply } from "../endpoint.ts";
import { type Described, needsCredentials, type OpenApi, operationsOf, resolved } from "./document.ts";
import { type Markup, page } from "./page.ts";

const table = (
  title: string,
  rows: [name: string, kind: string, description: string | undefined][],
): Markup | "" =>
  rows.length === 0
    ? ""
    : html`<details><summary>${title}</summary><table><tr><th>Name<th>Type<th>Description</tr>${rows.map(
        ([name, kind, description]) => html`<tr><td><code>${name}</code><td>${kind}<td>${description}</tr>`,
      )}</table></details>`;

function operation(document: OpenApi, each: Described & { path: string; method: string }): Markup {
  const body = resolved(document, Object.values(each.requestBody?.content ?? {})[0]?.schema);
  const fields = Object.entries(body?.properties ?? {}).map(
    ([name, { type, enum: choices, description }]): [string, string, string | undefined] => {
      const kind = (choices ?? [type ?? []].flat())
        .filter((value) => value !== null && value !== "null")
        .join(", ");
      return [name, body?.required?.includes(name) ? `${kind} (required)` : kind, description];
    },
  );
  const statuses = Object.keys(each.responses).filter((status) => status !== "default");
  return html`<h3><code>${each.method} ${each.path}</code></h3>
<p>${each.summary}. <small>${needsCredentials(each) ? "Needs credentials. " : ""}Answers ${statuses.join(", ")}.</small></p>
${table(
  "Parameters",
  each.parameters
    .filter((parameter) => parameter.in !== "path")
    .map(({ name, schema, description }) => [name, String(schema.type), description]),
)}${table("Body", fields)}`;
}

export function htmlDescription(document: OpenApi): Reply {
  const { info, servers, tags } = document;
  const operations = operationsOf(document);
  const services = tags.map(
    ({ name, description }) =>
      html`<h2 id="${name}">${name}</h2><p>${description}</p>${operations.filter((each) => each.tags.includes(name)).map((each) => operation(document, each))}`,
  );
  return page(
    `${info.title} API, version ${info.version}`,
    html`<p>${info.description}</p><p>Paths start at <code>${servers[0].url}</code>. This is also in <a href="${servers[0].url}/openapi.json">OpenAPI</a>.</p>
<nav>${tags.map(({ name }) => html`<a href="#${name}">${name}</a>`)}</nav>${services}`,
  );
}
