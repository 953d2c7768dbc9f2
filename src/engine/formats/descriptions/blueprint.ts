import {
  type Content,
  type ListedOperation,
  listOperations,
  needsCredentials,
  type OpenApi,
  resolveSchema,
} from "./document.ts";
import { buildExample } from "./example.ts";

/** Blueprint gives brackets and line breaks a meaning. */
const toPlainText = (text: string | undefined): string => (text ?? "").replace(/[[\]()\s]+/g, " ").trim();
const indented = (text: string): string => text.replace(/^/gm, "        ");

function renderPayload(document: OpenApi, heading: string, content: Content | undefined): string {
  const [type, { schema } = {}] = Object.entries(content ?? {})[0] ?? [];
  if (!type) return `+ ${heading}`;
  const shape = resolveSchema(document, schema);
  const body = type.endsWith("json")
    ? JSON.stringify(shape ? buildExample(shape, (inner) => resolveSchema(document, inner)) : {}, null, 2)
    : "…";
  return `+ ${heading} (${type})\n\n${indented(body)}`;
}

function renderAction(document: OpenApi, operation: ListedOperation): string[] {
  const parameters = operation.parameters.filter(
    (parameter) => parameter.in !== "header" && /^\w+$/.test(parameter.name),
  );
  const query = parameters.filter((parameter) => parameter.in === "query").map(({ name }) => name);
  const lines = parameters.map(
    ({ name, required, description }) =>
      `    + \`${name}\` (string, ${required ? "required" : "optional"})${description ? ` - ${toPlainText(description)}` : ""}`,
  );
  const [status, success] = Object.entries(operation.responses)[0] ?? [];
  return [
    `### ${toPlainText(operation.summary)} [${operation.method} ${operation.path}${query.length > 0 ? `{?${query}}` : ""}]`,
    ...(needsCredentials(operation) ? ["Needs credentials."] : []),
    ...(lines.length > 0 ? [`+ Parameters\n${lines.join("\n")}`] : []),
    ...(operation.requestBody ? [renderPayload(document, "Request", operation.requestBody.content)] : []),
    renderPayload(document, `Response ${status}`, success?.content),
  ];
}

/** API Blueprint, format 1A. */
export function blueprint(document: OpenApi): string {
  const { info, servers, tags } = document;
  const groups = tags.flatMap(({ name, description }) => {
    const tagged = listOperations(document, name);
    const resources = [...Map.groupBy(tagged, ({ path }) => path)].flatMap(([path, methods]) => [
      `## ${path}`,
      ...methods.flatMap((operation) => renderAction(document, operation)),
    ]);
    return [`# Group ${name}`, toPlainText(description), ...resources];
  });
  return `${[`FORMAT: 1A\nHOST: ${servers[0].url}`, `# ${info.title}`, info.description, ...groups].filter(Boolean).join("\n\n")}\n`;
}
