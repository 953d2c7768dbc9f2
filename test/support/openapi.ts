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

const compiled = new Map();

/** Most servers have the same document, so each text is checked and compiled once in a process. */
function compile(text) {
  if (!compiled.has(text)) {
    const document = closed(JSON.parse(text));
    // A validator runs too seldom to repay the time that Ajv would take to optimise it.
    const options = { strict: false, allowUnionTypes: true, inlineRefs: false, code: { optimize: false } };
    compiled.set(text, {
      paths: document.paths,
      ajv: addFormats(new Ajv(options)).addSchema(document, "api"),
    });
  }
  return compiled.get(text);
}

/** Gives a check that a reply is one that the server's own OpenAPI document describes. */
export async function replyChecker(origin) {
  const documents = {};
  for (const version of ["v1", "v2"]) {
    const response = await fetch(`${origin}/${version}/openapi.json`);
    if (!response.ok) continue;
    documents[version] = compile((await response.text()).replaceAll(origin, "http://127.0.0.1"));
  }
  const pointer = (...steps) =>
    steps.map((step) => encodeURIComponent(step.replaceAll("~", "~0").replaceAll("/", "~1"))).join("/");

  return (method, url, { status, type, body }, headers) => {
    const [, inPath = "v1", path] = /^(?:\/(v\d+))?(.*?)\/?$/.exec(new URL(url).pathname);
    const version = /\.(v\d+)\+json/.exec(`${headers.accept} ${headers["content-type"]}`)?.[1] ?? inPath;
    const { paths = {}, ajv } = documents[version] ?? {};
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
      `api#/${pointer("paths", template, method.toLowerCase(), "responses", key, "content", type, "schema")}`,
    );
    expect(validate(body) ? [] : validate.errors, `${method} ${url}`).toEqual([]);
  };
}
