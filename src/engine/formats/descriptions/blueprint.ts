import { exampleOf } from "./components.ts";
import {
  type Content,
  type Described,
  needsCredentials,
  type OpenApi,
  operationsOf,
  resolved,
} from "./document.ts";

/** Blueprint gives brackets and line breaks a meaning. */
const plain = (text: string | undefined): string => (text ?? "").replace(/[[\]()\s]+/g, " ").trim();
const indented = (text: string): string => text.replace(/^/gm, "        ");

function payload(document: OpenApi, heading: string, content: Content | undefined): string {
  const [type, { schema } = {}] = Object.entries(content ?? {})[0] ?? [];
  if (!type) return `+ ${heading}`;
  const shape = resolved(document, schema);
  const body = type.endsWith("json")
    ? JSON.stringify(shape ? exampleOf(shape, (each) => resolved(document, each)) : {}, null, 2)
    : "…";
  return `+ ${heading} (${type})\n\n${indented(body)}`;
}

function action(document: OpenApi, each: Described & { path: string; method: string }): string[] {
  const parameters = each.parameters.filter(
    (parameter) => parameter.in !== "header" && /^\w+$/.test(parameter.name),
  );
  const query = parameters.filter((parameter) => parameter.in === "query").map(({ name }) => name);
  const lines = parameters.map(
    ({ name, required, description }) =>
      `    + \`${name}\` (string, ${required ? "required" : "optional"})${description ? ` - ${plain(description)}` : ""}`,
  );
  const [status, success] = Object.entries(each.responses)[0] ?? [];
  return [
    `### ${plain(each.summary)} [${each.method} ${each.path}${query.length > 0 ? `{?${query}}` : ""}]`,
    ...(needsCredentials(each) ? ["Needs credentials."] : []),
    ...(lines.length > 0 ? [`+ Parameters\n${lines.join("\n")}`] : []),
    ...(each.requestBody ? [payload(document, "Request", each.requestBody.content)] : []),
    payload(document, `Response ${status}`, success?.content),
  ];
}

/** API Blueprint, format 1A. */
export function blueprint(document: OpenApi): string {
  const { info, servers, tags } = document;
  const operations = operationsOf(document);
  const groups = tags.flatMap(({ name, description }) => [
    `# Group ${name}`,
    plain(description),
    ...[
      ...Map.groupBy(
        operations.filter((each) => each.tags.includes(name)),
        ({ path }) => path,
      ),
    ].flatMap(([path, methods]) => [`## ${path}`, ...methods.flatMap((each) => action(document, each))]),
  ]);
  return `${[`FORMAT: 1A\nHOST: ${servers[0].url}`, `# ${info.title}`, info.description, ...groups].filter(Boolean).join("\n\n")}\n`;
}
