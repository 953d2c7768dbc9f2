import { html } from "hono/html";
import type { Reply } from "../endpoint.ts";
import {
  type ListedOperation,
  listOperations,
  needsCredentials,
  type OpenApi,
  resolveSchema,
} from "./document.ts";
import { type Markup, page } from "./page.ts";

const renderTable = (
  title: string,
  rows: [name: string, kind: string, description: string | undefined][],
): Markup | "" =>
  rows.length === 0
    ? ""
    : html`<details><summary>${title}</summary><table><tr><th>Name<th>Type<th>Description</tr>${rows.map(
        ([name, kind, description]) => html`<tr><td><code>${name}</code><td>${kind}<td>${description}</tr>`,
      )}</table></details>`;

function renderOperation(document: OpenApi, operation: ListedOperation): Markup {
  const body = resolveSchema(document, Object.values(operation.requestBody?.content ?? {})[0]?.schema);
  const fields = Object.entries(body?.properties ?? {}).map(
    ([name, { type, enum: choices, description }]): [string, string, string | undefined] => {
      const kind = (choices ?? [type ?? []].flat())
        .filter((value) => value !== null && value !== "null")
        .join(", ");
      return [name, body?.required?.includes(name) ? `${kind} (required)` : kind, description];
    },
  );
  const statuses = Object.keys(operation.responses).filter((status) => status !== "default");
  return html`<h3><code>${operation.method} ${operation.path}</code></h3>
<p>${operation.summary}. <small>${needsCredentials(operation) ? "Needs credentials. " : ""}Answers ${statuses.join(", ")}.</small></p>
${renderTable(
  "Parameters",
  operation.parameters
    .filter((parameter) => parameter.in !== "path")
    .map(({ name, schema, description }) => [name, String(schema.type), description]),
)}${renderTable("Body", fields)}`;
}

export function htmlDescription(document: OpenApi): Reply {
  const { info, servers, tags } = document;
  const operations = listOperations(document);
  const services = tags.map(
    ({ name, description }) =>
      html`<h2 id="${name}">${name}</h2><p>${description}</p>${operations.filter((operation) => operation.tags.includes(name)).map((operation) => renderOperation(document, operation))}`,
  );
  return page(
    `${info.title} API, version ${info.version}`,
    html`<p>${info.description}</p><p>Paths start at <code>${servers[0].url}</code>. This is also in <a href="${servers[0].url}/openapi.json">OpenAPI</a>.</p>
<nav>${tags.map(({ name }) => html`<a href="#${name}">${name}</a>`)}</nav>${services}`,
  );
}
