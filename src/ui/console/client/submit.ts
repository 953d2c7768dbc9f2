import { type HeaderValues, type Reply, send, sendFile } from "./api.ts";
import type { Members, Template } from "./hal.ts";

/** Servers and proxies refuse a much longer URL. */
const MAX_QUERY_LENGTH = 4000;

function buildFormData(values: Members): FormData {
  const data = new FormData();
  const append = (name: string, value: unknown): void => {
    if (value instanceof File) data.append(name, value);
    else if (typeof value !== "object") data.append(name, String(value));
    else for (const [key, inner] of Object.entries(value ?? {})) append(`${name}[${key}]`, inner);
  };
  for (const [name, value] of Object.entries(values)) append(name, value);
  return data;
}

/** Sends a form's values as its template asks. A single file is streamed when the rest fits in the query. */
export function submitTemplate(template: Template, values: Members, headers?: HeaderValues): Promise<Reply> {
  const { method, target, contentType, properties } = template;
  if (contentType !== "multipart/form-data") return send(method, target, values, headers);
  const data = buildFormData(values);
  const file = Object.values(values).find((value) => value instanceof File);
  const members = new URLSearchParams(
    [...data].filter(([, value]) => typeof value === "string") as string[][],
  );
  const takesOneFile = properties.filter(({ type }) => type === "file").length === 1;
  const fitsQuery = !data.has("filename") && String(members).length <= MAX_QUERY_LENGTH;
  if (file && takesOneFile && fitsQuery) return sendFile(template, file, headers, members);
  return send(method, target, data, headers);
}
