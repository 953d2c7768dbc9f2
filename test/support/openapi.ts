import { expect } from "bun:test";
import Ajv from "ajv/dist/2020";
import addFormats from "ajv-formats";

/** So that a member which the document does not name fails the check. */
function closed(document) {
  for (const [name, schema] of Object.entries(document.components.schemas)) {
    if (!schema.properties?._links || name.startsWith("hal.")) continue;
    Object.assign(schema, { additionalProperties: false }).properties._templates = {};
  }
  return document;
}

/** Gives a check that a reply is one that the server's own OpenAPI document describes. */
export async function replyChecker(origin) {
  const ajv = addFormats(new Ajv({ strict: false, allowUnionTypes: true }));
  const documents = {};
  for (const version of ["v1", "v2"]) {
    const response = await fetch(`${origin}/${version}/openapi.json`);
    if (!response.ok) continue;
    documents[version] = closed(await response.json());
    ajv.addSchema(documents[version], version);
  }
  const pointer = (...steps) =>
    steps.map((step) => encodeURIComponent(step.replaceAll("~", "~0").replaceAll("/", "~1"))).join("/");

  return (method, url, { status, type, body }, headers) => {
    const [, inPath = "v1", path] = /^(?:\/(v\d+))?(.*?)\/?$/.exec(new URL(url).pathname);
    const version = /\.(v\d+)\+json/.exec(`${headers.accept} ${headers["content-type"]}`)?.[1] ?? inPath;
    const paths = documents[version]?.paths ?? {};
    const template = Object.keys(paths).find((each) =>
      new RegExp(`^${each.replace(/\{\w+\}/g, "[^/]+")}$`).test(path || "/"),
    );
    const operation = paths[template]?.[method.toLowerCase()];
    if (!operation || body === undefined) return;
    const key = status in operation.responses ? String(status) : "default";
    const content = operation.responses[key].content;
    expect(Object.keys(content), `${method} ${url} gave ${status}`).toContain(type);
    if (!content[type].schema) return;
    const validate = ajv.getSchema(
      `${version}#/${pointer("paths", template, method.toLowerCase(), "responses", key, "content", type, "schema")}`,
    );
    expect(validate(body) ? [] : validate.errors, `${method} ${url}`).toEqual([]);
  };
}
