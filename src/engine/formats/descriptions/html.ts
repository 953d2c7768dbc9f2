import { createHash } from "node:crypto";
import { html, raw } from "hono/html";
import type { Reply } from "../endpoint.ts";
import {
  type ListedOperation,
  listOperations,
  needsCredentials,
  type OpenApi,
  resolveSchema,
} from "./document.ts";

const STYLE = `:root{color-scheme:light dark;--line:#8884;--soft:light-dark(#555,#b4b4b4)}
body{font:16px/1.55 system-ui,sans-serif;max-width:56rem;margin:2rem auto;padding:0 1rem;overflow-wrap:break-word}
a{color:light-dark(#0b5d6b,#7fd4e0)}h2{margin-top:2.5rem;border-bottom:1px solid var(--line)}h3{margin-bottom:0}
code{font:.9em ui-monospace,monospace}small,summary{color:var(--soft)}summary{cursor:pointer}p{margin:.4rem 0}
nav a{display:inline-block;margin:0 .8rem .4rem 0}table{border-collapse:collapse;width:100%;margin:.5rem 0}
td,th{text-align:left;vertical-align:top;padding:.3rem .6rem .3rem 0;border-bottom:1px solid var(--line)}td:last-child{overflow-wrap:anywhere}`;

type Markup = ReturnType<typeof html>;

/** A plain page that runs no script. */
export function page(title: string, content: Markup): Reply {
  const hash = createHash("sha256").update(STYLE).digest("base64");
  const body = html`<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1"><title>${title}</title><style>${raw(STYLE)}</style><main><h1>${title}</h1>${content}</main></html>`;
  return {
    body: String(body),
    headers: { "content-security-policy": `default-src 'none'; style-src 'sha256-${hash}'` },
  };
}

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
  const services = tags.map(
    ({ name, description }) =>
      html`<h2 id="${name}">${name}</h2><p>${description}</p>${listOperations(document, name).map((operation) => renderOperation(document, operation))}`,
  );
  return page(
    `${info.title} API, version ${info.version}`,
    html`<p>${info.description}</p><p>Paths start at <code>${servers[0].url}</code>. This is also in <a href="${servers[0].url}/openapi.json">OpenAPI</a>.</p>
<nav>${tags.map(({ name }) => html`<a href="#${name}">${name}</a>`)}</nav>${services}`,
  );
}
